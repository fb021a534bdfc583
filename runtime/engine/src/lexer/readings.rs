//! The readings of the latest token: the terminals that the parser is to take it for.
//!
//! A token has one terminal for each *role* in which the grammar uses it, such as `-` as a prefix
//! and as an infix operator. Several readings make the parser fork.

use super::{Lexeme, Lexer};
use crate::grammar::TokenId;
use crate::grammar::terminals::{Lookalikes, Terminal};
use crate::memo::State;
use crate::support::span::Span;

impl<'a> Lexer<'a> {
    /// Moves past a token. An empty one sits at the end of the token before it.
    pub(super) fn emit(&mut self, span: Span) -> Lexeme {
        self.emit_as(self.reading().unwrap_or(Terminal::END), span)
    }

    /// The same, for a token whose one reading is known.
    #[inline]
    pub(super) fn emit_as(&mut self, terminal: Terminal, span: Span) -> Lexeme {
        let last_end = self.last_end();
        self.at = span.end;
        if !span.is_empty() || terminal == Terminal::END {
            return Lexeme { terminal, span };
        }
        self.context.empties = Some((self.at, last_end));
        self.slow_until = self.slow_until.max(self.at + 1);
        Lexeme {
            terminal,
            span: Span::new(last_end, last_end),
        }
    }

    /// The acceptable terminals of a token whose text has these lookalikes.
    pub(super) fn roles(
        &self,
        token: TokenId,
        lookalikes: Lookalikes,
        start: State,
    ) -> impl Iterator<Item = Terminal> + use<'a> {
        let memo = self.memo;
        let all = memo.bnf.terminals.with_lookalikes(token, lookalikes);
        all.filter(move |&terminal| start.accepts(terminal, memo.view()))
    }

    /// Whether `start` accepts the token, where its text has no lookalike.
    pub(super) fn is_tried(&self, token: TokenId, start: State) -> bool {
        self.roles(token, Lookalikes::NONE, start).next().is_some()
    }

    /// Adds the acceptable terminals of a token to the readings, and says whether it has any.
    pub(super) fn read_as(&mut self, token: TokenId, start: State) -> bool {
        let known = self.readings.len();
        self.readings
            .extend(self.roles(token, Lookalikes::NONE, start));
        self.readings.len() > known
    }

    /// The terminal that stands for the readings.
    pub(super) fn reading(&self) -> Option<Terminal> {
        match self.readings[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.memo.several()),
        }
    }
}
