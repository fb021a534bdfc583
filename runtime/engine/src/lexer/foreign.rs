//! Tokens that another lexer has cut. A literal stands for any of them with its text.

use super::{LexError, Lexeme, Lexer, Problem};
use crate::grammar::terminals::{Lookalikes, Terminal};
use crate::grammar::{Token, TokenClass, TokenId};
use crate::memo::State;
use crate::support::set::Set;
use crate::support::span::Span;
use smallvec::SmallVec;

/// The tokens of another lexer.
#[derive(Clone, Copy)]
pub struct Foreign<'a> {
    /// Their spans, in order.
    pub spans: &'a [Span],
    /// Whether the one with this index matches a declared token.
    pub is: &'a dyn Fn(usize, TokenId) -> bool,
}

impl Lexer<'_> {
    pub(super) fn next_foreign(
        &mut self,
        foreign: Foreign<'_>,
        start: State,
    ) -> Result<Lexeme, LexError> {
        let memo = self.memo;
        loop {
            let index = self.context.foreign;
            let Some(&span) = foreign.spans.get(index) else {
                let end = Span::new(self.bytes.len(), self.bytes.len());
                let accepted = start.accepts(Terminal::END, memo.view());
                let lexeme = Lexeme {
                    terminal: Terminal::END,
                    span: end,
                };
                return if accepted {
                    Ok(lexeme)
                } else {
                    Err(LexError::at(end, start, Problem::Token))
                };
            };
            self.context.foreign += 1;
            self.at = span.end;
            self.readings.clear();
            self.read_foreign(foreign, index, start);
            let is_skip = |(id, token): (TokenId, &Token)| {
                token.class == TokenClass::Skip && (foreign.is)(index, id)
            };
            match self.reading() {
                Some(terminal) => return Ok(Lexeme { terminal, span }),
                None if memo.grammar.numbered_tokens().any(is_skip) => {}
                None => return Err(LexError::at(span, start, Problem::Token)),
            }
        }
    }

    /// Adds the readings of the token with this index.
    fn read_foreign(&mut self, foreign: Foreign<'_>, index: usize, start: State) {
        let grammar = &*self.memo.grammar;
        let literals = self
            .memo
            .literals
            .with_text(&self.bytes[foreign.spans[index]]);
        let is_reserved = literals
            .iter()
            .any(|id| grammar.tokens[id.index()].is_reserved());
        let matches = |id: TokenId| match grammar.tokens[id.index()].class {
            TokenClass::Reserving if is_reserved => false,
            class if class.is_pattern() => (foreign.is)(index, id),
            _ => literals.contains(&id),
        };
        let lookalikes = |id: TokenId| {
            let token = &grammar.tokens[id.index()];
            let candidates = token.lookalikes.iter().map_while(Set::only_member);
            let found = candidates.filter(|&other| {
                let other = TokenId(other as u32);
                matches(other) && grammar.tie_counts(id, other, self.is_tried(other, start))
            });
            Lookalikes::within(&found.collect(), token)
        };
        let roles = |id: TokenId| self.roles(id, lookalikes(id), start);

        let mut tied = literals.clone();
        tied.retain(|&mut id| roles(id).next().is_some());
        // An exact literal beats one in any case, wherever they are declared.
        if tied.iter().all(|id| !grammar.tokens[id.index()].is_soft()) {
            tied.truncate(1);
        }
        let patterns = grammar
            .numbered_tokens()
            .filter(|(_, token)| token.class.is_pattern());
        tied.extend(
            patterns
                .map(|(id, _)| id)
                .filter(|&id| matches(id) && roles(id).next().is_some()),
        );
        let readings: SmallVec<[_; 4]> = grammar
            .read_among(tied)
            .into_iter()
            .flat_map(roles)
            .collect();
        self.readings.extend(readings);
    }
}
