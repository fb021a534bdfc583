//! The shared packed parse forest: all the tapes of a fork, in cubic space.
//!
//! A [`ForestNode`] is a set of op sequences: the union of its packed nodes. A packed node is a
//! concatenation: two forest nodes, and then the ops of a step. The lexer's tokens are the same for
//! all readings, so they are kept once, beside the forest.
//!
//! Invariants:
//! - There is no cycle, because no rule derives itself and nothing else.
//! - A forest node can gain packed nodes after others have used it, so their numbers give no order.
//!   They nest as deep as the input is long, so every walk here keeps a stack of its own.
//! - By the time it is walked, every forest node but [`ForestNode::EMPTY`] has a packed node.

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

/// Marks a packed node that is a range of [`PackedForest::tape`]. `left` and `right` are its ends.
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

/// The nodes of one forest, and the tokens that they are over.
#[derive(Clone)]
pub struct PackedForest {
    /// Each forest node's latest packed node.
    latest_packed: Vec<PackedId>,
    packed_nodes: Vec<PackedNode>,
    /// The ops that plain stacks wrote during the fork, and all the tokens.
    pub tape: Tape,
    shared: FxHashMap<StepId, ForestNode>,
    /// The forest nodes that mark a reading as preferred, in the order in which they were made.
    preferences: Vec<ForestNode>,
}

/// How much a forest held at some time.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub nodes: usize,
    pub(crate) packed_nodes: usize,
    pub ops: usize,
    pub tokens: usize,
}

impl Default for PackedForest {
    fn default() -> Self {
        Self {
            latest_packed: vec![PackedId::NONE],
            packed_nodes: Vec::new(),
            tape: Tape::default(),
            shared: FxHashMap::default(),
            preferences: Vec::new(),
        }
    }
}

impl PackedForest {
    /// A forest node with no packed node yet.
    #[inline]
    pub fn fresh(&mut self) -> ForestNode {
        self.latest_packed.push(PackedId::NONE);
        ForestNode(self.latest_packed.len() as u32 - 1)
    }

    /// Adds to `node` the sequences of `left`, then `right`, then the ops of `step`.
    #[inline]
    pub fn pack(&mut self, node: ForestNode, left: ForestNode, right: ForestNode, step: StepId) {
        let latest = PackedId(self.packed_nodes.len() as u32);
        let next = std::mem::replace(&mut self.latest_packed[node.index()], latest);
        self.packed_nodes.push(PackedNode {
            left,
            right,
            step,
            next,
        });
    }

    /// The sequences of `left`, each followed by each of `right`.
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
    pub(crate) fn preference(&mut self) -> ForestNode {
        let node = self.single(ForestNode::EMPTY, ForestNode::EMPTY, StepId::NONE);
        self.preferences.push(node);
        node
    }

    /// The shared outputs of a step. The grammar bounds how deep they nest.
    pub(crate) fn shared(&mut self, outputs: StepId, view: TableView<'_>) -> ForestNode {
        if let Some(&known) = self.shared.get(&outputs) {
            return known;
        }
        let record = outputs.read(view);
        let node = if record.is(Kind::Ops) {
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
        self.shared.insert(outputs, node);
        node
    }

    pub fn extent(&self) -> Extent {
        Extent {
            nodes: self.latest_packed.len(),
            packed_nodes: self.packed_nodes.len(),
            ops: self.tape.ops.len(),
            tokens: self.tape.tokens.len(),
        }
    }

    /// Forgets all that was added since `extent`.
    pub fn truncate(&mut self, extent: Extent) {
        self.latest_packed.truncate(extent.nodes.max(1));
        self.packed_nodes.truncate(extent.packed_nodes);
        while self
            .preferences
            .pop_if(|node| node.index() >= extent.nodes)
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
        size_of_val(&self.latest_packed[..]) + size_of_val(&self.packed_nodes[..])
    }

    /// The number of sequences, or `None` past `u128`.
    pub fn count(&self, root: ForestNode) -> Option<u128> {
        // No forest node is empty, so zero can stand for an overflow.
        let mut counts = vec![1; self.latest_packed.len()];
        self.bottom_up(root, |node| {
            let total = self
                .packed_nodes_of(node)
                .try_fold(0u128, |total, (_, packed)| {
                    let [left, right]: [u128; 2] = packed.parts().map(|part| counts[part.index()]);
                    total.checked_add(left.checked_mul(right).filter(|&product| product != 0)?)
                });
            counts[node.index()] = total.unwrap_or(0);
        });
        Some(counts[root.index()]).filter(|&count| count != 0)
    }

    #[inline]
    fn single(&mut self, left: ForestNode, right: ForestNode, step: StepId) -> ForestNode {
        let node = self.fresh();
        self.pack(node, left, right, step);
        node
    }

    fn packed_nodes_of(
        &self,
        node: ForestNode,
    ) -> impl Iterator<Item = (PackedId, PackedNode)> + '_ {
        let get = |id: PackedId| Some((id, *self.packed_nodes.get(id.index())?));
        std::iter::successors(get(self.latest_packed[node.index()]), move |(_, last)| {
            get(last.next)
        })
    }

    /// Visits each forest node under `root` once, after its parts.
    fn bottom_up(&self, root: ForestNode, mut visit: impl FnMut(ForestNode)) {
        let mut done = vec![false; self.latest_packed.len()];
        done[ForestNode::EMPTY.index()] = true;
        let mut path = vec![(root, self.latest_packed[root.index()])];
        while let Some((node, at)) = path.last_mut() {
            let Some(packed) = self.packed_nodes.get(at.index()) else {
                if !std::mem::replace(&mut done[node.index()], true) {
                    visit(*node);
                }
                path.pop();
                continue;
            };
            match packed.parts().into_iter().find(|part| !done[part.index()]) {
                Some(part) => path.push((part, self.latest_packed[part.index()])),
                None => *at = packed.next,
            }
        }
    }
}
