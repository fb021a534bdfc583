//! Strings and comments that start and then break off.

use super::scan::Scan;
use super::{Ending, Lexer, Place};
use crate::grammar::{TokenClass, TokenId};
use crate::memo::{Full, State, Tried};
use crate::support::span::Span;

/// The most bytes from a backslash to the character at which its escape breaks off.
const LONGEST_ESCAPE: usize = 12;

/// A token or a skip that can hold white space, and that the text starts but does not finish.
#[derive(Clone, Copy, Debug)]
pub struct Broken {
    pub token: TokenId,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The line or the input ends in it, at this offset.
    Unclosed(usize),
    /// It cannot hold this escape.
    Escape(Span),
    /// It cannot hold this character.
    Character(Span),
}

impl Lexer<'_> {
    /// What breaks off after `shown`, if `place` is read as far as it goes. With `anywhere`, that may also
    /// be a token which is not acceptable there.
    pub(crate) fn broken_text(
        &mut self,
        mut place: Place,
        shown: usize,
        anywhere: bool,
    ) -> Result<Option<Broken>, Full> {
        if self.foreign.is_some() {
            return Ok(None);
        }
        let memo = self.memo;
        if anywhere {
            place.start = memo.union(place.start, memo.start_with(Tried::WithoutContext)?)?;
        }
        let scan = self.scan_all(Scan::new(place.start, place.at))?;
        let (state, stop) = scan.stop;
        let matched = scan.longest.map(|found| found.end);
        let may_go_on = self.ending != Ending::Closed && stop == self.bytes.len();
        // A quote at the very end of its line is all there is of the string.
        let is_only_opened = anywhere && matched.is_none() && stop > place.at;
        if (stop <= shown.max(matched.unwrap_or(0)) && !is_only_opened) || may_go_on {
            return Ok(None);
        }
        let holds_text = |&token: &usize| {
            let token = &memo.grammar.tokens[token];
            let is_quoted = token.class == TokenClass::Raw && !token.is_raw_text();
            // A scanner's pattern is only its opening.
            (token.class == TokenClass::Skip || is_quoted) && token.scanner.is_none()
        };
        let candidates = memo.candidates(state)?;
        // A lone `/` could as well be no comment.
        let is_plain = |token: usize| memo.grammar.tokens[token].class == TokenClass::Raw;
        let mut tokens = candidates.iter().filter(holds_text);
        let Some(token) = tokens.find(|&token| stop > shown || is_plain(token)) else {
            return Ok(None);
        };
        let fault = match self.peek(stop) {
            None | Some(('\n' | '\r', _)) => Fault::Unclosed(stop),
            Some((c, len)) => match self.escape_start(place, stop, c)? {
                Some(start) => Fault::Escape(Span::new(start, stop + len)),
                None => Fault::Character(Span::new(stop, stop + len)),
            },
        };
        let token = TokenId(token as u32);
        Ok(Some(Broken { token, fault }))
    }

    /// The backslash whose escape breaks off at `c`. There is none if `c` could not stand in its place either.
    fn escape_start(&self, place: Place, stop: usize, c: char) -> Result<Option<usize>, Full> {
        let from = stop.saturating_sub(LONGEST_ESCAPE).max(place.at);
        let Some(backslash) = memchr::memrchr(b'\\', &self.bytes[from..stop]) else {
            return Ok(None);
        };
        let Some(state) = self.state_at(place, from + backslash)? else {
            return Ok(None);
        };
        let step = self.memo.next(state, self.memo.column(c))?;
        let can_stand_there = step.slow_path_state().is_some() || step.is_inclusive();
        Ok(can_stand_there.then_some(from + backslash))
    }

    /// The automaton's state at `end`, if it gets that far.
    fn state_at(&self, place: Place, end: usize) -> Result<Option<State>, Full> {
        let (mut state, mut at) = (place.start, place.at);
        while let Some((c, len)) = self.peek(at).filter(|_| at < end) {
            match self
                .memo
                .next(state, self.memo.column(c))?
                .slow_path_state()
            {
                Some(next) => (state, at) = (next, at + len),
                None => return Ok(None),
            }
        }
        Ok(Some(state))
    }
}
