//! The shorter tokens that spell a soft one, as `>` and `>` spell `>>`.
//!
//! The lexer still yields one token. Its pieces are a graph over the offsets inside it, and the
//! engine derives along every path from its start to its end. So all readings meet again at the end
//! of the token, and nothing else in the lexer needs to know.
//!
//! A piece is a literal, or any token that is a whole word of a soft phrase such as `"is not"`.

use super::{LexError, Lexeme, Lexer};
use crate::grammar::terminals::Lookalikes;
use crate::grammar::{Op, Token, TokenId};
use crate::memo::{Match, State, Tried};
use crate::support::span::Span;
use std::collections::BTreeSet;

/// One edge of the graph.
#[derive(Clone, Copy)]
pub struct Piece {
    pub token: TokenId,
    pub lookalikes: Lookalikes,
    pub span: Span,
    /// Where the next piece starts, after any skipped text.
    pub next: usize,
}

impl Lexer<'_> {
    /// The pieces of the token that has just been read: by their starts, and the longer first.
    pub fn pieces(&self, lexeme: Lexeme) -> &[Piece] {
        // A token that recovery made up has no text, and comes after one that may have had pieces.
        if lexeme.span.is_empty() {
            &[]
        } else {
            &self.pieces
        }
    }

    /// Finds the pieces of the winner, if it is soft and `start` accepts a first piece.
    pub(super) fn divide(&mut self, whole: Span, start: State) -> Result<(), LexError> {
        let memo = self.memo;
        let read = self
            .readings
            .iter()
            .map(|&terminal| memo.bnf.terminals.token(terminal));
        let mut divisible = read
            .map(|id| &memo.grammar.tokens[id.index()])
            .filter(|t| t.divisible);
        if divisible.clone().next().is_none() || whole.end - whole.start > Op::MAX_DIVIDED {
            return Ok(());
        }
        let is_phrase = divisible.any(|token| token.class.is_literal());

        let mut pieces: Vec<Piece> = Vec::new();
        let mut starts = BTreeSet::from([whole.start]);
        while let Some(at) = starts.pop_first().filter(|&at| at < whole.end) {
            for token in memo.relatives().starting(&self.bytes[at..whole.end]) {
                let declared = &memo.grammar.tokens[token.index()];
                let Some(span) = self.piece_at(token, declared, at, whole, is_phrase)? else {
                    continue;
                };
                let lookalikes = self.lookalikes(token, span, start)?;
                if at > whole.start || self.roles(token, lookalikes, start).next().is_some() {
                    let next = self.after_skips(span.end, whole.end)?;
                    pieces.push(Piece {
                        token,
                        lookalikes,
                        span,
                        next,
                    });
                    starts.insert(next);
                }
            }
        }
        pieces.sort_by_key(|piece| (piece.span.start, std::cmp::Reverse(piece.span.end)));
        self.pieces = leading_to(whole.end, pieces);
        Ok(())
    }

    /// The match of a token at `at`, if that can be a piece of `whole`.
    fn piece_at(
        &mut self,
        id: TokenId,
        token: &Token,
        at: usize,
        whole: Span,
        is_phrase: bool,
    ) -> Result<Option<Span>, LexError> {
        let bytes = self.bytes;
        let is_blank = |at: usize| bytes[at].is_ascii_whitespace();
        let is_literal = token.class.is_literal() || token.is_immediate_text();
        let may_start = if token.class.is_literal() {
            !bytes[at].is_ascii() || token.name.as_bytes()[0].eq_ignore_ascii_case(&bytes[at])
        } else if token.immediate {
            is_literal && at > whole.start && !is_blank(at - 1)
        } else {
            is_phrase && token.class.is_name() && (at == whole.start || is_blank(at - 1))
        };
        // The lexer counts the brackets that suspend indentation once, for all readings.
        let layout = self.memo.grammar.indentation.as_ref();
        if !may_start || layout.is_some_and(|rules| rules.bracket(id) != (false, false)) {
            return Ok(None);
        }
        let end = self.end_alone(id, at)?.filter(|&end| end <= whole.end);
        let end = end.filter(|&end| is_literal || end == whole.end || is_blank(end));
        Ok(end
            .map(|end| Span::new(at, end))
            .filter(|&span| span != whole))
    }

    /// The end of the skipped text from `at` on, where that is before `limit`.
    fn after_skips(&mut self, mut at: usize, limit: usize) -> Result<usize, LexError> {
        while at < limit && self.bytes[at].is_ascii_whitespace() {
            match self.ask(self.memo.start_with(Tried::Skips)?, at)?.longest {
                Some(found) if found.matched == Match::Skip && found.end < limit => at = found.end,
                _ => break,
            }
        }
        Ok(at)
    }
}

/// Those of the pieces from which a path leads to `end`. They must be in the order of their starts.
fn leading_to(end: usize, pieces: Vec<Piece>) -> Vec<Piece> {
    let mut live = BTreeSet::from([end]);
    let mut kept = Vec::new();
    for piece in pieces.into_iter().rev() {
        if live.contains(&piece.next) {
            live.insert(piece.span.start);
            kept.push(piece);
        }
    }
    kept.reverse();
    kept
}
