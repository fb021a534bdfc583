//! Finds the longest start of a text that is a sentence.

use super::collect::Ignore;
use super::drive::{Driver, Status, Stop};
use super::plain::Goal;
use crate::grammar::terminals::Terminal;

impl Driver<'_> {
    /// Derives for as long as it can. Returns the end of the last token after which the text could have ended.
    pub(super) fn longest_prefix(&mut self) -> Result<Option<usize>, Stop> {
        let grammar = &self.memo().grammar;
        // The end of a text makes tokens of its own here, so any token may be the last.
        let has_empty_tokens = grammar.indentation.is_some()
            || grammar.tokens.iter().any(|token| token.scanner.is_some());
        let mut longest = None;
        loop {
            let may_end = match has_empty_tokens {
                true => self.ends_without_rest()?,
                false => self.accepts(Terminal::END)? && self.try_guards(Terminal::END).is_ok(),
            };
            if may_end {
                longest = Some(if self.is_at_start() {
                    0
                } else {
                    self.last_end()
                });
            }
            let result = match has_empty_tokens {
                true => self.advance_through_text(&mut Ignore),
                false => self.run(
                    &mut Ignore,
                    Goal {
                        sentence: true,
                        ..Goal::END
                    },
                ),
            };
            match result {
                Ok(Status::Paused) => {}
                Err(stop) if stop.syntax_error_at().is_none() => return Err(stop),
                Ok(Status::Accepted) | Err(_) => return Ok(longest),
            }
        }
    }

    /// Whether the text would parse if it ended here.
    fn ends_without_rest(&mut self) -> Result<bool, Stop> {
        let checkpoint = self.checkpoint();
        let whole = self.text();
        self.machine.lexer.end_at(&whole[..self.offset()]);
        let result = self.run(&mut Ignore, Goal::END);
        self.machine.lexer.end_at(whole);
        self.restore(&checkpoint);
        match result {
            Err(stop) if stop.syntax_error_at().is_none() => Err(stop),
            result => Ok(result.is_ok()),
        }
    }
}
