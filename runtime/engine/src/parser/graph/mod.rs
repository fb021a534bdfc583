//! The derivative while it is a sum of several stacks: a graph-structured stack, as in GLL and GLR.
//!
//! A node is a frame, with an edge to each *parent*: a frame that may lie right under it. The top
//! frames are the *heads*. An edge carries the tapes that were written between the creation of its
//! parent and that of its node, as a node of the [forest](super::forest).
//!
//! The plain stack from before the fork stays where it is, and becomes nodes only as far as it is
//! popped.
//!
//! Invariants between tokens:
//! - There is a head, and every path down from a head ends in the plain stack.
//! - No node lies on a head.

mod derive;
mod environments;
mod history;
mod path;
mod rivals;

pub(super) use environments::MAX_ENVIRONMENTS;
pub(super) use history::GraphCheckpoint;

use super::stack::Stack;
use crate::grammar::terminals::Terminal;
use crate::guards::Environment;
use crate::memo::{Frame, StepId};
use crate::parser::forest::{ForestNode, PackedForest};
use crate::support::intern::id;
use environments::{EnvironmentId, Environments};
use rustc_hash::FxHashMap;

id!(pub(super) NodeId);
id!(EdgeId);
id!(VisitId);

impl EdgeId {
    const NONE: Self = Self(u32::MAX);
}

impl VisitId {
    const NONE: Self = Self(u32::MAX);
}

/// One way to read a token.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    terminal: Terminal,
    /// What goes on the tapes of this reading, before the step.
    prefix: ForestNode,
}

impl Reading {
    pub(super) fn plain(terminal: Terminal) -> Self {
        Self {
            terminal,
            prefix: ForestNode::EMPTY,
        }
    }
}

/// What lies under a node.
#[derive(Clone, Copy, PartialEq)]
enum Below {
    /// It is the frame at this index of the plain stack.
    Stack(usize),
    /// One path leads down to the plain stack.
    OnePath,
    /// Several paths do, or it is still gaining edges.
    ManyPaths,
}

#[derive(Clone, Copy)]
struct StackNode {
    /// [`Frame::FLOOR`] for a node that only passes a token down to its parents.
    frame: Frame,
    edges: EdgeId,
    below: Below,
    /// The last round in which it was uncovered, and the tapes since its creation.
    uncovered: (u64, ForestNode),
    /// The last turn in which anything stood right on it, and the list of those.
    visited: (u64, VisitId),
}

#[derive(Clone, Copy)]
struct Edge {
    parent: NodeId,
    tapes: ForestNode,
    next: EdgeId,
}

/// Something that stands right on a node in this turn, and its tapes since that node's creation.
#[derive(Clone, Copy)]
struct Visit {
    visitor: Visitor,
    tapes: ForestNode,
    next: VisitId,
}

#[derive(Clone, Copy, PartialEq)]
enum Visitor {
    /// The node that takes the place of a frame which has consumed the token.
    Replacement(NodeId),
    /// A frame with this forking step.
    Fork(StepId),
}

/// How a reading comes to a node.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
enum Arrival {
    /// With a frame on it that has this forking step.
    Fork(StepId),
    /// By a pop in this round.
    Pop(u64),
}

/// A node that is to step.
#[derive(Clone, Copy)]
struct Work {
    node: NodeId,
    /// The tapes since its creation.
    since: ForestNode,
    environment: EnvironmentId,
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub(super) forest: PackedForest,
    pub(super) environments: Environments,
    nodes: Vec<StackNode>,
    edges: Vec<Edge>,
    /// The top frames, each with the tapes since its creation.
    heads: Vec<(NodeId, ForestNode)>,
    turn: u64,
    /// A turn has one round for each reading of its token.
    round: u64,
    /// The nodes that are yet to step in this round.
    work: Vec<Work>,
    /// The heads from before this turn.
    stepping: Vec<Work>,
    visits: Vec<Visit>,
    /// What `visits` and `uncovered` hold for the first environment, for the others.
    other_visits: FxHashMap<(NodeId, Arrival, EnvironmentId), ForestNode>,
    /// The replacements of this turn, by their top frame and the one under it.
    created: FxHashMap<(Frame, Frame, EnvironmentId), NodeId>,
    /// The lowest frame of the plain stack that is a node.
    lowest: Option<NodeId>,
    /// Whether a checkpoint may lead back to an earlier fork.
    pinned: bool,
    /// The bytes that earlier forks take.
    earlier_bytes: usize,
    /// The nodes that the last sweep kept.
    kept: usize,
}

impl Graph {
    /// Starts over, with the top of `stack` as the only head.
    pub(super) fn open(&mut self, stack: &Stack<'_>) {
        if self.pinned {
            self.earlier_bytes = self.bytes().saturating_add(self.earlier_bytes);
        } else {
            self.nodes.clear();
            self.edges.clear();
        }
        let top = self.node(stack.get(stack.len() - 1), Below::Stack(stack.len() - 1));
        self.lowest = Some(top);
        self.heads.clear();
        self.heads.push((top, ForestNode::EMPTY));
    }

    /// Gives the only head the environment of the plain stack that it stands for.
    pub(super) fn set_environment(&mut self, environment: &Environment) {
        let of_heads = &mut self.environments.of_heads;
        of_heads.clear();
        of_heads.insert(self.heads[0].0, environment.clone());
    }

    /// Takes the environment of the only head, for a plain stack. `None` in a grammar without hooks.
    pub(super) fn take_environment(&mut self) -> Option<Environment> {
        let of_heads = &mut self.environments.of_heads;
        debug_assert!(of_heads.len() <= 1);
        match of_heads.is_empty() {
            true => None,
            false => of_heads.remove(&self.heads[0].0),
        }
    }

    pub(super) fn head_environments(&self) -> impl Iterator<Item = &Environment> {
        self.environments.of_heads.values()
    }

    pub(super) fn head_environments_mut(&mut self) -> impl Iterator<Item = &mut Environment> {
        self.environments.of_heads.values_mut()
    }

    /// Lets `derive` take the derivative in a grammar with hooks, and says whether any reading is left. If none is,
    /// the heads stay as they were.
    pub(super) fn try_deriving<E>(
        &mut self,
        derive: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<bool, E> {
        let before = smallvec::SmallVec::<[_; 4]>::from_slice(&self.heads);
        (self.environments.failure, self.environments.are_too_many) = (None, false);
        derive(self)?;
        let is_alive = !self.heads.is_empty();
        if !is_alive {
            self.heads.extend(before);
        }
        let of_heads = &mut self.environments.of_heads;
        let kept = self
            .heads
            .iter()
            .map(|(head, _)| of_heads.remove_entry(head));
        let kept: smallvec::SmallVec<[_; 4]> = kept.flatten().collect();
        of_heads.clear();
        of_heads.extend(kept);
        Ok(is_alive)
    }

    pub(super) fn head_frames(&self) -> impl ExactSizeIterator<Item = Frame> + '_ {
        self.heads
            .iter()
            .map(|&(head, _)| self.nodes[head.index()].frame)
    }

    pub(super) fn bytes(&self) -> usize {
        self.forest
            .bytes()
            .saturating_add(size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..]))
            .saturating_sub(self.earlier_bytes)
    }

    /// If one path is left, moves it to `stack` and returns its tapes.
    pub(super) fn settle(&mut self, stack: &mut Stack<'_>) -> Option<ForestNode> {
        let [(mut at, mut tapes)] = self.heads[..] else {
            return None;
        };
        let mut path = smallvec::SmallVec::<[Frame; 16]>::new();
        loop {
            let node = self.nodes[at.index()];
            match node.below {
                Below::ManyPaths => return None,
                Below::Stack(index) => {
                    stack.truncate(index + 1);
                    stack.frames.extend(path.into_iter().rev());
                    return Some(tapes);
                }
                Below::OnePath => {
                    let edge = self.edges[node.edges.index()];
                    path.push(node.frame);
                    (at, tapes) = (edge.parent, self.forest.then(edge.tapes, tapes));
                }
            }
        }
    }

    /// Takes the only head's frame off its node, so that a plain stack can run on top of that.
    pub(super) fn take_only_head(&mut self) -> Option<(Frame, NodeId)> {
        let [(head, _)] = self.heads[..] else {
            return None;
        };
        // The head itself stays as it is, for checkpoints.
        let head = self.nodes[head.index()];
        self.nodes.push(StackNode {
            frame: Frame::FLOOR,
            ..head
        });
        Some((head.frame, NodeId(self.nodes.len() as u32 - 1)))
    }

    /// Takes back the plain stack that ran on `floor`, and the tape that it wrote.
    pub(super) fn put_back_head(&mut self, floor: NodeId, frames: &[Frame], run: ForestNode) {
        let mut top = floor;
        if let Some((&lowest, above)) = frames.split_first() {
            // The run's tape can go on the top node, since nothing else shares these nodes.
            self.nodes[floor.index()].frame = lowest;
            for &frame in above {
                let node = self.node(frame, Below::ManyPaths);
                self.link(node, top, ForestNode::EMPTY);
                top = node;
            }
        }
        self.heads[0] = (top, self.forest.then(self.heads[0].1, run));
    }

    #[inline]
    fn node(&mut self, frame: Frame, below: Below) -> NodeId {
        self.nodes.push(StackNode {
            frame,
            edges: EdgeId::NONE,
            below,
            uncovered: (0, ForestNode::EMPTY),
            visited: (0, VisitId::NONE),
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    fn link(&mut self, node: NodeId, parent: NodeId, tapes: ForestNode) {
        let latest = EdgeId(self.edges.len() as u32);
        let next = std::mem::replace(&mut self.nodes[node.index()].edges, latest);
        self.edges.push(Edge {
            parent,
            tapes,
            next,
        });
    }
}
