//! The longest match of the patterns, wherever the automaton stops.

use super::dead_ends::STRIDE;
use super::{Ending, Lexer};
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId};
use crate::memo::{Column, Full, State, Verdict};
use smallvec::SmallVec;

/// The outcome of one run of the automaton.
#[derive(Clone)]
pub(crate) struct Scan {
    /// What the longest match is, and where it ends.
    pub(crate) longest: Option<(Verdict, usize)>,
    /// The scanners whose opening matched.
    pub(super) scanners: SmallVec<[TokenId; 4]>,
    /// The state that could not go on, and its offset.
    pub(crate) stop: (State, usize),
}

impl Scan {
    pub(super) fn new(state: State, at: usize) -> Self {
        Self { longest: None, scanners: SmallVec::new(), stop: (state, at) }
    }
}

impl Lexer<'_> {
    /// Runs the automaton until it stops, or reaches the end of an open text.
    pub(super) fn scan_on(&mut self, so_far: Scan) -> Result<Scan, Full> {
        let Scan { mut longest, mut scanners, stop: (mut state, from) } = so_far;
        let (memo, mut at) = (self.memo, from);
        loop {
            let next = self.peek(at);
            if next.is_none() && self.ending == Ending::Open {
                self.dead_ends.trail.clear();
                self.looked = at + 1;
                break;
            }
            let (column, len) = match next {
                Some((c, 1)) => (memo.columns[c as usize], 1),
                Some((c, len)) => (Column::of(memo.alphabet.class(c)), len),
                None => (Column::END, 0),
            };
            let step = memo.next(state, column)?;
            let cells = memo.cells();
            for scanner in state.scanners(cells) {
                scanners.extend((!scanners.contains(&scanner)).then_some(scanner));
                self.dead_ends.trail.clear();
            }
            match state.verdict(next.map(|(c, _)| c).zip(column.class()), cells) {
                Verdict::Nothing => {}
                Verdict::Reserved => {
                    longest = longest.filter(|&(found, _)| !self.reserves(found));
                    self.dead_ends.trail.clear();
                }
                verdict => {
                    longest = Some((verdict, at));
                    self.dead_ends.trail.clear();
                }
            }
            self.looked = self.looked.max(at + len.max(1));
            let Some(following) = step.careful_state() else {
                if step.is_inclusive() {
                    longest = Some((step.token().map_or(Verdict::Skip, Verdict::One), at + len));
                    self.dead_ends.trail.clear();
                }
                break;
            };
            // The fast path has a column of its own for these, which it must learn too.
            if len > 1 {
                memo.next(state, Column::WIDE)?;
            }
            (state, at) = (following, at + len);
            if at % STRIDE < len
                && at < self.bytes.len()
                && let Some(stop) = self.dead_ends.visit(state, at)
            {
                (state, at) = stop;
                self.looked = self.looked.max(self.dead_ends.looked);
                break;
            }
        }
        if let Some(last) = self.dead_ends.bury(from, (state, at)) {
            self.careful_until = self.careful_until.max(last);
            self.dead_ends.until = self.dead_ends.until.max(last);
            self.dead_ends.looked = self.dead_ends.looked.max(self.looked);
        }
        Ok(Scan { longest, scanners, stop: (state, at) })
    }

    /// The character at an offset, and its length.
    #[inline]
    pub(crate) fn peek(&self, at: usize) -> Option<(char, usize)> {
        self.memo.grammar.unit.decode(self.bytes, at)
    }

    /// Whether a match is of a pattern that gives way to keywords. Such a pattern that reaches a
    /// reserved word has no match at all: `enum` is not the name `enu`.
    fn reserves(&self, verdict: Verdict) -> bool {
        let terminal = match verdict {
            Verdict::One(terminal) => Some(terminal),
            Verdict::Several(list) => self.memo.cells().list(list).next().map(Terminal),
            _ => None,
        };
        let token = terminal.map(|terminal| self.memo.bnf.terminals.token(terminal));
        token.is_some_and(|token| {
            self.memo.grammar.tokens[token.index()].class == TokenClass::Reserving
        })
    }
}
