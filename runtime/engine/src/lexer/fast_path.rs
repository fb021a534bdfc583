//! The lexer's fast path: known transitions that lead straight to a token.
//!
//! Its speed is set by how many loads wait for each other, and not by how many instructions run. So
//! the offset advances by branches, which the processor predicts, wherever it can.

use super::indentation::Layout;
use super::{Ending, Lexeme, Lexer, Place};
use crate::memo::table::TableView;
use crate::memo::{Column, Memo, State, Transition};
use crate::support::span::Span;
use std::sync::atomic::{Ordering, compiler_fence};

#[derive(Clone, Copy)]
pub(crate) struct FastPath<'a> {
    memo: &'a Memo,
    bytes: &'a [u8],
    end: Column,
    pub view: TableView<'a>,
}

impl<'a> FastPath<'a> {
    #[inline(always)]
    pub fn new(lexer: &Lexer<'a>) -> Self {
        let end = if lexer.ending == Ending::Closed {
            Column::END
        } else {
            Column::INCOMPLETE
        };
        Self {
            memo: lexer.memo,
            bytes: lexer.bytes,
            end,
            view: lexer.memo.view(),
        }
    }

    /// The next token, if known transitions lead straight to it. `place` moves past skipped text.
    #[inline(always)]
    pub fn token(self, place: &mut Place, layout: &mut Layout) -> Option<Lexeme> {
        loop {
            let mut first = self.first(*place);
            if first == Transition::BLANK {
                // One space is the usual case, and too short for vectors.
                place.at += 1;
                first = self.first(*place);
                if first == Transition::BLANK {
                    place.at = self.memo.runs.blank.get()?.skip(self.bytes, place.at + 1);
                    continue;
                }
            }
            let (last, mut end) = self.walk(first, place.at);
            if last.is_inclusive() {
                // Keeps this a branch. As an addition, the next token would wait for this one's transition.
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
                start: place.start.after_skip(self.view),
            };
        }
    }

    #[inline(always)]
    pub(super) fn first(self, place: Place) -> Transition {
        self.next(place.start, place.at)
    }

    /// Follows transitions from the one at `at`. Returns the first that leads to no state, and its offset.
    #[inline(always)]
    pub(super) fn walk(self, mut next: Transition, mut at: usize) -> (Transition, usize) {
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
    fn next(self, state: State, at: usize) -> Transition {
        match self.bytes.get(at) {
            Some(&byte) => state.next(self.memo.byte_column(byte), self.view),
            None => {
                cold();
                state.next(self.end, self.view)
            }
        }
    }
}

/// Tells the compiler that a branch is rare.
#[cold]
fn cold() {}
