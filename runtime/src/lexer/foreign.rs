//! Tokens that another lexer has cut. A literal stands for any of them with its text.

use super::{Lexeme, Lexer, Problem, Stuck};
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId};
use crate::memo::State;
use crate::span::Span;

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
    ) -> Result<Lexeme, Stuck> {
        let (memo, tokens) = (self.memo, &self.memo.grammar.tokens);
        loop {
            let index = self.context.foreign;
            let Some(&span) = foreign.spans.get(index) else {
                let end = Span::new(self.bytes.len(), self.bytes.len());
                let accepted = start.accepts(Terminal::END, memo.cells());
                let lexeme = Lexeme { terminal: Terminal::END, span: end };
                return if accepted {
                    Ok(lexeme)
                } else {
                    Err(Stuck::at(end, start, Problem::Token))
                };
            };
            self.context.foreign += 1;
            self.at = span.end;
            self.readings.clear();
            let literal = memo.literal(&self.bytes[span]);
            let class = literal.map(|token| tokens[token.index()].class);
            let taken = literal.is_some_and(|token| self.read_as(token, start));
            let first = |wanted: &dyn Fn(TokenClass) -> bool| {
                let all = (0..tokens.len() as u32).map(TokenId);
                all.filter(move |&token| {
                    wanted(tokens[token.index()].class) && (foreign.is)(index, token)
                })
                .collect::<smallvec::SmallVec<[_; 4]>>()
            };
            if !taken || class == Some(TokenClass::SoftWord) {
                let reserved = class == Some(TokenClass::Word);
                let named = first(&|class| {
                    class.is_pattern() && !(reserved && class == TokenClass::Reserving)
                });
                _ = named.into_iter().any(|token| self.read_as(token, start));
            }
            match self.reading() {
                Some(terminal) => return Ok(Lexeme { terminal, span }),
                None if !first(&|class| class == TokenClass::Skip).is_empty() => {}
                None => return Err(Stuck::at(span, start, Problem::Token)),
            }
        }
    }
}
