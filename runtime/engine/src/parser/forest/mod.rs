//! Sets of tapes, shared: the parse forest.
//!
//! A [`ForestNode`] is a set of op sequences, given by a list of packed nodes. A packed node is two forest nodes and
//! the ops of a step, one after the other. The lexer's tokens are the same for all readings, so
//! they are kept once, beside the forest nodes.
//!
//! PackedForest never form a cycle, because no rule derives itself and nothing else. A forest node can gain
//! packed nodes after others have used it, so their numbers give no order, and they nest as deep as the
//! input is long. Every walk here therefore keeps a stack of its own.

mod best;
mod preference;
mod walk;

pub use best::Best;
pub use walk::{Choices, TooLong};

use crate::grammar::Op;
use crate::memo::table::TableView;
use crate::memo::{Kind, StepId};
use crate::support::intern::id;
use crate::tape::Tape;
use rustc_hash::FxHashMap;
use std::ops::Range;

id! {
    /// A set of op sequences.
    pub ForestNode
}
id!(PackedId);

impl ForestNode {
    /// The one sequence with no op.
    pub const EMPTY: Self = Self(0);
}

impl PackedId {
    const NONE: Self = Self(u32::MAX);
}

/// Marks a packed node whose two forest nodes are instead the ends of a stretch of [`PackedForest::tape`].
const RUN: StepId = StepId(u32::MAX);

#[derive(Clone, Copy)]
struct PackedNode {
    left: ForestNode,
    right: ForestNode,
    step: StepId,
    /// The same forest node's next packed node.
    next: PackedId,
}

impl PackedNode {
    fn run(self) -> Option<Range<usize>> {
        (self.step == RUN).then(|| self.left.index()..self.right.index())
    }

    fn parts(self) -> [ForestNode; 2] {
        if self.step == RUN {
            [ForestNode::EMPTY; 2]
        } else {
            [self.left, self.right]
        }
    }
}

#[derive(Clone)]
pub struct PackedForest {
    /// Each forest node's latest packed node.
    heads: Vec<PackedId>,
    packed_nodes: Vec<PackedNode>,
    /// The ops of stretches that had one reading, and all the tokens.
    pub tape: Tape,
    shared: FxHashMap<StepId, ForestNode>,
    /// The forest nodes that mark a reading as preferred, in the order in which they were made.
    preferences: Vec<ForestNode>,
}

/// How much a forest held at some time.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub forest: usize,
    pub packed_nodes: usize,
    pub ops: usize,
    pub tokens: usize,
}

impl Default for PackedForest {
    fn default() -> Self {
        let (packed_nodes, tape, shared) = Default::default();
        Self {
            heads: vec![PackedId::NONE],
            packed_nodes,
            tape,
            shared,
            preferences: Vec::new(),
        }
    }
}

impl PackedForest {
    /// A forest node with no packed node yet.
    #[inline]
    pub fn fresh(&mut self) -> ForestNode {
        self.heads.push(PackedId::NONE);
        ForestNode(self.heads.len() as u32 - 1)
    }

    /// Adds to `forest_node` the sequences of `left`, then `right`, then the ops of `step`.
    #[inline]
    pub fn pack(
        &mut self,
        forest_node: ForestNode,
        left: ForestNode,
        right: ForestNode,
        step: StepId,
    ) {
        let latest = PackedId(self.packed_nodes.len() as u32);
        let next = std::mem::replace(&mut self.heads[forest_node.index()], latest);
        self.packed_nodes.push(PackedNode {
            left,
            right,
            step,
            next,
        });
    }

    pub fn then(&mut self, left: ForestNode, right: ForestNode) -> ForestNode {
        match (left, right) {
            (ForestNode::EMPTY, only) | (only, ForestNode::EMPTY) => only,
            _ => self.single(left, right, StepId::NONE),
        }
    }

    /// The ops that were written on the tape from `from` on.
    pub fn run(&mut self, from: usize) -> ForestNode {
        match self.tape.ops.len() {
            to if to == from => ForestNode::EMPTY,
            to => self.single(ForestNode(from as u32), ForestNode(to as u32), RUN),
        }
    }

    /// One op.
    pub fn op(&mut self, op: Op) -> ForestNode {
        self.tape.ops.push(op);
        self.run(self.tape.ops.len() - 1)
    }

    /// A forest node that writes nothing, and decides between equal scores for the tapes that have it.
    pub fn preference(&mut self) -> ForestNode {
        let forest_node = self.single(ForestNode::EMPTY, ForestNode::EMPTY, StepId::NONE);
        self.preferences.push(forest_node);
        forest_node
    }

    /// The shared outputs of a step. The grammar bounds how deep they nest.
    pub fn shared(&mut self, outputs: StepId, view: TableView<'_>) -> ForestNode {
        if let Some(&known) = self.shared.get(&outputs) {
            return known;
        }
        let record = outputs.read(view);
        let forest_node = if record.is(Kind::Ops) {
            self.single(ForestNode::EMPTY, ForestNode::EMPTY, outputs)
        } else {
            let parts: Vec<ForestNode> = record
                .branches()
                .map(|part| self.shared(part, view))
                .collect();
            if record.is(Kind::Then) {
                self.then(parts[0], parts[1])
            } else {
                let either = self.single(parts[1], ForestNode::EMPTY, StepId::NONE);
                self.pack(either, parts[0], ForestNode::EMPTY, StepId::NONE);
                either
            }
        };
        self.shared.insert(outputs, forest_node);
        forest_node
    }

    pub fn extent(&self) -> Extent {
        Extent {
            forest: self.heads.len(),
            packed_nodes: self.packed_nodes.len(),
            ops: self.tape.ops.len(),
            tokens: self.tape.tokens.len(),
        }
    }

    /// Forgets all that was added since `extent`.
    pub fn truncate(&mut self, extent: Extent) {
        self.heads.truncate(extent.forest.max(1));
        self.packed_nodes.truncate(extent.packed_nodes);
        while self
            .preferences
            .pop_if(|forest_node| forest_node.index() >= extent.forest)
            .is_some()
        {}
        self.tape.ops.truncate(extent.ops);
        self.tape.tokens.truncate(extent.tokens);
        if !self.shared.is_empty() {
            self.shared.clear();
        }
    }

    /// The bytes that its forest nodes take, or `usize::MAX` once the tape is too long to point into.
    pub fn bytes(&self) -> usize {
        if u32::try_from(self.tape.ops.len()).is_err() {
            return usize::MAX;
        }
        size_of_val(&self.heads[..]) + size_of_val(&self.packed_nodes[..])
    }

    /// The number of sequences, or `None` past `u128`.
    pub fn count(&self, root: ForestNode) -> Option<u128> {
        // No forest node is empty, so zero can stand for an overflow.
        let mut counts = vec![1; self.heads.len()];
        self.bottom_up(root, |forest_node| {
            let total = self
                .packed_nodes_of(forest_node)
                .try_fold(0u128, |total, (_, packed)| {
                    let [left, right]: [u128; 2] = packed.parts().map(|part| counts[part.index()]);
                    total.checked_add(left.checked_mul(right).filter(|&product| product != 0)?)
                });
            counts[forest_node.index()] = total.unwrap_or(0);
        });
        Some(counts[root.index()]).filter(|&count| count != 0)
    }

    #[inline]
    fn single(&mut self, left: ForestNode, right: ForestNode, step: StepId) -> ForestNode {
        let forest_node = self.fresh();
        self.pack(forest_node, left, right, step);
        forest_node
    }

    fn packed_nodes_of(
        &self,
        forest_node: ForestNode,
    ) -> impl Iterator<Item = (PackedId, PackedNode)> + '_ {
        let get = |id: PackedId| Some((id, *self.packed_nodes.get(id.index())?));
        std::iter::successors(get(self.heads[forest_node.index()]), move |(_, last)| {
            get(last.next)
        })
    }

    /// Visits each forest node under `root` once, after the forest nodes that spell it.
    fn bottom_up(&self, root: ForestNode, mut visit: impl FnMut(ForestNode)) {
        let mut done = vec![false; self.heads.len()];
        done[ForestNode::EMPTY.index()] = true;
        let mut path = vec![(root, self.heads[root.index()])];
        while let Some((forest_node, at)) = path.last_mut() {
            let Some(packed) = self.packed_nodes.get(at.index()) else {
                if !std::mem::replace(&mut done[forest_node.index()], true) {
                    visit(*forest_node);
                }
                path.pop();
                continue;
            };
            match packed.parts().into_iter().find(|part| !done[part.index()]) {
                Some(part) => path.push((part, self.heads[part.index()])),
                None => *at = packed.next,
            }
        }
    }
}
