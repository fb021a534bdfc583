//! The repairs that go by line breaks: for a line that was left unfinished, and for a string or a comment
//! that was left open.

use super::{Break, CLOSERS, LIKELY_BUDGET, Search};
use derivant_engine::grammar::kinds::Rank;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::support::span::Span;
use smallvec::SmallVec;

/// The most tokens that are inserted before a detour, and after one.
const AROUND_DETOUR: usize = 6;

/// How many of the latest lines may be finished with a detour.
const DETOUR_LINES: usize = 3;

/// The most blanks after the last token of a line that are looked at.
const LONGEST_MARGIN: usize = 80;

/// Finding what to insert is about as much work as parsing so many tokens.
const CHOICE_WORK: usize = 16;

/// The most lines that an unclosed comment is tried with, before it takes all the rest.
const COMMENT_LINES: usize = 100;

/// How many tokens before an error a string may end that has run on to the next one's opening quote.
const RUNAWAY_BACK: usize = 8;

/// A string or a comment that starts `back` tokens before the error.
#[derive(Clone, Copy)]
pub(super) struct Skip {
    pub(super) back: usize,
    /// Whether it is known to be no comment.
    pub(super) is_string: bool,
}

impl Search<'_, '_> {
    /// Tries to finish each line that ends among the recent tokens, the latest first.
    pub(super) fn finish_lines(&mut self, detours: usize) -> Result<(), Break> {
        let (recent, text) = (self.recent, self.driver.text());
        let ends = (0..=recent.reach()).filter(|&back| recent.ends_line(text, back));
        for back in ends.take(if detours == 0 {
            usize::MAX
        } else {
            DETOUR_LINES
        }) {
            self.start_at(back)?;
            self.close(detours, if detours == 0 { CLOSERS } else { AROUND_DETOUR })?;
        }
        Ok(())
    }

    /// Tries closing what is open right at the error, as in `a ? b;`.
    pub(super) fn close_at_error(&mut self) -> Result<(), Break> {
        self.start_at(0)?;
        self.close(0, AROUND_DETOUR)
    }

    /// Tries to finish a line without its last token, which may be half typed, as the `!` of `!=` is. That
    /// is the token at the error, or the last before a line break.
    pub(super) fn finish_half_typed(&mut self) -> Result<(), Break> {
        let (recent, text) = (self.recent, self.driver.text());
        let found = recent.span(0);
        let line_end = self.driver.line_end(found.end, LONGEST_MARGIN);
        let is_last = line_end
            .is_some_and(|end| end < text.len() && text[found.end..end].trim_ascii().is_empty());
        let before_break = (0..recent.reach()).find(|&back| recent.ends_line(text, back));
        let place = if is_last && !found.is_empty() {
            Some(0)
        } else {
            before_break.map(|back| back + 1)
        };
        for (back, detours) in place.into_iter().flat_map(|back| [(back, 0), (back, 1)]) {
            self.start_at(back)?;
            self.delete()?;
            self.close(detours, AROUND_DETOUR)?;
        }
        Ok(())
    }

    /// Tries closing what is open, by one token after another up to `most`. On the way it takes so many
    /// `detours`: tokens that close nothing, such as the `{` that later lines call for.
    fn close(&mut self, detours: usize, most: usize) -> Result<(), Break> {
        let mut closers = self.driver.completion(most)?.into_iter();
        self.charge(CHOICE_WORK * closers.len())?;
        loop {
            if detours > 0 {
                self.take_detours(detours)?;
            }
            match closers.next() {
                // Guards may have dropped the reading that the closers are for.
                Some(closer) if self.driver.accepts(closer)? => self.insert(closer)?,
                _ => return Ok(()),
            }
            if detours == 0 {
                self.trial(self.repair.delete + self.repair.insert.len())?;
            }
        }
    }

    /// The driver is left as it was, unless the stage ends early.
    fn take_detours(&mut self, detours: usize) -> Result<(), Break> {
        let memo = self.driver.memo();
        let opens = |terminal: Terminal| memo.kinds().opens(memo.bnf.terminals.token(terminal));
        let mut terminals = self.insertable()?;
        self.charge(CHOICE_WORK)?;
        terminals.retain(|&mut terminal| {
            let is_likely = memo.kinds().rank(terminal) <= Rank::Value;
            is_likely && (opens(terminal) || detours == 1)
        });
        terminals.sort_by_key(|&terminal| !opens(terminal));
        let (checkpoint, inserted) = (self.driver.checkpoint(), self.repair.insert.len());
        for terminal in terminals {
            self.insert(terminal)?;
            if detours == 1 {
                self.trial(self.repair.delete + self.repair.insert.len())?;
            } else {
                self.close(detours - 1, AROUND_DETOUR)?;
            }
            self.driver.restore(&checkpoint);
            self.repair.insert.truncate(inserted);
        }
        Ok(())
    }

    /// Passes over what is still open at the offset `end`. It
    /// takes as few lines as it can, so that those after it survive.
    pub(super) fn skip_unclosed(&mut self, skip: Skip, end: usize) -> Result<(), Break> {
        let start = self.recent.span(skip.back).start;
        self.skip_lines(skip, Span::new(self.at.max(start + 1).min(end), end))?;
        // A shorter skip that soon fails has only left the rest of a comment to be read as code.
        self.best = None;
        for detours in 0..=2 {
            self.skip_until(skip, end, detours)?;
        }
        match self.best {
            Some(_) => Err(Break::Found),
            None => Ok(()),
        }
    }

    /// Tries the recent strings that may lack their end.
    pub(super) fn skip_runaway(&mut self) -> Result<(), Break> {
        let best = self.best.take();
        for back in (1..=self.recent.reach().min(RUNAWAY_BACK)).rev() {
            let skip = Skip {
                back,
                is_string: true,
            };
            match self.recent.runaway(self.driver, back) {
                Some(line_end) if line_end.is_empty() => {
                    (0..=1).try_for_each(|detours| self.skip_until(skip, line_end.end, detours))?;
                }
                Some(lines) => self.skip_lines(skip, lines)?,
                None => {}
            }
        }
        self.best = best;
        Ok(())
    }

    /// Ends the search if the parse gets to the horizon after a skip to the end of some line `within`.
    fn skip_lines(&mut self, skip: Skip, within: Span) -> Result<(), Break> {
        let text = self.driver.text();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', &text[within]).map(|at| within.start + at);
        let line_ends = breaks.filter(|&at| at > 0 && !matches!(text[at - 1], b'\n' | b'\r'));
        for until in line_ends.take(COMMENT_LINES) {
            self.skip_until(skip, until, 0)?;
        }
        Ok(())
    }

    /// Tries a skip from a place up to the offset `until`, and closing what is open after it.
    fn skip_until(&mut self, skip: Skip, until: usize, detours: usize) -> Result<(), Break> {
        let most = if detours == 0 { CLOSERS } else { AROUND_DETOUR };
        // A string leaves a gap that a value must fill, and a comment leaves none.
        for has_value in skip.is_string.then_some(true).into_iter().chain([false]) {
            self.start_at(skip.back)?;
            self.delete()?;
            self.driver.discard_until(until);
            self.repair.until = Some(until);
            if has_value {
                let Some(&value) = self.values()?.first() else {
                    continue;
                };
                self.insert(value)?;
            }
            self.with_budget(LIKELY_BUDGET, |search| {
                if until == search.driver.text().len() {
                    return search.finish();
                }
                search.trial(0)?;
                search.close(detours, most)
            })?;
            if self.reaches_horizon() {
                break;
            }
        }
        match self.reaches_horizon() {
            true => Err(Break::Found),
            false => Ok(()),
        }
    }

    /// Tries a value in the place of a string that has a bad escape or character.
    pub(super) fn replace_broken(&mut self, back: usize) -> Result<(), Break> {
        self.start_at(back)?;
        for _ in 0..=back {
            self.delete()?;
        }
        let values = self.values()?;
        self.insert_each(&values, 0)
    }

    /// The patterns that may be made up here.
    fn values(&mut self) -> Result<SmallVec<[Terminal; 32]>, Break> {
        let (kinds, mut values) = (self.driver.memo().kinds(), self.insertable()?);
        values.retain(|&mut terminal| kinds.rank(terminal) == Rank::Value);
        Ok(values)
    }
}
