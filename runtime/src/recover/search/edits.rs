//! The repairs that edit a token or a few, wherever the lines break.

use super::trial::{PROGRESS, UNLIKELY};
use super::{Break, Search};
use derivant_engine::grammar::kinds::Rank;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::Discarded;
use derivant_engine::parser::Ignore;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::ops::RangeInclusive;

/// The longer repairs, as how many tokens each deletes and inserts.
const LONGER: [(usize, usize); 5] = [(2, 0), (0, 2), (2, 1), (3, 0), (1, 2)];

/// The most further insertions that `spread_insertions` tries at the errors that follow.
const LINKS: usize = 4;

impl Search<'_, '_> {
    /// Inserts, deletes or replaces one token, at each of these places before the error. Of equally
    /// good repairs the first wins, so the order of the trials matters.
    pub(super) fn single_tokens(&mut self, places: RangeInclusive<usize>) -> Result<(), Break> {
        let (memo, text) = (self.driver.memo(), self.driver.text());
        let kinds = memo.kinds();
        let found = &text[self.recent.span(0)];
        let is_doubled = self.recent.reach() > 0 && text[self.recent.span(1)] == *found;
        // A stray `;` or `from` is rarer than a missing operand before it, unless it is doubled. So
        // at such a token, punctuation and values are also inserted before a deletion is tried.
        let is_wanted = !is_doubled && kinds.is_structural(&memo.grammar, found);
        for back in places.take_while(|&back| back <= self.recent.reach()) {
            let checkpoint = self.start_at(back)?;
            let terminals = self.insertable()?;
            let last = if back == 0 && is_wanted {
                Rank::Value
            } else {
                Rank::Delimiter
            };
            let likely = terminals.partition_point(|&terminal| kinds.rank(terminal) <= last);
            self.insert_each(&terminals[..likely], 0)?;
            self.edit(1, 0)?;
            self.go_to(&checkpoint, back);
            self.insert_each(&terminals[likely..], 0)?;
            self.edit(1, 1)?;
            if self.reaches_horizon() {
                break;
            }
        }
        Ok(())
    }

    /// Edits two or three tokens at the error.
    pub(super) fn longer_edits(&mut self) -> Result<(), Break> {
        let error = self.start_at(0)?;
        LONGER.into_iter().try_for_each(|(delete, insert)| {
            self.go_to(&error, 0);
            self.edit(delete, insert)
        })
    }

    /// Takes one insertion that does not get far by itself, if more insertions at the next errors
    /// would. Errors that are close together then keep the text between them.
    pub(super) fn spread_insertions(&mut self) -> Result<(), Break> {
        let error = &self.start_at(0)?;
        for terminal in self.insertable()? {
            self.go_to(error, 0);
            self.insert(terminal)?;
            if self.goes_on(LINKS)? {
                // The later insertions lie elsewhere, and their errors get their own searches.
                self.repair.insert.truncate(1);
                self.keep(self.at, 1);
                return Err(Break::Found);
            }
        }
        Ok(())
    }

    /// Whether the parse gets far enough, with at most `links` more insertions and some text before
    /// each.
    fn goes_on(&mut self, links: usize) -> Result<bool, Break> {
        let checkpoint = self.driver.checkpoint();
        let from = self.driver.offset();
        if self.judge(PROGRESS)?.is_some() {
            return Ok(true);
        }
        let tokens = self.driver.consumed() - checkpoint.consumed();
        let last_end = self.driver.last_end();
        if self.budget == 0 {
            return Err(Break::Spent);
        }
        if links == 0 || tokens == 0 || last_end <= self.at.max(from) {
            return Ok(false);
        }
        self.driver.restore(&checkpoint);
        self.driver.advance(&mut Ignore, tokens)?;
        let next = self.driver.checkpoint();
        for terminal in self.insertable()? {
            self.insert(terminal)?;
            if self.goes_on(links - 1)? {
                return Ok(true);
            }
            self.driver.restore(&next);
        }
        Ok(false)
    }

    /// Tries `delete` deletions, followed by every way to make `insert` insertions. It tries
    /// nothing that deletes a dedent or the end. The caller must restore the driver.
    fn edit(&mut self, delete: usize, insert: usize) -> Result<(), Break> {
        for _ in 0..delete {
            if matches!(self.delete()?, None | Some(Discarded::Dedent)) {
                return Ok(());
            }
        }
        match insert.checked_sub(1) {
            Some(more) => {
                let terminals = self.insertable()?;
                self.insert_each(&terminals, more)
            }
            None => match (
                self.repair.back,
                self.repair.delete + self.repair.insert.len(),
            ) {
                (0, 1) => self.trial(1),
                _ => self.trial(UNLIKELY),
            },
        }
    }

    /// Tries each terminal, followed by every way to make `more` insertions. The driver is left as
    /// it was, unless the stage ends early.
    pub(super) fn insert_each(&mut self, terminals: &[Terminal], more: usize) -> Result<(), Break> {
        let checkpoint = self.driver.checkpoint();
        for &terminal in terminals {
            self.insert(terminal)?;
            self.edit(0, more)?;
            self.repair.insert.pop();
            self.driver.restore(&checkpoint);
        }
        Ok(())
    }

    /// The terminals that may be made up here, the likeliest first.
    pub(super) fn insertable(&mut self) -> Result<SmallVec<[Terminal; 32]>, Break> {
        let memo = self.driver.memo();
        let is_in_raw_text = self.accepts_raw_text()?;
        let closing = self.driver.closing()?;
        let mut terminals = SmallVec::<[Terminal; 32]>::new();
        for terminal in self.driver.acceptable()? {
            let is_left_out = terminal == Terminal::END
                || memo.kinds().rank(terminal) == Rank::Layout
                || (memo.token(terminal).class.is_word() && !self.calls_for(terminal, &closing))
                || self.driver.try_guards(terminal).is_err()
                // After an opening quote any text would parse, so such a trial proves nothing.
                || (!is_in_raw_text && self.opens_raw_text(terminal)?);
            terminals.extend((!is_left_out).then_some(terminal));
        }
        terminals.sort_by_key(|&terminal| {
            let ends_something = [
                closing.contains(&terminal),
                memo.token(terminal).is_separator(),
            ];
            (memo.kinds().rank(terminal), Reverse(ends_something))
        });
        Ok(terminals)
    }

    /// Whether the text itself calls for a keyword, so that to insert it invents nothing. It does if only
    /// a keyword can go on towards closing what is open, as after `if a`. It also does if the error is
    /// at a later keyword, as at a `then` that has no `if`.
    fn calls_for(&self, keyword: Terminal, closing: &[Terminal]) -> bool {
        let memo = self.driver.memo();
        let token = |terminal| memo.bnf.terminals.token(terminal);
        let is_only_way = closing.contains(&keyword)
            && closing.iter().all(|&way| memo.token(way).class.is_word());
        let found = &self.driver.text()[self.recent.span(0)];
        let mut companions = memo.kinds().companions(token(keyword));
        is_only_way || companions.any(|later| memo.grammar.tokens[later.index()].is_spelled(found))
    }

    fn accepts_raw_text(&self) -> Result<bool, Break> {
        let memo = self.driver.memo();
        Ok(self
            .driver
            .acceptable()?
            .any(|terminal| memo.token(terminal).is_raw_text()))
    }

    /// Whether the terminal would open raw text here. The same token may do so only in some places.
    fn opens_raw_text(&mut self, terminal: Terminal) -> Result<bool, Break> {
        let memo = self.driver.memo();
        if !memo
            .raw_text_openers()
            .contains(memo.bnf.terminals.token(terminal).index())
        {
            return Ok(false);
        }
        let checkpoint = self.driver.checkpoint();
        self.driver.insert(&mut Ignore, terminal)?;
        let opens = self.accepts_raw_text();
        self.driver.restore(&checkpoint);
        opens
    }
}
