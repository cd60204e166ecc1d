//! Finds the spellings that an engine reads otherwise than the default reading does, by making both readings.

use rustc_hash::FxHashMap;

use super::points::{self, BMP_END};
use super::syntax::{self, Meaning, PatternText, Spelled};
use super::tree::{Part, PartId, Tree, TreeBuilder, Units};
use super::{Engine, ReadOptions, Reading};
use crate::limits::{Budget, Limits};

const CASES: &str = "ignoring case makes other characters equal";
const HALVES: &str = "a character above U+FFFF counts as two";

/// The column and the difference, for the first of each kind, in a text that has no directives.
///
/// A text that either reading refuses has none.
pub fn disputed_spellings(text: &str, options: ReadOptions, engine: Engine) -> Vec<(usize, &'static str)> {
    // In one builder, equal meanings are equal parts.
    let mut builder = TreeBuilder::default();
    let mut trace = |engine| {
        let source = PatternText { pattern: text, skipped: 0, reading: Reading::new(engine, false), options };
        let mut trace = Vec::new();
        let scanned =
            syntax::scan(source, &Budget::new(Limits::default()), &mut builder, Some(&mut trace)).ok()?;
        Some((trace, scanned))
    };
    let (Some((ours, _)), Some((theirs, scanned))) = (trace(None), trace(Some(engine))) else {
        return Vec::new();
    };
    let comparison = Comparison { tree: builder.finish(scanned.root), units: scanned.units, engine };
    // The last meaning at an offset wins: that of a class, say, over that of its one table.
    let theirs: FxHashMap<usize, Meaning> =
        theirs.iter().map(|spelled| (spelled.at, spelled.meaning)).collect();

    let mut found: Vec<(usize, &'static str)> = Vec::new();
    let mut last_disputed = None;
    // Large sets are compared once for each way in which their spelling starts.
    let mut known = FxHashMap::default();
    for Spelled { at, meaning } in ours {
        // A class comes after its members, and a disputed member explains it.
        if last_disputed >= Some(at) {
            continue;
        }
        let (spelling, other) = (&text[at..], theirs.get(&at).copied());
        let key = (spelling.chars().next(), spelling.chars().nth(1), meaning, other);
        if let Some(difference) =
            *known.entry(key).or_insert_with(|| comparison.difference(spelling, meaning, other))
        {
            last_disputed = Some(at);
            if found.iter().all(|&(_, earlier)| earlier != difference) {
                found.push((at, difference));
            }
        }
    }
    found.into_iter().map(|(at, difference)| (text[..at].chars().count() + 1, difference)).collect()
}

struct Comparison {
    tree: Tree,
    /// The engine's.
    units: Units,
    engine: Engine,
}

impl Comparison {
    fn difference(&self, spelling: &str, ours: Meaning, theirs: Option<Meaning>) -> Option<&'static str> {
        match (ours, theirs) {
            _ if theirs == Some(ours) => None,
            (
                Meaning::Set { unfolded, folded },
                Some(Meaning::Set { unfolded: plain, folded: their_folded }),
            ) => {
                let is_astral = spelling.starts_with(|first: char| first.len_utf16() == 2);
                if folded == their_folded {
                    None
                } else if self.agree_on_whole_units(folded, their_folded) || is_astral && unfolded != plain {
                    Some(HALVES)
                } else if unfolded.zip(plain).is_none_or(|(a, b)| a == b || self.agree_on_whole_units(a, b)) {
                    Some(CASES)
                } else {
                    Some(self.name(spelling, ours))
                }
            }
            _ => Some(self.name(spelling, ours)),
        }
    }

    /// Whether the engine reads code units, and the sets differ only in surrogates and what those encode.
    fn agree_on_whole_units(&self, ours: PartId, theirs: PartId) -> bool {
        let whole = |part| match self.tree.part(part) {
            Part::Set(set) => {
                points::intersection(&points::within(self.tree.set(*set), Units::Scalars), &[(0, BMP_END)])
            }
            _ => Vec::new(),
        };
        self.units == Units::Utf16 && whole(ours) == whole(theirs)
    }

    fn name(&self, spelling: &str, ours: Meaning) -> &'static str {
        use Engine::{Go, JavaScript, Pcre, Python, Rust};
        match (spelling.as_bytes(), self.engine) {
            ([b'$', ..], Pcre | Python) => "`$` also holds before a final newline",
            ([b'^', ..], Pcre) => "a multi-line `^` does not hold after a final newline",
            ([b'.', ..], JavaScript) => {
                "`.` leaves out \\r, U+2028 and U+2029, and takes half of a character above U+FFFF"
            }
            ([b'/', ..], JavaScript) => "the slashes of `/…/flags` are delimiters",
            ([b'\\', b'd' | b'D', ..], Python | Rust) => "`\\d` takes the digits of every script",
            ([b'\\', b'd' | b'D', ..], _) => "`\\d` takes only ASCII digits",
            ([b'\\', b'w' | b'W', ..], Go | JavaScript) => "`\\w` takes only ASCII characters",
            ([b'\\', b'w' | b'W', ..], _) => "`\\w` takes other characters beyond ASCII",
            ([b'\\', b's' | b'S', ..], Go) => "`\\s` takes only tab, newline, form feed, return and space",
            ([b'\\', b's' | b'S', ..], _) => "`\\s` takes other white space",
            ([b'\\', b'B', ..], Python) => {
                "`\\B` counts other characters as word characters, and fails on the empty text"
            }
            ([b'\\', b'b' | b'B', ..], _) => "`\\b` counts other characters as word characters",
            ([b'\\', b'Z', ..], Pcre) => "`\\Z` also holds before a final newline",
            ([b'\\', b'v', ..], Pcre) => "`\\v` takes any vertical white space",
            ([b'\\', b'<' | b'>', ..], Rust) => "`\\<` and `\\>` are word boundaries",
            ([b'\\', b'p' | b'P', ..], Pcre | Go) => "`\\p` names other characters",
            ([b'\\', letter, ..], JavaScript) if letter.is_ascii_alphabetic() => {
                "an escape that it lacks, such as `\\A`, `\\z` or `\\p`, is a plain letter"
            }
            ([b'\\', ..], _) => "this escape has another meaning",
            ([b'[', b':', ..], Python | JavaScript) => "a POSIX class is plain characters",
            ([b'[', b':', ..], _) => "a POSIX class has other members",
            ([b'[', ..], _) => "this class has other members, or ends elsewhere",
            (_, Rust) if matches!(ours, Meaning::Repeat { possessive: true, .. }) => {
                "a `+` after a repetition is a second repetition"
            }
            ([b'{', ..], _) => "these braces have another meaning",
            _ => "the text here has another meaning",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Engine::{Go, JavaScript, Pcre, Python, Rust};

    #[test]
    fn each_kind_of_difference_is_named_once_at_its_first_column() {
        type Spellings = &'static [(usize, &'static str)];
        let cases: &[(Engine, &str, Spellings)] = &[
            (Pcre, "^é$|b$", &[(3, "final newline")]),
            (Pcre, r"\d\w\s.\b", &[]),
            (Pcre, r"(?i)a[b-d]k", &[(11, "ignoring case")]),
            (Python, r"[^\W\d]x\d", &[(3, r"`\w`"), (5, r"`\d`")]),
            (Python, "a[[:alpha:]]", &[(3, "POSIX")]),
            (JavaScript, r"a.[^b]\z", &[(2, "`.`"), (3, "counts as two"), (7, "plain letter")]),
            (JavaScript, "😀{2}", &[(1, "counts as two")]),
            (JavaScript, "/a/", &[(1, "delimiters")]),
            (Go, r"\s+a{,2}", &[(1, r"`\s`"), (5, "braces")]),
            (Go, r"\s(?=a)", &[]),
            (Rust, r"[a-c]\bx++", &[(6, r"`\b`"), (9, "second repetition")]),
            (Rust, "(?i)[a-c][^d]", &[]),
            (Rust, "(?i).[j-l]", &[(6, "ignoring case")]),
            (Rust, "[a&&b]", &[(1, "this class")]),
        ];
        for &(engine, pattern, expected) in cases {
            let found = disputed_spellings(pattern, ReadOptions::default(), engine);
            let agrees = |(found, expected): (&(usize, &str), &(usize, &str))| {
                found.0 == expected.0 && found.1.contains(expected.1)
            };
            assert!(
                found.len() == expected.len() && found.iter().zip(expected).all(agrees),
                "{pattern}: {found:?}"
            );
        }
    }
}
