//! The next token of a linked grammar, where the acceptable terminals may come after different skips.
//!
//! At the end of a used rule, that rule may go on after its own skips, or its user may go on after the user's.
//! So the text is read once for each [gap](crate::grammar::Token::gap), and the token that ends last wins. That is
//! the longest match, with the skipped text counted in. Tokens that cover the same text tie as usual.
//!
//! Invariant: where no skip can start, this gives the token that one run of the automaton would. So the fast path
//! needs to know nothing of gaps but where to stop.

use super::{Bookmark, LexError, Lexeme, Lexer, Piece, Place, Wait};
use crate::grammar::terminals::Terminal;
use crate::memo::State;
use smallvec::SmallVec;
use std::cmp::Reverse;

/// What one gap leads to, and the lexer after it.
struct Trial {
    result: Result<Lexeme, LexError>,
    after: Bookmark,
    readings: SmallVec<[Terminal; 4]>,
    pieces: Vec<Piece>,
}

impl Lexer<'_> {
    pub(super) fn after_any_gap(&mut self, wait: Wait) -> Result<Lexeme, LexError> {
        let place = wait.place;
        let mut starts = place.start.by_gap(self.memo.view());
        let Some(first) = starts.next() else {
            return self.after_one_gap(wait);
        };
        let before = self.bookmark();
        let mut best = self.try_gap(place, first, &before)?;
        let mut token_starts = SmallVec::<[_; 4]>::from_iter([(first, best.token_start())]);
        for start in starts {
            let trial = self.try_gap(place, start, &before)?;
            token_starts.push((start, trial.token_start()));
            match trial.merit().cmp(&best.merit()) {
                std::cmp::Ordering::Less => {}
                std::cmp::Ordering::Equal => self.merge(&mut best, trial)?,
                std::cmp::Ordering::Greater => best = trial,
            }
        }

        self.go_to(best.after);
        self.readings.clear();
        self.readings.extend(best.readings);
        self.pieces = best.pieces;
        if let Ok(Lexeme { span, .. }) = best.result {
            // A shorter token that has lost in another gap may be the first piece of a soft winner.
            for (start, token_start) in token_starts {
                if token_start == Some(span.start)
                    && self.pieces.is_empty()
                    && let Err(error) = self.divide(span, start)
                {
                    self.go_to(before);
                    return Err(self.postpone(place, error));
                }
            }
        }
        let only = self.reading().filter(|_| self.pieces.is_empty());
        let terminal = only.unwrap_or(self.memo.several());
        Ok(Lexeme {
            terminal,
            ..best.result?
        })
    }

    /// Where an incomplete text stands: in each gap that has not ruled it out. The lexer stays as it is.
    pub(crate) fn waits(&mut self) -> SmallVec<[Wait; 2]> {
        let Some(Wait {
            place, scan: None, ..
        }) = self.wait
        else {
            return self.wait.iter().cloned().collect();
        };
        let (memo, before) = (self.memo, self.bookmark());
        let wait_in = |start| {
            self.wait = None;
            _ = self.after_one_gap(Wait {
                place: Place { start, ..place },
                owed: None,
                scan: None,
            });
            let wait = self.wait.take();
            self.go_to(before.clone());
            wait
        };
        place
            .start
            .by_gap(memo.view())
            .filter_map(wait_in)
            .collect()
    }

    /// Where the text goes on after what may be skipped in front of `terminal`, which `start` accepts.
    pub(crate) fn gap_end(&mut self, start: State, terminal: Terminal) -> Result<usize, LexError> {
        let (view, before) = (self.memo.view(), self.bookmark());
        let mut starts = start.by_gap(view);
        let has_it = |own: &State| {
            own.acceptable(self.memo.bnf.terminals.len(), view)
                .any(|other| other == terminal)
        };
        let result = self.next(starts.find(has_it).unwrap_or(start));
        self.go_to(before);
        match result {
            Ok(Lexeme { span, .. }) | Err(LexError::Syntax { span, .. }) => Ok(span.start),
            Err(error) => Err(error),
        }
    }

    /// Indentation holds only in the gap of the grammar that has it.
    fn after_one_gap(&mut self, wait: Wait) -> Result<Lexeme, LexError> {
        let (memo, start) = (self.memo, wait.place.start);
        let terminals = &memo.bnf.terminals;
        let rules = memo.grammar.indentation.as_ref().filter(|rules| {
            let mut acceptable = start.acceptable(terminals.len(), memo.view());
            let gap = acceptable.next().map(|terminal| terminals.gap(terminal));
            gap == Some(memo.grammar.tokens[rules.newline.index()].gap)
        });
        let lexeme = self.after_gap(wait, rules)?;
        if rules.is_none() && memo.grammar.indentation.is_some() {
            self.context.layout.join();
        }
        Ok(lexeme)
    }

    /// Reads from `place` with `start`, and goes back.
    fn try_gap(
        &mut self,
        place: Place,
        start: State,
        before: &Bookmark,
    ) -> Result<Trial, LexError> {
        let result = self.after_one_gap(Wait {
            place: Place { start, ..place },
            owed: None,
            scan: None,
        });
        let after = self.bookmark();
        self.go_to(before.clone());
        match result {
            Err(error @ (LexError::Incomplete | LexError::Full)) => {
                Err(self.postpone(place, error))
            }
            result => Ok(Trial {
                result,
                after,
                readings: SmallVec::from_slice(&self.readings),
                pieces: std::mem::take(&mut self.pieces),
            }),
        }
    }

    /// If the text is incomplete, has all gaps tried again from `place` once it has grown.
    fn postpone(&mut self, place: Place, error: LexError) -> LexError {
        if let LexError::Incomplete = error {
            self.wait = Some(Wait {
                place,
                owed: None,
                scan: None,
            });
            self.slow_until = self.slow_until.max(self.at + 1);
        }
        error
    }

    /// Adds a trial to one that has come to the same token, or to an error at the same place.
    fn merge(&self, best: &mut Trial, other: Trial) -> Result<(), LexError> {
        if let (Err(LexError::Syntax { start, .. }), Err(LexError::Syntax { start: added, .. })) =
            (&mut best.result, other.result)
        {
            *start = self.memo.union(*start, added)?;
            return Ok(());
        }
        let mut readings = [&best.readings[..], &other.readings].concat();
        self.memo
            .bnf
            .terminals
            .keep_read(&mut readings, &self.memo.grammar);
        best.readings = readings.into();
        if best.pieces.is_empty() {
            best.pieces = other.pieces;
        }
        Ok(())
    }
}

impl Trial {
    fn token_start(&self) -> Option<usize> {
        self.result.as_ref().ok().map(|lexeme| lexeme.span.start)
    }

    /// Any token beats an error. Then the later end wins, then the end of the input, and then the longer token.
    /// Of two errors the later one wins, and then one that has a reason of its own.
    fn merit(&self) -> (bool, usize, bool, Reverse<usize>) {
        match &self.result {
            Ok(Lexeme { terminal, span }) => (
                true,
                self.after.at,
                *terminal == Terminal::END,
                Reverse(span.start),
            ),
            Err(LexError::Syntax { span, problem, .. }) => {
                (false, span.start, problem.has_reason(), Reverse(0))
            }
            Err(LexError::Incomplete | LexError::Full) => unreachable!("these end the search"),
        }
    }
}
