//! Takes the derivative of a frame by a terminal, and writes it into the table as a step.
//!
//! A frame is an expression and the terminals that may follow it on the stack. So it knows exactly
//! what can come next, and pops only when the frames below will take the token.
//!
//! Steps are not kept for each frame, which would multiply them as canonical LR multiplies states.
//! They are kept for each *row*: an expression, and only as much of a follow set as decides
//! something about its steps.
//!
//! Invariant: two follow sets with the same [deciding part](Frames::deciding) give an expression the
//! same first set and the same successors, and give those the same deciding parts in turn.

use super::follow::{Starts, TerminalSet};
use super::step::{Frame, Kind, Row, Step, StepId};
use crate::derivative::{Expr, Exprs, Outputs, SetId, Shape};
use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Atom, Grammar, Op, RuleId};
use crate::memo::table::Writer;
use crate::support::intern::{map_bytes, map_for};
use crate::support::set::Set;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

pub(super) struct Frames {
    pub(super) bnf: Arc<Bnf>,
    exprs: Exprs,
    /// The terminals of the tokens that need context.
    contextual: Set,
    /// What each row stands for, by its number.
    contents: Vec<(Expr, SetId)>,
    rows: FxHashMap<(Expr, SetId), Row>,
    /// The offset of the latest block of rows.
    block: u32,
    sets: FxHashMap<SetId, TerminalSet>,
    starts: FxHashMap<(SetId, SetId), Starts>,
    steps: FxHashMap<Branch, StepId>,
    shared: FxHashMap<Outputs, StepId>,
    reject: Option<StepId>,
}

/// One thing that a frame can do with a terminal.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct Branch {
    outputs: Outputs,
    /// The shift, and the rows that take its place. `None` for a pop.
    consume: Option<(Op, [Row; 2])>,
}

impl Frames {
    pub(super) fn new(grammar: &Grammar, bnf: Arc<Bnf>) -> Self {
        let rules = bnf.rules.len();
        let mut contextual = Set::default();
        for (id, token) in grammar.numbered_tokens() {
            if token.needs_context() {
                contextual.add_all(bnf.terminals.of(id));
            }
        }
        Self {
            exprs: Exprs::new(bnf.clone()),
            bnf,
            contextual,
            contents: Vec::new(),
            rows: map_for(2 * rules),
            block: 0,
            sets: FxHashMap::from_iter([(SetId::NONE, TerminalSet::EMPTY)]),
            starts: FxHashMap::default(),
            steps: map_for(2 * rules),
            shared: FxHashMap::default(),
            reject: None,
        }
    }

    pub(super) fn start(&mut self, rule: RuleId, table: &mut Writer<'_>) -> Frame {
        let sentence = self.exprs.sentence(rule);
        let end = self
            .exprs
            .sets
            .intern(Set::from_iter([Terminal::END.index()]));
        Frame {
            row: self.row(sentence, end, table),
            follow: self.set(end, table),
        }
    }

    /// The terminals that can come next, if `follow` can come after what has these `starts`.
    pub(super) fn acceptable(
        &mut self,
        starts: Starts,
        follow: TerminalSet,
        table: &mut Writer<'_>,
    ) -> TerminalSet {
        if let Some(known) = starts.acceptable(follow, table.view()) {
            return known;
        }
        let [first, null] = starts.sets(table.view()).map(|set| number(set, table));
        let acceptable = self.exprs.first_before(first, null, number(follow, table));
        let acceptable = self.set(acceptable, table);
        let mut link = follow.chain(starts);
        while let entry @ 1.. = table.view().get(link) {
            link = entry as usize + Starts::NEXT;
        }
        let entry = table.append(&[starts.0, acceptable.0, 0]);
        table.set(link, entry);
        acceptable
    }

    /// The starts of a choice between stacks of rows, each given from the lowest up.
    pub(super) fn starts_of_sum<'r>(
        &mut self,
        stacks: impl Iterator<Item = &'r [Row]>,
        table: &mut Writer<'_>,
    ) -> Starts {
        let (mut any_first, mut any_null) = (SetId::NONE, SetId::NONE);
        for stack in stacks {
            let (mut first, mut null) = (SetId::NONE, SetId::ALL);
            for row in stack {
                let sets = row.starts(table.view()).sets(table.view());
                let [own_first, own_null] = sets.map(|set| number(set, table));
                first = self.exprs.first_before(own_first, own_null, first);
                null = self.exprs.intersection(own_null, null);
            }
            any_first = self.exprs.union(any_first, first);
            any_null = self.exprs.union(any_null, null);
        }
        self.starts(any_first, any_null, table)
    }

    pub(super) fn members(&self, set: TerminalSet, table: &Writer<'_>) -> &Set {
        &self.exprs.sets[number(set, table)]
    }

    /// How many rows there are.
    pub(super) fn len(&self) -> usize {
        self.contents.len()
    }

    /// The step of a row by a terminal that is in its follow set, or is not. `None` if the derivative is
    /// too large to take.
    pub(super) fn step_of(
        &mut self,
        row: Row,
        terminal: Terminal,
        is_in_follow: bool,
        table: &mut Writer<'_>,
    ) -> Option<StepId> {
        let known = row.step(terminal, is_in_follow, table.view());
        if known != StepId::NONE {
            return Some(known);
        }
        let (expr, follow) = self.contents(row, table);
        let shift = Op::shift(self.bnf.terminals.token(terminal));
        let mut branches = SmallVec::<[Branch; 2]>::new();
        for summand in self.exprs.derive(expr, terminal) {
            if self.exprs.can_complete(summand.rest, follow) {
                let rows = self.successors(expr, summand.rest, follow, table);
                branches.push(Branch {
                    outputs: summand.outputs,
                    consume: Some((shift, rows)),
                });
            }
        }
        if is_in_follow {
            let outputs = self.exprs.parse_null(expr, terminal);
            branches.extend(outputs.map(|outputs| Branch {
                outputs,
                consume: None,
            }));
        }
        if self.exprs.exhausted {
            return None;
        }
        let steps: SmallVec<[u32; 2]> = branches
            .iter()
            .map(|&branch| self.step(branch, table).0)
            .collect();
        let step = match branches[..] {
            [] => *self
                .reject
                .get_or_insert_with(|| list(Kind::Reject, &[], table)),
            [only] if self.is_plain(only.outputs) => StepId(steps[0]),
            _ => list(Kind::Fork, &steps, table),
        };
        let is_alike = !self.exprs.nullable(expr, terminal);
        let holds = [is_alike || !is_in_follow, is_alike || is_in_follow];
        let mut cell = row.cell(terminal);
        if table.view().get(cell) != 0 {
            cell = self.second_list(row, table) + terminal.index();
        }
        table.set(cell, step.cell(holds));
        Some(step)
    }

    /// Whether these outputs need no second look. A step with hooks is a fork, so that other steps pay nothing for them.
    fn is_plain(&self, outputs: Outputs) -> bool {
        let has_hook = |ops: &[Op]| ops.iter().any(|&op| self.bnf.runs_hook(op));
        matches!(self.exprs.outputs.shape(outputs), Shape::Flat(ops) if !has_hook(ops))
    }

    pub(super) fn length(&mut self, row: Row, table: &mut Writer<'_>) -> u32 {
        let length = self
            .exprs
            .length(self.contents(row, table).0)
            .min(u32::MAX - 1);
        table.set(row.index() + Row::LENGTH, length + 1);
        length
    }

    /// [`Exprs::corners`] for a stack of rows.
    pub(super) fn corners(
        &mut self,
        grammar: &Grammar,
        stack: impl Iterator<Item = Row>,
        table: &Writer<'_>,
    ) -> Vec<Atom> {
        let number = |row: Row| table.view().get(row.index() + Row::NUMBER) as usize;
        let exprs = stack.map(|row| self.contents[number(row)].0);
        self.exprs.corners(grammar, exprs)
    }

    /// [`Exprs::lead_in_score`] for two stacks of rows.
    pub(super) fn lead_in_score(
        &self,
        stacks: [&[Row]; 2],
        score: impl Fn(Op) -> i32,
        table: &Writer<'_>,
    ) -> Option<i32> {
        // Most pairs differ in their first tokens, which is quickly seen.
        let tops = stacks.map(|rows| Some(rows.last()?.starts(table.view()).sets(table.view())));
        if let [
            Some([one, TerminalSet::EMPTY]),
            Some([other, TerminalSet::EMPTY]),
        ] = tops
            && one != other
        {
            return None;
        }
        let exprs = stacks.map(|rows| rows.iter().map(|&row| self.contents(row, table).0));
        self.exprs.lead_in_score(exprs, score)
    }

    pub(super) fn bytes(&self) -> usize {
        let sets = map_bytes(&self.sets) + map_bytes(&self.starts);
        let maps = map_bytes(&self.rows) + map_bytes(&self.steps) + map_bytes(&self.shared);
        self.exprs.bytes() + size_of_val(&self.contents[..]) + sets + maps
    }

    /// The new front, over the tail that it shares with the old frame.
    fn successors(
        &mut self,
        old: Expr,
        derived: Expr,
        follow: SetId,
        table: &mut Writer<'_>,
    ) -> [Row; 2] {
        match self.exprs.split(old, derived) {
            (Expr::EPSILON, only) | (only, Expr::EPSILON) => {
                [self.row(only, follow, table), Row::NONE]
            }
            (front, tail) => {
                let next = self.exprs.acceptable(tail, follow);
                [self.row(front, next, table), self.row(tail, follow, table)]
            }
        }
    }

    fn step(&mut self, branch: Branch, table: &mut Writer<'_>) -> StepId {
        if let Some(&known) = self.steps.get(&branch) {
            return known;
        }
        let mut record = SmallVec::<[u32; 32]>::from_slice(&[0; StepId::HEADER]);
        let shared = match self.exprs.outputs.shape(branch.outputs) {
            Shape::Flat(ops) => {
                record.extend(ops.iter().map(|op| op.0));
                StepId::NONE
            }
            _ => self.share(branch.outputs, table),
        };
        let len = record.len() - StepId::HEADER;
        let header = match branch.consume {
            Some((shift, rows)) => Step::consume(len, shared, shift, rows, table.view()),
            None => Step::header(Kind::Pop, len, shared),
        };
        record[..StepId::HEADER].copy_from_slice(&header);
        let step = StepId(table.append(&record));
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

    fn contents(&self, row: Row, table: &Writer<'_>) -> (Expr, SetId) {
        self.contents[table.view().get(row.index() + Row::NUMBER) as usize]
    }

    /// The part of a follow set that a row must know.
    ///
    /// That is its [canonical](Exprs::canonical) form, in which the end of the input stands for all the
    /// terminals that nothing forbids, and the tokens that choose the lexer.
    fn deciding(&mut self, follow: SetId) -> SetId {
        let mut kept = self.exprs.sets[follow].intersection(&self.contextual);
        match self.exprs.canonical(follow) {
            SetId::ALL => kept.insert(Terminal::END.index()),
            classes => _ = kept.add_all(&self.exprs.sets[classes]),
        }
        self.exprs.sets.intern(kept)
    }

    fn row(&mut self, expr: Expr, follow: SetId, table: &mut Writer<'_>) -> Row {
        let follow = self.deciding(follow);
        if let Some(&known) = self.rows.get(&(expr, follow)) {
            return known;
        }
        let (first, null) = self.exprs.first_and_null(expr, follow);
        let starts = self.starts(first, null, table);
        let needs_context = !self.contextual.is_empty() && {
            let acceptable = self.exprs.first_before(first, null, follow);
            self.exprs.sets[acceptable].meets(&self.contextual)
        };

        let place = self.contents.len() % Row::STRIDE;
        if place == 0 {
            self.block = table.reserve(block_len(&self.bnf));
        }
        let row = Row(self.block + place as u32);
        table.set(row.index() + Row::NUMBER, self.contents.len() as u32);
        table.set(row.index() + Row::STARTS, starts.0);
        table.set(row.index() + Row::NEEDS_CONTEXT, needs_context.into());
        self.contents.push((expr, follow));
        self.rows.insert((expr, follow), row);
        row
    }

    fn second_list(&self, row: Row, table: &mut Writer<'_>) -> usize {
        let cell = row.index() + Row::SECOND;
        if table.view().get(cell) == 0 {
            let list = table.reserve(columns(&self.bnf));
            table.set(cell, list);
        }
        table.view().get(cell) as usize
    }

    fn starts(&mut self, first: SetId, null: SetId, table: &mut Writer<'_>) -> Starts {
        if let Some(&known) = self.starts.get(&(first, null)) {
            return known;
        }
        let record = [self.set(first, table).0, self.set(null, table).0];
        let starts = Starts(table.append(&record));
        self.starts.insert((first, null), starts);
        starts
    }

    fn set(&mut self, id: SetId, table: &mut Writer<'_>) -> TerminalSet {
        *self.sets.entry(id).or_insert_with(|| {
            let mut record = SmallVec::<[u32; 64]>::from_elem(0, TerminalSet::BITMAP);
            record[TerminalSet::NUMBER] = id.0;
            record.extend(self.exprs.sets[id].cells(columns(&self.bnf)));
            TerminalSet(table.append(&record))
        })
    }
}

/// The terminals, and one more that stands for a token with several readings. No frame accepts that.
fn columns(bnf: &Bnf) -> usize {
    bnf.terminals.len() + 1
}

/// The cells of a block of rows.
pub(super) fn block_len(bnf: &Bnf) -> usize {
    Row::STEPS + columns(bnf) * Row::STRIDE
}

fn number(set: TerminalSet, table: &Writer<'_>) -> SetId {
    SetId(table.view().get(set.index() + TerminalSet::NUMBER))
}

fn list(kind: Kind, parts: &[u32], table: &mut Writer<'_>) -> StepId {
    let header = Step::header(kind, parts.len(), StepId::NONE);
    StepId(table.append(&[&header, parts].concat()))
}
