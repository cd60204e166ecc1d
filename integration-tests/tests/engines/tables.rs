//! Shorthands, named classes and case folding, on every character that both versions of Unicode have.

use std::collections::BTreeSet;

use crepe_core::pattern::{CharIndex, Class, Engine};

use crate::matcher::contains;
use crate::oracle::{Request, ask};
use crate::{Mode, assert_none};

const SETS: &str = r". \d \D \s \S \w \W \h \v [[:alnum:]] [[:alpha:]] [[:ascii:]] [[:blank:]] [[:cntrl:]] [[:digit:]]
    [[:graph:]] [[:lower:]] [[:print:]] [[:punct:]] [[:space:]] [[:upper:]] [[:^upper:]] [[:word:]] [[:xdigit:]]
    \pL \p{L} \p{Lu} \P{Lu} [^\P{Ll}] \p{Lt} \p{L&} \p{M} \p{N} \p{P} \p{S} \p{Z} \p{C} \p{Cyrillic} \p{Script=Greek}
    \p{Any} \p{ASCII} \p{Xan} \p{Xsp} \p{Xuc} \p{Xwd} [a-z] [^k-s] [\x80-\xff] [Ŋ-𐐁]";

/// The properties that Perl names in its own way.
const PERL_SETS: &str = r"\p{PosixAlpha} \p{PosixUpper} \P{PosixLower} \p{PosixPunct} \p{XPosixPunct} \p{Punct}
    \p{XPosixGraph} \p{Print} \p{Word} \p{PerlWord} \p{PerlSpace} \p{SpacePerl} \p{HorizSpace} \p{VertSpace} \p{Blank}
    \p{Alnum} \p{Cntrl} \p{XDigit} \p{Upper} \p{Lowercase} \p{Title} \p{L_} \p{IsLu} \p{gc:Ll} \p{All} \p{Dash}";

/// Old characters whose category, folding or Cyrillic use changed between Unicode 13 and 17.
const CHANGED: &str =
    r"\u019b\u0264\u0295\u02bc\u0300-\u0311\u0390\u03b0\u1fd3\u1fe3\ua7d3\ua7d5\ufb05\ufb06";
/// Old characters that became Alphabetic or Lowercase after Unicode 14. Perl's POSIX classes rest on those properties.
const CHANGED_FOR_PERL: &str =
    r"\u0363-\u036f\u0c04\u0f82\u0f83\u10fc\u1dd3-\u1de6\ua7f2-\ua7f4\uab69\x{11080}\x{11081}";
/// The insides of long runs of one kind: ideographs, Hangul syllables and private use.
const UNIFORM: &str =
    r"\u3401-\u4db4\u4e01-\u9fa4\uac01-\ud7a2\ue001-\uf8fe\x{20001}-\x{dffff}\x{f0001}-\x{10fffc}";

/// The members of a pattern that is one class.
fn class(mode: Mode, pattern: &str) -> Option<Class> {
    let regex = mode.read(pattern, false).ok()?;
    (regex.nodes.len() == 1).then(|| regex.classes[0].clone())
}

fn members(property: &str) -> Vec<char> {
    let class = class(Mode { engine: Engine::Rust, bytes: false, unicode: true }, property).unwrap();
    class
        .iter()
        .flat_map(|range| range.start.0..range.end.0)
        .filter_map(|index| CharIndex(index).to_char())
        .collect()
}

/// What stands before and after a pattern to set its flags.
struct Wrapper {
    before: &'static str,
    after: &'static str,
}

fn wrappers(engine: Engine) -> Vec<Wrapper> {
    match engine {
        Engine::JavaScript => {
            ["/", "/i", "/u", "/iu", "/v", "/iv"].map(|after| Wrapper { before: "/", after }).into()
        }
        Engine::Python => ["", "(?i)", "(?a)", "(?ai)"].map(|before| Wrapper { before, after: "" }).into(),
        Engine::Perl => {
            ["", "(?i)", "(?a)", "(?ai)", "(?aai)"].map(|before| Wrapper { before, after: "" }).into()
        }
        _ => ["", "(?i)"].map(|before| Wrapper { before, after: "" }).into(),
    }
}

pub fn compare(engine: Engine) {
    let version: u32 = ask(engine, &[]).unicode.split('.').next().unwrap().parse().unwrap();
    let also_changed = if engine == Engine::Perl { CHANGED_FOR_PERL } else { "" };
    let known = format!(r"[\p{{Age={}.0}}--[{CHANGED}{also_changed}{UNIFORM}]]", version.min(16));
    // Rust's table of cases is the reader's own, and its compiler is slow in a test build.
    let stride = if engine == Engine::Rust { 16 } else { 1 };
    let (all, cased) = (members(&known), members(&format!(r"[{known}&&\p{{Changes_When_Casemapped}}]")));

    let (mut requests, mut expected) = (Vec::new(), Vec::new());
    // Rust has Unicode on for text anyway, and on bytes a Unicode class is no single class.
    for mode in Mode::all(engine).into_iter().filter(|mode| engine != Engine::Rust || !mode.unicode) {
        for Wrapper { before, after } in wrappers(engine) {
            let by_units = engine == Engine::JavaScript && !after.contains(['u', 'v']);
            let end = if mode.bytes {
                '\u{ff}'
            } else if by_units {
                '\u{ffff}'
            } else {
                char::MAX
            };
            let mut check = |sets: Vec<String>, characters: &[char]| {
                let text: String = characters.iter().filter(|&&character| character <= end).collect();
                let mut patterns = Vec::new();
                for set in sets {
                    // The lookahead leaves out surrogates, which no text here has.
                    let guard = if by_units { r"(?![\ud800-\udfff])" } else { "" };
                    let Some(class) = class(mode, &format!("{before}{guard}{set}{after}")) else { continue };
                    let pattern = format!("{before}{set}+{after}");
                    let left: String =
                        text.chars().filter(|&character| !contains(&class, character)).collect();
                    expected.push((format!("{pattern} {mode:?}"), left));
                    patterns.push(pattern);
                }
                requests.push(Request::removing(mode, patterns, text));
            };
            let own_sets = if engine == Engine::Perl { PERL_SETS } else { "" };
            check(
                SETS.split_whitespace().chain(own_sets.split_whitespace()).map(String::from).collect(),
                &all,
            );
            if before.contains('i') || after.contains('i') {
                let others = |&character: &char| match mode.bytes {
                    true => format!(r"[^\x{:02x}]", u32::from(character)),
                    false => format!("[^{character}]"),
                };
                check(
                    cased.iter().filter(|&&character| character <= end).step_by(stride).map(others).collect(),
                    &cased,
                );
            }
        }
    }

    let mut disagreements = Vec::new();
    for ((name, ours), theirs) in expected.iter().zip(ask(engine, &requests).answers) {
        match theirs {
            None => disagreements.push(format!("{name}: only the engine rejects it")),
            Some(theirs) if theirs != *ours => {
                let [ours, theirs] = [ours, &theirs].map(|text| text.chars().collect::<BTreeSet<char>>());
                let codes: Vec<u32> =
                    ours.symmetric_difference(&theirs).take(12).map(|&c| c.into()).collect();
                disagreements.push(format!("{name}: {codes:X?}"));
            }
            Some(_) => {}
        }
    }
    println!("{engine}: {} classes compared, on up to {} characters", expected.len(), all.len());
    assert_none(&disagreements);
    assert!(expected.len() > 2500 / stride);
}
