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
//! In a grammar with hooks, each of these holds only within one [environment](super::environments).
//!
//! Invariant: a node that is made in a turn has consumed that turn's token. So it does not step in
//! that turn, and no edge is ever added to a node that has already stepped.

use super::environments::{EnvironmentId, Meeting};
use super::{
    Arrival, Below, Edge, EdgeId, Graph, NodeId, Reading, StackNode, Visit, VisitId, Visitor, Work,
};
use crate::grammar::terminals::Terminal;
use crate::guards::{Latest, Site};
use crate::lexer::Lexer;
use crate::memo::table::TableView;
use crate::memo::{Frame, Full, Kind, Memo, Step, StepId};
use crate::parser::forest::ForestNode;
use crate::parser::stack::Stack;
use crate::support::span::Span;

/// What all the steps of a turn share.
struct Turn<'t> {
    memo: &'t Memo,
    view: TableView<'t>,
    stack: &'t Stack<'t>,
    /// `None` in a grammar without hooks.
    site: Option<Site<'t>>,
    token: Latest,
}

impl Graph {
    /// Takes the derivative by the token at `span`, which has these readings. Guards may leave no head.
    pub(in crate::parser) fn derive(
        &mut self,
        readings: &[Reading],
        span: Span,
        lexer: &Lexer<'_>,
        stack: &Stack<'_>,
    ) -> Result<(), Full> {
        debug_assert!(!self.heads.is_empty() && self.work.is_empty());
        self.turn += 1;
        self.visits.clear();
        self.created.clear();
        let first_new = self.nodes.len();
        let memo = lexer.memo;
        let terminal = match readings {
            [only] => only.terminal,
            _ => memo.several(),
        };
        let mut turn = Turn {
            memo,
            view: memo.view(),
            stack,
            site: lexer.site(span),
            token: Latest { terminal, span },
        };
        if turn.site.is_some() {
            self.environments.begin_turn();
            self.other_visits.clear();
        }
        self.stepping.clear();
        for (node, since) in self.heads.drain(..) {
            let environment = match turn.site {
                Some(_) => self.environments.of_head(node),
                None => EnvironmentId::FIRST,
            };
            self.stepping.push(Work {
                node,
                since,
                environment,
            });
        }
        for &Reading { terminal, prefix } in readings {
            self.round += 1;
            self.work.extend_from_slice(&self.stepping);
            if prefix != ForestNode::EMPTY {
                for work in &mut self.work {
                    work.since = self.forest.then(work.since, prefix);
                }
            }
            while let Some(work) = self.work.pop() {
                let node = self.nodes[work.node.index()];
                debug_assert!(
                    work.node.index() < first_new || matches!(node.below, Below::Stack(_))
                );
                let mut id = node.frame.step(terminal, turn.view);
                if id == StepId::NONE && node.frame != Frame::FLOOR {
                    id = memo.step(node.frame, terminal)?;
                    turn.view = memo.view();
                }
                match turn.site {
                    None => self.step::<false>(work, id, &turn)?,
                    Some(_) => self.step::<true>(work, id, &turn)?,
                }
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

    /// Takes the step `id` of a node, over each of its parents.
    #[inline]
    fn step<const HOOKS: bool>(
        &mut self,
        work: Work,
        id: StepId,
        turn: &Turn<'_>,
    ) -> Result<(), Full> {
        let Work {
            node,
            since,
            environment,
        } = work;
        let step = id.read(turn.view);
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
            let parent = self.node(turn.stack.get(index - 1), Below::Stack(index - 1));
            self.lowest = Some(parent);
            self.link(node, parent, ForestNode::EMPTY);
        }
        let frame = self.nodes[node.index()].frame;
        let replacement = self.replacement_by::<HOOKS>(step, frame, environment, turn)?;
        let mut at = self.nodes[node.index()].edges;
        while let Some(&Edge {
            parent,
            tapes: before,
            next,
        }) = self.edges.get(at.index())
        {
            at = next;
            if !step.is(Kind::Fork) {
                let tapes = self.outcome::<HOOKS>(parent, replacement, environment);
                self.forest.pack(tapes, before, since, id);
                continue;
            }
            let (tapes, first) = match HOOKS && environment != EnvironmentId::FIRST {
                true => self.arrive(parent, Arrival::Fork(id), environment),
                false => self.visit(parent, Visitor::Fork(id)),
            };
            self.forest.pack(tapes, before, since, StepId::NONE);
            if first {
                let uncovered = Work {
                    node: parent,
                    since: tapes,
                    environment,
                };
                self.branch::<HOOKS>(frame, uncovered, step, turn)?;
            }
        }
        Ok(())
    }

    /// Takes each branch of a fork of `frame`, which stands on `parent`.
    fn branch<const HOOKS: bool>(
        &mut self,
        frame: Frame,
        parent: Work,
        fork: Step<'_>,
        turn: &Turn<'_>,
    ) -> Result<(), Full> {
        for id in fork.branches() {
            let step = id.read(turn.view);
            let take = |graph: &mut Self, (environment, shared)| {
                let replacement = graph.replacement_by::<HOOKS>(step, frame, environment, turn)?;
                let tapes = graph.outcome::<HOOKS>(parent.node, replacement, environment);
                graph.forest.pack(tapes, parent.since, shared, id);
                Ok(())
            };
            if HOOKS && let Some(site) = turn.site {
                let (from, forest) = ((id, parent.environment), &mut self.forest);
                let ways = self.environments.run(from, site, forest, turn.view);
                ways.into_iter().try_for_each(|way| take(self, way))?;
                continue;
            }
            let shared = match step.shared() {
                StepId::NONE => ForestNode::EMPTY,
                outputs => self.forest.shared(outputs, turn.view),
            };
            take(self, (parent.environment, shared))?;
        }
        Ok(())
    }

    /// Where the tapes of a step over `parent` go: on the edge from its replacement or, after a pop,
    /// with `parent` into the work list.
    #[inline]
    fn outcome<const HOOKS: bool>(
        &mut self,
        parent: NodeId,
        replacement: Option<NodeId>,
        mut environment: EnvironmentId,
    ) -> ForestNode {
        if let Some(replacement) = replacement {
            let (tapes, first) = self.visit(parent, Visitor::Replacement(replacement));
            if first {
                self.link(replacement, parent, tapes);
            }
            return tapes;
        }
        if HOOKS {
            environment = self.environments.meet(Meeting::On(parent), environment);
        }
        let uncovered = &mut self.nodes[parent.index()].uncovered;
        let (since, first) = if HOOKS && environment != EnvironmentId::FIRST {
            self.arrive(parent, Arrival::Pop(self.round), environment)
        } else if uncovered.0 != self.round {
            *uncovered = (self.round, self.forest.fresh());
            (uncovered.1, true)
        } else {
            (uncovered.1, false)
        };
        if first {
            self.work.push(Work {
                node: parent,
                since,
                environment,
            });
        }
        since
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

    /// [`visit`](Self::visit), in another environment than the first.
    fn arrive(
        &mut self,
        node: NodeId,
        how: Arrival,
        environment: EnvironmentId,
    ) -> (ForestNode, bool) {
        let known = self.other_visits.len();
        let entry = self.other_visits.entry((node, how, environment));
        let tapes = *entry.or_insert_with(|| self.forest.fresh());
        (tapes, self.other_visits.len() > known)
    }

    /// The node that takes the place of `frame`, if its step consumes.
    #[inline]
    fn replacement_by<const HOOKS: bool>(
        &mut self,
        step: Step<'_>,
        frame: Frame,
        environment: EnvironmentId,
        turn: &Turn<'_>,
    ) -> Result<Option<NodeId>, Full> {
        if !step.is(Kind::Consume) {
            return Ok(None);
        }
        let [top, under] = turn.memo.successors(frame, step)?;
        // After the end of the input no hook runs, and all the readings must meet.
        let environment = match HOOKS && turn.token.terminal != Terminal::END {
            true => self.environments.meet(Meeting::In(top), environment),
            false => EnvironmentId::FIRST,
        };
        Ok(Some(self.replacement((top, under, environment), turn)))
    }

    /// The node that inherits the parents of a frame which gives way to `top` over `under`.
    fn replacement(&mut self, key: (Frame, Frame, EnvironmentId), turn: &Turn<'_>) -> NodeId {
        if let Some(&known) = self.created.get(&key) {
            return known;
        }
        let (top, under, environment) = key;
        let node = if under == Frame::FLOOR {
            let head = self.node(top, Below::ManyPaths);
            self.heads.push((head, ForestNode::EMPTY));
            if turn.site.is_some() {
                self.environments.set_head(head, environment, turn.token);
            }
            head
        } else {
            let (head, node) = (
                self.replacement((top, Frame::FLOOR, environment), turn),
                self.node(under, Below::ManyPaths),
            );
            self.link(head, node, ForestNode::EMPTY);
            node
        };
        self.created.insert(key, node);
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
