//! Finds the cheapest insertions and deletions that let a parse go on.
//!
//! As in Diekmann and Tratt's "Don't Panic!", repairs are tried in order of cost and judged by how
//! far the parse then gets. Here a repair may also lie a few tokens before the error, where a
//! missing `)` really is. Each trial runs the engine itself, and is undone.
//!
//! 1. The likely repairs: what mends the error's cause, if that is known; finishing a [line](lines); and
//!    the [edit](edits) of the token at the error.
//! 2. If none gets to the horizon, less likely ones: the edit of an earlier token, and longer repairs.
//! 3. If none gets anywhere, tokens are [skipped](close) and open parts are closed until something fits.
//!
//! The first trial wins that reaches the horizon and agrees with the [indentation](outline). Otherwise
//! the one wins that gets furthest, and of those the one that agrees best.

mod close;
mod edits;
mod lines;
mod outline;

use crate::diagnose::{Cause, Recent, indentation};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{TokenClass, TokenId};
use derivant_engine::lexer::{Discarded, Fault};
use derivant_engine::parser::{Checkpoint, Driver, Ignore, Status, Stop};
use lines::Skip;
use outline::{Misfits, Outlines};
use smallvec::SmallVec;
use std::cmp::Reverse;

/// A repair counts as right once the parse gets this many tokens past the error.
const HORIZON: usize = 250;

/// The fewest tokens past the error that a repair must get, unless the text ends first.
const PROGRESS: usize = 3;

/// The work allowed for each kind of repair, in tokens parsed. Edits of several tokens get less, and
/// stage 3 has no limit.
const LIKELY_BUDGET: usize = 6000;
const LONGER_BUDGET: usize = 2000;

/// To make a trial and undo it counts as so many tokens of work.
const TRIAL_WORK: usize = 6;

/// So many bytes of text count as one token of work.
const BYTES_PER_TOKEN: usize = 64;

/// The most tokens that are inserted to close open parts, other than at the end of the text.
const CLOSERS: usize = 24;

/// How many tokens before an error one token is edited.
const SINGLE_BACK: usize = 16;

/// A line that disagrees with its indentation is as bad as so many edits.
const MISFIT_COST: usize = 10;

/// An edit at one place: deletions first, then insertions.
#[derive(Clone, Default)]
pub(crate) struct Repair {
    /// How many tokens before the error it lies.
    pub(crate) back: usize,
    /// How many tokens it passes over.
    pub(crate) delete: usize,
    /// Where the last of those ends, if not where the lexer says.
    pub(crate) until: Option<usize>,
    pub(crate) insert: SmallVec<[Terminal; 4]>,
    pub(crate) guards: Guards,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Guards {
    #[default]
    Hold,
    /// Those that fail at the error are passed, and the text stays as it is.
    Waived,
    /// None drops a reading from the insertions on. Those end the text.
    Ignored,
}

/// What there is to repair.
pub(crate) struct Case<'c> {
    pub(crate) recent: &'c Recent,
    pub(crate) cause: Option<Cause>,
    /// Whether guards refused the text, and not the rules.
    pub(crate) is_guard: bool,
    /// Whether a scanner read to the end of the text, and then refused it.
    pub(crate) is_unclosed_scan: bool,
    /// Whether to close only what is open. The caller must discard the rest of the text before it
    /// applies the repair.
    pub(crate) gives_up: bool,
}

/// Why a stage of the search ends early.
enum Break {
    /// `Search::best` is good enough to end the whole search.
    Found,
    /// The budget has run out. The next stage may still run.
    Spent,
    /// The driver stopped for a reason other than a syntax error, such as a lack of text.
    Stop(Stop),
}

impl<T: Into<Stop>> From<T> for Break {
    fn from(stop: T) -> Self {
        Self::Stop(stop.into())
    }
}

/// How good a repair is. The greater is the better.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
struct Merit {
    /// The offset at which the parse fails after it, or `usize::MAX` if it gets to the horizon.
    reach: usize,
    cost: Reverse<usize>,
}

struct Search<'s, 'a> {
    driver: &'s mut Driver<'a>,
    recent: &'s Recent,
    outlines: Outlines,
    /// The error's offset.
    at: usize,
    /// The work left for this stage, in tokens.
    budget: usize,
    /// The repair on trial, as far as it has been applied to the driver.
    repair: Repair,
    best: Option<(Merit, Repair)>,
}

/// The best repair, or `None` if none lets the parse go on.
///
/// The driver stands at the first of the recent tokens, and is left there unless this fails.
pub(crate) fn search(driver: &mut Driver<'_>, case: &Case<'_>) -> Result<Option<Repair>, Stop> {
    let recent = case.recent;
    let mut search = Search {
        outlines: Outlines::read(driver, recent)?,
        driver,
        recent,
        at: recent.span(0).start,
        budget: LIKELY_BUDGET,
        repair: Repair::default(),
        best: None,
    };
    let result = search.stages(case);
    recent.go_to_first(search.driver);
    match result {
        Err(Break::Stop(stop)) => Err(stop),
        _ => Ok(search.best.map(|(_, repair)| repair)),
    }
}

impl Search<'_, '_> {
    fn stages(&mut self, case: &Case<'_>) -> Result<(), Break> {
        if case.gives_up {
            self.start_at(0)?;
            self.driver.discard_rest();
            return self.finish();
        }
        self.with_budget(LIKELY_BUDGET, |search| search.mend_cause(case))?;
        let is_waived = case.is_guard && self.waive()?;
        if self.at == self.driver.text().len() && !is_waived {
            self.start_at(0)?;
            self.finish()?;
            return self.with_budget(LIKELY_BUDGET, |search| search.finish_lines(0));
        }
        self.with_budget(LIKELY_BUDGET, |search| search.finish_lines(0))?;
        // After a waiver the text has a form that the rules allow, so only a line break may change it.
        if is_waived {
            let finish =
                |search: &mut Self| (1..=2).try_for_each(|detours| search.finish_lines(detours));
            return self.with_budget(LIKELY_BUDGET, finish);
        }
        self.with_budget(LIKELY_BUDGET, |search| search.single_tokens(0..=0))?;
        self.with_budget(LIKELY_BUDGET, |search| search.finish_lines(1))?;

        let less_likely: [fn(&mut Self) -> Result<(), Break>; 4] = [
            |search| search.single_tokens(1..=SINGLE_BACK),
            |search| search.finish_lines(2),
            Self::skip_runaway,
            Self::finish_half_typed,
        ];
        for kind in less_likely {
            if !self.reaches_horizon() {
                self.with_budget(LIKELY_BUDGET, kind)?;
            }
        }
        if self.reaches_horizon() {
            return Ok(());
        }

        if self.best.is_none() {
            self.with_budget(LONGER_BUDGET, Self::spread_insertions)?;
        }
        // What is still open at the end is an error of its own, and no reason to drop more text here.
        if (self.best.as_ref()).is_none_or(|(best, _)| best.reach < self.driver.text().len()) {
            self.with_budget(LONGER_BUDGET, Self::longer_edits)?;
        }
        if self.best.is_none() {
            self.budget = usize::MAX;
            self.close_or_skip()?;
        }
        Ok(())
    }

    fn reaches_horizon(&self) -> bool {
        (self.best.as_ref()).is_some_and(|(best, _)| best.reach == usize::MAX)
    }

    fn with_budget(
        &mut self,
        budget: usize,
        stage: impl FnOnce(&mut Self) -> Result<(), Break>,
    ) -> Result<(), Break> {
        self.budget = budget;
        match stage(self) {
            Err(Break::Spent) => Ok(()),
            result => result,
        }
    }

    /// Tries the repair that the error's cause calls for.
    fn mend_cause(&mut self, case: &Case<'_>) -> Result<(), Break> {
        match case.cause {
            // The grammar's author has said what this is, so it needs no trial.
            Some(Cause::Rejected { back, marker, .. }) => {
                self.start_at(back)?;
                self.repair.insert.push(marker);
                self.keep(usize::MAX, 0);
                Err(Break::Found)
            }
            Some(Cause::Misspelt { back, keyword }) => {
                self.start_at(back)?;
                self.delete()?;
                self.insert(keyword)?;
                self.trial(0)
            }
            Some(Cause::Broken { back, broken }) => match broken.fault {
                Fault::Unclosed(end) => {
                    let class = self.driver.memo().grammar.tokens[broken.token.index()].class;
                    let is_string = class != TokenClass::Skip;
                    self.skip_unclosed(Skip { back, is_string }, end)
                }
                Fault::Escape(_) | Fault::Character(_) => self.replace_broken(back),
            },
            _ if case.is_unclosed_scan => {
                let skip = Skip {
                    back: 0,
                    is_string: false,
                };
                self.skip_unclosed(skip, self.driver.text().len())
            }
            _ => Ok(()),
        }
    }

    /// Tries passing the guards that fail at the error, and says whether the parse then goes on at all.
    fn waive(&mut self) -> Result<bool, Break> {
        let error = self.start_at(0)?;
        self.driver.waive_guards();
        match self.driver.advance_through_text(&mut Ignore) {
            Err(stop) if stop.is_incomplete() => return Err(stop.into()),
            Err(_) => return Ok(false),
            Ok(_) => self.go_to(&error, 0),
        }
        self.repair.guards = Guards::Waived;
        self.keep(self.at, 0);
        self.driver.waive_guards();
        self.budget = usize::MAX;
        self.trial(0)?;
        Ok(true)
    }

    /// Starts an empty repair `back` tokens before the error. The driver's checkpoints become invalid,
    /// and it returns a new one.
    fn start_at(&mut self, back: usize) -> Result<Checkpoint, Break> {
        self.recent.go_to(self.driver, back)?;
        let checkpoint = self.driver.checkpoint();
        self.go_to(&checkpoint, back);
        Ok(checkpoint)
    }

    /// Starts an empty repair at `checkpoint`, which is `back` tokens before the error.
    fn go_to(&mut self, checkpoint: &Checkpoint, back: usize) {
        self.driver.restore(checkpoint);
        self.repair = Repair {
            back,
            ..Repair::default()
        };
    }

    fn insert(&mut self, terminal: Terminal) -> Result<(), Break> {
        self.repair.insert.push(terminal);
        Ok(self.driver.insert(&mut Ignore, terminal)?)
    }

    fn delete(&mut self) -> Result<Option<Discarded>, Break> {
        let discarded = self.driver.discard()?;
        self.repair.delete += usize::from(discarded.is_some());
        Ok(discarded)
    }

    /// Parses on from a repair, to `horizon` tokens past the error, and charges the budget. The
    /// driver is left where that ends.
    ///
    /// Returns `usize::MAX` if the parse does not fail, the offset of the next error if it gets far
    /// enough before that, and otherwise `None`.
    fn judge(&mut self, horizon: usize) -> Result<Option<usize>, Break> {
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
    fn trial(&mut self, edits: usize) -> Result<(), Break> {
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

    fn charge(&mut self, work: usize) -> Result<(), Break> {
        self.budget = self.budget.saturating_sub(work);
        match self.budget {
            0 => Err(Break::Spent),
            _ => Ok(()),
        }
    }

    /// Keeps a repair that gets to `reach`, unless its lines agree worse with their indentation than the
    /// best one's do. The driver stands at `checkpoint`, right after the repair.
    fn weigh(&mut self, reach: usize, edits: usize, checkpoint: &Checkpoint) -> Result<(), Break> {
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
    fn keep(&mut self, reach: usize, cost: usize) {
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
