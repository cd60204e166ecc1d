//! Prints a proof like the paper's Table 1.

use super::{Derivation, Premise, RuleName, StepId};
use crate::calculus::{Field, Letter, Row, Tag, TermId};

/// A term longer than this is printed as its address, and spelled out in the legend.
const LONGEST_INLINE: usize = 48;

/// One step of a proof, as text that is safe to show on a terminal.
pub struct Line {
    pub id: u32,
    pub rule: &'static str,
    pub premises: String,
    pub conclusion: String,
}

/// How tightly a term's text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Union,
    Concat,
    Atom,
}

struct Printer<'a, R: RuleName> {
    proof: &'a Derivation<R>,
    letters: Vec<String>,
    terms: Vec<(String, Binding)>,
    abbreviated: Vec<(TermId, String)>,
}

impl<R: RuleName> Derivation<R> {
    pub fn listing(&self) -> impl Iterator<Item = Line> {
        let printer = Printer::new(self);
        (0..).zip(self.steps.iter().zip(&self.formulas)).map(move |(index, (step, formula))| {
            let cited = step.cited().iter().filter_map(|premise| match premise {
                Premise::Step(StepId(index)) => Some(format!("#{}", index + 1)),
                Premise::Term(_) => None,
            });
            Line {
                id: index + 1,
                rule: step.inference().name(),
                premises: cited.collect::<Vec<_>>().join(", "),
                conclusion: printer.formula(formula),
            }
        })
    }

    /// What each letter, and each term that the listing abbreviates, stands for.
    pub fn legend(&self) -> Vec<String> {
        let printer = Printer::new(self);
        let mut spelled = vec![String::new(); printer.letters.len()];
        for (first, last, letter) in self.alphabet.spans() {
            spelled.get_mut(letter.0 as usize).into_iter().for_each(|text| *text += &range_text(first, last));
        }
        let letters = (0..).zip(&printer.letters).zip(spelled);
        let letters =
            letters.map(|((number, name), text): ((u32, _), _)| format!("letter {number}, {name}: [{text}]"));
        letters
            .chain(printer.abbreviated.iter().map(|(term, text)| format!("&{} = {text}", term.0)))
            .collect()
    }
}

fn char_text(character: char) -> String {
    match character {
        '\\' | '[' | ']' | '(' | ')' | '|' | '*' | '&' | '-' | '^' => format!("\\{character}"),
        '!'..='~' => character.into(),
        _ => format!("\\x{{{:X}}}", u32::from(character)),
    }
}

fn range_text(first: char, last: char) -> String {
    if first == last { char_text(first) } else { format!("{}-{}", char_text(first), char_text(last)) }
}

impl<'a, R: RuleName> Printer<'a, R> {
    fn new(proof: &'a Derivation<R>) -> Self {
        let examples = proof.alphabet.examples().into_iter().take(proof.alphabet.letter_count.0 as usize);
        let mut printer = Self {
            proof,
            letters: examples.map(char_text).collect(),
            terms: Vec::new(),
            abbreviated: Vec::new(),
        };
        for (position, row) in (0..).zip(&proof.terms) {
            let (text, binding) = printer.node(row);
            if text.chars().count() <= LONGEST_INLINE {
                printer.terms.push((text, binding));
            } else {
                printer.terms.push((format!("&{position}"), Binding::Atom));
                printer.abbreviated.push((TermId(position), text));
            }
        }
        printer
    }

    fn term(&self, term: TermId, at_least: Binding) -> String {
        match self.terms.get(term.index()) {
            Some((text, binding)) if *binding >= at_least => text.clone(),
            Some((text, _)) => format!("({text})"),
            None => format!("&{}", term.0),
        }
    }

    fn node(&self, row: &Row) -> (String, Binding) {
        let [a, b] = [row.a(), row.b()].map(|term| move |binding| self.term(term, binding));
        match row.tag {
            Tag::Empty => ("∅".into(), Binding::Atom),
            Tag::Blank => ("ε".into(), Binding::Atom),
            Tag::Union => (format!("{}|{}", a(Binding::Concat), b(Binding::Union)), Binding::Union),
            Tag::Concat => (format!("{}{}", a(Binding::Atom), b(Binding::Concat)), Binding::Concat),
            Tag::Star => (format!("{}*", a(Binding::Atom)), Binding::Atom),
            Tag::Class => (self.class(row.a()), Binding::Atom),
            Tag::Derive => {
                (format!("δ({}, {})", self.letter(row.letter()), a(Binding::Union)), Binding::Atom)
            }
            _ => (format!("E({})", a(Binding::Union)), Binding::Atom),
        }
    }

    fn class(&self, name: TermId) -> String {
        let placement = self.proof.problem.placement();
        let [first, second] = placement.order();
        let which = if name.0 < placement.offset(second) { first } else { second };
        let ranges = &self.proof.problem.side(which).ranges;
        let class = name.0 - placement.offset(which);
        let start = ranges.partition_point(|range| range.live && range.class < class);
        let own = ranges[start..].iter().take_while(|range| range.live && range.class == class);
        let character = |index| crate::pattern::CharIndex(index).to_char().unwrap_or(char::MAX);
        let spans: Vec<_> =
            own.map(|range| (character(range.start), character(range.end.saturating_sub(1)))).collect();
        match spans[..] {
            [(first, last)] if first == last => char_text(first),
            _ => format!(
                "[{}]",
                spans.iter().map(|&(first, last)| range_text(first, last)).collect::<String>()
            ),
        }
    }

    fn letter(&self, letter: Letter) -> &str {
        self.letters.get(letter.0 as usize).map_or("?", String::as_str)
    }

    fn string(&self, row: &Row) -> String {
        let letters = self.proof.walk(*row);
        let text: String = letters.iter().map(|(letter, _)| self.letter(letter.letter())).collect();
        if text.is_empty() { "ε".into() } else { text }
    }

    fn formula(&self, row: &Row) -> String {
        let [x, a, b] = [TermId(row[Field::X]), row.a(), row.b()].map(|term| self.term(term, Binding::Union));
        let (lo, hi) = (row[Field::Lo], row[Field::Hi]);
        match row.tag {
            Tag::Equal => format!("{a} = {b}"),
            Tag::Unequal => format!("{a} ≠ {b}"),
            Tag::Union | Tag::Concat => format!("{} ≡ {x}", self.node(row).0),
            Tag::Nullable => format!("E({a}) ≡ {b}"),
            Tag::Derivative => format!("δ({lo}..{hi}, {a}) ≡ {b}"),
            Tag::Sync => format!("Sync({}, {a}, {b})", self.string(row)),
            Tag::Synced => format!("Synced({lo}, {}, {a}, {b})", self.string(row)),
            Tag::Matched => format!("Matched({lo}, {a}, {b})"),
            Tag::Alike => format!("Alike({lo}..{hi}, {}, {})", self.class(row.a()), self.class(row.b())),
            Tag::Agree => format!("Agree({lo}..{hi}, {a}, {b})"),
            Tag::Bisim if row[Field::X] != TermId::EMPTY.0 => format!("{x} ⊆ {b}"),
            Tag::Bottom => "⊥".into(),
            Tag::Inert => "⊤".into(),
            other => format!("{other:?}({a}, {b})"),
        }
    }
}
