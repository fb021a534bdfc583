//! Gives each piece of a soft token a span of its own.
//!
//! While several readings are open they share the lexer's tokens, and one that reads a token in
//! pieces has a `Piece` op before each shift. A finished tape has one span for each shift.

use super::Tape;
use super::deferred::place_deferred;
use crate::grammar::{Grammar, Op, OpKind};
use crate::support::span::Span;

impl Tape {
    /// The same reading without `Piece` ops. `None` if it has none.
    pub(crate) fn with_pieces_as_tokens(ops: &[Op], tokens: &[Span]) -> Option<Self> {
        if !ops.iter().any(|op| matches!(op.kind(), OpKind::Piece(_))) {
            return None;
        }
        let mut tape = Self::default();
        let mut tokens = tokens.iter().copied().peekable();
        let mut piece = None;
        for &op in ops {
            match op.kind() {
                OpKind::Piece(part) => {
                    piece = Some(part);
                    continue;
                }
                OpKind::Shift(_) => {
                    let whole = *tokens.peek().expect("every shift has a token");
                    let span = piece.take().map_or(whole, |part: Span| {
                        Span::new(whole.start + part.start, whole.start + part.end)
                    });
                    // The lexer's token is used up only by its last piece.
                    tokens.next_if(|_| span.end == whole.end);
                    tape.tokens.push(span);
                }
                _ => {}
            }
            tape.ops.push(op);
        }
        Some(tape)
    }

    /// Whether it can be built as it is.
    pub(crate) fn is_finished(&self) -> bool {
        !self
            .ops
            .iter()
            .any(|op| matches!(op.kind(), OpKind::Piece(_) | OpKind::Defer(_)))
    }

    /// A reading from the forest, as it can be built: each piece is a token, and no op is out of
    /// order.
    pub fn finished(grammar: &Grammar, ops: &[Op], tokens: &[Span]) -> Self {
        let mut tape = Self::with_pieces_as_tokens(ops, tokens).unwrap_or_else(|| Self {
            ops: ops.to_vec(),
            tokens: tokens.to_vec(),
        });
        if !tape.is_finished() {
            tape.ops = place_deferred(grammar, &tape.ops);
        }
        tape
    }
}
