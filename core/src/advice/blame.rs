//! Which of a pattern's disputed spellings cannot be why an engine treats a witness differently.

use super::Source;
use crate::limits::Limits;
use crate::pattern::{self, CharIndex, Engine, Node, NodeId, ReadOptions, Reading, Regex};

/// What a witness must have for a spelling to matter.
#[derive(Clone, Copy)]
enum Sign {
    /// A character that this one-character pattern accepts under only one of the two readings.
    Class(&'static str),
    FinalNewline,
    /// A letter beyond ASCII that has another case.
    Cased,
}

/// The spellings that real patterns are full of. Rarer ones are never cleared.
const COMMON: [(&str, Sign); 8] = [
    (".", Sign::Class(".")),
    (r"\d", Sign::Class(r"\d")),
    (r"\w", Sign::Class(r"\w")),
    (r"\s", Sign::Class(r"\s")),
    (r"\b", Sign::Class(r"\w")),
    ("$", Sign::FinalNewline),
    ("(?i)k", Sign::Cased),
    ("[^a]", Sign::Class("[^a]")),
];

/// The differences, as `disputed_spellings` words them, that play no part in how `engine` treats `witness`.
pub fn cleared(witness: &str, source: &Source, engine: Engine) -> Vec<&'static str> {
    let options = ReadOptions { search: false, ..source.options };
    let bytes = source.split().0.bytes;
    let mut characters: Vec<char> = witness.chars().collect();
    characters.sort_unstable();
    characters.dedup();
    let shows = |sign| match sign {
        Sign::FinalNewline => witness.ends_with('\n'),
        Sign::Cased => characters.iter().any(|&c| !c.is_ascii() && !c.to_lowercase().eq(c.to_uppercase())),
        Sign::Class(class) => {
            let read = |engine| {
                pattern::read(&(Reading::new(engine, bytes).directive() + class), options, &Limits::default())
            };
            let (Ok(ours), Ok(theirs)) = (read(None), read(Some(engine))) else { return true };
            characters.iter().any(|&c| accepts(&ours.regex, c) != accepts(&theirs.regex, c))
        }
    };
    let (mut cleared, mut suspected) = (Vec::new(), Vec::new());
    for (spelling, sign) in COMMON {
        let differences = pattern::disputed_spellings(spelling, source.options, engine);
        if !differences.is_empty() {
            let list = if shows(sign) { &mut suspected } else { &mut cleared };
            list.extend(differences.into_iter().map(|(_, difference)| difference));
        }
    }
    cleared.retain(|difference| !suspected.contains(difference));
    cleared
}

/// What a term does with the empty text, and with a text of one given character.
#[derive(Clone, Copy)]
struct Accepts {
    empty: bool,
    character: bool,
}

fn accepts(regex: &Regex, character: char) -> bool {
    let index = CharIndex::of(character);
    let mut terms = [false, true].map(|empty| Accepts { empty, character: false }).to_vec();
    for node in &regex.nodes {
        let of = |id: NodeId| terms[id.0 as usize];
        terms.push(match *node {
            Node::Concat(a, b) => Accepts {
                empty: of(a).empty && of(b).empty,
                character: (of(a).character && of(b).empty) || (of(a).empty && of(b).character),
            },
            Node::Union(a, b) => {
                Accepts { empty: of(a).empty || of(b).empty, character: of(a).character || of(b).character }
            }
            Node::Star(a) => Accepts { empty: true, ..of(a) },
            Node::Class(class) => {
                let mut ranges = regex.classes[class.0 as usize].iter();
                Accepts {
                    empty: false,
                    character: ranges.any(|range| (range.start..range.end).contains(&index)),
                }
            }
        });
    }
    terms[regex.root.0 as usize].character
}
