//! The tape: the postfix list of the tokens and reductions of one parse.
//!
//! On the plain stack its ops go straight to a [`Sink`], and no list is ever made.

mod deferred;
mod pieces;
pub mod readings;
pub mod tree;

use crate::grammar::{Op, OpKind};
use crate::memo::{OpList, Step};
use crate::support::span::Span;

/// Takes the ops of one parse, in order.
pub trait Sink {
    /// Takes ops other than shifts. `next` is where the next token starts.
    fn output(&mut self, ops: OpList<'_>, next: usize) -> Result<(), Refused>;

    /// Takes a token.
    fn shift(&mut self, op: Op, span: Span);

    /// Takes the token that `step` consumes, which is not empty.
    #[inline(always)]
    fn shift_text(&mut self, step: Step<'_>, span: Span) {
        self.shift(step.shift(), span);
    }

    /// Takes recorded ops. `tokens` has the span of each shift, and must have one more if any op
    /// follows the last shift.
    fn replay(&mut self, ops: &[Op], tokens: &[Span]) -> Result<(), Refused> {
        let mut shifted = 0;
        for &op in ops {
            if let OpKind::Shift(_) = op.kind() {
                self.shift(op, tokens[shifted]);
                shifted += 1;
            } else {
                self.output(OpList(&[op.0.into()]), tokens[shifted].start)?;
            }
        }
        Ok(())
    }
}

/// A sink takes no more ops. It keeps the reason.
#[derive(Debug)]
pub struct Refused;

/// Ops, and the span of each token that they shift.
#[derive(Clone, Debug, Default)]
pub struct Tape {
    /// The ops.
    pub ops: Vec<Op>,
    /// The tokens.
    pub tokens: Vec<Span>,
}

impl Sink for Tape {
    #[inline(always)]
    fn output(&mut self, ops: OpList<'_>, _: usize) -> Result<(), Refused> {
        ops.iter().for_each(|op| self.ops.push(op));
        Ok(())
    }

    #[inline(always)]
    fn shift(&mut self, op: Op, span: Span) {
        self.ops.push(op);
        self.tokens.push(span);
    }
}

/// Drops every op.
pub(crate) struct Discard;

impl Sink for Discard {
    #[inline(always)]
    fn output(&mut self, _: OpList<'_>, _: usize) -> Result<(), Refused> {
        Ok(())
    }

    #[inline(always)]
    fn shift(&mut self, _: Op, _: Span) {}
}
