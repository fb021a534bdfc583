//! Frames and steps as they lie in the table.
//!
//! A frame is a [`Row`] and a follow set. A step depends on the follow set only through one bit:
//! whether the token itself is in it. So all the frames of one expression share a row, whose cell for
//! a terminal points to a step, and says for which values of that bit it holds. The step for the other
//! value is seldom needed. It lies in a second list of cells, which a row gets only then.
//!
//! A parse waits for these loads more than for anything else. It uses few cells of each row, and much
//! the same ones in all rows. So the rows lie interleaved, [`Row::STRIDE`] in a block, and a line of
//! the cache holds one terminal's cells for all of them.
//!
//! A step is a record: its kind and length, its shared outputs, what it shifts, two rows, what
//! each of them accepts, and then its ops.

use super::follow::{Starts, TerminalSet};
use super::state::State;
use crate::grammar::Op;
use crate::grammar::terminals::Terminal;
use crate::memo::table::{TableView, read};
use crate::support::intern::id;
use smallvec::SmallVec;
use std::sync::atomic::AtomicU32;

id! {
    /// An expression, as the offset of the cells that hold its steps.
    pub Row
}
id! {
    /// The offset of a step's record.
    pub StepId
}

impl Row {
    /// No row. It lies in the zeros that open the table.
    pub(super) const NONE: Self = Self(0);

    /// The distance between two cells of a row.
    pub(super) const STRIDE: usize = 16;

    pub(super) const NUMBER: usize = 0;
    pub(super) const STARTS: usize = Self::STRIDE;
    /// One more than the fewest tokens that it matches.
    pub(super) const LENGTH: usize = 2 * Self::STRIDE;
    /// 1 if it accepts a token that [needs context](crate::grammar::Token::needs_context).
    pub(super) const NEEDS_CONTEXT: usize = 3 * Self::STRIDE;
    /// The offset of its second list of cells, or 0.
    pub(super) const SECOND: usize = 4 * Self::STRIDE;
    /// The [prediction](super::prediction) with which its forks begin, or 0.
    pub(super) const PREDICTION: usize = 5 * Self::STRIDE;
    pub(super) const STEPS: usize = 6 * Self::STRIDE;

    /// The cell of the step by `terminal`.
    #[inline(always)]
    pub(super) fn cell(self, terminal: Terminal) -> usize {
        self.index() + Self::STEPS + Self::STRIDE * terminal.index()
    }

    #[inline(always)]
    pub(super) fn starts(self, view: TableView<'_>) -> Starts {
        Starts(view.get(self.index() + Self::STARTS))
    }

    #[inline(always)]
    pub(super) fn needs_context(self, view: TableView<'_>) -> bool {
        view.get(self.index() + Self::NEEDS_CONTEXT) != 0
    }

    /// [`StepId::NONE`] if it has not been taken yet.
    #[inline(always)]
    pub(super) fn step(
        self,
        terminal: Terminal,
        is_in_follow: bool,
        view: TableView<'_>,
    ) -> StepId {
        match StepId::in_cell(view.known(self.cell(terminal)), is_in_follow) {
            Some(step) => step,
            None => self.second_step(terminal, is_in_follow, view),
        }
    }

    #[cold]
    #[inline(never)]
    fn second_step(self, terminal: Terminal, is_in_follow: bool, view: TableView<'_>) -> StepId {
        // Without a second list, this reads the zeros that open the table.
        let list = view.get(self.index() + Self::SECOND) as usize;
        // Another thread may have filled both cells since the first was read.
        StepId::in_cell(view.get(list + terminal.index()), is_in_follow).unwrap_or(StepId::NONE)
    }
}

/// An expression, and exactly the terminals that may follow it on the stack.
///
/// It must be read through a view that is no older than itself.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Frame {
    pub(super) row: Row,
    pub(super) follow: TerminalSet,
}

impl Frame {
    /// No frame. Its row is all zeros, so the plain stack stops when it comes to the top.
    pub(crate) const FLOOR: Self = Self {
        row: Row::NONE,
        follow: TerminalSet::EMPTY,
    };

    /// A frame that only differs from others.
    #[cfg(test)]
    pub(crate) fn numbered(number: u32) -> Self {
        Self {
            row: Row(number),
            ..Self::FLOOR
        }
    }

    /// The lexer state that tries what it accepts, or [`State::UNKNOWN`].
    #[inline(always)]
    pub(crate) fn lexer(self, view: TableView<'_>) -> State {
        let acceptable = self.row.starts(view).acceptable(self.follow, view);
        acceptable.map_or(State::UNKNOWN, |set| set.lexer(view))
    }

    /// Whether the terminal can come next when this frame is on top.
    #[inline]
    pub(crate) fn accepts(self, terminal: Terminal, view: TableView<'_>) -> bool {
        self.row.starts(view).accepts(terminal, self.follow, view)
    }

    /// Whether it accepts a token that a compiled lexer leaves out.
    #[inline(always)]
    pub(crate) fn needs_context(self, view: TableView<'_>) -> bool {
        self.row.needs_context(view)
    }

    #[inline(always)]
    pub(crate) fn step(self, terminal: Terminal, view: TableView<'_>) -> StepId {
        let is_in_follow = self.follow.contains(terminal, view);
        self.row.step(terminal, is_in_follow, view)
    }
}

/// A step that has not been taken yet is of no kind.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Kind {
    /// The frame consumes the token, and gives way to `top` over `under`.
    Consume = 1,
    /// The frame matches nothing more, and the one below gets the token.
    Pop,
    /// Several steps apply, or one with shared outputs or hooks. Its ops are their ids.
    Fork,
    /// The frame cannot go on with the token.
    Reject,
    /// Shared outputs: a sequence of ops.
    Ops,
    /// Shared outputs: the two in its ops, one after the other.
    Then,
    /// Shared outputs: either of the two in its ops.
    Either,
}

impl StepId {
    /// A record without ops. Like [`Frame::FLOOR`], it lies in the zeros that open the table.
    pub(crate) const NONE: Self = Self(0);

    pub(super) const HEADER: usize = 7;

    /// A row's cell for this step. It holds if the terminal is not in the follow set, if it is, or both.
    pub(super) fn cell(self, [outside, inside]: [bool; 2]) -> u32 {
        self.0 << 2 | u32::from(inside) << 1 | u32::from(outside)
    }

    /// The step of a cell, if it holds.
    #[inline(always)]
    fn in_cell(cell: u32, is_in_follow: bool) -> Option<Self> {
        (cell >> u32::from(is_in_follow) & 1 == 1).then_some(Self(cell >> 2))
    }

    #[inline(always)]
    pub fn read(self, view: TableView<'_>) -> Step<'_> {
        let header = view.header(self.index());
        Step {
            head: read(&header[0]),
            header,
            id: self,
            view,
        }
    }
}

/// Its fields are read on demand, since the compiler never drops an atomic load.
#[derive(Clone, Copy)]
pub struct Step<'t> {
    head: u32,
    header: &'t [AtomicU32; StepId::HEADER],
    id: StepId,
    view: TableView<'t>,
}

impl<'t> Step<'t> {
    /// The bits of the head that hold the kind.
    const KIND: u32 = 7;
    /// The lower row can be empty. The record then has its [`Starts`], and otherwise its first set.
    const NULLABLE_UNDER: u32 = 1 << 6;
    /// The same for the top row.
    const NULLABLE_TOP: u32 = 1 << 5;
    /// A copy of [`Row::NEEDS_CONTEXT`] of the top.
    const NEEDS_CONTEXT: u32 = 1 << 7;

    pub(super) fn header(kind: Kind, len: usize, shared: StepId) -> [u32; StepId::HEADER] {
        [kind as u32 | (len as u32) << 8, shared.0, 0, 0, 0, 0, 0]
    }

    pub(super) fn consume(
        len: usize,
        shared: StepId,
        shift: Op,
        [top, under]: [Row; 2],
        view: TableView<'_>,
    ) -> [u32; StepId::HEADER] {
        let needs_context = view.get(top.index() + Row::NEEDS_CONTEXT) * Self::NEEDS_CONTEXT;
        let accepted = |row: Row, flag: u32| match row.starts(view).sets(view) {
            [first, TerminalSet::EMPTY] => (0, first.0),
            _ => (flag, row.starts(view).0),
        };
        let (nullable_under, under_accepts) = accepted(under, Self::NULLABLE_UNDER);
        let (nullable_top, top_accepts) = accepted(top, Self::NULLABLE_TOP);
        [
            Self::header(Kind::Consume, len, shared)[0]
                | needs_context
                | nullable_under
                | nullable_top,
            shared.0,
            shift.0,
            top.0,
            under.0,
            under_accepts,
            top_accepts,
        ]
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.head & Self::KIND == kind as u32
    }

    /// Whether the plain stack can take it.
    #[inline(always)]
    pub(crate) fn is_plain(self) -> bool {
        self.is(Kind::Consume) || self.is(Kind::Pop)
    }

    /// Outputs that come before its own, where they are too many or too long to list.
    #[inline(always)]
    pub(crate) fn shared(self) -> StepId {
        StepId(read(&self.header[1]))
    }

    #[inline(always)]
    pub fn shift(self) -> Op {
        Op(read(&self.header[2]))
    }

    /// The rows of the frames that take the place of the one that consumes: the top one, and the
    /// one under it or [`Row::NONE`].
    #[inline(always)]
    pub(super) fn rows(self) -> [Row; 2] {
        [Row(read(&self.header[3])), Row(read(&self.header[4]))]
    }

    /// Those of them that there are, from the lowest up.
    pub(super) fn pushed(self) -> SmallVec<[Row; 2]> {
        let rows = self.rows().into_iter().rev();
        rows.filter(|&row| row != Row::NONE).collect()
    }

    /// The frames that take the place of `frame`: the top one, and the one under it if there is one.
    /// `None` if the follow set of the top one is not known yet.
    #[inline(always)]
    pub(crate) fn successors(self, frame: Frame) -> Option<(Frame, Option<Frame>)> {
        let [top, under] = self.rows();
        if under == Row::NONE {
            return Some((Frame { row: top, ..frame }, None));
        }
        let follow = self.acceptable(5, Self::NULLABLE_UNDER, frame.follow)?;
        let under = Frame {
            row: under,
            ..frame
        };
        Some((Frame { row: top, follow }, Some(under)))
    }

    /// [`Frame::lexer`] of the new `top`, with fewer loads.
    #[inline(always)]
    pub(crate) fn lexer(self, top: Frame) -> State {
        let acceptable = self.acceptable(6, Self::NULLABLE_TOP, top.follow);
        acceptable.map_or(State::UNKNOWN, |set| set.lexer(self.view))
    }

    /// What one of its rows accepts before `follow`, from this field of the record and its flag.
    #[inline(always)]
    fn acceptable(self, field: usize, nullable: u32, follow: TerminalSet) -> Option<TerminalSet> {
        let accepted = read(&self.header[field]);
        if self.head & nullable == 0 {
            Some(TerminalSet(accepted))
        } else {
            Starts(accepted).remembered(follow, self.view)
        }
    }

    /// [`Frame::needs_context`] of the new top.
    #[inline(always)]
    pub(crate) fn needs_context(self) -> bool {
        self.head & Self::NEEDS_CONTEXT != 0
    }

    /// The ops before the shift, if there are any.
    #[inline(always)]
    pub(crate) fn outputs(self) -> Option<OpList<'t>> {
        (self.head >> 8 != 0).then(|| OpList(self.operands()))
    }

    /// The outputs, then the shift.
    #[inline]
    pub fn ops(self) -> impl Iterator<Item = Op> + use<'t> {
        OpList(self.operands())
            .iter()
            .chain(self.is(Kind::Consume).then(|| self.shift()))
    }

    /// The parts of a `Fork`, a `Then` or an `Either`.
    #[inline(always)]
    pub(crate) fn branches(self) -> impl ExactSizeIterator<Item = StepId> + use<'t> {
        self.operands().iter().map(|cell| StepId(read(cell)))
    }

    /// The branch of a `Fork` that has only one, if its outputs are a plain list.
    #[inline]
    pub(crate) fn only_branch(self, view: TableView<'t>) -> Option<Self> {
        let [only] = self.is(Kind::Fork).then(|| self.operands())? else {
            return None;
        };
        Some(StepId(read(only)).read(view)).filter(|only| only.shared() == StepId::NONE)
    }

    #[inline(always)]
    fn operands(self) -> &'t [AtomicU32] {
        self.view
            .record(self.id.index() + StepId::HEADER, self.head as usize >> 8)
    }
}

/// Ops as they lie in the table.
#[derive(Clone, Copy)]
pub struct OpList<'t>(pub &'t [AtomicU32]);

impl<'t> OpList<'t> {
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Op> + use<'t> {
        self.0.iter().map(|cell| Op(read(cell)))
    }
}
