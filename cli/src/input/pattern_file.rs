//! A file that holds one pattern, or the text of a membership claim.

use std::path::Path;

use crepe_core::{Limit, Limits, ReadOptions, Reading, pattern, text};
use zeroize::Zeroizing;

use super::origin::as_characters;
use super::{Content, Private, name, read_bounded};
use crate::failure::{Failure, Result};

/// Room for a byte-order mark and blank lines around a pattern of the greatest length.
const SLACK_BYTES: u64 = 4096;
/// How many lines are read alone, and up to what size, to see whether a file is a list.
const SAMPLED_LINES: usize = 16;
const SAMPLED_SIZE: u64 = 1 << 14;

/// Reads a pattern. Unless `verbatim`, the line ends and blank lines around it are not part of it.
pub fn read(path: &Path, content: Content, verbatim: bool, limits: &Limits) -> Result<Private> {
    let read = || {
        let widest = limits.max_pattern_bytes.saturating_mul(4).saturating_add(SLACK_BYTES);
        let bytes = read_bounded(path, widest)?.ok_or(limits.exceeded(Limit::PatternBytes))?;
        let text = if content == Content::Bytes { as_characters(&bytes) } else { text::decode(&bytes)? };
        if verbatim { Ok(text) } else { without_line_ends(&text, content) }
    };
    read().map_err(|failure| failure.within(name(path)))
}

/// Among bytes, 0x85 and 0xA0 are no white space.
fn trimmed(text: &str, content: Content) -> &str {
    if content == Content::Bytes { text.trim_ascii() } else { text.trim() }
}

fn without_line_ends(text: &str, content: Content) -> Result<Private> {
    let lines: Vec<&str> = text.split("\r\n").flat_map(|part| part.split(['\r', '\n'])).collect();
    // A pattern may be nothing but spaces, so a line of them is blank only beside a line with more.
    let all_blank = trimmed(text, content).is_empty();
    let filled = |line: &&str| !if all_blank { line } else { trimmed(line, content) }.is_empty();
    let (Some(first), Some(last)) = (lines.iter().position(filled), lines.iter().rposition(filled)) else {
        return Err(Failure::bad_input(match content {
            Content::Pattern => "is empty; to mean the empty pattern, add --verbatim or write ()",
            Content::Text | Content::Bytes => "is empty; to mean the empty text, add --verbatim",
        }));
    };
    if first < last && after_verbose_flag(lines[first]).is_none() {
        // Whatever lets a pattern span lines would also join a list into one pattern that none of its lines means.
        let remedy = match content {
            Content::Pattern => {
                "a pattern file holds one pattern, on one line; for several patterns, \
                 give `crepe check`, `prove` or `submit` a --batch file with one claim a line"
            }
            Content::Text | Content::Bytes => "a text keeps its line breaks only with --verbatim",
        };
        let (first, last) = (first + 1, last + 1);
        return Err(Failure::bad_input(format!("has text on lines {first} and {last}, but {remedy}")));
    }
    Ok(Zeroizing::new(lines[first..=last].join("\n")))
}

/// What follows the flags, if `line` starts by turning on the x flag.
fn after_verbose_flag(line: &str) -> Option<&str> {
    let flags = Reading::split(line).1.strip_prefix("(?")?;
    let (flags, rest) = flags.split_at(flags.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(flags.len()));
    flags.contains('x').then(|| rest.strip_prefix(')').unwrap_or(rest))
}

/// What a file's `text` may hold by mistake.
pub(super) fn doubts(text: &str, content: Content) -> impl Iterator<Item = &'static str> {
    let padded = trimmed(text, content).len() < text.len();
    let listed = content == Content::Pattern && looks_like_a_list(text);
    [
        padded.then_some("the white space at the line's start or end is part of the pattern"),
        listed.then_some(
            "each line could be a pattern of its own, but the x flag on the first joins them all into one; \
             for several patterns, use --batch",
        ),
    ]
    .into_iter()
    .flatten()
}

/// One pattern over several lines tends to give its flag a line of its own, or to break inside a group.
fn looks_like_a_list(text: &str) -> bool {
    let has_pattern = |line: &&str| !line.trim_start().starts_with('#') && !line.trim().is_empty();
    let lines: Vec<&str> = text.lines().filter(has_pattern).take(SAMPLED_LINES).collect();
    let [first, later @ ..] = lines.as_slice() else { return false };
    let limits = Limits { max_expanded_size: SAMPLED_SIZE, ..Limits::default() };
    let stands_alone = |line: &&str| {
        pattern::read(line, ReadOptions::default(), &limits)
            .map_or_else(|error| error.limit().is_some(), |_| true)
    };
    let starts_a_pattern = after_verbose_flag(first).as_ref().is_some_and(has_pattern);
    let repeats_the_flag = later.iter().any(|line| after_verbose_flag(line).is_some());
    !later.is_empty() && (starts_a_pattern || repeats_the_flag) && lines.iter().all(stands_alone)
}
