//! The derivative while it is a sum of several stacks: a graph-structured stack, as in GLL and GLR.
//!
//! A node is a frame, with an edge to each frame that it may stand on. An edge's forest node holds the
//! tapes written between the birth of its parent and that of its node. One token is one *turn*.
//!
//! Three kinds of sharing keep a turn quadratic, and so a parse cubic:
//! - Equal frames born in one turn are one node.
//! - A node that is uncovered in several ways steps once.
//! - Equal forking frames over one parent step once.
//!
//! The plain stack from before the fork stays where it is, and becomes nodes only as far as it is
//! popped. A node born in a turn has consumed that turn's token, so no edge is ever added to a node
//! that has already stepped.

mod history;
mod path;
mod rivals;

pub(super) use history::GraphCheckpoint;

use super::stack::Stack;
use crate::grammar::terminals::Terminal;
use crate::memo::table::TableView;
use crate::memo::{Frame, Full, Kind, Memo, Step, StepId};
use crate::parser::forest::{ForestNode, PackedForest};
use crate::support::intern::id;
use rustc_hash::FxHashMap;

id!(pub(super) NodeId);
id!(EdgeId);
id!(MeetingId);

impl EdgeId {
    const NONE: Self = Self(u32::MAX);
}

impl MeetingId {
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
enum Footing {
    /// It is the frame at this index of the plain stack.
    Stack(usize),
    /// One path leads down to the plain stack.
    Path,
    /// Several paths do, or it is still gaining edges.
    Web,
}

#[derive(Clone, Copy)]
struct StackNode {
    /// [`Frame::FLOOR`] for a node that only passes a token down to its parents.
    frame: Frame,
    edges: EdgeId,
    footing: Footing,
    /// The last round in which it was uncovered, and the tapes since its birth.
    uncovered: (u64, ForestNode),
    /// The last turn in which anything stood right on it, and the list of those.
    met: (u64, MeetingId),
}

#[derive(Clone, Copy)]
struct Edge {
    parent: NodeId,
    forest_node: ForestNode,
    next: EdgeId,
}

/// Something that stands right on a node in this turn, and its tapes since that node's birth.
#[derive(Clone, Copy)]
struct Meeting {
    visitor: Visitor,
    forest_node: ForestNode,
    next: MeetingId,
}

#[derive(Clone, Copy, PartialEq)]
enum Visitor {
    Heir(NodeId),
    Fork(StepId),
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub(super) forest: PackedForest,
    nodes: Vec<StackNode>,
    edges: Vec<Edge>,
    /// The top frames, each with the tapes since its birth.
    heads: Vec<(NodeId, ForestNode)>,
    turn: u64,
    /// A turn has one round for each reading of its token.
    round: u64,
    work: Vec<(NodeId, ForestNode)>,
    stepping: Vec<(NodeId, ForestNode)>,
    meetings: Vec<Meeting>,
    born: FxHashMap<(Frame, Frame), NodeId>,
    /// The lowest frame of the plain stack that is a node.
    lowest: Option<NodeId>,
    /// Whether a checkpoint may lead back to an earlier fork.
    pinned: bool,
    /// The bytes that earlier forks take.
    earlier: usize,
    /// The nodes that the last sweep kept.
    kept: usize,
}

impl Graph {
    /// Starts over, with the top of `stack` as the only head.
    pub(super) fn open(&mut self, stack: &Stack<'_>) {
        if self.pinned {
            self.earlier = self.bytes().saturating_add(self.earlier);
        } else {
            self.nodes.clear();
            self.edges.clear();
        }
        let top = self.node(stack.get(stack.len() - 1), Footing::Stack(stack.len() - 1));
        self.lowest = Some(top);
        self.heads.clear();
        self.heads.push((top, ForestNode::EMPTY));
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
            .saturating_sub(self.earlier)
    }

    /// Takes the derivative by a token with these readings.
    pub(super) fn derive(
        &mut self,
        readings: &[Reading],
        stack: &Stack<'_>,
        memo: &Memo,
    ) -> Result<(), Full> {
        debug_assert!(!self.heads.is_empty() && self.work.is_empty());
        self.turn += 1;
        self.meetings.clear();
        self.born.clear();
        let newborn = self.nodes.len();
        std::mem::swap(&mut self.heads, &mut self.stepping);
        self.heads.clear();
        let mut view = memo.view();
        for &Reading { terminal, prefix } in readings {
            self.round += 1;
            self.work.extend_from_slice(&self.stepping);
            if prefix != ForestNode::EMPTY {
                self.work
                    .iter_mut()
                    .for_each(|(_, since)| *since = self.forest.then(*since, prefix));
            }
            while let Some((node, since)) = self.work.pop() {
                let frame = self.nodes[node.index()].frame;
                let mut id = frame.step(terminal, view);
                if id == StepId::NONE && frame != Frame::FLOOR {
                    id = memo.step(frame, terminal)?;
                    view = memo.view();
                }
                self.step(node, since, id, stack, view);
            }
        }
        // A head may stand on a node that was born after it, but nothing stands on a head.
        for node in newborn..self.nodes.len() {
            self.find_footing(NodeId(node as u32));
        }
        for at in 0..self.heads.len() {
            self.find_footing(self.heads[at].0);
        }
        Ok(())
    }

    /// If one path is left, moves it to `stack` and returns its tapes.
    pub(super) fn settle(&mut self, stack: &mut Stack<'_>) -> Option<ForestNode> {
        let [(mut at, mut tapes)] = self.heads[..] else {
            return None;
        };
        let mut path = smallvec::SmallVec::<[Frame; 16]>::new();
        loop {
            let node = self.nodes[at.index()];
            match node.footing {
                Footing::Web => return None,
                Footing::Stack(index) => {
                    stack.truncate(index + 1);
                    stack.frames.extend(path.into_iter().rev());
                    return Some(tapes);
                }
                Footing::Path => {
                    let edge = self.edges[node.edges.index()];
                    path.push(node.frame);
                    (at, tapes) = (edge.parent, self.forest.then(edge.forest_node, tapes));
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
                let node = self.node(frame, Footing::Web);
                self.link(node, top, ForestNode::EMPTY);
                top = node;
            }
        }
        self.heads[0] = (top, self.forest.then(self.heads[0].1, run));
    }

    #[inline]
    fn step(
        &mut self,
        node: NodeId,
        since: ForestNode,
        id: StepId,
        stack: &Stack<'_>,
        view: TableView<'_>,
    ) {
        let step = id.read(view);
        if step.is(Kind::Fork) && step.branches().len() == 0 {
            return;
        }
        if let StackNode {
            footing: Footing::Stack(index),
            edges: EdgeId::NONE,
            ..
        } = self.nodes[node.index()]
        {
            let below = self.node(stack.get(index - 1), Footing::Stack(index - 1));
            self.lowest = Some(below);
            self.link(node, below, ForestNode::EMPTY);
        }
        let heir = step
            .is(Kind::Consume)
            .then(|| self.heir(step.top(), step.under()));
        let mut at = self.nodes[node.index()].edges;
        while let Some(&Edge {
            parent,
            forest_node: before,
            next,
        }) = self.edges.get(at.index())
        {
            at = next;
            if !step.is(Kind::Fork) {
                let forest_node = self.outcome(parent, heir);
                self.forest.pack(forest_node, before, since, id);
                continue;
            }
            let (forest_node, first) = self.meet(parent, Visitor::Fork(id));
            self.forest.pack(forest_node, before, since, StepId::NONE);
            if first {
                self.branch(parent, forest_node, step, view);
            }
        }
    }

    fn branch(&mut self, parent: NodeId, tapes: ForestNode, fork: Step<'_>, view: TableView<'_>) {
        for id in fork.branches() {
            let step = id.read(view);
            let heir = step
                .is(Kind::Consume)
                .then(|| self.heir(step.top(), step.under()));
            let shared = match step.shared() {
                StepId::NONE => ForestNode::EMPTY,
                outputs => self.forest.shared(outputs, view),
            };
            let forest_node = self.outcome(parent, heir);
            self.forest.pack(forest_node, tapes, shared, id);
        }
    }

    /// The forest node for a step on `parent` that leaves `heir` in its place, or nothing.
    #[inline]
    fn outcome(&mut self, parent: NodeId, heir: Option<NodeId>) -> ForestNode {
        if let Some(heir) = heir {
            let (forest_node, first) = self.meet(parent, Visitor::Heir(heir));
            if first {
                self.link(heir, parent, forest_node);
            }
            return forest_node;
        }
        let uncovered = &mut self.nodes[parent.index()].uncovered;
        if uncovered.0 != self.round {
            *uncovered = (self.round, self.forest.fresh());
            self.work.push((parent, uncovered.1));
        }
        uncovered.1
    }

    /// The forest node of `visitor` on `node`, and whether this is their first meeting.
    #[inline]
    fn meet(&mut self, node: NodeId, visitor: Visitor) -> (ForestNode, bool) {
        let met = &mut self.nodes[node.index()].met;
        if met.0 != self.turn {
            *met = (self.turn, MeetingId::NONE);
        }
        let mut at = met.1;
        while let Some(meeting) = self.meetings.get(at.index()) {
            if meeting.visitor == visitor {
                return (meeting.forest_node, false);
            }
            at = meeting.next;
        }
        let forest_node = self.forest.fresh();
        let next = std::mem::replace(&mut met.1, MeetingId(self.meetings.len() as u32));
        self.meetings.push(Meeting {
            visitor,
            forest_node,
            next,
        });
        (forest_node, true)
    }

    /// The node that inherits the parents of a frame which gives way to `top` over `under`.
    fn heir(&mut self, top: Frame, under: Frame) -> NodeId {
        if let Some(&known) = self.born.get(&(top, under)) {
            return known;
        }
        let node = if under == Frame::FLOOR {
            let head = self.node(top, Footing::Web);
            self.heads.push((head, ForestNode::EMPTY));
            head
        } else {
            let (head, node) = (self.heir(top, Frame::FLOOR), self.node(under, Footing::Web));
            self.link(head, node, ForestNode::EMPTY);
            node
        };
        self.born.insert((top, under), node);
        node
    }

    fn find_footing(&mut self, node: NodeId) {
        if let StackNode {
            footing: Footing::Web,
            edges,
            ..
        } = self.nodes[node.index()]
            && let Edge {
                parent,
                next: EdgeId::NONE,
                ..
            } = self.edges[edges.index()]
            && self.nodes[parent.index()].footing != Footing::Web
        {
            self.nodes[node.index()].footing = Footing::Path;
        }
    }

    #[inline]
    fn node(&mut self, frame: Frame, footing: Footing) -> NodeId {
        let (uncovered, met) = ((0, ForestNode::EMPTY), (0, MeetingId::NONE));
        self.nodes.push(StackNode {
            frame,
            edges: EdgeId::NONE,
            footing,
            uncovered,
            met,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    fn link(&mut self, node: NodeId, parent: NodeId, forest_node: ForestNode) {
        let latest = EdgeId(self.edges.len() as u32);
        let next = std::mem::replace(&mut self.nodes[node.index()].edges, latest);
        self.edges.push(Edge {
            parent,
            forest_node,
            next,
        });
    }
}
