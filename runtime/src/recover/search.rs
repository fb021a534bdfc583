//! Finds the cheapest insertions and deletions that let a parse go on.
//!
//! As in Diekmann and Tratt's "Don't Panic!", repairs are tried in order of cost and judged by how
//! far the parse then gets. Here a repair may also lie a few tokens before the error, where a
//! missing `if` or `(` really is. Each trial runs the engine itself, and is undone.
//!
//! 1. A misspelt keyword is replaced. Then one token is inserted, deleted or replaced: at the error
//!    first, then at each earlier token.
//! 2. Failing that, one token is inserted, if more insertions at the next errors would let the
//!    parse go on; or two or three tokens are edited at the error.
//! 3. Failing all that, tokens are skipped and open parts are closed until something fits.
//!
//! The first trial that reaches the horizon wins; failing that, the one that gets furthest.

use super::kinds::{Kinds, Rank, is_typo_of};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::Discarded;
use derivant_engine::parser::{Checkpoint, Driver, Ignore, Stop};
use smallvec::SmallVec;

/// How many tokens before an error a repair may lie.
pub(crate) const BACK: usize = 16;

/// How many tokens before an error a misspelt keyword is looked for. It is usually read as a name.
const MISSPELT_BACK: usize = 1;

/// A repair counts as right once the parse gets this many tokens past the error.
const HORIZON: usize = 250;

/// The fewest tokens past the error that a repair must get, unless the text ends first.
const PROGRESS: usize = 3;

/// The work allowed for one error, in tokens parsed: for stage 1, and for each half of stage 2.
/// Stage 3 has no limit.
const SINGLE_BUDGET: usize = 8000;
const LONGER_BUDGET: usize = 2000;

/// The longer repairs, as how many tokens each deletes and inserts.
const LONGER: [(usize, usize); 5] = [(2, 0), (0, 2), (2, 1), (3, 0), (1, 2)];

/// So many bytes of text count as one token of work.
const BYTES_PER_TOKEN: usize = 64;

/// The most further insertions that `spread_insertions` tries at the errors that follow.
const LINKS: usize = 4;

/// The most tokens that are inserted to close open parts, other than at the end of the text.
const CLOSERS: usize = 24;

/// An edit at one place: deletions first, then insertions.
#[derive(Clone, Default)]
pub(crate) struct Repair {
    /// How many tokens before the error it lies.
    pub(crate) back: usize,
    /// How many tokens it passes over.
    pub(crate) delete: usize,
    pub(crate) insert: SmallVec<[Terminal; 4]>,
    /// Whether no guard drops a reading from the insertions on. Those end the text.
    pub(crate) ignores_guards: bool,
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

struct Search<'s, 'a> {
    driver: &'s mut Driver<'a>,
    kinds: &'s Kinds,
    /// The error's offset.
    at: usize,
    /// The work left for this stage, in tokens.
    budget: usize,
    /// The repair on trial, as far as it has been applied to the driver.
    repair: Repair,
    /// The offset at which the parse fails after the best repair so far, and that repair. The
    /// offset is `usize::MAX` if the parse got to the horizon.
    best: Option<(usize, Repair)>,
}

/// The best repair for the error at offset `at`, or `None` if none lets the parse go on.
///
/// The driver stands `back` tokens before the error, and is left there unless this fails. With
/// `give_up`, the repair only closes what is open, and the caller must discard the rest of the text
/// before it applies it.
pub(crate) fn search(
    driver: &mut Driver<'_>,
    kinds: &Kinds,
    back: usize,
    at: usize,
    give_up: bool,
) -> Result<Option<Repair>, Stop> {
    let first = driver.checkpoint();
    let mut search = Search {
        driver,
        kinds,
        at,
        budget: SINGLE_BUDGET,
        repair: Repair::default(),
        best: None,
    };
    let result = if give_up || at == search.driver.text().len() {
        search.driver.advance(&mut Ignore, back)?;
        if give_up {
            search.driver.discard_rest();
        }
        search.finish()
    } else {
        search.stages(&first, back)
    };
    search.driver.restore(&first);
    match result {
        Err(Break::Stop(stop)) => Err(stop),
        _ => Ok(search.best.map(|(_, repair)| repair)),
    }
}

impl<'a> Search<'_, 'a> {
    /// Runs the three stages. `first` is the driver's state `back` tokens before the error.
    fn stages(&mut self, first: &Checkpoint, back: usize) -> Result<(), Break> {
        let within_budget = |result| {
            if let Err(Break::Spent) = result {
                Ok(())
            } else {
                result
            }
        };
        within_budget(self.single_tokens(back))?;
        if self.best.is_some() {
            return Ok(());
        }
        self.driver.restore(first);
        self.driver.advance(&mut Ignore, back)?;
        let error = self.driver.checkpoint();
        self.budget = LONGER_BUDGET;
        within_budget(self.spread_insertions(&error))?;
        self.budget = LONGER_BUDGET;
        within_budget(LONGER.into_iter().try_for_each(|(delete, insert)| {
            self.go_to(&error, 0);
            self.edit(delete, insert)
        }))?;
        self.go_to(&error, 0);
        self.budget = usize::MAX;
        if self.best.is_none() {
            self.close_or_skip()
        } else {
            Ok(())
        }
    }

    /// Stage 1. Of equally good repairs the first wins, so the order of the trials matters.
    fn single_tokens(&mut self, back: usize) -> Result<(), Break> {
        let mut checkpoints = Vec::with_capacity(back + 1);
        // The texts of the token before the error, and of the token at it.
        let mut before: &[u8] = &[];
        let mut found: &[u8] = &[];
        for step in 0..=back {
            self.driver.advance(&mut Ignore, usize::from(step > 0))?;
            checkpoints.push(self.driver.checkpoint());
            if back - step <= MISSPELT_BACK {
                before = found;
                found = self.respell(&checkpoints[step], back - step)?;
            }
        }
        // A stray `;` or `from` is rarer than a missing operand before it, unless it is doubled. So
        // at such a token, punctuation and values are also inserted before a deletion is tried.
        let grammar = &self.driver.memo().grammar;
        let is_wanted = before != found && self.kinds.is_structural(grammar, found);
        for (back, checkpoint) in checkpoints.iter().rev().enumerate() {
            self.go_to(checkpoint, back);
            let terminals = self.insertable()?;
            let last = if back == 0 && is_wanted {
                Rank::Value
            } else {
                Rank::Delimiter
            };
            let likely = terminals.partition_point(|&terminal| self.kinds.rank(terminal) <= last);
            self.insert_each(&terminals[..likely], 0)?;
            self.edit(1, 0)?;
            self.go_to(checkpoint, back);
            self.insert_each(&terminals[likely..], 0)?;
            self.edit(1, 1)?;
        }
        Ok(())
    }

    /// Tries the keywords that the token after `checkpoint` may be a typo of. Returns that token's
    /// text, which is empty if it has none.
    fn respell(&mut self, checkpoint: &Checkpoint, back: usize) -> Result<&'a [u8], Break> {
        self.go_to(checkpoint, back);
        let mut text = &[][..];
        if let Some(Discarded::Text(span)) = self.delete()? {
            let memo = self.driver.memo();
            text = &self.driver.text()[span];
            let mut keywords = self.insertable()?;
            keywords.retain(|&mut terminal| {
                let token = memo.bnf.terminals.token(terminal);
                is_typo_of(text, &memo.grammar.tokens[token.index()])
            });
            self.insert_each(&keywords, 0)?;
        }
        self.driver.restore(checkpoint);
        Ok(text)
    }

    /// Takes one insertion that does not get far by itself, if more insertions at the next errors
    /// would. Errors that are close together then keep the text between them.
    fn spread_insertions(&mut self, error: &Checkpoint) -> Result<(), Break> {
        for terminal in self.insertable()? {
            self.go_to(error, 0);
            self.insert(terminal)?;
            if self.goes_on(LINKS)? {
                // The later insertions lie elsewhere, and their errors get their own searches.
                self.repair.insert.truncate(1);
                self.best = Some((self.at, self.repair.clone()));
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

    /// Starts an empty repair at `checkpoint`, which is `back` tokens before the error.
    fn go_to(&mut self, checkpoint: &Checkpoint, back: usize) {
        self.driver.restore(checkpoint);
        self.repair = Repair {
            back,
            ..Repair::default()
        };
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
            None => self.trial(),
        }
    }

    /// Tries each terminal, followed by every way to make `more` insertions. The driver is left as
    /// it was, unless the stage ends early.
    fn insert_each(&mut self, terminals: &[Terminal], more: usize) -> Result<(), Break> {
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
    fn insertable(&mut self) -> Result<SmallVec<[Terminal; 32]>, Break> {
        let is_in_raw_text = self.accepts_raw_text()?;
        let mut terminals = SmallVec::<[Terminal; 32]>::new();
        for terminal in self.driver.acceptable()? {
            // After an opening quote any text would parse, so such a trial proves nothing.
            let is_left_out = terminal == Terminal::END
                || self.kinds.rank(terminal) == Rank::Layout
                || self.driver.try_guards(terminal).is_err()
                || (!is_in_raw_text && self.opens_raw_text(terminal)?);
            terminals.extend((!is_left_out).then_some(terminal));
        }
        terminals.sort_by_key(|&terminal| self.kinds.rank(terminal));
        Ok(terminals)
    }

    fn accepts_raw_text(&self) -> Result<bool, Break> {
        let memo = self.driver.memo();
        let token = |terminal| &memo.grammar.tokens[memo.bnf.terminals.token(terminal).index()];
        Ok(self
            .driver
            .acceptable()?
            .any(|terminal| token(terminal).is_raw_text()))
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

    /// At most `most` terminals that close what is open.
    fn closers(&self, most: usize) -> Result<Vec<Terminal>, Break> {
        Ok(self
            .driver
            .completion(most, |terminal| self.kinds.rank(terminal))?)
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
        let result = driver.advance(&mut Ignore, self.repair.back + horizon);

        let tokens = driver.consumed() - consumed_before;
        let bytes = (driver.offset() - offset_before) + (driver.scanned() - scanned_before);
        self.budget = self
            .budget
            .saturating_sub(2 + tokens + bytes / BYTES_PER_TOKEN);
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

    /// Judges the repair on trial, and keeps it if it gets further than the best so far.
    fn trial(&mut self) -> Result<(), Break> {
        match self.judge(HORIZON)? {
            Some(reach) if self.best.as_ref().is_none_or(|best| reach > best.0) => {
                self.best = Some((reach, self.repair.clone()));
                if reach == usize::MAX {
                    return Err(Break::Found);
                }
            }
            _ => {}
        }
        if self.budget == 0 {
            Err(Break::Spent)
        } else {
            Ok(())
        }
    }

    /// Stage 3. Finds the fewest skipped and closing tokens, in total, after which a few more
    /// parse.
    fn close_or_skip(&mut self) -> Result<(), Break> {
        let closers = self.closers(CLOSERS)?;
        let mut cost = usize::MAX;
        while self.repair.delete < cost {
            let skipped = self.driver.checkpoint();
            for &closer in closers.iter().take(cost - self.repair.delete - 1) {
                // Guards may have dropped the reading that the closers are for.
                if !self.driver.accepts(closer)? {
                    break;
                }
                self.insert(closer)?;
                if self.fits()? {
                    cost = self.repair.delete + self.repair.insert.len();
                    break;
                }
            }
            self.driver.restore(&skipped);
            self.repair.insert.clear();
            if self.repair.delete + 1 >= cost {
                break;
            }
            if self.delete()?.is_none() {
                self.driver.restore(&skipped);
                return if self.best.is_none() {
                    self.finish()
                } else {
                    Ok(())
                };
            }
            if self.fits()? {
                break;
            }
        }
        Ok(())
    }

    /// At the end of the input, closes all that is open. If guards do not let it, it ignores them.
    fn finish(&mut self) -> Result<(), Break> {
        let checkpoint = self.driver.checkpoint();
        self.close_all()?;
        if self.best.is_some() || self.driver.memo().grammar.hook_code.is_none() {
            return Ok(());
        }
        self.driver.restore(&checkpoint);
        self.driver.ignore_guards();
        self.repair.insert.clear();
        self.repair.ignores_guards = true;
        self.close_all()
    }

    fn close_all(&mut self) -> Result<(), Break> {
        let memo = self.driver.memo();
        let layout = memo
            .grammar
            .indentation
            .iter()
            .flat_map(|rules| [rules.newline, rules.dedent]);
        let last: Vec<Terminal> = layout.map(Terminal::plain).chain([Terminal::END]).collect();
        let mut closers = self.closers(usize::MAX)?.into_iter();
        loop {
            let may_end = self
                .driver
                .acceptable()?
                .any(|terminal| last.contains(&terminal));
            if may_end && self.fits_for(usize::MAX / 2)? {
                return Ok(());
            }
            match closers.next() {
                Some(closer) if self.driver.accepts(closer)? => self.insert(closer)?,
                _ => return Ok(()),
            }
        }
    }

    fn fits(&mut self) -> Result<bool, Break> {
        self.fits_for(4 * PROGRESS)
    }

    /// Whether the repair gets far enough, which makes it the best. The driver stays as it is.
    fn fits_for(&mut self, horizon: usize) -> Result<bool, Break> {
        let checkpoint = self.driver.checkpoint();
        let reach = self.judge(horizon)?;
        self.driver.restore(&checkpoint);
        self.best = reach
            .map(|reach| (reach, self.repair.clone()))
            .or(self.best.take());
        Ok(reach.is_some())
    }
}
