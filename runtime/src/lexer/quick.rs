//! The lexer's fast path: known moves that lead straight to a token.
//!
//! Its speed is set by how many loads wait for each other, and not by how many instructions run. So
//! the offset advances by branches, which the processor predicts, wherever it can.

use super::indentation::Layout;
use super::{Ending, Lexeme, Lexer, Place};
use crate::memo::{Column, Memo, Move, State};
use crate::span::Span;
use crate::table::Cells;
use std::sync::atomic::{Ordering, compiler_fence};

#[derive(Clone, Copy)]
pub(crate) struct Quick<'a> {
    memo: &'a Memo,
    bytes: &'a [u8],
    end: Column,
    pub(crate) cells: Cells<'a>,
}

impl<'a> Quick<'a> {
    #[inline(always)]
    pub(crate) fn new(lexer: &Lexer<'a>) -> Self {
        let end = if lexer.ending == Ending::Closed {
            Column::END
        } else {
            Column::STARVED
        };
        Self {
            memo: lexer.memo,
            bytes: lexer.bytes,
            end,
            cells: lexer.memo.cells(),
        }
    }

    /// The next token, if known moves lead straight to it. `place` moves past skipped text.
    #[inline(always)]
    pub(crate) fn token(self, place: &mut Place, layout: &mut Layout) -> Option<Lexeme> {
        loop {
            let mut first = self.first(*place);
            if first == Move::BLANK {
                // One space is the usual case, and too short for vectors.
                place.at += 1;
                first = self.first(*place);
                if first == Move::BLANK {
                    place.at = self.memo.runs.blank.get()?.skip(self.bytes, place.at + 1);
                    continue;
                }
            }
            let (last, mut end) = self.walk(first, place.at);
            if last.is_inclusive() {
                // Keeps this a branch. As an addition, the next token would wait for this one's move.
                compiler_fence(Ordering::SeqCst);
                end += 1;
            }
            if let Some(terminal) = last.token() {
                if let Some(bracket) = last.brackets() {
                    layout.count(bracket);
                }
                return Some(Lexeme {
                    terminal,
                    span: Span::new(place.at, end),
                });
            }
            if !last.is_skip() {
                return None;
            }
            *place = Place {
                at: end,
                start: place.start.after_skip(self.cells),
            };
        }
    }

    #[inline(always)]
    pub(super) fn first(self, place: Place) -> Move {
        self.next(place.start, place.at)
    }

    /// Follows moves from the one at `at`. Returns the first that leads to no state, and its offset.
    #[inline(always)]
    pub(super) fn walk(self, mut next: Move, mut at: usize) -> (Move, usize) {
        while let Some(state) = next.state() {
            at += 1;
            if let Some(run) = next
                .run()
                .and_then(|run| self.memo.runs.numbered.get(run)?.get())
            {
                at = run.skip(self.bytes, at);
            }
            next = self.next(state, at);
        }
        (next, at)
    }

    #[inline(always)]
    fn next(self, state: State, at: usize) -> Move {
        match self.bytes.get(at) {
            Some(&byte) => state.next(self.memo.columns[usize::from(byte)], self.cells),
            None => {
                cold();
                state.next(self.end, self.cells)
            }
        }
    }
}

/// Tells the compiler that a branch is rare.
#[cold]
fn cold() {}
