//! Builds a [`Regex`] with each distinct node and class stored once.

use rustc_hash::FxHashMap;
use zeroize::Zeroizing;

use super::{Class, ClassId, Node, NodeId, Regex};
use crate::limits::{Limit, LimitExceeded, Limits};

/// Anchor elimination builds terms that the result may not use. This bounds them, as a multiple of the limit.
const SCRATCH_FACTOR: u64 = 2;

#[derive(Clone, Copy)]
struct Facts {
    nullable: bool,
    /// Nodes in the term written out as a tree.
    tree_size: u32,
}

pub struct Builder<'a> {
    limits: &'a Limits,
    nodes: Zeroizing<Vec<Node>>,
    classes: Zeroizing<Vec<Class>>,
    /// Indexed by node id, so it starts with ∅ and ε.
    facts: Vec<Facts>,
    node_ids: FxHashMap<Node, NodeId>,
    leaves: FxHashMap<Class, NodeId>,
}

impl<'a> Builder<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self {
            limits,
            nodes: Zeroizing::default(),
            classes: Zeroizing::default(),
            facts: [false, true].map(|nullable| Facts { nullable, tree_size: 1 }).to_vec(),
            node_ids: FxHashMap::default(),
            leaves: FxHashMap::default(),
        }
    }

    /// The leaf for a normalized class, or ∅ if it has no characters.
    pub fn class(&mut self, class: Class) -> NodeId {
        if class.is_empty() {
            return NodeId::EMPTY;
        }
        if let Some(&leaf) = self.leaves.get(&class) {
            return leaf;
        }
        let node = Node::Class(ClassId(self.classes.len() as u32));
        let leaf = self.add(node, false, &[]);
        self.classes.push(class.clone());
        self.leaves.insert(class, leaf);
        leaf
    }

    pub fn concat(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.add(Node::Concat(a, b), self.nullable(a) && self.nullable(b), &[a, b])
    }

    pub fn union(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.add(Node::Union(a, b), self.nullable(a) || self.nullable(b), &[a, b])
    }

    pub fn star(&mut self, a: NodeId) -> NodeId {
        self.add(Node::Star(a), true, &[a])
    }

    /// Whether the term accepts the empty string.
    pub fn nullable(&self, id: NodeId) -> bool {
        self.facts[id.0 as usize].nullable
    }

    /// Fails once the nodes built so far, used or not, are too many.
    pub fn checkpoint(&self) -> Result<(), LimitExceeded> {
        self.limits.admit(Limit::ExpandedSize, self.nodes.len() as u64 / SCRATCH_FACTOR)
    }

    fn add(&mut self, node: Node, nullable: bool, children: &[NodeId]) -> NodeId {
        *self.node_ids.entry(node).or_insert_with(|| {
            let sizes = children.iter().map(|child| self.facts[child.0 as usize].tree_size);
            let tree_size = sizes.fold(1, u32::saturating_add);
            self.nodes.push(node);
            self.facts.push(Facts { nullable, tree_size });
            NodeId(self.facts.len() as u32 - 1)
        })
    }

    /// The regex for `root`, if it is within the size limit when written out as a tree.
    pub fn finish(self, root: NodeId) -> Result<Regex, LimitExceeded> {
        let tree_size = self.facts[root.0 as usize].tree_size;
        self.finish_counting(root, |_| tree_size.into())
    }

    /// The regex for `root`, if it is within the size limit when a shared node counts once.
    pub fn finish_shared(self, root: NodeId) -> Result<Regex, LimitExceeded> {
        self.finish_counting(root, |regex| regex.nodes.len() as u64)
    }

    /// Keeps what `root` reaches, numbered in left-to-right post-order: the result depends on the term alone.
    fn finish_counting(
        mut self,
        root: NodeId,
        count: impl Fn(&Regex) -> u64,
    ) -> Result<Regex, LimitExceeded> {
        let mut regex = Regex { nodes: Vec::with_capacity(self.nodes.len()), classes: Vec::new(), root };
        let mut renamed = vec![None; self.facts.len()];
        for id in [NodeId::EMPTY, NodeId::BLANK] {
            renamed[id.0 as usize] = Some(id);
        }
        let mut path = vec![root];
        while let Some(&id) = path.last() {
            if let Some(new_id) = renamed[id.0 as usize] {
                regex.root = new_id;
                path.pop();
                continue;
            }
            let child = |child: NodeId| renamed[child.0 as usize].ok_or(child);
            let node = match self.nodes[(id.0 - NodeId::FIRST.0) as usize] {
                Node::Concat(a, b) => child(a).and_then(|a| Ok(Node::Concat(a, child(b)?))),
                Node::Union(a, b) => child(a).and_then(|a| Ok(Node::Union(a, child(b)?))),
                Node::Star(a) => child(a).map(Node::Star),
                Node::Class(class) => {
                    regex.classes.push(std::mem::take(&mut self.classes[class.0 as usize]));
                    Ok(Node::Class(ClassId(regex.classes.len() as u32 - 1)))
                }
            };
            match node {
                Ok(node) => {
                    renamed[id.0 as usize] = Some(NodeId(NodeId::FIRST.0 + regex.nodes.len() as u32));
                    regex.nodes.push(node);
                }
                Err(unvisited) => path.push(unvisited),
            }
        }
        let ranges: u64 = regex.classes.iter().map(|class| class.len() as u64).sum();
        self.limits.admit(Limit::ExpandedSize, count(&regex) + ranges)?;
        Ok(regex)
    }
}
