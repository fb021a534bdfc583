//! The lexer's general case. At each place it finds the [winner](super::compete), and then lets
//! the [indentation](super::indentation) have its say, until one of them yields a token.
//!
//! Invariant: when the text is incomplete, all that is needed to go on is in [`Lexer::wait`].

use super::compete::Winner;
use super::indentation::{Event, LayoutToken, LineBreaks};
use super::scan::Scan;
use super::{Ending, LexError, Lexeme, Lexer, Place, Problem, Wait};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Indentation, TokenClass, TokenId};
use crate::memo::{Match, State};
use crate::support::span::Span;

impl Lexer<'_> {
    /// The next token, from `place` on or from where an incomplete text left off.
    #[inline(never)]
    pub(crate) fn slow_path(&mut self, place: Place) -> Result<Lexeme, LexError> {
        if let Some(foreign) = self.foreign {
            return self.next_foreign(foreign, place.start);
        }
        let wait = self.wait.take().unwrap_or(Wait {
            place,
            owed: None,
            scan: None,
        });
        if self.memo.grammar.link.is_some() {
            return self.after_any_gap(wait);
        }
        self.after_gap(wait, self.memo.grammar.indentation.as_ref())
    }

    /// The same, among terminals that have one gap. `rules` is the indentation that holds in it.
    #[inline]
    pub(super) fn after_gap(
        &mut self,
        wait: Wait,
        rules: Option<&Indentation>,
    ) -> Result<Lexeme, LexError> {
        let Wait {
            mut place,
            mut owed,
            scan: mut so_far,
        } = wait;
        loop {
            if rules.is_some() {
                let is_whole = self.ending == Ending::Closed;
                place.at = self.context.layout.measure(self.bytes, place.at, is_whole);
            }
            let Place { at, start } = place;
            let scanners_before = self
                .context
                .layout
                .is_pending()
                .then(|| self.context.scanners.clone());
            let winner = self.compete(place, so_far.take().filter(|scan| scan.stop.1 > at))?;

            let problem = match (self.event(&winner, place, rules, &mut owed)?, winner) {
                (Event::Skip(end), _) => {
                    place.at = end;
                    place.start = start.after_skip(self.memo.view());
                    continue;
                }
                (Event::Token(token), _) => {
                    // The winner must wait for this token, and is matched again after it.
                    if let Some(states) = scanners_before {
                        self.context.scanners = states;
                    }
                    return self.emit_layout(token, start);
                }
                (Event::Pass, Winner::Token(end)) => {
                    return Ok(self.emit_winner(Span::new(at, end)));
                }
                (Event::Pass, Winner::Unknown(scan)) => {
                    self.wait = Some(Wait { place, owed, scan });
                    self.slow_until = self.slow_until.max(self.at + 1);
                    return Err(LexError::Incomplete);
                }
                (Event::Pass, _) => Problem::NoMatch,
                (Event::Misaligned(why), _) => Problem::Misaligned(why),
            };
            return Err(LexError::at(Span::new(at, at), start, problem));
        }
    }

    /// What happens at `place`, before the winner there is taken.
    #[inline]
    fn event(
        &mut self,
        winner: &Winner,
        Place { at, start }: Place,
        rules: Option<&Indentation>,
        owed: &mut Option<Span>,
    ) -> Result<Event, LexError> {
        if let Winner::Skip(end) = *winner {
            return Ok(Event::Skip(end));
        }
        let memo = self.memo;
        let Some(rules) = rules else {
            return Ok(Event::Pass);
        };
        if let Winner::Unknown(scan) = winner
            && !self.opens_line(scan.as_ref(), at)?
        {
            return Ok(Event::Pass);
        }
        let accepts = |token| start.accepts(Terminal::plain(token), memo.view());
        let breaks = LineBreaks {
            token_starts: !matches!(winner, Winner::Nobody),
            needs_newline: accepts(rules.newline) && !accepts(TokenId::END),
            owed,
        };
        Ok(self.context.layout.event(rules, self.bytes, at, breaks))
    }

    /// Whether an unfinished match is sure to be a line's first token, and no skip. The line's
    /// indentation can then be judged at once.
    fn opens_line(&self, scan: Option<&Scan>, at: usize) -> Result<bool, LexError> {
        let Some(scan) = scan.filter(|_| self.context.layout.is_pending()) else {
            return Ok(false);
        };
        let has_text = scan.stop.1 > at && !matches!(self.bytes[at], b'\r' | b'\n');
        let is_skip_so_far = scan
            .longest
            .is_some_and(|found| found.matched == Match::Skip);
        if !has_text || is_skip_so_far || !scan.scanners.is_empty() {
            return Ok(false);
        }
        let is_skip = |token: usize| self.memo.grammar.tokens[token].class == TokenClass::Skip;
        Ok(!self.memo.candidates(scan.stop.0)?.iter().any(is_skip))
    }

    /// Moves past a newline, an indent or a dedent. It does so even if that is an error, for recovery.
    fn emit_layout(&mut self, found: LayoutToken, start: State) -> Result<Lexeme, LexError> {
        self.readings.clear();
        if self.read_as(found.token, start) {
            return Ok(self.emit(Span::new(found.next, found.next)));
        }
        self.context.empties = Some((found.next, self.last_end()));
        self.at = found.next;
        let problem = Problem::Layout(found.token, found.description);
        Err(LexError::at(found.span, start, problem))
    }

    /// Moves past the token that has won.
    fn emit_winner(&mut self, span: Span) -> Lexeme {
        debug_assert!(!self.readings.is_empty(), "a winner has a reading");
        if let Some(rules) = &self.memo.grammar.indentation {
            let token = self.memo.bnf.terminals.token(self.readings[0]);
            self.context.layout.count(rules.bracket(token));
        }
        let mut lexeme = self.emit(span);
        if !self.pieces.is_empty() {
            lexeme.terminal = self.memo.several();
        }
        lexeme
    }
}
