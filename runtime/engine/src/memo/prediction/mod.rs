//! The derivative of a sum of a few short stacks, memoised as that of one frame is.
//!
//! Most forks end within a few tokens, and meet the same stacks each time. So the stacks of a fork,
//! taken together, are a state of a lazy automaton over tokens: a *prediction*. Each stack is a
//! *configuration* (the words are those of Parr, Harwell and Fisher, "Adaptive LL(*) Parsing", 2014).
//! A transition says, for each new configuration, which old one it came from and what it wrote. Once
//! one is left, a parse follows those links back, and has the ops of the reading that survived.
//!
//! A configuration holds rows and no follow sets. All of them stand on the same frame of the plain
//! stack, so a transition depends on that frame only through one bit, as a step does: whether it accepts
//! the token. Only if a configuration runs out does that frame's row join the state.
//!
//! The automaton cannot know what guards will say. So a transition that writes hooks keeps all its
//! configurations, and says so. The parse runs the hooks, and then takes a transition by the *survivors*.
//!
//! This file has the records as they lie in the table, and [`derive`] computes them.

pub(super) mod derive;

use super::follow::{Starts, TerminalSet};
use super::step::{Frame, OpList, Row};
use super::table::{TableView, read};
use crate::grammar::Op;
use crate::grammar::terminals::Terminal;
use crate::support::intern::id;
use std::sync::atomic::Ordering;

id! {
    /// A set of configurations, as the offset of its record.
    pub(crate) Prediction
}
id! {
    /// What a prediction does with an [`Input`], as the offset of its record.
    pub(crate) Decision
}
id! {
    /// What one configuration wrote for one token, as the offset of its record.
    pub(crate) Link
}

impl Prediction {
    const NUMBER: usize = 0;
    /// Its [`Starts`], once a lexer has needed them.
    const STARTS: usize = 1;
    /// 1 if it accepts a token that [needs context](crate::grammar::Token::needs_context).
    const NEEDS_CONTEXT: usize = 2;
    /// The heads of the hash chains of its decisions. Few tokens ever meet one prediction.
    const CHAINS: usize = 3;
    const CHAIN_BITS: u32 = 3;
    const LEN: usize = Self::CHAINS + (1 << Self::CHAIN_BITS);

    /// The prediction whose one configuration is the row of `frame`, if it is known.
    #[inline(always)]
    pub(super) fn of(frame: Frame, view: TableView<'_>) -> Option<Self> {
        Some(Self(view.get(frame.row.index() + Row::PREDICTION))).filter(|known| known.0 != 0)
    }

    #[inline(always)]
    pub(crate) fn needs_context(self, view: TableView<'_>) -> bool {
        view.get(self.index() + Self::NEEDS_CONTEXT) != 0
    }

    /// The terminals that can come next, if that is known.
    pub(super) fn acceptable(
        self,
        follow: TerminalSet,
        view: TableView<'_>,
    ) -> Option<TerminalSet> {
        match view.get(self.index() + Self::STARTS) {
            0 => None,
            starts => Starts(starts).acceptable(follow, view),
        }
    }

    #[inline(always)]
    fn chain(self, input: Input) -> usize {
        let hash = (input.0 as u32).wrapping_mul(0x9E37_79B9) >> (u32::BITS - Self::CHAIN_BITS);
        self.index() + Self::CHAINS + hash as usize
    }

    /// Its decision for `input`, if that is known.
    #[inline(always)]
    pub(crate) fn decision(self, input: Input, view: TableView<'_>) -> Option<Decision> {
        let mut entry = view.get(self.chain(input));
        while entry != 0 {
            let [low, high, next] = view.header(entry as usize);
            if [read(low), read(high)] == input.cells() {
                return Some(Decision(entry));
            }
            entry = next.load(Ordering::Acquire);
        }
        None
    }
}

/// What a prediction is derived by: the readings of a token, the row of the frame below, or the
/// configurations that guards have left.
///
/// A reading takes 16 bits: its terminal plus one, and whether the frame below accepts it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Input(u64);

impl Input {
    /// The most readings of one token.
    pub(crate) const READINGS: usize = 4;
    const READING_BITS: usize = 16;
    /// The terminals that a reading can name.
    pub(crate) const TERMINALS: usize = (1 << (Self::READING_BITS - 1)) - 2;
    /// The high half of a row.
    const ROW: u32 = u32::MAX;
    /// The high half of survivors.
    const SURVIVORS: u32 = u32::MAX - 1;

    /// A token with one reading. `lowest` is a frame that stands where the configurations do.
    #[inline(always)]
    pub(crate) fn terminal(terminal: Terminal, lowest: Frame, view: TableView<'_>) -> Self {
        debug_assert!(terminal.index() < Self::TERMINALS);
        let is_in_follow = lowest.follow.contains(terminal, view);
        Self(u64::from(terminal.0 + 1) << 1 | u64::from(is_in_follow))
    }

    /// A token with these readings, of which the best comes first. `None` if they are too many.
    #[inline]
    pub(crate) fn readings(all: &[Terminal], lowest: Frame, view: TableView<'_>) -> Option<Self> {
        let add = |later: u64, &terminal| {
            later << Self::READING_BITS | Self::terminal(terminal, lowest, view).0
        };
        (all.len() <= Self::READINGS).then(|| Self(all.iter().rfold(0, add)))
    }

    /// The frame below, which is to join every configuration.
    #[inline]
    pub(crate) fn below(frame: Frame) -> Self {
        Self(u64::from(Self::ROW) << 32 | u64::from(frame.row.0))
    }

    /// The configurations that are to stay, as a bit for each.
    #[inline]
    pub(crate) fn survivors(mask: u32) -> Self {
        Self(u64::from(Self::SURVIVORS) << 32 | u64::from(mask))
    }

    fn as_survivors(self) -> Option<u32> {
        let [low, high] = self.cells();
        (high == Self::SURVIVORS).then_some(low)
    }

    #[inline(always)]
    fn cells(self) -> [u32; 2] {
        [self.0 as u32, (self.0 >> 32) as u32]
    }

    fn as_row(self) -> Option<Row> {
        let [low, high] = self.cells();
        (high == Self::ROW).then_some(Row(low))
    }

    /// Each reading, and whether the frame below accepts it.
    fn each_reading(self) -> impl Iterator<Item = (Terminal, bool)> {
        let fields =
            (0..Self::READINGS).map(move |at| (self.0 >> (at * Self::READING_BITS)) as u16);
        fields
            .take_while(|&field| field != 0)
            .map(|field| (Terminal(u32::from(field >> 1) - 1), field & 1 == 1))
    }
}

/// What a [`Decision`] says.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    /// These configurations are left. If the input is a token, they have consumed it.
    Undecided(Prediction),
    /// Only the configuration with this number can take the token, and it has not done so yet.
    Before(usize, Rows),
    /// One configuration is left, and it has consumed the token.
    After(Rows),
    /// A configuration passes the token on to the frame below.
    NeedsBelow,
    /// No configuration takes the token.
    Rejected,
    /// Only the graph can go on: the best readings tie, or the stacks are too many or too long.
    GivenUp,
}

/// The rows of the configuration that has won, from the lowest up, as a list in the table.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Rows(u32);

impl Rows {
    #[inline(always)]
    pub(crate) fn iter(self, view: TableView<'_>) -> impl Iterator<Item = Row> {
        view.list(self.0).map(Row)
    }
}

impl Decision {
    /// The record opens with the two cells of its input.
    const NEXT: usize = 2;
    const OUTCOME: usize = 3;
    /// Twice the number of its links, and one more if any of them has a hook.
    const COUNT: usize = 5;
    /// The offset of a [`Link`] for each configuration that it leaves.
    const LINKS: usize = 6;

    const KIND_BITS: u32 = 3;

    fn encode(outcome: Outcome) -> [u32; 2] {
        match outcome {
            Outcome::Undecided(next) => [0, next.0],
            Outcome::Before(number, rows) => [1 | (number as u32) << Self::KIND_BITS, rows.0],
            Outcome::After(rows) => [2, rows.0],
            Outcome::NeedsBelow => [3, 0],
            Outcome::Rejected => [4, 0],
            Outcome::GivenUp => [5, 0],
        }
    }

    #[inline(always)]
    pub(crate) fn outcome(self, view: TableView<'_>) -> Outcome {
        let [head, operand] = view.header(self.index() + Self::OUTCOME);
        let (head, operand) = (read(head), read(operand));
        match head % (1 << Self::KIND_BITS) {
            0 => Outcome::Undecided(Prediction(operand)),
            1 => Outcome::Before((head >> Self::KIND_BITS) as usize, Rows(operand)),
            2 => Outcome::After(Rows(operand)),
            3 => Outcome::NeedsBelow,
            4 => Outcome::Rejected,
            _ => Outcome::GivenUp,
        }
    }

    /// The number of configurations that have consumed the token, and whether any has written a hook.
    #[inline(always)]
    pub(crate) fn links(self, view: TableView<'_>) -> (usize, bool) {
        let count = view.known(self.index() + Self::COUNT);
        (count as usize / 2, count % 2 == 1)
    }

    /// How the configuration with this number came about.
    #[inline(always)]
    pub(crate) fn link(self, number: usize, view: TableView<'_>) -> Link {
        Link(view.known(self.index() + Self::LINKS + number))
    }
}

/// The record is the number of the earlier configuration, the shift, and the list of the outputs.
impl Link {
    #[inline(always)]
    pub(crate) fn source(self, view: TableView<'_>) -> usize {
        view.known(self.index()) as usize
    }

    /// The ops before the shift, and the shift.
    #[inline(always)]
    pub(crate) fn ops(self, view: TableView<'_>) -> (OpList<'_>, Op) {
        let [_, shift, len] = view.header(self.index());
        let outputs = view.record(self.index() + 3, read(len) as usize);
        (OpList(outputs), Op(read(shift)))
    }
}
