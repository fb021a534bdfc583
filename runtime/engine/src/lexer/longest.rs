//! The longest match of the patterns, wherever the automaton stops.

use super::dead_ends::{Outcome, STRIDE};
use super::scan::{LongestMatch, Scan};
use super::{Ending, LexError, Lexer};
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId};
use crate::memo::{Column, Full, Match, State};
use smallvec::SmallVec;

/// Which places of a scan are kept as dead ends.
#[derive(Clone, Copy, PartialEq)]
enum Keep {
    /// Those after its longest match. The lexer moves past the others.
    Overshoot,
    All,
}

impl Lexer<'_> {
    /// Runs the automaton until it stops, or reaches the end of an open text.
    pub(super) fn scan_on(&mut self, so_far: Scan) -> Result<Scan, Full> {
        self.run_automaton(so_far, Keep::Overshoot)
    }

    /// The longest match from `at`, for a question: the lexer may not move past it.
    pub(super) fn ask(&mut self, start: State, at: usize) -> Result<Scan, LexError> {
        let scan = self.run_automaton(Scan::new(start, at), Keep::All)?;
        if self.ending == Ending::Open && scan.stop.1 == self.bytes.len() {
            return Err(LexError::Incomplete);
        }
        Ok(scan)
    }

    fn run_automaton(&mut self, so_far: Scan, keep: Keep) -> Result<Scan, Full> {
        let Scan {
            mut longest,
            mut scanners,
            stop: (mut state, from),
        } = so_far;
        let (memo, mut at) = (self.memo, from);
        loop {
            let next = self.peek(at);
            if next.is_none() && self.ending == Ending::Open {
                self.dead_ends.trail.clear();
                self.looked = at + 1;
                break;
            }
            let (column, len) = match next {
                Some((c, 1)) => (memo.byte_column(c as u8), 1),
                Some((c, len)) => (memo.column(c), len),
                None => (Column::END, 0),
            };
            let step = memo.next(state, column)?;
            let view = memo.view();
            for scanner in state.scanners(view) {
                scanners.extend((!scanners.contains(&scanner)).then_some(scanner));
                self.dead_ends.trail.clear();
            }
            match state.matched(next.map(|(c, _)| c).zip(column.class()), view) {
                Match::Nothing => {}
                Match::Reserved => {
                    longest = longest.filter(|found| !self.reserves(found.matched));
                    self.dead_ends.trail.clear();
                }
                matched => {
                    let is_doubtful = state.is_doubtful(column.class(), view);
                    longest = Some(LongestMatch {
                        matched,
                        end: at,
                        is_doubtful,
                    });
                    if keep == Keep::Overshoot {
                        self.dead_ends.trail.clear();
                    }
                }
            }
            self.looked = self.looked.max(at + len.max(1));
            let Some(following) = step.slow_path_state() else {
                if step.is_inclusive() {
                    let matched = step.token().map_or(Match::Skip, Match::One);
                    longest = Some(LongestMatch {
                        matched,
                        end: at + len,
                        is_doubtful: false,
                    });
                    if keep == Keep::Overshoot {
                        self.dead_ends.trail.clear();
                    }
                }
                break;
            };
            // The fast path has a column of its own for these, which it must compute too.
            if len > 1 {
                memo.next(state, Column::WIDE)?;
            }
            (state, at) = (following, at + len);
            if at % STRIDE < len
                && at < self.bytes.len()
                && let Some(known) = self.dead_ends.visit(state, at)
            {
                (state, at) = known.stop;
                longest = known.longest.or(longest);
                self.looked = self.looked.max(self.dead_ends.looked);
                break;
            }
        }
        if let Some(last) = self.dead_ends.finish_scan(
            from,
            Outcome {
                stop: (state, at),
                longest,
            },
        ) {
            self.slow_until = self.slow_until.max(last);
            self.dead_ends.until = self.dead_ends.until.max(last);
            self.dead_ends.looked = self.dead_ends.looked.max(self.looked);
        }
        Ok(Scan {
            longest,
            scanners,
            stop: (state, at),
        })
    }

    /// The character at an offset, and its length.
    #[inline]
    pub fn peek(&self, at: usize) -> Option<(char, usize)> {
        self.memo.grammar.unit.decode(self.bytes, at)
    }

    /// Whether a match is of a pattern that gives way to keywords. Such a pattern that reaches a
    /// reserved word has no match at all: `enum` is not the name `enu`.
    fn reserves(&self, matched: Match) -> bool {
        let class = |token: TokenId| self.memo.grammar.tokens[token.index()].class;
        self.tokens_of(matched)
            .into_iter()
            .any(|token| class(token) == TokenClass::Reserving)
    }

    /// The tokens that a match reads its text as.
    pub(super) fn tokens_of(&self, matched: Match) -> SmallVec<[TokenId; 4]> {
        let token = |terminal| self.memo.bnf.terminals.token(terminal);
        let mut tokens = SmallVec::new();
        match matched {
            Match::One(terminal) => tokens.push(token(terminal)),
            Match::Several(list) => {
                tokens.extend(self.memo.view().list(list).map(Terminal).map(token));
            }
            Match::Nothing | Match::Reserved | Match::Skip => {}
        }
        tokens.dedup();
        tokens
    }
}
