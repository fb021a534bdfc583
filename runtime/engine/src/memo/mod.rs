//! Every derivative that a grammar has needed so far, shared by all the threads of a process.
//!
//! A hit reads the [table](crate::memo::table) and takes no lock. A miss takes the lock, derives, and
//! writes the result for everyone.
//!
//! The memo is bounded. Once it is half full, new parses get a fresh one, and it is freed when the
//! last parse that uses it ends (the first of a process is kept, so that using it costs no reference
//! count). A parse that fills a memo completely is refused, and does no harm to later ones.

mod automaton;
mod frames;
pub mod run;
mod state;
mod step;
pub mod table;

pub use state::{Change, Column, Match, State, Transition};
pub use step::OpList;
pub use step::{Frame, Kind, Step, StepId};

use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, RuleId, Token, TokenClass, TokenId, Unit};
use crate::memo::run::Runs;
use crate::memo::table::{Table, TableView, Writer};
use crate::pattern::Pattern;
use crate::pattern::alphabet::Alphabet;
use crate::support::set::Set;
use automaton::Automaton;
use frames::Frames;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The most bytes in one memo.
pub const MEMO_LIMIT: usize = 256 << 20;

/// The memo has reached its limit.
#[derive(Debug)]
pub struct Full;

/// The tokens to try, beside the skips, where the parser does not say.
#[derive(Clone, Copy)]
pub enum Tried {
    Skips,
    /// Literals, and the patterns that give way to keywords.
    Narrow,
    NarrowOrScanned,
    /// The other patterns, but for immediate ones, which mean nothing out of their place. One such as "the rest of the line" matches anywhere.
    Wide,
}

/// A question about one token, which a start state of its own answers. None tries the skips.
#[derive(Clone, Copy)]
pub enum Probe {
    /// Does it match, if it has no rival?
    Alone,
    /// Does its pattern match, without `& !…`, `#[not_before]` and reserved words?
    Unrestricted,
    /// Which of the tokens that can follow it match?
    Followers,
}

/// A grammar and its memo. Generated code keeps one in a static.
pub struct Language {
    define: fn() -> Grammar,
    limit: usize,
    first: OnceLock<Memo>,
    later: Mutex<Option<Arc<Memo>>>,
}

impl Language {
    /// A language that calls `define` when it is first used.
    pub const fn new(define: fn() -> Grammar) -> Self {
        Self {
            define,
            limit: MEMO_LIMIT,
            first: OnceLock::new(),
            later: Mutex::new(None),
        }
    }

    /// A language whose memo may take `limit` bytes.
    pub fn with_limit(grammar: Grammar, limit: usize) -> Self {
        let limit = limit.min(MEMO_LIMIT);
        let first = OnceLock::from(Memo::new(Arc::new(grammar), limit));
        Self {
            define: || unreachable!("it is defined"),
            limit,
            first,
            later: Mutex::new(None),
        }
    }

    /// The grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.first().grammar
    }

    /// How many times the current memo has missed.
    pub fn derivatives(&self) -> usize {
        self.memo()
            .computer
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .misses
    }

    #[inline]
    fn first(&self) -> &Memo {
        self.first
            .get_or_init(|| Memo::new(Arc::new((self.define)()), self.limit))
    }

    #[inline]
    pub fn memo(&self) -> Handle<'_> {
        let first = self.first();
        if first.retired.load(Ordering::Relaxed) {
            self.later_memo()
        } else {
            Handle::First(first)
        }
    }

    #[cold]
    fn later_memo(&self) -> Handle<'_> {
        let mut later = self.later.lock().unwrap_or_else(PoisonError::into_inner);
        later.take_if(|memo| memo.retired.load(Ordering::Relaxed));
        let fresh = || Arc::new(Memo::new(self.first().grammar.clone(), self.limit));
        Handle::Later(later.get_or_insert_with(fresh).clone())
    }
}

/// The memo that one parse uses from its start to its end.
#[derive(Clone)]
pub enum Handle<'l> {
    First(&'l Memo),
    Later(Arc<Memo>),
}

impl Deref for Handle<'_> {
    type Target = Memo;

    #[inline]
    fn deref(&self) -> &Memo {
        match self {
            Self::First(memo) => memo,
            Self::Later(memo) => memo,
        }
    }
}

pub struct Memo {
    pub grammar: Arc<Grammar>,
    pub bnf: Arc<Bnf>,
    pub alphabet: Arc<Alphabet>,
    /// The column of each byte.
    pub columns: [Column; 256],
    pub runs: Runs,
    /// For tokens from another lexer: the literals by their text.
    exact_literals: FxHashMap<SmallVec<[u8; 16]>, TokenId>,
    /// The same for those in any letter case, by their text in lower case.
    any_case_literals: FxHashMap<String, SmallVec<[TokenId; 2]>>,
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

struct Computer {
    frames: Frames,
    automaton: Automaton,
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
        let mut exact_literals = FxHashMap::default();
        let mut any_case_literals = FxHashMap::<_, SmallVec<_>>::default();
        for (id, token) in grammar.numbered_tokens().filter(|_| grammar.foreign) {
            match token.pattern {
                _ if !token.class.is_literal() => {}
                Pattern::Text(_) => _ = exact_literals.insert(token.name.as_bytes().into(), id),
                _ => any_case_literals
                    .entry(token.name.to_lowercase())
                    .or_default()
                    .push(id),
            }
        }
        Self {
            runs,
            exact_literals,
            any_case_literals,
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

    /// The literals with this text, in a grammar over another lexer's tokens. An exact one comes first.
    pub fn literals(&self, text: &[u8]) -> SmallVec<[TokenId; 4]> {
        let mut found = SmallVec::from_iter(self.exact_literals.get(text).copied());
        if !self.any_case_literals.is_empty() {
            let lower = String::from_utf8_lossy(text).to_lowercase();
            found.extend(
                self.any_case_literals
                    .get(&lower)
                    .into_iter()
                    .flatten()
                    .copied(),
            );
        }
        found
    }

    /// Stands for a token with several readings. No frame ever has a step for it.
    pub fn several(&self) -> Terminal {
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
    pub fn go_on_alike(&self, frame: Frame, terminals: [Terminal; 2]) -> Result<bool, Full> {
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
    pub fn start_with(&self, tried: Tried) -> Result<State, Full> {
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

    /// Whether new parses get another memo.
    pub fn is_retired(&self) -> bool {
        self.retired.load(Ordering::Relaxed)
    }

    /// The start state that answers a question about a token.
    pub fn probe(&self, probe: Probe, token: TokenId) -> Result<State, Full> {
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
    pub fn change(&self, start: State, change: Change) -> Result<State, Full> {
        match start.changed(change, self.view()) {
            Some(known) => Ok(known),
            None => {
                self.compute(|_, automaton, table| Some(automaton.change(start, change, table)))
            }
        }
    }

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
    pub fn candidates(&self, state: State) -> Result<Set, Full> {
        self.compute(|_, automaton, table| Some(automaton.candidates(state, table)))
    }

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
