//! Every derivative that a grammar has needed so far, shared by all the threads of a process.
//!
//! A hit reads the [`table`] and takes no lock. A miss takes the lock, derives, and
//! writes the result for everyone.
//!
//! Invariant: a frame, a step or a state means something only in the memo that made it. So a parse
//! keeps one [`Handle`] from its start to its end.

mod automaton;
mod follow;
mod frames;
mod language;
mod literals;
mod predicting;
pub(crate) mod prediction;
pub mod run;
mod state;
mod step;
pub mod table;

pub use language::{Generic, Handle, Language, Used, Uses};
pub(crate) use state::Change;
pub(crate) use state::Transition;
pub(crate) use state::Tried;
pub use state::{Column, Match, Probe, State};
pub use step::{Frame, Kind, OpList, Step, StepId};

use crate::grammar::bnf::Bnf;
use crate::grammar::kinds::Kinds;
use crate::grammar::parts::Parts;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Atom, Grammar, Relatives, RuleId, Token, TokenClass, TokenId, Unit};
use crate::memo::run::Runs;
use crate::memo::table::{Space, Table, TableView, Writer};
use crate::pattern::alphabet::Alphabet;
use crate::support::set::Set;
use automaton::Automaton;
use follow::TerminalSet;
use frames::Frames;
use literals::Literals;
use prediction::derive::Predictions;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use step::Row;

/// The most bytes in one memo.
pub const MEMO_LIMIT: usize = 256 << 20;

/// The memo has reached its limit.
#[derive(Debug)]
pub struct Full;

/// A grammar, and the derivatives of its frames and its patterns so far.
pub struct Memo {
    pub grammar: Arc<Grammar>,
    pub bnf: Arc<Bnf>,
    /// Set with the automaton, and so before any lexer state exists.
    alphabet: OnceLock<Arc<Alphabet>>,
    /// The column of each byte. They are set with the automaton too.
    columns: [AtomicU32; 256],
    pub(crate) runs: Runs,
    /// Empty unless the tokens come from another lexer.
    pub literals: Literals,
    /// The frame that each rule starts with.
    entries: Box<[OnceLock<Frame>]>,
    /// The frames that [compiled steps](crate::grammar::compiled::Origin) know by number.
    pub(crate) compiled_frames: OnceLock<Box<[Frame]>>,
    raw_text_openers: OnceLock<Set>,
    relatives: OnceLock<Relatives>,
    kinds: OnceLock<Kinds>,
    parts: OnceLock<Parts>,
    /// The state for each [`Tried`].
    starts: [AtomicU32; 5],
    /// The state for each token and each [`Probe`].
    probes: Box<[[AtomicU32; 3]]>,
    table: Table,
    computer: Mutex<Computer>,
    limit: usize,
    retired: AtomicBool,
    /// Whether predictions have used up their share of the limit.
    has_all_predictions: AtomicBool,
}

/// What a miss needs. It lies under the lock.
struct Computer {
    frames: Frames,
    predictions: Predictions,
    /// A compiled lexer can read a whole text without it, so it is made on first use.
    automaton: Option<Box<Automaton>>,
    space: Space,
    misses: usize,
}

impl Computer {
    fn bytes(&self) -> usize {
        // The table's older, smaller copies add up to its own size.
        let table = 2 * self.space.used.next_power_of_two() * size_of::<u32>();
        let lexer = self.automaton.as_ref().map_or(0, |all| all.bytes());
        table + self.frames.bytes() + self.predictions.heap_bytes() + lexer
    }
}

/// How much a memo holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// The expressions that have a row of steps.
    pub rows: usize,
    /// What counts towards its limit.
    pub bytes: usize,
    /// How often it has had to compute something.
    pub misses: usize,
}

/// What a miss may change.
struct Computing<'c, 't> {
    frames: &'c mut Frames,
    predictions: &'c mut Predictions,
    automaton: &'c mut Option<Box<Automaton>>,
    table: &'c mut Writer<'t>,
}

impl Memo {
    fn new(grammar: Arc<Grammar>, limit: usize) -> Self {
        let bnf = Arc::new(Bnf::new(&grammar));
        let runs = Runs::default();
        // The table opens with zeros, which read as a row, a set or a step that knows nothing.
        let block = frames::block_len(&bnf);
        // A short text needs about two rows for each rule. Growing to that would touch more memory.
        let expected = block * (2 + 2 * bnf.rules.len() / Row::STRIDE);
        let table = Table::new(expected.min(limit / 64));
        let mut space = Space::default();
        Writer {
            table: &table,
            runs: &runs,
            space: &mut space,
        }
        .reserve(block);
        let computer = Mutex::new(Computer {
            frames: Frames::new(&grammar, bnf.clone()),
            predictions: Predictions::default(),
            automaton: None,
            space,
            misses: 0,
        });
        let entries = grammar.rules.iter().map(|_| OnceLock::new()).collect();
        let probes = grammar.tokens.iter().map(|_| Default::default()).collect();
        let retired = AtomicBool::new(false);
        Self {
            runs,
            literals: Literals::new(&grammar),
            grammar,
            bnf,
            alphabet: OnceLock::new(),
            columns: std::array::from_fn(|_| AtomicU32::new(0)),
            entries,
            compiled_frames: OnceLock::new(),
            raw_text_openers: OnceLock::new(),
            relatives: OnceLock::new(),
            kinds: OnceLock::new(),
            parts: OnceLock::new(),
            starts: Default::default(),
            probes,
            table,
            computer,
            limit,
            retired,
            has_all_predictions: AtomicBool::new(false),
        }
    }

    /// The newest view of the table. A parse takes it again after each miss.
    #[inline]
    pub fn view(&self) -> TableView<'_> {
        self.table.view()
    }

    /// The column of a byte in a lexer state. Only who has a state may ask.
    #[inline(always)]
    pub(crate) fn byte_column(&self, byte: u8) -> Column {
        Column(self.columns[usize::from(byte)].load(Ordering::Relaxed))
    }

    /// The same for a character.
    pub(crate) fn column(&self, c: char) -> Column {
        Column::of(self.alphabet.get().expect("a state exists").class(c))
    }

    /// The tokens by their text.
    pub(crate) fn relatives(&self) -> &Relatives {
        self.relatives.get_or_init(|| Relatives::new(&self.grammar))
    }

    /// The kinds of its tokens. Like [`parts`](Self::parts), they are found at the first error.
    pub fn kinds(&self) -> &Kinds {
        self.kinds
            .get_or_init(|| Kinds::new(&self.grammar, &self.bnf.terminals))
    }

    /// The rules that messages name.
    pub fn parts(&self) -> &Parts {
        self.parts.get_or_init(|| Parts::new(&self.grammar))
    }

    /// The token that a terminal is a role of.
    pub fn token(&self, terminal: Terminal) -> &Token {
        &self.grammar.tokens[self.bnf.terminals.token(terminal).index()]
    }

    /// The symbols that can come first on a stack, which is given from the top down.
    pub(crate) fn corners(&self, stack: impl Iterator<Item = Frame>) -> Result<Vec<Atom>, Full> {
        self.compute(|Computing { frames, table, .. }| {
            Some(frames.corners(&self.grammar, stack.map(|frame| frame.row), table))
        })
    }

    /// The tokens after which nearly any text may parse. Recovery asks at every trial.
    pub fn raw_text_openers(&self) -> &Set {
        self.raw_text_openers
            .get_or_init(|| self.grammar.raw_text_openers())
    }

    /// Stands for a token with several readings. No frame ever has a step for it.
    pub(crate) fn several(&self) -> Terminal {
        Terminal(self.bnf.terminals.len() as u32)
    }

    /// The frame for a whole sentence of `rule`.
    #[inline]
    pub fn entry(&self, rule: RuleId) -> Result<Frame, Full> {
        let entry = &self.entries[rule.index()];
        if let Some(&known) = entry.get() {
            return Ok(known);
        }
        let frame =
            self.compute(|Computing { frames, table, .. }| Some(frames.start(rule, table)))?;
        Ok(*entry.get_or_init(|| frame))
    }

    /// The derivative of `frame` by `terminal`.
    pub fn step(&self, frame: Frame, terminal: Terminal) -> Result<StepId, Full> {
        let known = |view| Some(frame.step(terminal, view)).filter(|&step| step != StepId::NONE);
        known(self.view()).map(Ok).unwrap_or_else(|| {
            self.compute(|Computing { frames, table, .. }| {
                let is_in_follow = frame.follow.contains(terminal, table.view());
                frames.step_of(frame.row, terminal, is_in_follow, table)
            })
        })
    }

    /// The frames that take the place of `frame` in a step that consumes: the top one, and the one
    /// under it or [`Frame::FLOOR`].
    #[inline]
    pub fn successors(&self, frame: Frame, step: Step<'_>) -> Result<[Frame; 2], Full> {
        if let Some((top, under)) = step.successors(frame) {
            return Ok([top, under.unwrap_or(Frame::FLOOR)]);
        }
        let [top, under] = step.rows().map(|row| Frame { row, ..frame });
        let follow = self.acceptable(under)?;
        Ok([Frame { follow, ..top }, under])
    }

    /// The terminals that can come next when `frame` is on top.
    #[inline]
    fn acceptable(&self, frame: Frame) -> Result<TerminalSet, Full> {
        let starts = frame.row.starts(self.view());
        match starts.acceptable(frame.follow, self.view()) {
            Some(known) => Ok(known),
            None => self.compute(|Computing { frames, table, .. }| {
                Some(frames.acceptable(starts, frame.follow, table))
            }),
        }
    }

    /// The lexer state that tries what `frame` accepts.
    pub fn start(&self, frame: Frame) -> Result<State, Full> {
        self.start_accepting(self.acceptable(frame)?)
    }

    /// The lexer state that tries these terminals.
    pub(crate) fn start_accepting(&self, acceptable: TerminalSet) -> Result<State, Full> {
        match acceptable.lexer(self.view()) {
            // No parse gets past this, and its error then names the fault.
            State::UNKNOWN if self.grammar.link_fault().is_some() => Err(Full),
            State::UNKNOWN => self.compute(|computing| {
                let Computing {
                    frames,
                    automaton,
                    table,
                    ..
                } = computing;
                let mut state = acceptable.lexer(table.view());
                if state == State::UNKNOWN {
                    let automaton = automaton.get_or_insert_with(|| self.automaton());
                    state = automaton.start(frames.members(acceptable, table), table);
                    table.set(acceptable.index() + TerminalSet::LEXER, state.0);
                }
                Some(state)
            }),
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
        self.compute(|Computing { frames, table, .. }| {
            let [one, other] = steps.map(|step| step.read(self.view()));
            Some(match [one, other].map(|step| step.is(Kind::Consume)) {
                [true, true] => {
                    let stacks = [&*one.pushed(), &other.pushed()];
                    frames.lead_in_score(stacks, |_| 0, table).is_some()
                }
                consume => consume == [false; 2],
            })
        })
    }

    /// The fewest tokens that `frame` matches, if lookaheads are ignored.
    pub fn length(&self, frame: Frame) -> Result<u32, Full> {
        match self.view().get(frame.row.index() + Row::LENGTH) {
            _ if frame == Frame::FLOOR => Ok(0),
            0 => self
                .compute(|Computing { frames, table, .. }| Some(frames.length(frame.row, table))),
            known => Ok(known - 1),
        }
    }

    /// A lexer state that does not depend on the parser.
    pub(crate) fn start_with(&self, tried: Tried) -> Result<State, Full> {
        let known = &self.starts[tried as usize];
        if let state @ 1.. = known.load(Ordering::Acquire) {
            return Ok(State(state));
        }
        let is_narrow = |token: &Token| {
            (token.class.is_literal() || token.class == TokenClass::Reserving) && !token.immediate
        };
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
                Tried::WithoutContext => token.class != TokenClass::Skip && !token.needs_context(),
                Tried::Wide => token.class.is_pattern() && !is_narrow(token) && !token.immediate,
            });
        let terminals = tokens.map(|(at, _)| at).collect();
        let state = self.with_automaton(|automaton, table| {
            Some(automaton.start_after_any_skip(&terminals, table))
        })?;
        known.store(state.0, Ordering::Release);
        Ok(state)
    }

    /// How much it holds.
    pub fn size(&self) -> Size {
        let computer = self.lock();
        Size {
            rows: computer.frames.len(),
            bytes: computer.bytes(),
            misses: computer.misses,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Computer> {
        // No user code runs under the lock.
        self.computer.lock().unwrap_or_else(PoisonError::into_inner)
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
            self.with_automaton(|automaton, table| Some(automaton.probe(probe, token, table)))?;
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
                self.with_automaton(|automaton, table| Some(automaton.change(start, change, table)))
            }
        }
    }

    /// The derivative of a lexer state by a character.
    #[inline]
    pub fn next(&self, state: State, column: Column) -> Result<Transition, Full> {
        match state.next(column, self.view()) {
            Transition::UNKNOWN => self.with_automaton(|automaton, table| {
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
        self.with_automaton(|automaton, table| Some(automaton.candidates(state, table)))
    }

    /// The tokens that end in a lexer state, if no next character rules one out.
    pub(crate) fn endings(&self, state: State) -> Result<Vec<TokenId>, Full> {
        self.with_automaton(|automaton, table| Some(automaton.endings(state, table)))
    }

    fn automaton(&self) -> Box<Automaton> {
        let automaton = Automaton::new(self.grammar.clone(), self.bnf.clone());
        let alphabet = self.alphabet.get_or_init(|| automaton.alphabet.clone());
        for (byte, cell) in (0..=u8::MAX).zip(&self.columns) {
            let column = if byte.is_ascii() || self.grammar.unit == Unit::Byte {
                Column::of(alphabet.class(byte.into()))
            } else {
                Column::WIDE
            };
            cell.store(column.0, Ordering::Relaxed);
        }
        Box::new(automaton)
    }

    /// [`compute`](Self::compute), for the lexer.
    fn with_automaton<T>(
        &self,
        derive: impl FnOnce(&mut Automaton, &mut Writer<'_>) -> Option<T>,
    ) -> Result<T, Full> {
        self.compute(
            |Computing {
                 automaton, table, ..
             }| { derive(automaton.get_or_insert_with(|| self.automaton()), table) },
        )
    }

    /// Runs `derive` under the lock, if the memo has room. `None` from it means that it has none.
    #[cold]
    fn compute<T>(&self, derive: impl FnOnce(Computing<'_, '_>) -> Option<T>) -> Result<T, Full> {
        let mut computer = self.lock();
        let bytes = computer.bytes();
        let Computer {
            frames,
            predictions,
            automaton,
            space,
            misses,
        } = &mut *computer;
        *misses += 1;
        let table = &mut Writer {
            table: &self.table,
            runs: &self.runs,
            space,
        };
        let result = if bytes > self.limit {
            None
        } else {
            derive(Computing {
                frames,
                predictions,
                automaton,
                table,
            })
        };
        if result.is_none() || bytes > self.limit / 2 {
            self.retired.store(true, Ordering::Relaxed);
        }
        result.ok_or(Full)
    }
}
