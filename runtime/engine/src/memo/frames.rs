//! Takes the derivative of a frame by a terminal, and writes it into the table as a step.
//!
//! A frame is an expression and the terminals that may follow it on the stack. So it knows exactly
//! what can come next, and pops only when the frames below will take the token.

use super::automaton::Automaton;
use super::state::State;
use super::step::{Frame, Kind, Step, StepId};
use crate::derivative::{Expr, Exprs, Outputs, SetId, Shape};
use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Op, RuleId};
use crate::memo::table::Writer;
use crate::support::intern::map_bytes;
use crate::support::set::Set;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) struct Frames {
    bnf: Arc<Bnf>,
    exprs: Exprs,
    frames: Vec<(Expr, SetId)>,
    rows: FxHashMap<(Expr, SetId), Frame>,
    steps: FxHashMap<Branch, StepId>,
    shared: FxHashMap<Outputs, StepId>,
    lexers: FxHashMap<SetId, State>,
    reject: Option<StepId>,
}

/// One thing that a frame can do with a terminal.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct Branch {
    outputs: Outputs,
    /// The shift, and the frames that take its place. `None` for a pop.
    consume: Option<(Op, [Frame; 2])>,
}

impl Frames {
    pub(super) fn new(bnf: Arc<Bnf>) -> Self {
        Self {
            exprs: Exprs::new(bnf.clone()),
            bnf,
            frames: Vec::new(),
            rows: FxHashMap::default(),
            steps: FxHashMap::default(),
            shared: FxHashMap::default(),
            lexers: FxHashMap::default(),
            reject: None,
        }
    }

    pub(super) fn start(&mut self, rule: RuleId, table: &mut Writer<'_>) -> Frame {
        let sentence = self.exprs.sentence(rule);
        let end = self
            .exprs
            .sets
            .intern(Set::from_iter([Terminal::END.index()]));
        self.frame(sentence, end, table)
    }

    /// The lexer state that tries the terminals which can come next when `frame` is on top.
    pub(super) fn lexer(
        &mut self,
        frame: Frame,
        automaton: &mut Automaton,
        table: &mut Writer<'_>,
    ) -> State {
        let (expr, follow) = self.contents(frame, table);
        let acceptable = self.exprs.acceptable(expr, follow);
        let state = *self
            .lexers
            .entry(acceptable)
            .or_insert_with(|| automaton.start(&self.exprs.sets[acceptable], table));
        table.set(frame.index() + Frame::LEXER, state.0);
        state
    }

    /// `None` if the derivative is too large to take.
    pub(super) fn compute(
        &mut self,
        frame: Frame,
        terminal: Terminal,
        automaton: &mut Automaton,
        table: &mut Writer<'_>,
    ) -> Option<StepId> {
        let (expr, follow) = self.contents(frame, table);
        let shift = Op::shift(self.bnf.terminals.token(terminal));
        let mut branches = Vec::new();
        for summand in self.exprs.derive(expr, terminal) {
            if self.exprs.acceptable(summand.rest, follow) != SetId::NONE {
                let frames = self.successors(expr, summand.rest, follow, table);
                branches.push(Branch {
                    outputs: summand.outputs,
                    consume: Some((shift, frames)),
                });
            }
        }
        if self.exprs.sets[follow].contains(terminal.index()) {
            let outputs = self.exprs.parse_null(expr, terminal);
            branches.extend(outputs.map(|outputs| Branch {
                outputs,
                consume: None,
            }));
        }
        if self.exprs.exhausted {
            return None;
        }
        let steps: Vec<u32> = branches
            .iter()
            .map(|&branch| self.step(branch, automaton, table).0)
            .collect();
        let step = match branches[..] {
            [] => *self
                .reject
                .get_or_insert_with(|| list(Kind::Reject, &[], table)),
            [only] if matches!(self.exprs.outputs.shape(only.outputs), Shape::Flat(_)) => {
                StepId(steps[0])
            }
            _ => list(Kind::Fork, &steps, table),
        };
        table.set(frame.index() + Frame::STEPS + terminal.index(), step.0);
        if table.view().get(frame.index() + Frame::LIKELY) == 0 {
            table.set(frame.index() + Frame::LIKELY + 1, step.0);
            table.set(frame.index() + Frame::LIKELY, terminal.0 + 1);
        }
        Some(step)
    }

    pub(super) fn length(&mut self, frame: Frame, table: &mut Writer<'_>) -> u32 {
        let length = self
            .exprs
            .length(self.contents(frame, table).0)
            .min(u32::MAX - 1);
        table.set(frame.index() + Frame::LENGTH, length + 1);
        length
    }

    /// What a stack of frames matches, as a sequence, and apart from what it writes.
    pub(super) fn without_outputs(&self, stack: [Frame; 2], table: &Writer<'_>) -> Vec<Expr> {
        let frames = stack.into_iter().filter(|&frame| frame != Frame::FLOOR);
        frames
            .flat_map(|frame| self.exprs.matching_parts(self.contents(frame, table).0))
            .collect()
    }

    pub(super) fn bytes(&self) -> usize {
        let maps = map_bytes(&self.rows) + map_bytes(&self.steps) + map_bytes(&self.shared);
        self.exprs.bytes() + size_of_val(&self.frames[..]) + maps
    }

    /// The new front, over the tail that it shares with the old frame.
    fn successors(
        &mut self,
        old: Expr,
        derived: Expr,
        follow: SetId,
        table: &mut Writer<'_>,
    ) -> [Frame; 2] {
        match self.exprs.split(old, derived) {
            (Expr::EPSILON, _) | (_, Expr::EPSILON) => {
                [self.frame(derived, follow, table), Frame::FLOOR]
            }
            (front, tail) => {
                let next = self.exprs.acceptable(tail, follow);
                [
                    self.frame(front, next, table),
                    self.frame(tail, follow, table),
                ]
            }
        }
    }

    fn step(
        &mut self,
        branch: Branch,
        automaton: &mut Automaton,
        table: &mut Writer<'_>,
    ) -> StepId {
        if let Some(&known) = self.steps.get(&branch) {
            return known;
        }
        let (ops, shared): (Vec<u32>, _) = match self.exprs.outputs.shape(branch.outputs) {
            Shape::Flat(ops) => (ops.iter().map(|op| op.0).collect(), StepId::NONE),
            _ => (Vec::new(), self.share(branch.outputs, table)),
        };
        let header = match branch.consume {
            Some((shift, frames)) => Step::consume(
                ops.len(),
                shared,
                shift,
                frames,
                self.lexer(frames[0], automaton, table),
            ),
            None => Step::header(Kind::Pop, ops.len(), shared),
        };
        let step = StepId(table.append(&[&header[..], &ops].concat()));
        self.steps.insert(branch, step);
        step
    }

    fn share(&mut self, outputs: Outputs, table: &mut Writer<'_>) -> StepId {
        if let Some(&known) = self.shared.get(&outputs) {
            return known;
        }
        let (kind, parts) = match self.exprs.outputs.shape(outputs).clone() {
            Shape::Flat(ops) => (Kind::Ops, ops.iter().map(|op| op.0).collect()),
            Shape::Then(a, b) => (Kind::Then, [a, b].map(|o| self.share(o, table).0).to_vec()),
            Shape::Either(a, b) => (
                Kind::Either,
                [a, b].map(|o| self.share(o, table).0).to_vec(),
            ),
        };
        let record = list(kind, &parts, table);
        self.shared.insert(outputs, record);
        record
    }

    fn contents(&self, frame: Frame, table: &Writer<'_>) -> (Expr, SetId) {
        self.frames[table.view().get(frame.index() + Frame::NUMBER) as usize]
    }

    fn frame(&mut self, expr: Expr, follow: SetId, table: &mut Writer<'_>) -> Frame {
        *self.rows.entry((expr, follow)).or_insert_with(|| {
            let frame = Frame(table.reserve(row_len(&self.bnf)));
            table.set(frame.index() + Frame::NUMBER, self.frames.len() as u32);
            self.frames.push((expr, follow));
            frame
        })
    }
}

/// The cells in a frame's row. The last one is never filled: it stands for a token with several readings.
pub(super) fn row_len(bnf: &Bnf) -> usize {
    Frame::STEPS + bnf.terminals.len() + 1
}

fn list(kind: Kind, parts: &[u32], table: &mut Writer<'_>) -> StepId {
    let header = Step::header(kind, parts.len(), StepId::NONE);
    StepId(table.append(&[&header, parts].concat()))
}
