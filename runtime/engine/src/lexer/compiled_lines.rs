//! Goes from one line to the next with a [compiled](super::compiled) lexer, in a grammar with
//! indentation.
//!
//! This is the loop of the [slow path](super::slow_path), with the compiled lexer to find what stands
//! at each place. A line's first token need not be acceptable yet, since an indent or a dedent may come
//! first. But [the layout](super::indentation) only asks whether skipped text, a line break or
//! something else stands there, and the compiled lexer can nearly always tell.

use super::compiled::{acceptable_role, next_token, only_role};
use super::indentation::{Event, LayoutToken, LineBreaks};
use super::{Ending, Lexeme, Lexer};
use crate::grammar::compiled::{CompiledLexer, Found};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Indentation, TokenId};
use crate::memo::Frame;
use crate::support::span::Span;

impl Lexer<'_> {
    /// The next token from `at` on. After `None` the layout is as it was, and the slow path decides.
    pub(crate) fn next_by_layout(&mut self, at: usize, top: Frame) -> Option<Lexeme> {
        let grammar = &*self.memo.grammar;
        let (compiled, rules) = (grammar.lexer.as_ref()?, grammar.indentation.as_ref()?);
        if self.wait.is_some() || at < self.dead_ends.until.max(self.reach.from) {
            return None;
        }
        let before = self.context.layout.clone();
        match self.try_layout(at, top, compiled, rules) {
            Ok(lexeme) => Some(lexeme),
            Err(looked) => {
                self.context.layout = before;
                self.give_up(looked);
                None
            }
        }
    }

    /// If it fails, it says how far it has looked.
    #[inline]
    fn try_layout(
        &mut self,
        mut at: usize,
        top: Frame,
        compiled: &CompiledLexer,
        rules: &Indentation,
    ) -> Result<Lexeme, usize> {
        let (memo, bytes) = (self.memo, self.bytes);
        let view = memo.view();
        let needs_context = top.needs_context(view);
        let accepts = |token| top.accepts(Terminal::plain(token), view);
        let mut owed = None;
        loop {
            at = self
                .context
                .layout
                .measure(bytes, at, self.ending == Ending::Closed);
            if at > self.reach.bytes.len() || (needs_context && compiled.is_contested(bytes, at)) {
                return Err(at);
            }
            let (found, end) = next_token(compiled.next, self.reach.bytes, &mut at);
            let is_line_end = found == Found::LINE_END;
            // A line break may take two bytes.
            if end + 1 >= self.reach.open_end || !(is_line_end || found.is_match()) {
                return Err(end);
            }
            self.looked = self.looked.max(end + 1);
            let terminal = acceptable_role(found, top, memo, view);
            if !is_line_end && terminal.is_none() && compiled.skippable.has(bytes, at) {
                return Err(end);
            }
            let breaks = LineBreaks {
                token_starts: !is_line_end,
                needs_newline: is_line_end && accepts(rules.newline) && !accepts(TokenId::END),
                owed: &mut owed,
            };
            match self.context.layout.event(rules, bytes, at, breaks) {
                Event::Skip(next) => at = next,
                Event::Token(LayoutToken { token, next, .. }) => {
                    let terminal = only_role(token, top, memo, view).ok_or(end)?;
                    return Ok(self.emit_as(terminal, Span::new(next, next)));
                }
                Event::Pass if is_line_end && accepts(TokenId::END) => {
                    return Ok(self.emit_as(Terminal::END, Span::new(at, at)));
                }
                Event::Pass => {
                    let terminal = terminal.ok_or(end)?;
                    self.context
                        .layout
                        .count(found.brackets().unwrap_or_default());
                    return Ok(self.emit_as(terminal, Span::new(at, end)));
                }
                Event::Misaligned(_) => return Err(end),
            }
        }
    }
}
