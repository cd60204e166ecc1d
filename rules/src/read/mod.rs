//! A reader for each format. They find each regex and its id, which is all that version 1 of the manifest holds, and
//! what they make of a file for version 1 is frozen. The modules of `product` build on them.

mod csv;
mod guess;
mod keys;
pub mod modsecurity;
mod sink;
mod spamassassin;
mod structured;
pub mod version_1;

use std::{panic, thread};

pub use keys::{folded, truth};
pub use modsecurity::has_macro;
use sink::Sink;
pub use sink::{Found, append};
pub use spamassassin::TESTS;
pub use structured::{holds_rule, is_pattern, own_id};

use crate::tree::{json, toml, yaml};
use crate::written::WrittenPattern;
use crate::{Error, FileOptions, Format, Problem, lines};

/// Reads one file for version 2, which also wants the trees that the rules stand in.
pub fn read_whole(
    file: &str,
    group: &str,
    text: &str,
    format: Format,
    earlier_rules: usize,
    options: &FileOptions,
) -> Result<Found, Error> {
    let text = lines::clean(text);
    let mut sink = Sink::new(file, text.len(), earlier_rules, options);
    sink.is_for_whole_rules = true;
    read(&text, format, &mut sink)?;
    sink.found.prefix_groups(group);
    Ok(sink.found)
}

fn read(text: &str, format: Format, sink: &mut Sink) -> Result<(), Error> {
    // YAML's parser would take it for the end of the file. JSON's refuses it, for one line at a time.
    if !matches!(format, Format::Json | Format::JsonLines)
        && let Some((mark, _)) = lines::numbered(text).find(|(_, line)| line.contains('\0'))
    {
        return Err(sink
            .bounds
            .syntax(mark, "there is a NUL character: the file is binary, or in another encoding"));
    }
    // The parsers of trees recurse before depth can be checked, so they get a stack of a known size.
    let stack_mib = match format {
        // Its 80 levels of tables and 80 of dotted keys multiply.
        Format::Toml => 32,
        _ if format.is_tree() => 8,
        _ => return read_as(text, format, sink),
    };
    let outcome = thread::scope(|scope| {
        let reader = thread::Builder::new()
            .stack_size(stack_mib << 20)
            .spawn_scoped(scope, || read_as(text, format, sink));
        reader.map(|reader| reader.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    });
    // Where no thread can start, the caller's stack does for any file that is not made to be deep.
    outcome.unwrap_or_else(|_| read_as(text, format, sink))
}

fn read_as(text: &str, format: Format, sink: &mut Sink) -> Result<(), Error> {
    match format {
        Format::Json | Format::JsonLines => read_json(text, format, sink),
        Format::Yaml => yaml::parse(text, &mut sink.bounds)?
            .iter()
            .try_for_each(|root| structured::read(root, format, sink)),
        Format::Toml => structured::read(&toml::parse(text, &sink.bounds)?, format, sink),
        Format::ModSecurity => modsecurity::read(text, sink),
        Format::SpamAssassin => spamassassin::read(text, sink),
        Format::Csv => csv::read(text, sink),
        Format::Text => read_list(text, sink),
    }
}

pub fn is_filled(line: &str) -> bool {
    let line = line.trim_start();
    !line.is_empty() && !line.starts_with('#') && !line.starts_with("//")
}

/// Either name is given to either form, so the text decides.
fn read_json(text: &str, named: Format, sink: &mut Sink) -> Result<(), Error> {
    let filled = || lines::numbered(text).filter(|(_, line)| is_filled(line));
    let is_value =
        |line: &str| line.starts_with(['{', '[', '"']) && json::parse(line, 1, &sink.bounds).is_ok();
    let is_lines = filled().take(2).filter(|(_, line)| is_value(line.trim_start())).count() == 2;
    if !is_lines {
        match json::parse(text, 1, &sink.bounds) {
            Ok(root) => return root.map_or(Ok(()), |root| structured::read(&root, Format::Json, sink)),
            Err(error) if named == Format::Json || !filled().any(|(_, line)| is_value(line)) => {
                return if filled().next().is_none() { Ok(()) } else { Err(error) };
            }
            Err(_) => {}
        }
    }
    for (mark, line) in filled() {
        match json::parse(line, mark.line, &sink.bounds) {
            Ok(root) => root.map_or(Ok(()), |root| structured::read(&root, Format::JsonLines, sink))?,
            Err(Error::Syntax { cause, .. }) => {
                let mut rule = WrittenPattern::new(line, sink.place(mark));
                rule.mark(Problem::Unreadable { cause });
                sink.push(rule)?;
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn read_list(text: &str, sink: &mut Sink) -> Result<(), Error> {
    for (mark, line) in lines::numbered(text).filter(|(_, line)| !line.trim().is_empty()) {
        // `#[0-9a-f]{6}` is a pattern.
        match line.trim_start().strip_prefix('#') {
            Some(rest) if !rest.starts_with(['[', '(', '\\', '?', '+', '{', '.', '|']) => {
                sink.skip("comment lines")
            }
            _ => sink.push(WrittenPattern::new(line, sink.place(mark)))?,
        }
    }
    Ok(())
}
