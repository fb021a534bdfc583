//! Every derivative that a grammar has needed so far, shared by all the threads of a process.
//!
//! A hit reads the [`table`] and takes no lock. A miss takes the lock, derives, and
//! writes the result for everyone.
//!
//! Invariant: a frame, a step or a state means something only in the memo that made it. So a parse
//! keeps one [`Handle`] from its start to its end.

mod automaton;
mod frames;
mod language;
mod literals;
pub mod run;
mod state;
mod step;
pub mod table;

pub use language::{Handle, Language};
pub(crate) use state::Change;
pub(crate) use state::Transition;
pub(crate) use state::Tried;
pub use state::{Column, Match, Probe, State};
pub use step::{Frame, Kind, OpList, Step, StepId};

use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, RuleId, Token, TokenClass, TokenId, Unit};
use crate::memo::run::Runs;
use crate::memo::table::{Table, TableView, Writer};
use crate::pattern::alphabet::Alphabet;
use crate::support::set::Set;
use automaton::Automaton;
use frames::Frames;
use literals::Literals;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The most bytes in one memo.
pub const MEMO_LIMIT: usize = 256 << 20;

/// The memo has reached its limit.
#[derive(Debug)]
pub struct Full;

/// A grammar, and the derivatives of its frames and its patterns so far.
pub struct Memo {
    pub grammar: Arc<Grammar>,
    pub bnf: Arc<Bnf>,
    pub alphabet: Arc<Alphabet>,
    /// The column of each byte.
    pub columns: [Column; 256],
    pub(crate) runs: Runs,
    /// Empty unless the tokens come from another lexer.
    pub literals: Literals,
    /// The frame that each rule starts with.
    entries: Box<[AtomicU32]>,
    /// The state for each [`Tried`].
    starts: [AtomicU32; 4],
    /// The state for each token and each [`Probe`].
    probes: Box<[[AtomicU32; 3]]>,
    table: Table,
    computer: Mutex<Computer>,
    limit: usize,
    retired: AtomicBool,
}

/// What a miss needs. It lies under the lock.
struct Computer {
    frames: Frames,
    automaton: Automaton,
    /// The cells of the table that are taken.
    used: usize,
    misses: usize,
}

impl Memo {
    fn new(grammar: Arc<Grammar>, limit: usize) -> Self {
        let bnf = Arc::new(Bnf::new(&grammar));
        let automaton = Automaton::new(grammar.clone(), bnf.clone());
        let (alphabet, runs) = (automaton.alphabet.clone(), Runs::default());
        let columns = std::array::from_fn(|byte| match char::from(byte as u8) {
            c if c.is_ascii() || grammar.unit == Unit::Byte => Column::of(alphabet.class(c)),
            _ => Column::WIDE,
        });
        // The table opens with zeros, which read as a frame, a step or a state that knows nothing.
        let (table, mut used) = (Table::default(), 0);
        let zeros = frames::row_len(&bnf)
            .max(automaton.row_len())
            .max(StepId::HEADER);
        Writer {
            table: &table,
            runs: &runs,
            used: &mut used,
        }
        .reserve(zeros);
        let computer = Mutex::new(Computer {
            frames: Frames::new(bnf.clone()),
            automaton,
            used,
            misses: 0,
        });
        let entries = grammar.rules.iter().map(|_| AtomicU32::new(0)).collect();
        let probes = grammar.tokens.iter().map(|_| Default::default()).collect();
        let retired = AtomicBool::new(false);
        Self {
            runs,
            literals: Literals::new(&grammar),
            grammar,
            bnf,
            alphabet,
            columns,
            entries,
            starts: Default::default(),
            probes,
            table,
            computer,
            limit,
            retired,
        }
    }

    /// The newest view of the table. A parse takes it again after each miss.
    #[inline]
    pub fn view(&self) -> TableView<'_> {
        self.table.view()
    }

    /// Stands for a token with several readings. No frame ever has a step for it.
    pub(crate) fn several(&self) -> Terminal {
        Terminal(self.bnf.terminals.len() as u32)
    }

    /// The frame for a whole sentence of `rule`.
    #[inline]
    pub fn entry(&self, rule: RuleId) -> Result<Frame, Full> {
        match Frame(self.entries[rule.index()].load(Ordering::Acquire)) {
            Frame::FLOOR => self.compute(|frames, _, table| {
                let frame = frames.start(rule, table);
                self.entries[rule.index()].store(frame.0, Ordering::Release);
                Some(frame)
            }),
            known => Ok(known),
        }
    }

    /// The derivative of `frame` by `terminal`.
    pub fn step(&self, frame: Frame, terminal: Terminal) -> Result<StepId, Full> {
        let known = |view| Some(frame.step(terminal, view)).filter(|&step| step != StepId::NONE);
        known(self.view()).map(Ok).unwrap_or_else(|| {
            self.compute(|frames, automaton, table| {
                known(self.view()).or_else(|| frames.compute(frame, terminal, automaton, table))
            })
        })
    }

    /// The lexer state that tries what `frame` accepts.
    pub fn start(&self, frame: Frame) -> Result<State, Full> {
        match frame.lexer(self.view()) {
            State::UNKNOWN => {
                self.compute(|frames, automaton, table| Some(frames.lexer(frame, automaton, table)))
            }
            known => Ok(known),
        }
    }

    /// Whether the same tokens can plainly follow either terminal, in a frame that forks on neither.
    /// If it passes both on, that is for the frames below to say, and counts as yes.
    pub(crate) fn go_on_alike(&self, frame: Frame, terminals: [Terminal; 2]) -> Result<bool, Full> {
        let steps = [
            self.step(frame, terminals[0])?,
            self.step(frame, terminals[1])?,
        ];
        self.compute(|frames, _, table| {
            let [one, other] = steps.map(|step| {
                let step = step.read(self.view());
                let rest = [step.top(), step.under()];
                step.is(Kind::Consume)
                    .then(|| frames.without_outputs(rest, table))
            });
            Some(one == other)
        })
    }

    /// The fewest tokens that `frame` matches, if lookaheads are ignored.
    pub fn length(&self, frame: Frame) -> Result<u32, Full> {
        match self.view().get(frame.index() + Frame::LENGTH) {
            _ if frame == Frame::FLOOR => Ok(0),
            0 => self.compute(|frames, _, table| Some(frames.length(frame, table))),
            known => Ok(known - 1),
        }
    }

    /// A lexer state that does not depend on the parser.
    pub(crate) fn start_with(&self, tried: Tried) -> Result<State, Full> {
        let known = &self.starts[tried as usize];
        if let state @ 1.. = known.load(Ordering::Acquire) {
            return Ok(State(state));
        }
        let is_narrow =
            |token: &Token| token.class.is_literal() || token.class == TokenClass::Reserving;
        let tokens = self
            .grammar
            .tokens
            .iter()
            .enumerate()
            .filter(|(_, token)| match tried {
                Tried::Skips => token.class == TokenClass::End,
                Tried::Narrow => is_narrow(token),
                Tried::NarrowOrScanned => {
                    is_narrow(token) || (token.class.is_pattern() && token.scanner.is_some())
                }
                Tried::Wide => token.class.is_pattern() && !is_narrow(token) && !token.immediate,
            });
        let terminals = tokens.map(|(at, _)| at).collect();
        let state = self.compute(|_, automaton, table| Some(automaton.start(&terminals, table)))?;
        known.store(state.0, Ordering::Release);
        Ok(state)
    }

    fn misses(&self) -> usize {
        let computer = self.computer.lock();
        computer.unwrap_or_else(PoisonError::into_inner).misses
    }

    /// Whether new parses get another memo.
    pub fn is_retired(&self) -> bool {
        self.retired.load(Ordering::Relaxed)
    }

    /// The start state that answers a question about a token.
    pub(crate) fn probe(&self, probe: Probe, token: TokenId) -> Result<State, Full> {
        let known = &self.probes[token.index()][probe as usize];
        if let state @ 1.. = known.load(Ordering::Acquire) {
            return Ok(State(state));
        }
        let state =
            self.compute(|_, automaton, table| Some(automaton.probe(probe, token, table)))?;
        known.store(state.0, Ordering::Release);
        Ok(state)
    }

    /// The lexer state that tries what either of two start states does.
    pub fn union(&self, a: State, b: State) -> Result<State, Full> {
        if a == b {
            Ok(a)
        } else {
            self.change(a, Change::With(b))
        }
    }

    /// The start state that a change to `start` gives.
    pub(crate) fn change(&self, start: State, change: Change) -> Result<State, Full> {
        match start.changed(change, self.view()) {
            Some(known) => Ok(known),
            None => {
                self.compute(|_, automaton, table| Some(automaton.change(start, change, table)))
            }
        }
    }

    /// The derivative of a lexer state by a character.
    #[inline]
    pub fn next(&self, state: State, column: Column) -> Result<Transition, Full> {
        match state.next(column, self.view()) {
            Transition::UNKNOWN => self.compute(|_, automaton, table| {
                let known = state.next(column, table.view());
                Some(if known == Transition::UNKNOWN {
                    automaton.compute(state, column, table)
                } else {
                    known
                })
            }),
            known => Ok(known),
        }
    }

    /// The tokens that are still in the running in a lexer state.
    pub(crate) fn candidates(&self, state: State) -> Result<Set, Full> {
        self.compute(|_, automaton, table| Some(automaton.candidates(state, table)))
    }

    /// Runs `derive` under the lock, if the memo has room. `None` from it means that it has none.
    #[cold]
    fn compute<T>(
        &self,
        derive: impl FnOnce(&mut Frames, &mut Automaton, &mut Writer<'_>) -> Option<T>,
    ) -> Result<T, Full> {
        // No user code runs under the lock.
        let mut computer = self.computer.lock().unwrap_or_else(PoisonError::into_inner);
        let Computer {
            frames,
            automaton,
            used,
            misses,
        } = &mut *computer;
        *misses += 1;
        // The table's older, smaller copies add up to its own size.
        let table_bytes = 2 * used.next_power_of_two() * size_of::<u32>();
        let bytes = table_bytes + frames.bytes() + automaton.bytes();
        let table = &mut Writer {
            table: &self.table,
            runs: &self.runs,
            used,
        };
        let result = if bytes > self.limit {
            None
        } else {
            derive(frames, automaton, table)
        };
        if result.is_none() || bytes > self.limit / 2 {
            self.retired.store(true, Ordering::Relaxed);
        }
        result.ok_or(Full)
    }
}
