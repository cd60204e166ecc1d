//! A claim about two encoded patterns, and the rows with which it opens the term table.

use crate::calculus::{Row, Tag, TermId};
use crate::pattern::Regex;
use crate::statement::{Claim, EncodedNode, Encoding, NodeKind, Shape, Which};

/// A claim, with both of its sides in the clear.
#[derive(Clone, Debug)]
pub struct Problem {
    /// What is claimed of the two sides.
    pub claim: Claim,
    /// The first side.
    pub left: Encoding,
    /// The second side.
    pub right: Encoding,
}

/// Where the two sides lie in the term table and among the classes. It follows from their shapes alone.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    /// The shape of the left side.
    pub left: Shape,
    /// The shape of the right side.
    pub right: Shape,
}

impl Placement {
    /// The shape of one side.
    pub fn shape(self, which: Which) -> Shape {
        match which {
            Which::Left => self.left,
            Which::Right => self.right,
        }
    }

    /// The larger side comes first, so that adding a side's offset to its pointers carries nothing.
    pub fn order(self) -> [Which; 2] {
        if self.left.nodes >= self.right.nodes {
            [Which::Left, Which::Right]
        } else {
            [Which::Right, Which::Left]
        }
    }

    /// The side's first row. Its class k is named `offset + k`.
    pub fn offset(self, which: Which) -> u32 {
        let [first, _] = self.order();
        if which == first { 0 } else { self.shape(first).nodes }
    }

    /// The row after both sides, which holds left|right.
    pub fn union(self) -> TermId {
        TermId(self.left.nodes + self.right.nodes)
    }

    /// The rows that stand for a side's ∅ and ε.
    pub fn constants(self, which: Which) -> [Row; 2] {
        let offset = self.offset(which);
        [(Tag::Empty, TermId::EMPTY), (Tag::Blank, TermId::BLANK)].map(|(tag, term)| {
            let row = match offset {
                0 => Row::new(tag, TermId::EMPTY, TermId::EMPTY),
                _ => Row::new(Tag::Concat, term, term),
            };
            row.naming(TermId(offset + term.0))
        })
    }

    /// The number of classes in both sides together, padding included.
    pub fn class_count(self) -> usize {
        (self.left.classes + self.right.classes) as usize
    }

    /// The position of a side's class in a column of the class × letter table.
    pub fn class_position(self, which: Which, class: u32) -> usize {
        (if which == Which::Left { class } else { self.left.classes + class }) as usize
    }

    /// The same position, from the name by which a term knows the class.
    pub fn position_of(self, name: TermId) -> Option<usize> {
        self.order().into_iter().find_map(|which| {
            let class = name.0.checked_sub(self.offset(which))?;
            (class < self.shape(which).classes).then(|| self.class_position(which, class))
        })
    }
}

impl Problem {
    /// The claim about two patterns that have been read, the left one first.
    pub fn new(claim: Claim, sides: [&Regex; 2]) -> Self {
        let [left, right] = sides.map(|regex| Encoding::new(regex, None));
        Self { claim, left, right }
    }

    /// Whether a side that the claim takes for plain text is really one string. A commitment may hold any pattern.
    pub(crate) fn has_fitting_sides(&self) -> bool {
        !self.claim.is_text(Which::Left) || is_one_string(&self.left)
    }

    /// The left or the right side.
    pub fn side(&self, which: Which) -> &Encoding {
        match which {
            Which::Left => &self.left,
            Which::Right => &self.right,
        }
    }

    /// Where the two sides lie in the term table.
    pub fn placement(&self) -> Placement {
        Placement { left: self.left.shape, right: self.right.shape }
    }

    /// The term that stands for a whole side.
    pub fn root(&self, which: Which) -> TermId {
        TermId(self.placement().offset(which) + self.side(which).root)
    }

    /// The two terms that are equal exactly when the claim holds.
    pub fn goal(&self) -> (TermId, TermId) {
        let left = self.claim.goal().left_term(self.root(Which::Left), self.placement().union());
        (left, self.root(Which::Right))
    }

    /// The rows of both sides, then that of their union.
    pub fn terms(&self) -> Vec<Row> {
        let placement = self.placement();
        let mut terms = Vec::with_capacity(placement.union().index() + 1);
        for which in placement.order() {
            let offset = placement.offset(which);
            terms.extend(placement.constants(which));
            for node in &self.side(which).rows {
                let tag = match node.kind {
                    NodeKind::Concat => Tag::Concat,
                    NodeKind::Union => Tag::Union,
                    NodeKind::Star => Tag::Star,
                    NodeKind::Class => Tag::Class,
                };
                let id = TermId(terms.len() as u32);
                terms.push(Row::new(tag, TermId(offset + node.a), TermId(offset + node.b)).naming(id));
            }
        }
        terms.push(
            Row::new(Tag::Union, self.root(Which::Left), self.root(Which::Right)).naming(placement.union()),
        );
        terms
    }
}

/// Whether `side` is built only from ε, concatenation and classes of one character, class k having range k.
pub fn is_one_string(side: &Encoding) -> bool {
    let live = side.ranges.iter().take_while(|range| range.live);
    let is_literal = |node: &EncodedNode| match node.kind {
        NodeKind::Concat => node.a != 0 && node.b != 0,
        NodeKind::Class => side.ranges.get(node.a as usize).is_some_and(|range| range.live),
        NodeKind::Union | NodeKind::Star => false,
    };
    side.root != 0
        && side.rows.iter().all(is_literal)
        && (0..).zip(live).all(|(position, range)| range.class == position && range.end == range.start + 1)
}
