//! Finds the cheapest insertions and deletions that let a parse go on.
//!
//! As in Diekmann and Tratt's "Don't Panic!", repairs are tried in order of cost and judged by how
//! far the parse then gets. Here a repair may also lie a few tokens before the error, where a
//! missing `)` really is. Each trial runs the engine itself, and is undone.
//!
//! 1. The likely repairs: what mends the error's [cause](causes), if that is known; finishing a [line](lines);
//!    restoring the [layout]; and the [edit](edits) of the token at the error.
//! 2. If none gets to the horizon, less likely ones: the edit of an earlier token, and longer repairs.
//! 3. If none gets anywhere, tokens are [skipped](close) and open parts are closed until something fits.
//!
//! The first [`trial`] wins that reaches the horizon and agrees with the [indentation](outline). Otherwise
//! the one wins that gets furthest, and of those the one that agrees best.

mod causes;
mod close;
mod edits;
mod layout;
mod lines;
mod outline;
mod trial;

use crate::diagnose::{Cause, Recent};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::Discarded;
use derivant_engine::parser::{Checkpoint, Driver, Ignore, Stop};
use outline::Outlines;
use smallvec::SmallVec;
use std::cmp::Reverse;

/// The work allowed for each kind of repair, in tokens parsed. Edits of several tokens get less, and
/// stage 3 has no limit.
const LIKELY_BUDGET: usize = 6000;
const LONGER_BUDGET: usize = 2000;

/// The most tokens that are inserted to close open parts, other than at the end of the text.
const CLOSERS: usize = 24;

/// How many tokens before an error one token is edited.
const SINGLE_BACK: usize = 16;

/// An edit at one place: deletions first, then insertions. The next token with text must then parse.
#[derive(Clone, Default)]
pub(crate) struct Repair {
    /// How many tokens before the error it lies.
    pub(crate) back: usize,
    /// How many tokens it passes over.
    pub(crate) delete: usize,
    /// Where the last of those ends, if not where the lexer says.
    pub(crate) until: Option<usize>,
    /// The offset of a character that it passes over inside a line's indentation.
    pub(crate) in_indentation: Option<usize>,
    pub(crate) insert: SmallVec<[Terminal; 4]>,
    /// If it goes on to pass over a bad indentation: how many newlines and dedents it parses before that.
    pub(crate) before_indentation: Option<usize>,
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
        self.with_budget(LIKELY_BUDGET, Self::clear_indentation)?;
        self.with_budget(LIKELY_BUDGET, |search| search.single_tokens(0..=0))?;
        self.with_budget(LIKELY_BUDGET, |search| search.finish_lines(1))?;
        self.with_budget(LIKELY_BUDGET, |search| search.replace_keyword(case))?;

        let less_likely: [fn(&mut Self) -> _; 6] = [
            Self::close_at_error,
            |search| search.single_tokens(1..=SINGLE_BACK),
            |search| search.finish_lines(2),
            Self::skip_runaway,
            Self::finish_half_typed,
            Self::leave_brackets,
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
}
