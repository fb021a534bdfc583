//! Finds the winner at one place, among the literals, the patterns and the scanners.
//!
//! Invariant: the state of the scanners changes only once the winner is certain. So when the text
//! is incomplete, the same place can be tried again.

use super::scan::Scan;
use super::{Ending, FastPath, LexError, Lexer, Place};
use crate::grammar::TokenId;
use crate::memo::Transition;
use crate::support::span::Span;

/// The winner at one place. A token's terminals are in [`Lexer::readings`].
pub(super) enum Winner {
    Nobody,
    /// Skipped text, up to this offset.
    Skip(usize),
    /// A token, up to this offset.
    Token(usize),
    /// That depends on text to come. The automaton has come this far, unless a scanner waits.
    Unknown(Option<Scan>),
}

impl Lexer<'_> {
    /// The winner at `place`. `so_far` is the scan that an incomplete text left there, if any.
    pub(super) fn compete(
        &mut self,
        place: Place,
        so_far: Option<Scan>,
    ) -> Result<Winner, LexError> {
        self.readings.clear();
        self.pieces.clear();
        if self.must_wait_at(place.at) {
            return Ok(Winner::Unknown(Some(Scan::new(place.start, place.at))));
        }
        if so_far.is_none()
            && place.at >= self.dead_ends.until
            && let Some(winner) = self.by_known_transitions(place)
        {
            return Ok(winner);
        }

        let scan = self.scan_on(so_far.unwrap_or_else(|| Scan::new(place.start, place.at)))?;
        if self.ending == Ending::Open && scan.stop.1 == self.bytes.len() {
            return Ok(Winner::Unknown(Some(scan)));
        }
        match self.decide(place, scan) {
            Err(LexError::Incomplete) => Ok(Winner::Unknown(None)),
            result => result,
        }
    }

    /// Whether nothing can be read at `at` before more text comes.
    fn must_wait_at(&self, at: usize) -> bool {
        match self.ending {
            Ending::Closed => false,
            _ if at == self.bytes.len() => true,
            // This may be the first half of a CRLF.
            Ending::Open => self.memo.grammar.indentation.is_some() && self.bytes[at..] == *b"\r",
            Ending::Cut => false,
        }
    }

    /// The winner, if the fast path's walk finds it. Most tokens that come here do so only for
    /// the sake of indentation.
    #[inline]
    fn by_known_transitions(&mut self, place: Place) -> Option<Winner> {
        let fast_path = FastPath::new(self, self.memo.view());
        let (last, stop) = fast_path.walk(fast_path.first(place), place.at);
        let end = stop + usize::from(last.is_inclusive());
        self.looked = self.looked.max(stop + 1);

        if let Some(terminal) = last.token() {
            self.readings.push(terminal);
            return Some(Winner::Token(end));
        }
        if last.is_skip() {
            return Some(Winner::Skip(end));
        }
        let nothing_starts = last == Transition::STOP && stop == place.at;
        (nothing_starts && self.is_plain_line_break(place)).then_some(Winner::Nobody)
    }

    /// The winner, once the automaton has stopped.
    fn decide(&mut self, place: Place, scan: Scan) -> Result<Winner, LexError> {
        let scanners = scan.scanners.clone();
        let mut winner = self.confirm(place, scan)?;
        if matches!(winner, Winner::Nobody)
            && place.at == self.bytes.len()
            && self.read_as(TokenId::END, place.start)
        {
            winner = Winner::Token(place.at);
        }
        let (winner, scanner_state) = self.run_scanners(&scanners, place, winner)?;
        if let Winner::Token(end) = winner {
            self.divide(Span::new(place.at, end), place.start)?;
        }
        if let Some(state) = scanner_state {
            self.context.scanners.set(state);
        }
        Ok(winner)
    }

    /// Whether a line ends at `place`, and no scanner may start there.
    fn is_plain_line_break(&self, place: Place) -> bool {
        self.bytes.get(place.at) == Some(&b'\n')
            && place.start.scanners(self.memo.view()).next().is_none()
    }
}
