//! Judges the repair on trial: how far the parse gets after it, and how well the text bears it out.

use super::outline::Misfits;
use super::{Break, Merit, Search};
use crate::diagnose::indentation;
use derivant_engine::grammar::TokenId;
use derivant_engine::parser::{Checkpoint, Ignore, Status, Stop};
use std::cmp::Reverse;

/// A repair counts as right once the parse gets this many tokens past the error.
pub(super) const HORIZON: usize = 250;

/// The fewest tokens past the error that a repair must get, unless the text ends first.
pub(super) const PROGRESS: usize = 3;

/// To make a trial and undo it counts as so many tokens of work.
const TRIAL_WORK: usize = 6;

/// So many bytes of text count as one token of work.
const BYTES_PER_TOKEN: usize = 64;

/// A line that disagrees with its indentation is as bad as so many edits.
const MISFIT_COST: usize = 10;

/// What an edit counts as, unless it is of one token at the error. Indentation alone never speaks for it.
pub(super) const UNLIKELY: usize = 4 * MISFIT_COST;

impl Search<'_, '_> {
    /// Parses on from a repair, to `horizon` tokens past the error, and charges the budget. The
    /// driver is left where that ends.
    ///
    /// Returns `usize::MAX` if the parse does not fail, the offset of the next error if it gets far
    /// enough before that, and otherwise `None`.
    pub(super) fn judge(&mut self, horizon: usize) -> Result<Option<usize>, Break> {
        let driver = &mut *self.driver;
        let consumed_before = driver.consumed();
        let offset_before = driver.offset();
        let scanned_before = driver.scanned();
        let mut result = driver.advance(&mut Ignore, self.repair.back + horizon);
        // A string that is cut short can leave any number of tokens before the error.
        while matches!(result, Ok(Status::Paused))
            && driver.last_end() <= self.at
            && driver.offset() < driver.text().len()
        {
            result = driver.advance(&mut Ignore, horizon);
        }

        let tokens = driver.consumed() - consumed_before;
        let bytes = (driver.offset() - offset_before) + (driver.scanned() - scanned_before);
        self.budget = self
            .budget
            .saturating_sub(TRIAL_WORK + tokens + bytes / BYTES_PER_TOKEN);
        let stop = match result {
            Ok(_) => return Ok(Some(usize::MAX)),
            Err(Stop::Forest | Stop::Contexts) => return Ok(None),
            Err(stop) => stop,
        };
        let Some(fails_at) = stop.syntax_error_at() else {
            return Err(stop.into());
        };
        let is_far = tokens >= self.repair.back + PROGRESS || fails_at == driver.text().len();
        let is_past_error = driver.last_end() > self.at.max(offset_before);
        Ok((is_far && is_past_error).then_some(fails_at))
    }

    /// Judges the repair on trial, which counts as so many `edits`, and keeps it if it is the best so
    /// far. The driver stays as it is.
    pub(super) fn trial(&mut self, edits: usize) -> Result<(), Break> {
        if self.is_beaten(usize::MAX, edits) {
            return Ok(());
        }
        let checkpoint = self.driver.checkpoint();
        let reach = self.judge(HORIZON)?;
        self.driver.restore(&checkpoint);
        if let Some(reach) = reach {
            self.weigh(reach, edits, &checkpoint)?;
        }
        self.charge(0)
    }

    pub(super) fn charge(&mut self, work: usize) -> Result<(), Break> {
        self.budget = self.budget.saturating_sub(work);
        match self.budget {
            0 => Err(Break::Spent),
            _ => Ok(()),
        }
    }

    /// Keeps a repair that gets to `reach`, unless its lines agree worse with their indentation than the
    /// best one's do. The driver stands at `checkpoint`, right after the repair.
    pub(super) fn weigh(
        &mut self,
        reach: usize,
        edits: usize,
        checkpoint: &Checkpoint,
    ) -> Result<(), Break> {
        if self.is_beaten(reach, edits) {
            return Ok(());
        }
        let outline = self.outlines.at(self.repair.back);
        let is_supported = self.supports_opening(outline.indentation());
        self.driver.restore(checkpoint);
        if !is_supported? {
            return Ok(());
        }
        let misfits = outline.misfits_ahead(self.driver, self.repair.back);
        self.driver.restore(checkpoint);
        let Misfits { all, near } = misfits?;
        self.keep(reach, edits + MISFIT_COST * all);
        // A closing bracket fits anywhere after its true place, which earlier lines may show.
        let (kinds, terminals) = (
            self.driver.memo().kinds(),
            &self.driver.memo().bnf.terminals,
        );
        let closes =
            matches!(self.repair.insert[..], [only] if kinds.closes(terminals.token(only)));
        match (reach, if closes { all } else { near }) {
            (usize::MAX, 0) => Err(Break::Found),
            _ => Ok(()),
        }
    }

    /// Whether the text bears out the bracket that the repair leaves open, if it leaves one: by closing it,
    /// or by going on with a line that is indented deeper than `outer`. Many brackets let almost
    /// anything follow, so getting far proves nothing. The driver is left anywhere.
    fn supports_opening(&mut self, outer: Option<usize>) -> Result<bool, Break> {
        let (memo, text) = (self.driver.memo(), self.driver.text());
        let (kinds, terminals) = (memo.kinds(), &memo.bnf.terminals);
        let mut inserted = self.repair.insert.iter().map(|&own| terminals.token(own));
        let last_bracket = inserted.rfind(|&token| kinds.opens(token) || kinds.closes(token));
        let is_sign = |token: TokenId| memo.grammar.tokens[token.index()].is_sign();
        let Some(opener) = last_bracket.filter(|&token| !kinds.closes(token) && is_sign(token))
        else {
            return Ok(true);
        };
        let (after, level) = (self.driver.last_end(), self.driver.shortfall()?);
        for taken in 0..self.repair.back + HORIZON {
            let (token, span) = match self.driver.advance_one() {
                Ok(Some(next)) => next,
                Ok(None) => return Ok(true),
                Err(stop) if stop.is_incomplete() => return Err(stop.into()),
                Err(_) => return Ok(false),
            };
            let line = (taken == 0).then(|| indentation(&text[after..span.start], false));
            let is_deeper = line
                .flatten()
                .is_some_and(|own| outer.is_none_or(|outer| own > outer));
            if is_deeper || (kinds.pairs(opener, token) && self.driver.shortfall()? < level) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes the repair on trial the best, unless that is as good.
    pub(super) fn keep(&mut self, reach: usize, cost: usize) {
        if !self.is_beaten(reach, cost) {
            let cost = Reverse(cost);
            self.best = Some((Merit { reach, cost }, self.repair.clone()));
        }
    }

    /// Whether the best repair is at least as good as one with this merit.
    fn is_beaten(&self, reach: usize, cost: usize) -> bool {
        let cost = Reverse(cost);
        (self.best.as_ref()).is_some_and(|(best, _)| *best >= Merit { reach, cost })
    }
}
