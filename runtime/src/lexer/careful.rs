//! The lexer's general case: the longest match, wherever the automaton stops.

use super::dead_ends::STRIDE;
use super::{Lexeme, Lexer, Place, Stuck};
use crate::grammar::TokenClass;
use crate::grammar::terminals::Terminal;
use crate::memo::{Column, Full, State, Verdict};
use crate::span::Span;

/// The outcome of one run of the automaton.
pub(crate) struct Scan {
    /// What the longest match is, and where it ends.
    pub(crate) longest: Option<(Verdict, usize)>,
    /// The state that could not go on, and its offset.
    pub(crate) stop: (State, usize),
}

impl Lexer<'_> {
    #[inline(never)]
    pub(crate) fn careful(&mut self, mut place: Place) -> Result<Lexeme, Stuck> {
        loop {
            let Place { at, start } = place;
            let (terminal, end) = match self.scan(place)?.longest {
                Some((Verdict::One(terminal), end)) => (terminal, end),
                Some((Verdict::Several(list), end)) => {
                    let (cells, list) = (self.memo.cells(), list as usize);
                    let members = list + 1..=list + cells.get(list) as usize;
                    self.readings.clear();
                    self.readings.extend(members.map(|at| Terminal(cells.get(at))));
                    (self.memo.several(), end)
                }
                Some((_, end)) => {
                    place = Place { at: end, start: start.after_skip(self.memo.cells()) };
                    continue;
                }
                None => return Err(Stuck::NoMatch { at, start }),
            };
            self.at = end;
            return Ok(Lexeme { terminal, span: Span::new(at, end) });
        }
    }

    pub(crate) fn scan(&mut self, place: Place) -> Result<Scan, Full> {
        let memo = self.memo;
        let (mut state, mut at, mut longest) = (place.start, place.at, None);
        loop {
            let next = self.peek(at);
            let (column, len) = match next {
                Some((c, 1)) => (memo.columns[c as usize], 1),
                Some((c, len)) => (Column::of(memo.alphabet.class(c)), len),
                None => (Column::END, 0),
            };
            let step = memo.next(state, column)?;
            match state.verdict(next.map(|(c, _)| c).zip(column.class()), memo.cells()) {
                Verdict::Nothing => {}
                Verdict::Reserved => longest = longest.filter(|&(found, _)| !self.reserves(found)),
                verdict => {
                    longest = Some((verdict, at));
                    self.dead_ends.trail.clear();
                }
            }
            let Some(following) = step.state() else {
                // An inclusive move has no state to ask, and neither has the end of the input.
                if step.is_inclusive() || (len == 0 && step.token().is_some()) {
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
            if at % STRIDE < len && self.dead_ends.visit(state, at) {
                break;
            }
        }
        if let Some(last) = self.dead_ends.bury(place.at) {
            self.careful_until = self.careful_until.max(last);
        }
        Ok(Scan { longest, stop: (state, at) })
    }

    /// The character at an offset, and its length.
    #[inline]
    pub(crate) fn peek(&self, at: usize) -> Option<(char, usize)> {
        let &first = self.bytes.get(at)?;
        if self.memo.columns[usize::from(first)] != Column::WIDE {
            return Some((char::from(first), 1));
        }
        let len = first.leading_ones() as usize;
        let more = self.bytes[at + 1..at + len].iter();
        let code =
            more.fold(u32::from(first) & 0x7F >> len, |code, &b| code << 6 | u32::from(b & 0x3F));
        Some((char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), len))
    }

    /// Whether a match is of a pattern that gives way to keywords. Such a pattern that reaches a
    /// reserved word has no match at all: `enum` is not the name `enu`.
    fn reserves(&self, verdict: Verdict) -> bool {
        let terminal = match verdict {
            Verdict::One(terminal) => terminal,
            Verdict::Several(list) => Terminal(self.memo.cells().get(list as usize + 1)),
            _ => return false,
        };
        let token = self.memo.bnf.terminals.token(terminal);
        self.memo.grammar.tokens[token.index()].class == TokenClass::Reserving
    }
}
