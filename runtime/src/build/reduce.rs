//! The one loop that calls a grammar's reductions.

use super::marks::{Failure, Marks};
use crate::grammar::{Op, OpKind, ProductionId};
use crate::memo::OpList;
use crate::span::Span;
use std::hint::black_box;
use std::sync::atomic::AtomicU32;

/// The typed stacks of a grammar.
pub trait Reduce {
    /// Replaces the children of a production with its value.
    fn reduce(
        &mut self,
        marks: &mut Marks,
        mask: u32,
        production: ProductionId,
    ) -> Result<(), Failure>;

    /// Drops the latest values of a stack.
    fn discard(&mut self, stack: u32, count: usize);
}

/// The reductions of one step. This is all of the engine that is compiled for each grammar.
pub trait ReduceAll {
    /// Runs them. `next` is where the next token starts.
    fn reduce_all(
        &mut self,
        ops: OpList<'_>,
        marks: &mut Marks,
        next: usize,
    ) -> Result<(), Failure>;

    /// [`Reduce::discard`].
    fn discard_values(&mut self, stack: u32, count: usize);
}

impl<R: Reduce> ReduceAll for R {
    fn reduce_all(
        &mut self,
        ops: OpList<'_>,
        marks: &mut Marks,
        next: usize,
    ) -> Result<(), Failure> {
        let mut ops = ops.iter();
        while let Some(op) = ops.next() {
            let OpKind::Reduce(production, mask) = op.kind() else {
                marks.place(op.kind(), next);
                continue;
            };
            // Without this, every call would first work out the address of every stack.
            if let Err(mut failure) = black_box(&mut *self).reduce(marks, mask, production) {
                failure.0.left = ops.len();
                return Err(failure);
            }
        }
        Ok(())
    }

    fn discard_values(&mut self, stack: u32, count: usize) {
        self.discard(stack, count);
    }
}

/// Runs recorded ops, many to a call. `tokens` starts with their first. An error has the index of its op.
pub(super) fn replay(
    stacks: &mut dyn ReduceAll,
    marks: &mut Marks,
    ops: &[Op],
    mut tokens: &[Span],
) -> Result<(), (usize, Failure)> {
    const BATCH: usize = 128;
    let mut cells = [const { AtomicU32::new(0) }; BATCH];
    for (from, batch) in (0..).step_by(BATCH).zip(ops.chunks(BATCH)) {
        cells.iter_mut().zip(batch).for_each(|(cell, op)| *cell.get_mut() = op.0);
        let shifts = batch.iter().filter(|op| matches!(op.kind(), OpKind::Shift(_))).count();
        let own;
        (own, tokens) = tokens.split_at(shifts);
        marks.queue.extend(own.iter().rev());
        let next = tokens.first().map_or(0, |token| token.start);
        if let Err(failure) = stacks.reduce_all(OpList(&cells[..batch.len()]), marks, next) {
            marks.queue.clear();
            return Err((from + batch.len() - 1 - failure.0.left, failure));
        }
    }
    Ok(())
}
