//! Frames and steps as they lie in the table.
//!
//! A frame is a row: its lexer state, its number, then one cell for each terminal, which points to a
//! step. A step is a record: its kind and length, two frames, shared outputs, then its ops.

use crate::grammar::Op;
use crate::grammar::terminals::Terminal;
use crate::intern::id;
use crate::table::{Cells, read};
use std::sync::atomic::AtomicU32;

id! {
    /// An expression and the terminals that may follow it, as the offset of its row.
    pub(crate) Frame
}
id! {
    /// The offset of a step's record.
    pub(crate) StepId
}

impl Frame {
    /// No frame. Its row is all zeros, so the plain stack stops when it comes to the top.
    pub(crate) const FLOOR: Self = Self(0);

    pub(super) const LEXER: usize = 0;
    pub(super) const NUMBER: usize = 1;
    pub(super) const STEPS: usize = 2;

    #[inline(always)]
    pub(crate) fn step(self, terminal: Terminal, cells: Cells<'_>) -> StepId {
        StepId(cells.get(self.index() + Self::STEPS + terminal.index()))
    }
}

/// A step that has not been taken yet is of no kind.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Kind {
    /// The frame consumes the token, and gives way to `top` over `under`. Its last op is the shift.
    Consume = 1,
    /// The frame matches nothing more, and the one below gets the token.
    Pop,
    /// Any number of steps apply, or one with shared outputs. Its ops are their ids.
    Fork,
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

    pub(super) const HEADER: usize = 4;

    #[inline(always)]
    pub(crate) fn read(self, cells: Cells<'_>) -> Step<'_> {
        let [head, top, under, shared] = cells.record(self.index(), Self::HEADER) else {
            unreachable!()
        };
        let head = read(head);
        Step {
            tag: head & 7,
            top: Frame(read(top)),
            under: Frame(read(under)),
            shared: StepId(read(shared)),
            ops: cells.record(self.index() + Self::HEADER, head as usize >> 3),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Step<'t> {
    tag: u32,
    pub(crate) top: Frame,
    /// [`Frame::FLOOR`] if nothing goes under `top`.
    pub(crate) under: Frame,
    /// Outputs that come before `ops`, where they are too many or too long to list.
    pub(crate) shared: StepId,
    ops: &'t [AtomicU32],
}

impl<'t> Step<'t> {
    pub(super) fn header(kind: Kind, len: usize, frames: [Frame; 2], shared: StepId) -> [u32; 4] {
        [kind as u32 | (len as u32) << 3, frames[0].0, frames[1].0, shared.0]
    }

    #[inline(always)]
    pub(crate) fn is(&self, kind: Kind) -> bool {
        self.tag == kind as u32
    }

    #[inline(always)]
    pub(crate) fn ops(&self) -> impl DoubleEndedIterator<Item = Op> + ExactSizeIterator + use<'t> {
        self.ops.iter().map(|cell| Op(read(cell)))
    }

    /// The parts of a `Fork`, a `Then` or an `Either`.
    #[inline(always)]
    pub(crate) fn branches(&self) -> impl ExactSizeIterator<Item = StepId> + use<'t> {
        self.ops.iter().map(|cell| StepId(read(cell)))
    }
}
