//! Slips in one pattern that make an answer mean less than it seems to.

use zeroize::Zeroizing;

use super::{Advice, Source};
use crate::pattern::{Engine, Node, NodeId, Regex};
use crate::statement::{Claim, Which};

const NOTHING: &str = "it accepts no text at all, so a claim about it says little";
const BACKSPACE: &str = "this is a backspace character, not a word boundary: \
                         in JSON and in most quoted strings, \\b must be written \\\\b";

/// The warnings about one side that apply whatever the verdict is.
pub fn about_side(claim: Claim, which: Which, source: &Source) -> Vec<Advice> {
    if claim.is_text(which) {
        return Vec::new();
    }
    let at = |column, sentence: &str| Advice::new(None, Some(column), sentence);
    let spellings =
        source.parsed.warnings.iter().map(|warning| at(warning.column, &warning.kind.to_string()));
    let backspace = source.text.chars().position(|c| c == '\u{8}').map(|index| at(index + 1, BACKSPACE));
    let nothing = accepts_nothing(&source.parsed.regex).map(|general| match stray_space(source) {
        Some(column) => at(column, &format!("{NOTHING}; this white space lies outside an anchor")),
        None => general,
    });
    let all = spellings.chain(backspace).chain(nothing).chain(idle_unicode(source));
    all.map(|advice| Advice { side: Some(which), ..advice }).collect()
}

/// Python, Rust and Perl are Unicode already, so only these two give less than the option asks for.
fn idle_unicode(source: &Source) -> Option<Advice> {
    let sentence = match source.split().0.engine.filter(|_| source.options.unicode)? {
        Engine::JavaScript => {
            "the unicode option changes nothing in JavaScript; for its Unicode mode, write /.../u"
        }
        Engine::Go => "the unicode option changes nothing in Go, whose \\d, \\w and \\s are always ASCII",
        _ => return None,
    };
    Some(Advice::new(None, None, sentence))
}

/// A warning if `regex` accepts no text. It names no side.
pub fn accepts_nothing(regex: &Regex) -> Option<Advice> {
    // Indexed by node id. A class is never empty, and a term has no assertions left.
    let mut accepts = Zeroizing::new(Vec::with_capacity(regex.nodes.len() + NodeId::FIRST.0 as usize));
    accepts.extend([false, true]);
    let known = |accepts: &[bool], id: NodeId| accepts.get(id.0 as usize).is_none_or(|accepts| *accepts);
    for node in &regex.nodes {
        let next = match *node {
            Node::Concat(a, b) => known(&accepts, a) && known(&accepts, b),
            Node::Union(a, b) => known(&accepts, a) || known(&accepts, b),
            Node::Star(_) | Node::Class(_) => true,
        };
        accepts.push(next);
    }
    let causes =
        "look for a stray character before ^ or after $, an assertion that cannot hold, or an empty class";
    (!known(&accepts, regex.root)).then(|| Advice::new(None, None, format_args!("{NOTHING}; {causes}")))
}

/// The column of white space before a first `^` or after a last `$`.
fn stray_space(source: &Source) -> Option<usize> {
    let (_, pattern) = source.split();
    let (front, back) = (pattern.trim_start(), pattern.trim_end());
    let rest = if front.len() < pattern.len() && front.starts_with('^') {
        pattern
    } else if back.len() < pattern.len() && back.ends_with('$') && !back.ends_with(r"\$") {
        &pattern[back.len()..]
    } else {
        return None;
    };
    Some(source.text.chars().count() - rest.chars().count() + 1)
}
