//! Derives each configuration of a prediction by the memoised steps of its rows, and writes the result
//! into the table as a decision.
//!
//! Two configurations whose rows differ at most in what they write have the same future, so only the
//! better reading is kept. It is chosen as [the forest](crate::parser::forest) would: by score, and then
//! by the leftmost `fallback`. A configuration knows those only as they stand to the others', so that the
//! automaton can come back to a state.
//!
//! Readings whose hooks may have told them apart are not chosen between.
//!
//! Invariants:
//! - Each configuration has at least one row. Two have the same rows only right after one has written a hook.
//! - The lowest score is 0, and the ranks are the numbers from 0 up.

use super::{Decision, Input, Outcome, Prediction, Rows};
use crate::grammar::hooks::Hook;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, Op, TokenId};
use crate::memo::follow::{Starts, TerminalSet};
use crate::memo::frames::Frames;
use crate::memo::step::{Frame, Kind, Row, Step, StepId};
use crate::memo::table::{TableView, Writer};
use crate::support::intern::map_bytes;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

/// The most configurations in a prediction, and the most rows in one of them.
const MAX_CONFIGURATIONS: usize = 32;
const MAX_ROWS: usize = 16;

/// The most by which their scores differ. A difference that grows along a list would make a new
/// prediction for each item.
const MAX_SCORE: i32 = 32;

/// The most records of shared outputs that are read for one step. They can be exponentially many.
const MAX_SHARED: usize = 256;

type Stack = SmallVec<[Row; 6]>;

/// One stack of a fork, and how good the reading is that led to it.
#[derive(Clone, Eq, Hash, PartialEq)]
struct Configuration {
    /// From the lowest up.
    rows: Stack,
    score: i32,
    /// Among equal scores, the lowest rank wins.
    rank: u32,
    /// Whether another reading as good has the same future.
    is_tied: bool,
    /// Whether a hook may have changed its environment since the fork began.
    has_changed: bool,
}

impl Configuration {
    /// The greater is the better, if its rows will add `lead` more to the score.
    fn merit(&self, lead: i32) -> (i32, Reverse<u32>) {
        (self.score + lead, Reverse(self.rank))
    }
}

/// Some ops, and what they add to a score.
#[derive(Clone, Default)]
struct Written {
    ops: SmallVec<[u32; 12]>,
    score: i32,
    is_tied: bool,
    has_hook: bool,
    has_changed: bool,
}

/// What has become of a configuration by one reading of the token.
struct Successor {
    configuration: Configuration,
    /// The number of the configuration that it came from.
    source: usize,
    ops: SmallVec<[u32; 12]>,
    has_hook: bool,
    end: End,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Consumed(Op),
    /// It has no row left, and the frame below is to take this terminal.
    RanOut(Terminal),
}

/// All the predictions of one memo.
#[derive(Default)]
pub(in crate::memo) struct Predictions {
    contents: Vec<Arc<[Configuration]>>,
    known: FxHashMap<Arc<[Configuration]>, Prediction>,
    /// The bytes of the configurations.
    spilled: usize,
    /// The cells that they take in the table.
    cells: usize,
}

impl Predictions {
    pub(in crate::memo) fn heap_bytes(&self) -> usize {
        size_of_val(&self.contents[..]) + map_bytes(&self.known) + self.spilled
    }

    /// The bytes on the heap and in the table.
    pub(in crate::memo) fn all_bytes(&self) -> usize {
        self.heap_bytes() + self.cells * size_of::<u32>()
    }

    /// The prediction with which a fork of `frame` begins.
    pub(in crate::memo) fn start(&mut self, frame: Frame, table: &mut Writer<'_>) -> Prediction {
        let only = Configuration {
            rows: smallvec![frame.row],
            score: 0,
            rank: 0,
            is_tied: false,
            has_changed: false,
        };
        let prediction = self.intern(Arc::new([only]), table);
        table.set(frame.row.index() + Row::PREDICTION, prediction.0);
        prediction
    }

    /// The terminals that can come next, if `follow` can come after the configurations.
    pub(in crate::memo) fn acceptable(
        &self,
        prediction: Prediction,
        follow: TerminalSet,
        frames: &mut Frames,
        table: &mut Writer<'_>,
    ) -> TerminalSet {
        let cell = prediction.index() + Prediction::STARTS;
        if table.view().get(cell) == 0 {
            let configurations = self.configurations(prediction, table.view());
            let starts = frames.starts_of_sum(configurations.iter().map(|one| &*one.rows), table);
            table.set(cell, starts.0);
        }
        frames.acceptable(Starts(table.view().get(cell)), follow, table)
    }

    pub(in crate::memo) fn compute(
        &mut self,
        (prediction, input): (Prediction, Input),
        grammar: &Grammar,
        frames: &mut Frames,
        table: &mut Writer<'_>,
    ) -> Decision {
        let configurations = self.configurations(prediction, table.view());
        let mut links = SmallVec::<[u32; 8]>::new();
        let mut has_hook = false;
        let outcome = match (input.as_row(), input.as_survivors()) {
            (Some(row), _) => self.put_on(row, &configurations, table),
            (_, Some(mask)) => {
                let numbered = configurations.iter().enumerate();
                let survivors = numbered.filter(|(number, _)| mask >> number & 1 == 1);
                self.left(survivors.map(|(_, one)| one).collect(), table)
            }
            (None, None) => {
                let mut derivation = Derivation {
                    grammar,
                    frames,
                    table,
                    successors: Vec::new(),
                };
                let is_done = derivation.all(&configurations, input).is_some();
                let successors = derivation.successors;
                has_hook = successors.iter().any(|one| one.has_hook);
                is_done
                    .then(|| self.judge(&configurations, successors, &mut links, table))
                    .flatten()
            }
        };

        let mut record = SmallVec::<[u32; 16]>::from_slice(&input.cells());
        record.push(0);
        record.extend(Decision::encode(outcome.unwrap_or(Outcome::GivenUp)));
        record.push(2 * links.len() as u32 + u32::from(has_hook));
        record.extend(links);
        let decision = Decision(self.append(&record, table));
        let mut link = prediction.chain(input);
        while let entry @ 1.. = table.view().get(link) {
            link = entry as usize + Decision::NEXT;
        }
        table.set(link, decision.0);
        decision
    }

    /// The same configurations in the same order, each on top of `row`.
    fn put_on(
        &mut self,
        row: Row,
        configurations: &[Configuration],
        table: &mut Writer<'_>,
    ) -> Option<Outcome> {
        let deeper = configurations.iter().cloned().map(|mut configuration| {
            configuration.rows.insert(0, row);
            (configuration.rows.len() <= MAX_ROWS).then_some(configuration)
        });
        let deeper = deeper.collect::<Option<_>>()?;
        Some(Outcome::Undecided(self.intern(deeper, table)))
    }

    /// What it means that these successors are left. `None` gives up.
    fn judge(
        &mut self,
        sources: &[Configuration],
        mut successors: Vec<Successor>,
        links: &mut SmallVec<[u32; 8]>,
        table: &mut Writer<'_>,
    ) -> Option<Outcome> {
        let Some(first) = successors.first().map(|first| first.source) else {
            return Some(Outcome::Rejected);
        };
        let is_sure = |one: &Successor| one.source == first && !one.configuration.is_tied;
        // A single source has just forked on this token, and would do so again and again. So would one with a hook.
        let has_hook = successors.iter().any(|one| one.has_hook);
        if sources.len() > 1 && !has_hook && successors.iter().all(is_sure) {
            return Some(Outcome::Before(first, self.rows(&sources[first], table)));
        }
        let mut shifts = successors.iter().map(|one| one.end);
        if shifts.any(|end| matches!(end, End::RanOut(_))) {
            return Some(Outcome::NeedsBelow);
        }

        // Only the plain loop and the graph can accept a text.
        if successors[0].end == End::Consumed(Op::shift(TokenId::END)) {
            return None;
        }
        // Equal sets are then equal lists.
        successors.sort_unstable_by(|a, b| a.configuration.rows.cmp(&b.configuration.rows));
        let outcome = self.left(
            successors.iter().map(|one| &one.configuration).collect(),
            table,
        )?;
        for successor in &successors {
            let End::Consumed(shift) = successor.end else {
                unreachable!("none has run out")
            };
            let header = [successor.source as u32, shift.0, successor.ops.len() as u32];
            let mut record = SmallVec::<[u32; 32]>::from_slice(&header);
            record.extend_from_slice(&successor.ops);
            links.push(self.append(&record, table));
        }
        Some(outcome)
    }

    /// What it means that these configurations have consumed a token. `None` gives up.
    fn left(
        &mut self,
        all: SmallVec<[&Configuration; 8]>,
        table: &mut Writer<'_>,
    ) -> Option<Outcome> {
        match all[..] {
            [only] if only.is_tied => None,
            [only] => Some(Outcome::After(self.rows(only, table))),
            _ => Some(Outcome::Undecided(self.intern(relative(&all)?, table))),
        }
    }

    fn intern(&mut self, all: Arc<[Configuration]>, table: &mut Writer<'_>) -> Prediction {
        if let Some(&known) = self.known.get(&all) {
            return known;
        }
        let mut tops = all.iter().filter_map(|one| one.rows.last());
        let mut record = [0; Prediction::LEN];
        record[Prediction::NUMBER] = self.contents.len() as u32;
        record[Prediction::NEEDS_CONTEXT] = tops.any(|top| top.needs_context(table.view())).into();
        let prediction = Prediction(self.append(&record, table));

        let rows: usize = all.iter().map(|one| size_of_val(&one.rows[..])).sum();
        self.spilled += size_of_val(&all[..]) + rows;
        self.contents.push(all.clone());
        self.known.insert(all, prediction);
        prediction
    }

    fn configurations(&self, prediction: Prediction, view: TableView<'_>) -> Arc<[Configuration]> {
        self.contents[view.get(prediction.index() + Prediction::NUMBER) as usize].clone()
    }

    fn rows(&mut self, configuration: &Configuration, table: &mut Writer<'_>) -> Rows {
        let mut list: SmallVec<[u32; 8]> = smallvec![configuration.rows.len() as u32];
        list.extend(configuration.rows.iter().map(|row| row.0));
        Rows(self.append(&list, table))
    }

    fn append(&mut self, record: &[u32], table: &mut Writer<'_>) -> u32 {
        self.cells += record.len();
        table.append(record)
    }
}

/// The configurations, with scores and ranks that only say how they stand to each other.
fn relative(configurations: &[&Configuration]) -> Option<Arc<[Configuration]>> {
    let all = configurations.iter().copied();
    let lowest = all.clone().map(|one| one.score).min()?;
    let mut ranks: SmallVec<[u32; 8]> = all.clone().map(|one| one.rank).collect();
    ranks.sort_unstable();
    ranks.dedup();
    let is_small = |one: &Configuration| one.score - lowest <= MAX_SCORE;
    let adjusted = |one: &Configuration| Configuration {
        score: one.score - lowest,
        rank: ranks.partition_point(|&rank| rank < one.rank) as u32,
        ..one.clone()
    };
    all.clone()
        .all(is_small)
        .then(|| all.map(adjusted).collect())
}

/// The derivative of some configurations by one token. `None` from its methods gives up.
struct Derivation<'a, 't> {
    grammar: &'a Grammar,
    frames: &'a mut Frames,
    table: &'a mut Writer<'t>,
    successors: Vec<Successor>,
}

impl Derivation<'_, '_> {
    fn all(&mut self, configurations: &[Configuration], input: Input) -> Option<()> {
        let token = |frames: &Frames, terminal| frames.bnf.terminals.token(terminal);
        let is_choice = input.each_reading().nth(1).is_some();
        for reading in input.each_reading() {
            // The roles of one token share a place among the preferences, and the best token has the
            // first, as in the graph's `derive_rivals`.
            let own = token(self.frames, reading.0);
            let read: SmallVec<[_; 4]> = input
                .each_reading()
                .map(|other| token(self.frames, other.0))
                .collect();
            let preferred = self
                .grammar
                .preference(own, read.iter().copied())
                .filter(|_| is_choice);
            let place = read
                .iter()
                .position(|&other| Some(other) == preferred)
                .unwrap_or(Input::READINGS);
            for (source, configuration) in configurations.iter().enumerate() {
                // What was preferred further left counts for more.
                let rank = configuration.rank * (Input::READINGS as u32 + 1) + place as u32;
                self.one(source, configuration, rank, reading)?;
            }
        }
        Some(())
    }

    /// Pops the rows of one configuration for as long as they can be empty, and adds a successor for
    /// each way in which one of them consumes the terminal.
    fn one(
        &mut self,
        source: usize,
        configuration: &Configuration,
        rank: u32,
        (terminal, is_below): (Terminal, bool),
    ) -> Option<()> {
        let mut popped = Written {
            ops: SmallVec::new(),
            score: configuration.score,
            is_tied: configuration.is_tied,
            has_hook: false,
            has_changed: configuration.has_changed,
        };
        let successor = |rows, written: Written, end| Successor {
            configuration: Configuration {
                rows,
                score: written.score,
                rank,
                is_tied: written.is_tied,
                has_changed: written.has_changed,
            },
            source,
            has_hook: written.has_hook,
            ops: written.ops,
            end,
        };
        let mut rows = &configuration.rows[..];
        while let Some((&top, under)) = rows.split_last() {
            let view = self.table.view();
            let accepts = |follows, row: &Row| row.starts(view).accepts_if(terminal, follows, view);
            let is_in_follow = under.iter().fold(is_below, accepts);
            if !accepts(is_in_follow, &top) {
                return Some(());
            }
            let id = self
                .frames
                .step_of(top, terminal, is_in_follow, self.table)?;
            let step = id.read(self.table.view());
            let branches: SmallVec<[StepId; 8]> = match step.is(Kind::Fork) {
                true => step.branches().collect(),
                false => step.is_plain().then_some(id).into_iter().collect(),
            };
            let mut after_pop = None;
            for branch in branches {
                let step = branch.read(self.table.view());
                let mut written = popped.clone();
                self.write(step, &mut written, &mut { MAX_SHARED })?;
                if step.is(Kind::Pop) {
                    debug_assert!(after_pop.is_none(), "a frame's empty parses are one step");
                    after_pop = Some(written);
                    continue;
                }
                let mut rows = Stack::from_slice(under);
                rows.extend_from_slice(&step.pushed());
                self.add(successor(rows, written, End::Consumed(step.shift())))?;
            }
            match after_pop {
                Some(written) => (popped, rows) = (written, under),
                None => return Some(()),
            }
        }
        self.add(successor(Stack::new(), popped, End::RanOut(terminal)))
    }

    /// Adds a successor, or keeps the better of it and one with the same future.
    fn add(&mut self, new: Successor) -> Option<()> {
        let may_merge = |old: &&mut Successor| !old.has_hook && !new.has_hook;
        for old in self.successors.iter_mut().filter(may_merge) {
            let stacks = [&*new.configuration.rows, &old.configuration.rows];
            let lead = match (new.end, old.end) {
                (End::Consumed(_), End::Consumed(_)) => {
                    let score = |op| self.grammar.score(op);
                    self.frames.lead_in_score(stacks, score, self.table)
                }
                (one, other) => (one == other).then_some(0),
            };
            let Some(lead) = lead else { continue };
            if old.configuration.has_changed || new.configuration.has_changed {
                // Only the graph compares environments. Those that have run out are derived again.
                match new.end {
                    End::Consumed(_) => return None,
                    End::RanOut(_) => continue,
                }
            }
            match new
                .configuration
                .merit(lead)
                .cmp(&old.configuration.merit(0))
            {
                Ordering::Greater => *old = new,
                Ordering::Equal => old.configuration.is_tied = true,
                Ordering::Less => {}
            }
            return Some(());
        }
        let fits =
            self.successors.len() < MAX_CONFIGURATIONS && new.configuration.rows.len() <= MAX_ROWS;
        fits.then(|| self.successors.push(new))
    }

    /// Appends the best outputs of a step, or of a record of shared outputs.
    fn write(&self, record: Step<'_>, written: &mut Written, budget: &mut usize) -> Option<()> {
        *budget = budget.checked_sub(1)?;
        let view = self.table.view();
        if record.is(Kind::Then) {
            let mut parts = record.branches();
            return parts.try_for_each(|part| self.write(part.read(view), written, budget));
        }
        if record.is(Kind::Either) {
            let had_hook = std::mem::take(&mut written.has_hook);
            let (mut parts, mut other) = (record.branches(), written.clone());
            self.write(parts.next()?.read(view), written, budget)?;
            self.write(parts.next()?.read(view), &mut other, budget)?;
            if written.has_hook || other.has_hook {
                return None;
            }
            (written.has_hook, other.has_hook) = (had_hook, had_hook);
            match other.score.cmp(&written.score) {
                Ordering::Greater => *written = other,
                Ordering::Equal => written.is_tied = true,
                Ordering::Less => {}
            }
            return Some(());
        }
        if record.shared() != StepId::NONE {
            self.write(record.shared().read(view), written, budget)?;
        }
        for op in record.outputs().into_iter().flat_map(|ops| ops.iter()) {
            written.score += self.grammar.score(op);
            written.ops.push(op.0);
            if self.frames.bnf.runs_hook(op) {
                written.has_hook = true;
                written.has_changed |= self
                    .grammar
                    .hooks(op)
                    .iter()
                    .copied()
                    .any(Hook::leaves_trace);
            }
        }
        Some(())
    }
}
