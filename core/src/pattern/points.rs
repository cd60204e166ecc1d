//! Sets of code points, surrogates included, as sorted spans.

use regex_syntax::hir::{self, HirKind};

use super::tree::{Span, Units, normalized};
use super::{CharIndex, CharRange, Class};

/// Non-empty spans, sorted, with a gap between neighbours.
pub type Points = Vec<Span>;

pub const SURROGATES: Span = (0xD800, 0xE000);
/// One past the last code point that UTF-16 holds in one unit.
pub const BMP_END: u32 = 0x1_0000;
/// One past the last code point.
pub const END: u32 = char::MAX as u32 + 1;

pub fn is_surrogate(code: u32) -> bool {
    (SURROGATES.0..SURROGATES.1).contains(&code)
}

pub fn contains(points: &[Span], code: u32) -> bool {
    points.get(points.partition_point(|span| span.1 <= code)).is_some_and(|span| span.0 <= code)
}

pub fn complement(points: &[Span]) -> Points {
    let starts = [0].into_iter().chain(points.iter().map(|span| span.1));
    let ends = points.iter().map(|span| span.0).chain([END]);
    starts.zip(ends).filter(|(start, end)| start < end).collect()
}

pub fn union(a: &[Span], b: &[Span]) -> Points {
    normalized([a, b].concat())
}

pub fn difference(a: &[Span], b: &[Span]) -> Points {
    complement(&union(&complement(a), b))
}

pub fn intersection(a: &[Span], b: &[Span]) -> Points {
    difference(a, &complement(b))
}

/// The members that can stand in a text of these units.
pub fn within(points: &[Span], units: Units) -> Points {
    let possible: &[Span] = match units {
        Units::Scalars => &[(0, SURROGATES.0), (SURROGATES.1, END)],
        Units::Bytes => &[(0, 0x100)],
        Units::Utf16 => &[(0, BMP_END)],
    };
    let clipped = possible
        .iter()
        .flat_map(|&(low, high)| points.iter().map(move |&(start, end)| (start.max(low), end.min(high))));
    clipped.filter(|(start, end)| start < end).collect()
}

/// The characters among `points`.
pub fn class(points: &[Span]) -> Class {
    let index = |code: u32| match char::from_u32(code) {
        Some(character) => CharIndex::of(character),
        None if code == END => CharIndex::END,
        None => CharIndex(SURROGATES.0),
    };
    let indices = normalized(points.iter().map(|&(start, end)| (index(start).0, index(end).0)).collect());
    indices
        .into_iter()
        .map(|(start, end)| CharRange { start: CharIndex(start), end: CharIndex(end) })
        .collect()
}

/// The members of a class in regex-syntax's spelling, such as `\p{Greek}`, or `None` if it knows no such class.
pub fn table(spelling: &str) -> Option<Points> {
    let span = |first: char, last: char| (u32::from(first), u32::from(last) + 1);
    Some(match regex_syntax::parse(spelling).ok()?.kind() {
        HirKind::Class(hir::Class::Unicode(class)) => {
            class.iter().map(|range| span(range.start(), range.end())).collect()
        }
        // A class of one character comes back as a literal.
        HirKind::Literal(literal) => str::from_utf8(&literal.0).ok()?.chars().map(|c| span(c, c)).collect(),
        _ => return None,
    })
}
