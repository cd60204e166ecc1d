//! Tables with a header row, as spreadsheets save them and as people type them.

mod header;
mod split;

pub use header::Header;
use split::Row;

use super::Sink;
use super::keys::{Role, truth};
use super::sink::append;
use crate::lines::Mark;
use crate::written::WrittenPattern;
use crate::{Error, Place, Problem};

const CUT: &str = "the separator seems to have cut its pattern in two; put a pattern that holds it in quotes";

pub fn read(text: &str, sink: &mut Sink) -> Result<(), Error> {
    if text.trim().is_empty() {
        return Ok(());
    }
    let Some(header) = Header::find(text, sink.options) else {
        let chosen = sink.options.pattern_key.as_ref();
        let wanted = chosen.map_or("`pattern` or `regex`".to_owned(), |key| format!("{key:?}"));
        return Err(sink.bounds.syntax(Mark::line(1), format!("no header row has a column named {wanted}")));
    };
    if header.roles.iter().filter(|&&role| role == Role::Pattern).count() > 1 {
        return Err(sink
            .bounds
            .syntax(Mark::line(header.line), "more than one column could hold the patterns"));
    }
    let titles = text.lines().take(header.line - 1).filter(|line| line.contains(char::is_alphanumeric));
    titles.for_each(|_| sink.skip("lines above the header"));
    read_rows(text, &header, sink)
}

fn read_rows(text: &str, header: &Header, sink: &mut Sink) -> Result<(), Error> {
    let mut splitter = header.splitter();
    let (mut start, mut mark) = (header.end, Mark::line(header.line + 1));
    // Each line that a broken quote ran over is read as a row of its own, so none is read more than twice.
    let mut broken_until = 0;
    while let Some(line) = text[start..].split_inclusive('\n').next() {
        let mut raw = line;
        let is_short = || line.matches(char::from(header.separator)).count() + 1 < header.width;
        if line.starts_with("# ") || (line.starts_with('#') && is_short()) {
            sink.skip("comment lines");
        } else if !line.trim().is_empty() {
            let mut row = splitter.row(if start < broken_until { line } else { &text[start..] });
            if row.is_misquoted {
                broken_until = broken_until.max(start + row.raw.len());
                row = Row { raw: line, ..splitter.row(line) };
            }
            raw = row.raw;
            take(&row, mark, header, sink)?;
        }
        start += raw.len();
        mark.line += raw.matches('\n').count();
    }
    Ok(())
}

fn take(row: &Row, mark: Mark, header: &Header, sink: &mut Sink) -> Result<(), Error> {
    let is_blank = |cell: &String| cell.trim().is_empty();
    let fault = fault(row, header).or((sink.is_for_whole_rules && is_cut(row, header)).then_some(CUT));
    if !row.is_misquoted && row.cells.iter().all(is_blank) {
        return Ok(());
    } else if fault.is_none() && row.cells.get(header.pattern).is_none_or(is_blank) {
        if !sink.is_for_whole_rules {
            sink.skip("rows without a pattern");
            return Ok(());
        }
        sink.bounds.charge(mark, header.names.iter().take(row.cells.len()).map(String::len).sum())?;
        sink.found.other_rows.push((sink.found.rules.len(), rule(row, header, sink.place(mark))));
        return Ok(());
    } else if header.is_repeated_by(&row.cells) {
        sink.skip("repeated header rows");
        return Ok(());
    }
    sink.bounds.charge(mark, header.names.iter().take(row.cells.len()).map(String::len).sum())?;
    let place = sink.place(mark);
    sink.push(match fault {
        None => rule(row, header, place),
        Some(cause) => {
            let mut rule = WrittenPattern::new(row.raw.trim_end_matches('\n'), place);
            // A cell further on may be a piece of the pattern.
            let sure = &row.cells[..header.pattern.min(row.cells.len())];
            rule.id = id_column(sure, header).map(|column| sure[column].trim().to_owned());
            rule.mark(Problem::Unreadable { cause: cause.into() });
            rule
        }
    })
}

fn fault(row: &Row, header: &Header) -> Option<&'static str> {
    if row.is_misquoted {
        return Some("a quote in its row is never closed, or stands inside a quoted cell and is not doubled");
    }
    // Where columns follow the pattern's, even an empty cell too many may have been pushed there.
    let is_shifted = row.cells.len() > header.names.len() && header.pattern + 1 < header.width;
    let is_spilt = row.cells.iter().skip(header.width).any(|cell| !cell.trim().is_empty());
    (is_shifted || is_spilt)
        .then_some("its row has more cells than the header; put a pattern that holds the separator in quotes")
}

/// Whether the pattern ends inside a count, a class, a group or an escape, and the next cells finish it.
fn is_cut(row: &Row, header: &Header) -> bool {
    let Some([pattern, next @ ..]) = row.cells.get(header.pattern..) else { return false };
    let separator = char::from(header.separator);
    if next.is_empty() || !row.raw.contains(&format!("{pattern}{separator}")) {
        return false;
    }
    let (mut groups, mut class_start, mut chars) = (0, None, pattern.char_indices());
    while let Some((offset, c)) = chars.next() {
        match (c, class_start) {
            ('\\', _) if chars.next().is_none() => return true,
            ('[', None) => class_start = Some(offset),
            (']', Some(start)) if !["[", "[^"].contains(&&pattern[start..offset]) => class_start = None,
            ('(', None) => groups += 1,
            (')', None) => groups -= 1,
            _ => {}
        }
    }
    let is_digit = |c: char| c.is_ascii_digit() || c == ' ';
    let count = pattern.trim_end_matches(is_digit).strip_suffix('{').filter(|before| !before.ends_with('\\'));
    let closes = |closer| next.iter().any(|cell| cell.contains(closer));
    (count.is_some() && next[0].trim_start_matches(is_digit).starts_with('}'))
        || (class_start.is_some() && closes(']'))
        || (groups > 0 && closes(')'))
}

fn id_column(cells: &[String], header: &Header) -> Option<usize> {
    let ids = (0..).zip(&header.roles).zip(cells).filter_map(|((column, role), cell)| match role {
        Role::Id(rank) if !cell.trim().is_empty() => Some((rank, column)),
        _ => None,
    });
    ids.min().map(|(_, column)| column)
}

fn rule(row: &Row, header: &Header, place: Place) -> WrittenPattern {
    let (mut rule, mut flags) = (WrittenPattern::new("", place), String::new());
    let id = id_column(&row.cells, header);
    let cells = (0..).zip(&header.names).zip(&row.cells).filter(|(_, cell)| !cell.trim().is_empty());
    for ((column, name), cell) in cells {
        match header.roles[column] {
            Role::Pattern => rule.pattern = cell.clone(),
            Role::Id(_) if id == Some(column) => rule.id = Some(cell.trim().to_owned()),
            Role::Flags => flags.push_str(cell),
            Role::Negated => rule.set_negated(truth(cell)),
            Role::Id(_) | Role::Other => append(&mut rule.others, name, cell.trim()),
        }
    }
    rule.set_flags(&flags);
    rule
}
