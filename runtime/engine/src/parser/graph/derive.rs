//! One *turn*: the derivative of the graph by one token.
//!
//! Each head takes its step. One that consumes the token is replaced by a new node with the same
//! parents. One that pops uncovers its parents, which then take their own steps.
//!
//! Three kinds of sharing keep a turn quadratic, and so a parse cubic:
//! - Equal frames that are made in one turn are one node.
//! - A node that is uncovered in several ways steps once.
//! - Equal forking frames over one parent step once.
//!
//! Invariant: a node that is made in a turn has consumed that turn's token. So it does not step in
//! that turn, and no edge is ever added to a node that has already stepped.

use super::{Below, Edge, EdgeId, Graph, NodeId, Reading, StackNode, Visit, VisitId, Visitor};
use crate::memo::table::TableView;
use crate::memo::{Frame, Full, Kind, Memo, Step, StepId};
use crate::parser::forest::ForestNode;
use crate::parser::stack::Stack;

impl Graph {
    /// Takes the derivative by a token with these readings.
    pub(in crate::parser) fn derive(
        &mut self,
        readings: &[Reading],
        stack: &Stack<'_>,
        memo: &Memo,
    ) -> Result<(), Full> {
        debug_assert!(!self.heads.is_empty() && self.work.is_empty());
        self.turn += 1;
        self.visits.clear();
        self.created.clear();
        let first_new = self.nodes.len();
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
                debug_assert!(
                    node.index() < first_new
                        || matches!(self.nodes[node.index()].below, Below::Stack(_))
                );
                let frame = self.nodes[node.index()].frame;
                let mut id = frame.step(terminal, view);
                if id == StepId::NONE && frame != Frame::FLOOR {
                    id = memo.step(frame, terminal)?;
                    view = memo.view();
                }
                self.step(node, since, id, stack, memo, view)?;
            }
        }
        // A head may lie on a node that was made after it, so the heads come again at the end.
        for node in first_new..self.nodes.len() {
            self.update_below(NodeId(node as u32));
        }
        for at in 0..self.heads.len() {
            self.update_below(self.heads[at].0);
        }
        Ok(())
    }

    /// Takes the step `id` of a node, over each of its parents. `since` are the tapes since its creation.
    #[inline]
    fn step(
        &mut self,
        node: NodeId,
        since: ForestNode,
        id: StepId,
        stack: &Stack<'_>,
        memo: &Memo,
        view: TableView<'_>,
    ) -> Result<(), Full> {
        let step = id.read(view);
        if step.is(Kind::Reject) {
            return Ok(());
        }
        // The lowest node is about to be left, so the plain stack's next frame becomes a node.
        if let StackNode {
            below: Below::Stack(index),
            edges: EdgeId::NONE,
            ..
        } = self.nodes[node.index()]
        {
            let parent = self.node(stack.get(index - 1), Below::Stack(index - 1));
            self.lowest = Some(parent);
            self.link(node, parent, ForestNode::EMPTY);
        }
        let frame = self.nodes[node.index()].frame;
        let replacement = self.replacement_by(step, frame, memo)?;
        let mut at = self.nodes[node.index()].edges;
        while let Some(&Edge {
            parent,
            tapes: before,
            next,
        }) = self.edges.get(at.index())
        {
            at = next;
            if !step.is(Kind::Fork) {
                let tapes = self.outcome(parent, replacement);
                self.forest.pack(tapes, before, since, id);
                continue;
            }
            let (tapes, first) = self.visit(parent, Visitor::Fork(id));
            self.forest.pack(tapes, before, since, StepId::NONE);
            if first {
                self.branch(frame, parent, tapes, step, memo, view)?;
            }
        }
        Ok(())
    }

    /// Takes each branch of a fork of `frame` over `parent`, after the tapes `before`.
    fn branch(
        &mut self,
        frame: Frame,
        parent: NodeId,
        before: ForestNode,
        fork: Step<'_>,
        memo: &Memo,
        view: TableView<'_>,
    ) -> Result<(), Full> {
        for id in fork.branches() {
            let step = id.read(view);
            let replacement = self.replacement_by(step, frame, memo)?;
            let shared = match step.shared() {
                StepId::NONE => ForestNode::EMPTY,
                outputs => self.forest.shared(outputs, view),
            };
            let tapes = self.outcome(parent, replacement);
            self.forest.pack(tapes, before, shared, id);
        }
        Ok(())
    }

    /// Where the tapes of a step over `parent` go: on the edge from its replacement or, after a pop,
    /// with `parent` into the work list.
    #[inline]
    fn outcome(&mut self, parent: NodeId, replacement: Option<NodeId>) -> ForestNode {
        if let Some(replacement) = replacement {
            let (tapes, first) = self.visit(parent, Visitor::Replacement(replacement));
            if first {
                self.link(replacement, parent, tapes);
            }
            return tapes;
        }
        let uncovered = &mut self.nodes[parent.index()].uncovered;
        if uncovered.0 != self.round {
            *uncovered = (self.round, self.forest.fresh());
            self.work.push((parent, uncovered.1));
        }
        uncovered.1
    }

    /// The forest node of `visitor` on `node`, and whether this is its first visit there.
    #[inline]
    fn visit(&mut self, node: NodeId, visitor: Visitor) -> (ForestNode, bool) {
        let visited = &mut self.nodes[node.index()].visited;
        if visited.0 != self.turn {
            *visited = (self.turn, VisitId::NONE);
        }
        let mut at = visited.1;
        while let Some(visit) = self.visits.get(at.index()) {
            if visit.visitor == visitor {
                return (visit.tapes, false);
            }
            at = visit.next;
        }
        let tapes = self.forest.fresh();
        let next = std::mem::replace(&mut visited.1, VisitId(self.visits.len() as u32));
        self.visits.push(Visit {
            visitor,
            tapes,
            next,
        });
        (tapes, true)
    }

    /// The node that takes the place of `frame`, if its step consumes.
    #[inline]
    fn replacement_by(
        &mut self,
        step: Step<'_>,
        frame: Frame,
        memo: &Memo,
    ) -> Result<Option<NodeId>, Full> {
        if !step.is(Kind::Consume) {
            return Ok(None);
        }
        let [top, under] = memo.successors(frame, step)?;
        Ok(Some(self.replacement(top, under)))
    }

    /// The node that inherits the parents of a frame which gives way to `top` over `under`.
    fn replacement(&mut self, top: Frame, under: Frame) -> NodeId {
        if let Some(&known) = self.created.get(&(top, under)) {
            return known;
        }
        let node = if under == Frame::FLOOR {
            let head = self.node(top, Below::ManyPaths);
            self.heads.push((head, ForestNode::EMPTY));
            head
        } else {
            let (head, node) = (
                self.replacement(top, Frame::FLOOR),
                self.node(under, Below::ManyPaths),
            );
            self.link(head, node, ForestNode::EMPTY);
            node
        };
        self.created.insert((top, under), node);
        node
    }

    /// Notices that a new node has only one path under it.
    fn update_below(&mut self, node: NodeId) {
        if let StackNode {
            below: Below::ManyPaths,
            edges,
            ..
        } = self.nodes[node.index()]
            && let Edge {
                parent,
                next: EdgeId::NONE,
                ..
            } = self.edges[edges.index()]
            && self.nodes[parent.index()].below != Below::ManyPaths
        {
            self.nodes[node.index()].below = Below::OnePath;
        }
    }
}
