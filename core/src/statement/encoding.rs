//! The canonical, padded form of a regex: the bits that a commitment hashes.

use std::fmt;

use zeroize::{DefaultIsZeroes, Zeroize, ZeroizeOnDrop, Zeroizing};

use super::Shape;
use super::bits::{BitReader, BitWriter};
use crate::pattern::{CharIndex, CharRange, Class, ClassId, Node, NodeId, Regex};

/// The kinds of [`Node`], each with its two-bit code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// [`Node::Concat`].
    #[default]
    Concat = 0,
    /// [`Node::Union`].
    Union = 1,
    /// [`Node::Star`].
    Star = 2,
    /// [`Node::Class`].
    Class = 3,
}

impl NodeKind {
    /// Every kind, at the position of its code.
    pub const ALL: [Self; 4] = [Self::Concat, Self::Union, Self::Star, Self::Class];
}

/// One row. `a` and `b` are node ids, except that a class has its class id in `a`. An unused `b` is 0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct EncodedNode {
    /// The node's operation.
    pub kind: NodeKind,
    /// Its first child, or its class.
    pub a: u32,
    /// Its second child.
    pub b: u32,
}

impl EncodedNode {
    /// The row that fills an encoding up to its shape.
    pub const PADDING: Self = Self { kind: NodeKind::Concat, a: NodeId::BLANK.0, b: NodeId::BLANK.0 };

    fn encode(node: Node) -> Self {
        let (kind, a, b) = match node {
            Node::Concat(a, b) => (NodeKind::Concat, a.0, b.0),
            Node::Union(a, b) => (NodeKind::Union, a.0, b.0),
            Node::Star(a) => (NodeKind::Star, a.0, 0),
            Node::Class(class) => (NodeKind::Class, class.0, 0),
        };
        Self { kind, a, b }
    }

    fn decode(self) -> Node {
        match self.kind {
            NodeKind::Concat => Node::Concat(NodeId(self.a), NodeId(self.b)),
            NodeKind::Union => Node::Union(NodeId(self.a), NodeId(self.b)),
            NodeKind::Star => Node::Star(NodeId(self.a)),
            NodeKind::Class => Node::Class(ClassId(self.a)),
        }
    }
}

/// The characters of `class` from `start` up to, but not including, `end`, numbered as in [`CharIndex`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct EncodedRange {
    /// False if the range is only padding.
    pub live: bool,
    /// The class that holds these characters.
    pub class: u32,
    /// The first character.
    pub start: u32,
    /// The character after the last one.
    pub end: u32,
}

impl EncodedRange {
    /// The range that fills an encoding up to its shape.
    pub const PADDING: Self = Self { live: false, class: 0, start: 0, end: 0 };
}

impl DefaultIsZeroes for EncodedNode {}
impl DefaultIsZeroes for EncodedRange {}

/// A regex padded to a [`Shape`]. `rows[i]` has id `i + 2`; ids 0 and 1 are ∅ and ε.
#[derive(Clone, PartialEq, Eq, Zeroize, ZeroizeOnDrop)]
pub struct Encoding {
    /// The padded sizes, which are public.
    #[zeroize(skip)]
    pub shape: Shape,
    /// The id of the node that stands for the whole regex.
    pub root: u32,
    /// The nodes, each after its children, and then padding.
    pub rows: Vec<EncodedNode>,
    /// The ranges of all classes in order, and then padding.
    pub ranges: Vec<EncodedRange>,
}

/// The rule that an encoding breaks. It gives no position, because the rows are secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant has a message")]
pub enum EncodingError {
    #[error("its shape is not one that the format allows")]
    Shape,
    #[error("the length of its encoding does not fit its shape")]
    Length,
    #[error("its root is not one of its nodes")]
    Root,
    #[error("a node points at itself or at a later node")]
    Child,
    #[error("a class has no ranges or is out of bounds")]
    Class,
    #[error("a range is empty or runs past the last character")]
    RangeBounds,
    #[error("its ranges are out of order, or touch")]
    RangeOrder,
    #[error("its padding or an unused field holds data")]
    Padding,
}

fn require(holds: bool, otherwise: EncodingError) -> Result<(), EncodingError> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// How many rows come up to and including `root`. The rest are padding.
fn rows_through(root: u32) -> usize {
    root.saturating_sub(NodeId::BLANK.0) as usize
}

impl Encoding {
    /// Pads `regex` to the smallest shape that holds it and covers `at_least`.
    pub fn new(regex: &Regex, at_least: Option<Shape>) -> Self {
        let shape = Shape::fitting(regex).at_least(at_least.unwrap_or(Shape::SMALLEST));

        let mut rows = Vec::with_capacity(shape.rows());
        rows.extend(regex.nodes.iter().take(rows_through(regex.root.0)).copied().map(EncodedNode::encode));
        rows.resize(shape.rows().max(rows.len()), EncodedNode::PADDING);

        let mut ranges = Vec::with_capacity(shape.ranges as usize);
        for (class, members) in (0..).zip(&regex.classes) {
            ranges.extend(members.iter().map(|range| EncodedRange {
                live: true,
                class,
                start: range.start.0,
                end: range.end.0,
            }));
        }
        ranges.resize((shape.ranges as usize).max(ranges.len()), EncodedRange::PADDING);

        Self { shape, root: regex.root.0, rows, ranges }
    }

    /// The body that a commitment hashes. Nothing is checked: each field is cut to its width.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let (node_bits, class_bits) = (self.shape.node_bits(), self.shape.class_bits());
        let mut body = BitWriter::new(if self.shape.is_well_formed() { self.shape.body_bytes() } else { 0 });
        body.write(self.root, node_bits);
        for row in &self.rows {
            body.write(row.kind as u32, Shape::KIND_BITS);
            body.write(row.a, node_bits);
            body.write(row.b, node_bits);
        }
        for range in &self.ranges {
            body.write(range.live.into(), 1);
            body.write(range.class, class_bits);
            body.write(range.start, Shape::CHAR_BITS);
            body.write(range.end, Shape::CHAR_BITS);
        }
        body.finish()
    }

    /// Reads a body, and checks every rule of the format.
    pub fn from_bytes(shape: Shape, bytes: &[u8]) -> Result<Self, EncodingError> {
        require(shape.is_well_formed(), EncodingError::Shape)?;
        require(bytes.len() == shape.body_bytes(), EncodingError::Length)?;
        let (node_bits, class_bits) = (shape.node_bits(), shape.class_bits());
        let mut body = BitReader::new(bytes);
        let root = body.read(node_bits);
        let rows = (0..shape.rows())
            .map(|_| EncodedNode {
                kind: NodeKind::ALL[body.read(Shape::KIND_BITS) as usize],
                a: body.read(node_bits),
                b: body.read(node_bits),
            })
            .collect();
        let ranges = (0..shape.ranges)
            .map(|_| EncodedRange {
                live: body.read(1) == 1,
                class: body.read(class_bits),
                start: body.read(Shape::CHAR_BITS),
                end: body.read(Shape::CHAR_BITS),
            })
            .collect();
        let encoding = Self { shape, root, rows, ranges };
        require(body.rest_is_zero(), EncodingError::Padding)?;
        encoding.validate()?;
        Ok(encoding)
    }

    /// Checks every rule of the format.
    pub fn validate(&self) -> Result<(), EncodingError> {
        self.check_meaning()?;
        let live = &self.ranges[..self.ranges.partition_point(|range| range.live)];
        let classes = live.chunk_by(|a, b| a.class == b.class).count() as u32;
        require(live.last().is_none_or(|last| last.class + 1 == classes), EncodingError::Class)?;
        let (used, padding) = self.rows.split_at(rows_through(self.root));
        require(used.iter().all(|row| row.kind != NodeKind::Class || row.a < classes), EncodingError::Class)?;
        require(padding.iter().all(|&row| row == EncodedNode::PADDING), EncodingError::Padding)
    }

    /// Checks that the rows denote one language, as the circuit does. They may still not be canonical.
    pub fn check_meaning(&self) -> Result<(), EncodingError> {
        require(self.shape.is_well_formed(), EncodingError::Shape)?;
        require(self.rows.len() == self.shape.rows(), EncodingError::Length)?;
        require(self.ranges.len() == self.shape.ranges as usize, EncodingError::Length)?;
        require(self.root < self.shape.nodes, EncodingError::Root)?;
        self.check_ranges()?;
        for (id, row) in (NodeId::FIRST.0..).zip(&self.rows) {
            match row.kind {
                NodeKind::Class => require(row.a < self.shape.classes, EncodingError::Class)?,
                _ => require(row.a < id, EncodingError::Child)?,
            }
            match row.kind {
                NodeKind::Concat | NodeKind::Union => require(row.b < id, EncodingError::Child)?,
                NodeKind::Star | NodeKind::Class => require(row.b == 0, EncodingError::Padding)?,
            }
        }
        Ok(())
    }

    fn check_ranges(&self) -> Result<(), EncodingError> {
        let (live, padding) = self.ranges.split_at(self.ranges.iter().take_while(|range| range.live).count());
        require(padding.iter().all(|&range| range == EncodedRange::PADDING), EncodingError::Padding)?;
        for range in live {
            require(range.start < range.end && range.end <= CharIndex::END.0, EncodingError::RangeBounds)?;
            require(range.class < self.shape.classes, EncodingError::Class)?;
        }
        let apart = |pair: &[EncodedRange]| (pair[0].class, pair[0].end) < (pair[1].class, pair[1].start);
        require(live.windows(2).all(apart), EncodingError::RangeOrder)
    }

    /// The regex without its padding. It is well formed if [`Self::validate`] passes.
    pub fn regex(&self) -> Regex {
        let nodes = self.rows.iter().take(rows_through(self.root)).map(|row| row.decode()).collect();
        let classes = self
            .ranges
            .chunk_by(|a, b| (a.live, a.class) == (b.live, b.class))
            .filter(|ranges| ranges[0].live)
            .map(|ranges| -> Class {
                ranges
                    .iter()
                    .map(|r| CharRange { start: CharIndex(r.start), end: CharIndex(r.end) })
                    .collect()
            })
            .collect();
        Regex { nodes, classes, root: NodeId(self.root) }
    }
}

impl fmt::Debug for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoding").field("shape", &self.shape).finish_non_exhaustive()
    }
}

impl fmt::Debug for EncodedNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EncodedNode(..)")
    }
}

impl fmt::Debug for EncodedRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EncodedRange(..)")
    }
}
