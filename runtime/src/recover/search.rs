//! Finds the cheapest insertions and deletions that let a parse go on.
//!
//! As in Diekmann and Tratt's "Don't Panic!", repairs are tried in order of cost and judged by how
//! far the parse then gets. Here a repair may also lie a few tokens before the error, where a
//! missing `if` or `(` really is. Each trial runs the engine itself, and is undone.
//!
//! 1. A misspelt keyword mended; one token inserted, deleted or replaced at the error; then at each earlier token.
//! 2. Failing that, an insertion here and at the next errors; or two or three tokens at the error.
//! 3. Failing all that, tokens are skipped and open parts are closed until something fits.
//!
//! The first trial that reaches the horizon wins; failing that, the one that gets furthest.

use super::closers::closers;
use super::kinds::{Kinds, Rank, is_slip_for};
use derivant_engine::grammar::terminals::{Lookalikes, Terminal};
use derivant_engine::lexer::{Discarded, LexError};
use derivant_engine::parser::{Checkpoint, Driver, Ignore, Stop};
use smallvec::SmallVec;

/// How many tokens before an error a repair may lie.
pub(crate) const BACK: usize = 16;

/// How many tokens before an error a misspelt keyword is looked for. It is usually read as a name.
const MISSPELT_BACK: usize = 1;

/// After so many tokens, a repair counts as right.
const HORIZON: usize = 250;

/// The fewest tokens past the error that a repair must get, unless the text ends first.
const PROGRESS: usize = 3;

/// The work for one error, in tokens: for single repairs, and for longer ones.
const BUDGETS: [usize; 2] = [8000, 2000];

/// How many more errors are looked past, where they are close together.
const LINKS: usize = 4;

/// The most tokens that are closed in the middle of a text.
const CLOSERS: usize = 24;

#[derive(Clone, Default)]
pub(crate) struct Repair {
    /// How many tokens before the error it lies.
    pub(crate) back: usize,
    pub(crate) delete: usize,
    pub(crate) insert: SmallVec<[Terminal; 4]>,
}

/// Why a stage of the search ends early.
enum Break {
    Found,
    Spent,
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
    budget: usize,
    /// What has been done to the driver.
    repair: Repair,
    /// The best so far, and the offset at which it fails.
    best: Option<(usize, Repair)>,
}

/// The driver stands `back` tokens before the error, and is left there. With `give_up`, the repair
/// is for after the rest of the text has been discarded.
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
        budget: BUDGETS[0],
        repair: Repair::default(),
        best: None,
    };
    let result = if give_up || at == search.driver.machine.lexer.bytes.len() {
        search.driver.advance(&mut Ignore, back)?;
        if give_up {
            search.driver.machine.lexer.discard_rest();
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
        self.budget = BUDGETS[1];
        within_budget(self.spread_insertions(&error))?;
        self.budget = BUDGETS[1];
        within_budget(
            [(2, 0), (0, 2), (2, 1), (3, 0), (1, 2)]
                .into_iter()
                .try_for_each(|(delete, insert)| {
                    self.go_to(&error, 0);
                    self.edit(delete, insert)
                }),
        )?;
        self.go_to(&error, 0);
        self.budget = usize::MAX;
        if self.best.is_none() {
            self.close_or_skip()
        } else {
            Ok(())
        }
    }

    fn single_tokens(&mut self, back: usize) -> Result<(), Break> {
        let (mut checkpoints, mut texts) = (Vec::with_capacity(back + 1), [&[][..]; 2]);
        for step in 0..=back {
            self.driver.advance(&mut Ignore, usize::from(step > 0))?;
            checkpoints.push(self.driver.checkpoint());
            if back - step <= MISSPELT_BACK {
                texts = [texts[1], self.respell(&checkpoints[step], back - step)?];
            }
        }
        // A stray `;` or `from` is rarer than an operand that is missing before it, unless it is doubled.
        let is_wanted = texts[0] != texts[1]
            && self
                .kinds
                .is_structural(&self.driver.machine.lexer.memo.grammar, texts[1]);
        for (back, checkpoint) in checkpoints.iter().rev().enumerate() {
            self.go_to(checkpoint, back);
            let terminals = self.insertable()?;
            let last = if back == 0 && is_wanted {
                Rank::Value
            } else {
                Rank::Delimiter
            };
            let likely = terminals.partition_point(|&own| self.kinds.rank(own) <= last);
            self.insert_each(&terminals[..likely], 0)?;
            self.edit(1, 0)?;
            self.go_to(checkpoint, back);
            self.insert_each(&terminals[likely..], 0)?;
            self.edit(1, 1)?;
        }
        Ok(())
    }

    /// Tries the keywords that the next token may be a slip for, and returns its text.
    fn respell(&mut self, checkpoint: &Checkpoint, back: usize) -> Result<&'a [u8], Break> {
        self.go_to(checkpoint, back);
        let mut text = &[][..];
        if let Some(Discarded::Text(span)) = self.delete()? {
            let (memo, bytes) = (
                self.driver.machine.lexer.memo,
                self.driver.machine.lexer.bytes,
            );
            text = &bytes[span];
            let keywords = self.insertable()?.into_iter().filter(|&own| {
                is_slip_for(
                    text,
                    &memo.grammar.tokens[memo.bnf.terminals.token(own).index()],
                )
            });
            self.insert_each(&keywords.collect::<SmallVec<[_; 2]>>(), 0)?;
        }
        self.driver.restore(checkpoint);
        Ok(text)
    }

    /// Takes one insertion that does not get far, if more of them at the next errors would. Errors
    /// that are close together then keep the text between them.
    fn spread_insertions(&mut self, error: &Checkpoint) -> Result<(), Break> {
        for terminal in self.insertable()? {
            self.go_to(error, 0);
            self.insert(terminal)?;
            if self.goes_on(LINKS)? {
                self.repair.insert.truncate(1);
                self.best = Some((self.at, self.repair.clone()));
                return Err(Break::Found);
            }
        }
        Ok(())
    }

    /// Whether the parse gets far enough, with at most `links` more insertions and some text before each.
    fn goes_on(&mut self, links: usize) -> Result<bool, Break> {
        let (checkpoint, from) = (self.driver.checkpoint(), self.driver.machine.lexer.at);
        if self.judge(PROGRESS)?.is_some() {
            return Ok(true);
        }
        let (tokens, last_end) = (
            self.driver.machine.tokens - checkpoint.tokens,
            self.driver.machine.lexer.last_end(),
        );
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

    fn go_to(&mut self, checkpoint: &Checkpoint, back: usize) {
        self.driver.restore(checkpoint);
        self.repair = Repair {
            back,
            ..Repair::default()
        };
    }

    /// Tries so many deletions, followed by every way to make so many insertions.
    fn edit(&mut self, delete: usize, insert: usize) -> Result<(), Break> {
        for _ in 0..delete {
            if matches!(self.delete()?, None | Some(Discarded::Dedent)) {
                return Ok(());
            }
        }
        match insert.checked_sub(1) {
            Some(more) => self.insert_each(&self.insertable()?, more),
            None => self.trial(),
        }
    }

    /// Tries each terminal with `more` after it, and leaves the driver as it was.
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

    fn insertable(&self) -> Result<SmallVec<[Terminal; 32]>, Break> {
        let (memo, start) = (self.driver.machine.lexer.memo, self.driver.start()?);
        let all = start.acceptable(memo.bnf.terminals.len(), memo.cells());
        let mut all: SmallVec<_> = all
            .filter(|&own| own != Terminal::END && self.kinds.rank(own) != Rank::Layout)
            .collect();
        // A token that is made up has no text, and so looks like no other.
        all.retain(|&mut terminal| memo.bnf.terminals.lookalikes(terminal) == Lookalikes::NONE);
        all.sort_by_key(|&own| self.kinds.rank(own));
        Ok(all)
    }

    fn insert(&mut self, terminal: Terminal) -> Result<(), Break> {
        self.repair.insert.push(terminal);
        Ok(self.driver.insert(&mut Ignore, terminal)?)
    }

    fn delete(&mut self) -> Result<Option<Discarded>, Break> {
        let start = self.driver.start()?;
        let discarded = self.driver.machine.lexer.discard(start)?;
        self.repair.delete += usize::from(discarded.is_some());
        Ok(discarded)
    }

    /// Parses on from a repair, and returns where that fails, if it got far enough.
    fn judge(&mut self, horizon: usize) -> Result<Option<usize>, Break> {
        let machine = &self.driver.machine;
        let (tokens, from, scanned) = (
            machine.tokens + self.repair.back,
            machine.lexer.at,
            machine.lexer.scanned,
        );
        let (before, result) = (
            machine.tokens,
            self.driver.advance(&mut Ignore, self.repair.back + horizon),
        );
        let (machine, lexer) = (&self.driver.machine, &self.driver.machine.lexer);
        let bytes = (lexer.at - from) + (lexer.scanned - scanned);
        self.budget = self
            .budget
            .saturating_sub(2 + machine.tokens - before + bytes / 64);
        match result {
            Ok(_) => Ok(Some(usize::MAX)),
            Err(Stop::Lexer(LexError::Syntax { span, .. })) => {
                let is_far = machine.tokens >= tokens + PROGRESS || span.start == lexer.bytes.len();
                let is_past = is_far && lexer.last_end() > self.at.max(from);
                Ok(is_past.then_some(span.start))
            }
            Err(Stop::Forest) => Ok(None),
            Err(stop) => Err(stop.into()),
        }
    }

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

    /// Takes the fewest skipped and closing tokens after which a few more parse.
    fn close_or_skip(&mut self) -> Result<(), Break> {
        let (closers, mut cost) = (closers(self.driver, self.kinds, CLOSERS)?, usize::MAX);
        while self.repair.delete < cost {
            let skipped = self.driver.checkpoint();
            for &closer in closers.iter().take(cost - self.repair.delete - 1) {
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

    /// At the end of the input, closes all that is open.
    fn finish(&mut self) -> Result<(), Break> {
        let memo = self.driver.machine.lexer.memo;
        let layout = memo
            .grammar
            .indentation
            .iter()
            .flat_map(|rules| [rules.newline, rules.dedent]);
        let last: Vec<Terminal> = layout.map(Terminal::plain).chain([Terminal::END]).collect();
        let mut closers = closers(self.driver, self.kinds, usize::MAX)?.into_iter();
        loop {
            let start = self.driver.start()?;
            if last.iter().any(|&own| start.accepts(own, memo.cells()))
                && self.fits_for(usize::MAX / 2)?
            {
                return Ok(());
            }
            let Some(closer) = closers.next() else {
                return Ok(());
            };
            self.insert(closer)?;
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
