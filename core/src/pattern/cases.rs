//! The engines' rules for which characters are equal when case is ignored.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::points::{self, BMP_END, Points};
use super::tree::{Span, normalized};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum CaseRule {
    /// A to Z only.
    Ascii,
    /// Unicode's simple case folding.
    Simple,
    /// Python's: simple folding, and the dotted and dotless i are cases of i.
    SimpleAndTurkic,
    /// JavaScript's without `u`: equal capitals, if the capital is one unit and does not turn into ASCII.
    Capitals,
    /// Perl's under `aa`: simple folding, but never between an ASCII character and one beyond ASCII.
    SimpleApartFromAscii,
}

/// Sorted pairs of distinct code points that are equal when case is ignored, in both directions.
type Pairs = Vec<(u32, u32)>;

fn pairs(families: impl IntoIterator<Item = Vec<char>>) -> Pairs {
    let mut pairs = Vec::new();
    for family in families {
        let all = family.iter().flat_map(|&a| family.iter().map(move |&b| (u32::from(a), u32::from(b))));
        pairs.extend(all.filter(|(a, b)| a != b));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

static CASED: LazyLock<Points> =
    LazyLock::new(|| points::table(r"\p{Cased}").expect("regex-syntax is built with its Unicode tables"));

fn cased() -> impl Iterator<Item = char> {
    CASED.iter().flat_map(|&(start, end)| start..end).filter_map(char::from_u32)
}

static ASCII: LazyLock<Pairs> = LazyLock::new(|| pairs(('a'..='z').map(|c| vec![c, c.to_ascii_uppercase()])));

/// Tabulated once, because regex-syntax folds a range by visiting each of its characters.
static SIMPLE: LazyLock<Pairs> = LazyLock::new(|| {
    let mut pairs = Vec::new();
    for character in cased() {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        cases.case_fold_simple();
        let others = cases.iter().flat_map(|range| range.start()..=range.end()).filter(|&c| c != character);
        pairs.extend(others.map(|other| (u32::from(character), u32::from(other))));
    }
    pairs
});

static SIMPLE_AND_TURKIC: LazyLock<Pairs> = LazyLock::new(|| {
    let mut all = [SIMPLE.as_slice(), &pairs([vec!['I', 'i', 'İ', 'ı']])].concat();
    all.sort_unstable();
    all
});

static SIMPLE_APART_FROM_ASCII: LazyLock<Pairs> =
    LazyLock::new(|| SIMPLE.iter().copied().filter(|&(a, b)| (a < 0x80) == (b < 0x80)).collect());

static CAPITALS: LazyLock<Pairs> = LazyLock::new(|| {
    let mut families: BTreeMap<char, Vec<char>> = BTreeMap::new();
    for character in cased().take_while(|&c| u32::from(c) < BMP_END) {
        let mut capitals = character.to_uppercase();
        let single = capitals.next().filter(|_| capitals.next().is_none());
        // The standard library may know a later Unicode, and a term must not depend on the compiler.
        let known = single.filter(|&capital| points::contains(&CASED, capital.into()));
        let capital = known.filter(|capital| capital.is_ascii() == character.is_ascii());
        families.entry(capital.unwrap_or(character)).or_default().push(character);
    }
    pairs(families.into_values())
});

/// Each character that Unicode's full case folding turns into several, with those: `ß` with `ss`, for example.
pub static LONG_FOLDS: LazyLock<Vec<(char, Vec<char>)>> = LazyLock::new(|| {
    let folded = |character: char| -> Vec<char> {
        character.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
    };
    cased().map(|character| (character, folded(character))).filter(|(_, fold)| fold.len() > 1).collect()
});

impl CaseRule {
    fn pairs(self) -> &'static Pairs {
        match self {
            Self::Ascii => &ASCII,
            Self::Simple => &SIMPLE,
            Self::SimpleAndTurkic => &SIMPLE_AND_TURKIC,
            Self::Capitals => &CAPITALS,
            Self::SimpleApartFromAscii => &SIMPLE_APART_FROM_ASCII,
        }
    }

    /// The lowest code point among the cases of `code`, which can stand for them all.
    pub fn lowest_case(self, code: u32) -> u32 {
        let pairs = self.pairs();
        let first = pairs.partition_point(|&(member, _)| member < code);
        pairs[first..].iter().take_while(|pair| pair.0 == code).map(|pair| pair.1).fold(code, u32::min)
    }

    /// Adds the other cases of every member. The spans may overlap and come in any order.
    pub fn fold(self, spans: &[Span]) -> Points {
        let pairs = self.pairs();
        let points = normalized(spans.to_vec());
        let mut folded = points.clone();
        for (start, end) in points {
            let first = pairs.partition_point(|&(member, _)| member < start);
            let others = pairs[first..].iter().take_while(|&&(member, _)| member < end).map(|pair| pair.1);
            folded
                .extend(others.filter(|other| !(start..end).contains(other)).map(|other| (other, other + 1)));
        }
        normalized(folded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_character_outside_the_case_table_folds() {
        let characters = |&(start, end): &Span| {
            ClassUnicodeRange::new(char::from_u32(start).unwrap(), char::from_u32(end - 1).unwrap())
        };
        let mut uncased = ClassUnicode::new(points::complement(&CASED).iter().map(characters));
        let before = uncased.clone();
        uncased.case_fold_simple();
        assert_eq!(uncased, before);
    }

    #[test]
    fn simple_folding_agrees_with_regex_syntax() {
        for spelling in [r"\p{Lu}", r"\p{Ll}", r"\p{Lt}", r"\p{Greek}", "[k-s]"] {
            let folded = CaseRule::Simple.fold(&points::table(spelling).unwrap());
            assert_eq!(Some(folded), points::table(&format!("(?i){spelling}")));
        }
    }
}
