//! How the engine calls a grammar's reductions.

use super::marks::{Failure, Marks};
use crate::grammar::{Op, OpKind, ProductionId};
use crate::span::Span;

/// The typed stacks of a grammar. This is all of the parser that is compiled for each grammar.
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

/// Runs recorded ops. `tokens` starts with their first. An error has the index of its op.
pub(super) fn replay(
    stacks: &mut dyn Reduce,
    marks: &mut Marks,
    ops: &[Op],
    tokens: &[Span],
) -> Result<(), (usize, Failure)> {
    let mut shifted = 0;
    for (at, op) in ops.iter().enumerate() {
        match op.kind() {
            OpKind::Reduce(production, mask) => {
                stacks.reduce(marks, mask, production).map_err(|failure| (at, failure))?;
            }
            OpKind::Shift(_) => {
                marks.shift(tokens[shifted]);
                shifted += 1;
            }
            OpKind::Lead | OpKind::Tuck(_) => marks.cursor = tokens[shifted].start,
        }
    }
    Ok(())
}
