//! Drives a parse by other tokens than the text has: for recovery, for printing, and for the
//! checks.

use super::collect::Ignore;
use super::drive::{Collector, Driver, Status, Stop};
use crate::grammar::TokenId;
use crate::grammar::terminals::Terminal;
use crate::lexer::{Discarded, Lexeme};
use crate::memo::State;
use crate::support::span::Span;

impl Driver<'_> {
    /// Derives by an acceptable terminal that the text lacks. Guards do not stop it.
    pub fn insert(
        &mut self,
        collector: &mut dyn Collector,
        terminal: Terminal,
    ) -> Result<(), Stop> {
        debug_assert!(self.accepts(terminal).unwrap_or(true));
        if let Some(end) = self.gap_to_pass(terminal)? {
            self.discard_until(end);
        }
        self.insert_here(collector, terminal)
    }

    /// A token is inserted right after the one before it. At a seam, the next one may then not be allowed to skip
    /// what the inserted one could. If so, this is the end of that text, provided that it lies in one line.
    fn gap_to_pass(&mut self, terminal: Terminal) -> Result<Option<usize>, Stop> {
        if self.memo().grammar.link.is_none()
            || terminal == Terminal::END
            || self.machine.pending.is_some()
        {
            return Ok(None);
        }
        let (start, at) = (self.start()?, self.machine.lexer.at);
        let end = self.machine.lexer.gap_end(start, terminal)?;
        if end <= at
            || self.text()[at..end]
                .iter()
                .any(|byte| matches!(byte, b'\n' | b'\r'))
        {
            return Ok(None);
        }
        let checkpoint = self.checkpoint();
        let mut goes_on_from = |place| {
            self.discard_until(place);
            let result = self
                .insert_here(&mut Ignore, terminal)
                .and_then(|()| self.advance(&mut Ignore, 1));
            self.restore(&checkpoint);
            match result {
                Err(stop) if stop.is_incomplete() => Err(stop),
                result => Ok(result.is_ok()),
            }
        };
        Ok((!goes_on_from(at)? && goes_on_from(end)?).then_some(end))
    }

    fn insert_here(
        &mut self,
        collector: &mut dyn Collector,
        terminal: Terminal,
    ) -> Result<(), Stop> {
        self.machine.pending = Some(self.machine.lexer.invent(terminal));
        self.waive_guards();
        self.advance(collector, 1).map(drop)
    }

    /// Inserts terminals for as long as they are acceptable, and says how many. No guard drops a reading
    /// from here on.
    pub fn insert_all(
        &mut self,
        collector: &mut dyn Collector,
        terminals: &[Terminal],
    ) -> Result<usize, Stop> {
        self.ignore_guards();
        for (inserted, &terminal) in terminals.iter().enumerate() {
            if !self.accepts(terminal)? {
                return Ok(inserted);
            }
            self.insert(collector, terminal)?;
        }
        Ok(terminals.len())
    }

    /// Passes over the next token, acceptable or not. `None` at the end of the input.
    pub fn discard(&mut self) -> Result<Option<Discarded>, Stop> {
        let start = self.start()?;
        Ok(self.machine.lexer.discard(start)?)
    }

    /// Passes over the character at `at`, if it stands inside the indentation of the next line.
    pub fn discard_in_indentation(&mut self, at: usize) -> Option<Span> {
        self.machine.lexer.discard_in_indentation(at)
    }

    /// After [`discard`](Self::discard), goes on from `end` and not from that token's own end.
    pub fn discard_until(&mut self, end: usize) {
        self.machine.lexer.discard_until(end);
    }

    /// Derives by the next token, and returns its best reading and its span. `None` if that was the end
    /// of the input.
    pub fn advance_one(&mut self) -> Result<Option<(TokenId, Span)>, Stop> {
        let start = self.start_past_guards()?;
        let lexeme = self.machine.lexer.next(start)?;
        let best = match lexeme.terminal == self.memo().several() {
            true => self.machine.lexer.readings[0],
            false => lexeme.terminal,
        };
        self.machine.pending = Some(lexeme);
        let status = self.advance(&mut Ignore, 1)?;
        let token = self.memo().bnf.terminals.token(best);
        Ok((status == Status::Paused).then_some((token, lexeme.span)))
    }

    /// Passes over all the rest of the text.
    pub fn discard_rest(&mut self) {
        self.machine.lexer.discard_rest();
    }

    /// Derives by a token without text. Returns the lexer state that accepted it, if one did.
    pub fn assume(&mut self, token: TokenId) -> Option<State> {
        let start = self.start().ok()?;
        self.machine.pending = Some(self.machine.lexer.invent_token(token, start)?);
        self.waive_guards();
        self.advance(&mut Ignore, 1).ok().map(|_| start)
    }

    /// Derives by a token at this place, whatever else matches there. Says whether it is
    /// acceptable.
    pub(crate) fn impose(&mut self, token: TokenId, span: Span) -> bool {
        let Ok(start) = self.start() else {
            return false;
        };
        self.machine.pending = self.machine.lexer.impose(token, span, start);
        self.machine.pending.is_some() && self.advance(&mut Ignore, 1).is_ok()
    }

    /// Derives by the next token, and returns it.
    pub(crate) fn derive_next(&mut self) -> Result<Lexeme, Stop> {
        let start = self.start()?;
        let lexeme = self.machine.lexer.next(start)?;
        self.machine.pending = Some(lexeme);
        self.advance(&mut Ignore, 1).map(|_| lexeme)
    }
}
