//! Cuts the input into the tokens that the parser can accept next.
//!
//! [`quick`] walks the automaton and handles the common case: the longest match ends where the
//! automaton stops. Everything else starts over in [`Lexer::careful`], which learns moves, decodes
//! characters, and backs up to a shorter match.

mod careful;
mod dead_ends;

use crate::grammar::Unit;
use crate::grammar::terminals::Terminal;
use crate::memo::{Column, Full, Memo, State};
use crate::span::Span;
use crate::table::Cells;
use dead_ends::DeadEnds;

/// A token in the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    /// [`Memo::several`] if it has more than one reading; they are then in [`Lexer::readings`].
    pub(crate) terminal: Terminal,
    pub(crate) span: Span,
}

/// Why there is no next token.
#[derive(Debug)]
pub(crate) enum Stuck {
    /// Nothing that `start` tries matches at this offset.
    NoMatch {
        at: usize,
        start: State,
    },
    Full,
}

impl From<Full> for Stuck {
    fn from(_: Full) -> Self {
        Self::Full
    }
}

pub(crate) struct Lexer<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) bytes: &'a [u8],
    /// The end of the last token.
    pub(crate) at: usize,
    /// Before this offset, [`quick`] must not be used.
    pub(crate) careful_until: usize,
    pub(crate) readings: Vec<Terminal>,
    dead_ends: DeadEnds,
}

impl<'a> Lexer<'a> {
    #[inline]
    pub(crate) fn new(memo: &'a Memo, bytes: &'a [u8]) -> Self {
        let marked = memo.grammar.unit == Unit::Char && bytes.starts_with("\u{FEFF}".as_bytes());
        let (readings, dead_ends) = Default::default();
        Self { memo, bytes, at: if marked { 3 } else { 0 }, careful_until: 0, readings, dead_ends }
    }

    /// The next token among those that `start` tries.
    pub(crate) fn next(&mut self, start: State) -> Result<Lexeme, Stuck> {
        let mut place = Place { at: self.at, start };
        if self.at >= self.careful_until
            && let Some(lexeme) =
                quick(self.bytes, &self.memo.columns, self.memo.cells(), &mut place)
        {
            self.at = lexeme.span.end;
            return Ok(lexeme);
        }
        self.careful(place)
    }
}

/// Where a token starts, and the state that reads it.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) at: usize,
    pub(crate) start: State,
}

/// The next token, if known moves lead straight to it. `place` moves past skipped text.
#[inline(always)]
pub(crate) fn quick(
    bytes: &[u8],
    columns: &[Column; 256],
    cells: Cells<'_>,
    place: &mut Place,
) -> Option<Lexeme> {
    let column = |at: usize| bytes.get(at).map_or(Column::END, |&byte| columns[usize::from(byte)]);
    loop {
        let mut at = place.at;
        let mut next = place.start.next(column(at), cells);
        while let Some(state) = next.state() {
            // While the state stays the same, no load waits for the one before it.
            loop {
                at += 1;
                next = state.next(column(at), cells);
                if !next.stays_in(state) {
                    break;
                }
            }
        }
        at += usize::from(next.is_inclusive());
        if let Some(terminal) = next.token() {
            return Some(Lexeme { terminal, span: Span::new(place.at, at) });
        }
        if !next.is_skip() {
            return None;
        }
        *place = Place { at, start: place.start.after_skip(cells) };
    }
}
