//! Frames and steps as they lie in the table.
//!
//! A frame is a row: its lexer state, its number, its likely step, its length, and then one cell
//! for each terminal, which points to a step.
//!
//! A step is a record: its kind and length, its shared outputs, what it shifts, two frames and the
//! upper one's lexer state, and then its ops.

use super::state::State;
use crate::grammar::Op;
use crate::grammar::terminals::Terminal;
use crate::memo::table::{TableView, read};
use crate::support::intern::id;
use std::sync::atomic::{AtomicU32, Ordering};

id! {
    /// An expression and the terminals that may follow it, as the offset of its row.
    pub Frame
}
id! {
    /// The offset of a step's record.
    pub StepId
}

impl Frame {
    /// No frame. Its row is all zeros, so the plain stack stops when it comes to the top.
    pub(crate) const FLOOR: Self = Self(0);

    pub(super) const LEXER: usize = 0;
    pub(super) const NUMBER: usize = 1;
    /// The first terminal that it was derived by, and the step for that.
    pub(super) const LIKELY: usize = 2;
    /// One more than the fewest tokens that it matches.
    pub(super) const LENGTH: usize = 4;
    pub(super) const STEPS: usize = 5;

    /// [`step`](Self::step), by way of a branch. Where the processor predicts that, the next token
    /// need not wait for this one's transitions. It gains about 12% on JSON that is mostly strings.
    #[inline(always)]
    pub(crate) fn likely_step(self, terminal: Terminal, view: TableView<'_>) -> StepId {
        let [_, _, likely, step] = view.header(self.index());
        if likely.load(Ordering::Acquire) == terminal.0 + 1 {
            return StepId(step.load(Ordering::Acquire));
        }
        self.step(terminal, view)
    }

    /// The lexer state that tries what it accepts.
    #[inline(always)]
    pub fn lexer(self, view: TableView<'_>) -> State {
        State(view.get(self.index() + Self::LEXER))
    }

    #[inline(always)]
    pub fn step(self, terminal: Terminal, view: TableView<'_>) -> StepId {
        StepId(view.get(self.index() + Self::STEPS + terminal.index()))
    }
}

/// A step that has not been taken yet is of no kind.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Kind {
    /// The frame consumes the token, and gives way to `top` over `under`.
    Consume = 1,
    /// The frame matches nothing more, and the one below gets the token.
    Pop,
    /// Several steps apply, or one with shared outputs. Its ops are their ids.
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

    pub(super) const HEADER: usize = 6;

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
    pub(super) fn header(kind: Kind, len: usize, shared: StepId) -> [u32; StepId::HEADER] {
        [kind as u32 | (len as u32) << 8, shared.0, 0, 0, 0, 0]
    }

    pub(super) fn consume(
        len: usize,
        shared: StepId,
        shift: Op,
        [top, under]: [Frame; 2],
        lexer: State,
    ) -> [u32; StepId::HEADER] {
        [
            Self::header(Kind::Consume, len, shared)[0],
            shared.0,
            shift.0,
            top.0,
            under.0,
            lexer.0,
        ]
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.head as u8 == kind as u8
    }

    /// Whether the plain stack can take it.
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

    #[inline(always)]
    pub(crate) fn top(self) -> Frame {
        Frame(read(&self.header[3]))
    }

    /// [`Frame::FLOOR`] if nothing goes under the top.
    #[inline(always)]
    pub(crate) fn under(self) -> Frame {
        Frame(read(&self.header[4]))
    }

    /// The lexer state of the top.
    #[inline(always)]
    pub fn lexer(self) -> State {
        State(read(&self.header[5]))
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
