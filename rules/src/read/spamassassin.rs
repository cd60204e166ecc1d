//! SpamAssassin's rule files.

use std::collections::{HashMap, HashSet};

use super::Sink;
use super::modsecurity::has_macro;
use super::sink::append;
use crate::lines;
use crate::written::{Dialect, WrittenPattern};
use crate::{Error, Problem};

pub const TESTS: [&str; 6] = ["body", "rawbody", "uri", "full", "header", "mimeheader"];
/// Each is followed by the name of the rule that it is about.
const SETTINGS: [&str; 4] = ["describe", "score", "tflags", "priority"];

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// A `#` starts a comment anywhere, and `\#` stands for the character.
fn without_comment(line: &str) -> String {
    let end =
        line.match_indices('#').map(|(offset, _)| offset).find(|&offset| !line[..offset].ends_with('\\'));
    line[..end.unwrap_or(line.len())].trim().replace("\\#", "#")
}

pub fn read(text: &str, sink: &mut Sink) -> Result<(), Error> {
    let (mut settings, mut templates) = (Vec::new(), HashSet::new());
    // By name: how often it was defined, and whether always outside `if`.
    let mut definitions: HashMap<String, (usize, bool)> = HashMap::new();
    let mut conditions = 0usize;
    for (mark, line) in lines::numbered(text) {
        let line = without_comment(line);
        let (keyword, rest) = first_word(&line);
        let (keyword, (name, body)) = (keyword.to_ascii_lowercase(), first_word(rest));
        match keyword.as_str() {
            "" | "else" => {}
            "if" | "ifplugin" => {
                conditions += 1;
                sink.set_aside("conditions", &keyword, rest);
            }
            "endif" => conditions = conditions.saturating_sub(1),
            "replace_rules" => templates.extend(rest.split_whitespace().map(str::to_owned)),
            "meta" => sink.set_aside("`meta` rules", name, body),
            kind if TESTS.contains(&kind) && (body.starts_with("eval:") || body.starts_with("exists:")) => {
                sink.set_aside("`eval` and `exists` rules", name, body);
            }
            kind if TESTS.contains(&kind) => {
                let mut rule = test(kind, body, WrittenPattern::new(body, sink.place(mark)));
                // Branches may each define a rule. Elsewhere a second definition is a repeated id.
                let (count, is_plain) = definitions.entry(name.to_owned()).or_insert((0, true));
                (*count, *is_plain) = (*count + 1, *is_plain && conditions == 0);
                let id = if *count == 1 || *is_plain { name.to_owned() } else { format!("{name}.{count}") };
                // Where the name was left out, the pattern stands in its place.
                rule.id =
                    (!name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')).then_some(id);
                sink.push(rule)?;
            }
            setting if SETTINGS.contains(&setting) => {
                settings.push((name.to_owned(), keyword, body.to_owned()))
            }
            _ => {
                let is_word = keyword.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
                sink.set_aside("other directives", if is_word { &keyword } else { "other directives" }, rest);
            }
        }
    }

    let rules = &mut sink.found.rules;
    for rule in rules.iter_mut() {
        if rule.pattern.contains('<')
            && rule.id.as_ref().is_some_and(|id| templates.contains(id.split('.').next().unwrap_or(id)))
        {
            rule.mark(Problem::Template);
        }
    }
    let places: HashMap<String, usize> =
        rules.iter().zip(0..).filter_map(|(rule, place)| Some((rule.id.clone()?, place))).collect();
    for (name, setting, value) in settings {
        let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
        match places.get(&name) {
            Some(&place) => append(&mut sink.found.rules[place].others, &setting, &value),
            None => sink.set_aside("settings of other rules", &name, &format!("{setting} {value}")),
        }
    }
    Ok(())
}

fn test(kind: &str, body: &str, mut rule: WrittenPattern) -> WrittenPattern {
    rule.dialect = Some(Dialect::SpamAssassin);
    append(&mut rule.others, "test", kind);
    let mut literal = body;
    if kind.ends_with("header")
        && let Some(operator) = [body.find("=~"), body.find("!~")].into_iter().flatten().min()
    {
        append(&mut rule.others, "header", body[..operator].trim());
        rule.negated = body[operator..].starts_with('!');
        literal = body[operator + 2..].trim_start();
        if let Some((before, default)) =
            literal.rsplit_once("[if-unset:").filter(|(_, default)| default.ends_with(']'))
        {
            append(&mut rule.others, "if-unset", default.trim());
            literal = before.trim_end();
        }
    }
    match split_literal(literal) {
        Some((pattern, flags)) => {
            rule.pattern = pattern.to_owned();
            if has_macro(pattern) {
                rule.mark(Problem::Macro);
            }
            // `o` says only when to compile.
            rule.set_flags(&flags.replace('o', ""));
        }
        None => rule.mark(Problem::Unreadable {
            cause: "its pattern does not stand between delimiters, as in /…/ or m{…}".into(),
        }),
    }
    rule
}

/// The pattern and the flags of `/…/flags`, or of `m` with any delimiter.
fn split_literal(literal: &str) -> Option<(&str, &str)> {
    let delimited = if literal.starts_with('/') {
        literal
    } else {
        literal.strip_prefix('m').or(literal.strip_prefix("qr"))?
    };
    let mut chars = delimited.chars();
    let close = match chars.next().filter(char::is_ascii_punctuation)? {
        '{' => '}',
        '(' => ')',
        '[' => ']',
        '<' => '>',
        same => same,
    };
    chars.as_str().rsplit_once(close).filter(|(_, flags)| flags.chars().all(|c| c.is_ascii_alphabetic()))
}
