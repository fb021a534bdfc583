//! Derives a text chunk by chunk onto a tape, and repairs it at each syntax error.
//!
//! A repair depends only on the derivative a few tokens before the error, and on the text after
//! that. A chunk ends only where no later repair can reach back. So the result is the same
//! wherever the chunks are cut, which editing and parallel parsing rely on.

use crate::recover::kinds::Kinds;
use crate::recover::search::{self, BACK, Repair};
use crate::recover::wording::{self, too_many};
use derivant_engine::error::Error;
use derivant_engine::grammar::TokenId;
use derivant_engine::lexer::{DeadEnds, Discarded, Ending, LexError, Problem, Subject};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::{
    Checkpoint, Driver, Goal, Ignore, Paused, Record, Recorded, Status, Stop, Window, errors,
};
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// An error, and what was assumed there.
#[derive(Clone)]
pub(crate) struct LoggedError {
    /// Its line and column are not set.
    pub(crate) error: Error,
    /// The number of tokens on the tape before it.
    pub(crate) token: usize,
    /// The text that was passed over.
    pub(crate) deleted: Option<Span>,
    /// How many tokens the text lacks there.
    pub(crate) inserted: usize,
    /// The first of those that closes a bracket, by its number on the tape.
    pub(crate) closer: Option<(usize, TokenId)>,
}

/// What to do at a syntax error.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "parallel"), allow(dead_code))]
pub(crate) enum Policy {
    Halt,
    /// Halt, for a tape that is only built. A chunk may then end right before an error.
    HaltAnywhere,
    Repair,
    /// Repair until the limit on errors, and then skip the rest.
    RepairSome,
}

/// How a chunk ended.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Outcome {
    More,
    Accepted,
    /// At a limit, or where no tokens finish the text. The tape is not a whole tree.
    Failed,
}

pub(crate) struct Chunk {
    pub(crate) outcome: Outcome,
    pub(crate) end: usize,
    /// The end of the text that it depends on.
    pub(crate) looked: usize,
    /// The top frames, from before it, that it depends on.
    pub(crate) needs: SmallVec<[Frame; 8]>,
}

/// Why there is no chunk. The parser is as it was.
#[derive(Debug)]
pub(crate) enum Halt {
    Incomplete,
    /// Under [`Policy::Halt`], with the error's offset.
    Error(#[cfg_attr(not(feature = "parallel"), expect(dead_code))] usize),
}

pub(crate) struct ChunkParser<'m> {
    pub(crate) memo: &'m Memo,
    pub(crate) state: Paused,
    pub(crate) log: Log<'m>,
    /// They are of use for as long as the bytes are the same.
    pub(crate) dead_ends: DeadEnds,
}

/// What the chunks so far have written.
pub(crate) struct Log<'m> {
    pub(crate) record: Record<'m>,
    pub(crate) logged_errors: Vec<LoggedError>,
    pub(crate) policy: Policy,
    pub(crate) options: Options,
    kinds: OnceCell<Kinds>,
    /// The tokens on the tape before the current chunk.
    earlier: usize,
}

impl<'m> ChunkParser<'m> {
    pub(crate) fn new(memo: &'m Memo, state: Paused, policy: Policy, options: &Options) -> Self {
        let (record, options) = (Record::new(memo, options.max_forest), options.clone());
        let log = Log {
            record,
            logged_errors: Vec::new(),
            policy,
            options,
            kinds: OnceCell::new(),
            earlier: 0,
        };
        Self {
            memo,
            state,
            log,
            dead_ends: DeadEnds::default(),
        }
    }

    /// Derives up to the first cut that is past so many tokens, or past the offset.
    pub(crate) fn next(
        &mut self,
        subject: Subject<'_>,
        ending: Ending,
        tokens: usize,
        offset: usize,
    ) -> Result<Chunk, Halt> {
        let Self {
            memo,
            state,
            log,
            dead_ends,
        } = self;
        let window = Window {
            memo,
            subject,
            ending,
            max_forest: log.options.max_forest,
        };
        state.resume(window, |driver| {
            driver.machine.lexer.adopt(std::mem::take(dead_ends));
            let (checkpoint, recorded, logged_errors) = (
                driver.checkpoint(),
                log.record.checkpoint(),
                log.logged_errors.len(),
            );
            log.earlier = log.record.tape.tokens.len();
            let outcome = log.chunk(
                driver,
                Goal {
                    tokens,
                    offset,
                    at_cut: true,
                    ..Goal::END
                },
            );
            let lexer = &mut driver.machine.lexer;
            *dead_ends = std::mem::take(&mut lexer.dead_ends);
            let (end, looked) = (lexer.at, lexer.seen());
            match outcome {
                Ok(outcome) if ending == Ending::Closed || looked <= subject.bytes.len() => {
                    if memo.bnf.has_pieces {
                        log.split_pieces(recorded, logged_errors);
                    }
                    Ok(Chunk {
                        outcome,
                        end,
                        looked,
                        needs: driver.machine.stack.needs().into(),
                    })
                }
                _ => {
                    driver.restore(&checkpoint);
                    log.record.restore(recorded);
                    log.logged_errors.truncate(logged_errors);
                    Err(outcome.err().unwrap_or(Halt::Incomplete))
                }
            }
        })
    }
}

impl Log<'_> {
    fn chunk(&mut self, driver: &mut Driver<'_>, goal: Goal) -> Result<Outcome, Halt> {
        // No repair reaches back past this.
        let mut barrier = (driver.checkpoint(), self.record.checkpoint());
        let mut result = self.run_to_cut(driver, goal);
        loop {
            let at = driver.machine.lexer.at;
            let stop = match result {
                Ok(Status::Accepted) => return Ok(Outcome::Accepted),
                Ok(Status::Paused) => return Ok(Outcome::More),
                Err(Stop::Lexer(LexError::Incomplete)) => return Err(Halt::Incomplete),
                Err(Stop::Lexer(LexError::Syntax { span, .. }))
                    if matches!(self.policy, Policy::Halt | Policy::HaltAnywhere) =>
                {
                    return Err(Halt::Error(span.start));
                }
                Err(_) if matches!(self.policy, Policy::Halt | Policy::HaltAnywhere) => {
                    return Err(Halt::Error(at));
                }
                Err(stop) => stop,
            };
            result = match self.repair(driver, stop, &barrier) {
                Ok(false) => return Ok(Outcome::Failed),
                Ok(true) => match self.run_to_text(driver) {
                    // The search has tried this. Should it fail all the same, to repair again would never end.
                    Err(Stop::Lexer(LexError::Syntax { .. })) => return Ok(Outcome::Failed),
                    result => result,
                },
                Err(stop) => Err(stop),
            };
            if let Ok(Status::Paused) = result {
                barrier = (driver.checkpoint(), self.record.checkpoint());
                let is_due =
                    driver.machine.tokens >= goal.tokens || driver.machine.lexer.at >= goal.offset;
                if !(is_due && driver.is_at_cut()) {
                    result = self.run_to_cut(driver, goal);
                }
            }
        }
    }

    /// Makes each piece of this chunk a token, and renumbers the tokens in its logged_errors.
    fn split_pieces(&mut self, since: Recorded, earlier_errors: usize) {
        let added = self.record.split_pieces(since);
        // The number that the token after each added one had.
        let moved: Vec<usize> = added
            .iter()
            .enumerate()
            .map(|(nth, number)| number - nth)
            .collect();
        let renumber = |old: &mut usize| *old += moved.partition_point(|&first| first <= *old);
        for logged in &mut self.logged_errors[earlier_errors..] {
            renumber(&mut logged.token);
            logged
                .closer
                .iter_mut()
                .for_each(|(number, _)| renumber(number));
        }
    }

    /// Pauses at a cut only if the tokens over which a repair could reach back are sound.
    fn run_to_cut(&mut self, driver: &mut Driver<'_>, goal: Goal) -> Result<Status, Stop> {
        while driver.run(&mut self.record, goal)? == Status::Paused {
            if self.policy == Policy::HaltAnywhere {
                return Ok(Status::Paused);
            }
            let cut = driver.checkpoint();
            let ahead = driver.advance(&mut Ignore, BACK);
            driver.restore(&cut);
            match ahead {
                Ok(_) => return Ok(Status::Paused),
                Err(Stop::Lexer(LexError::Incomplete)) => return ahead,
                Err(_) => _ = driver.advance(&mut self.record, BACK)?,
            }
        }
        Ok(Status::Accepted)
    }

    /// Derives through the next token that has text.
    fn run_to_text(&mut self, driver: &mut Driver<'_>) -> Result<Status, Stop> {
        loop {
            let status = driver.advance(&mut self.record, 1)?;
            if status == Status::Accepted || !driver.machine.lexer.is_after_empty() {
                return Ok(status);
            }
        }
    }

    /// Logs an error, and says whether the parse goes on.
    #[cold]
    fn repair(
        &mut self,
        driver: &mut Driver<'_>,
        stop: Stop,
        barrier: &(Checkpoint, Recorded),
    ) -> Result<bool, Stop> {
        let (memo, consumed) = (driver.machine.lexer.memo, driver.machine.tokens);
        let (is_syntax, has_reason) = match &stop {
            Stop::Lexer(LexError::Syntax { problem, .. }) => (
                true,
                matches!(problem, Problem::Refused(..) | Problem::Misaligned(_)),
            ),
            _ => (false, false),
        };
        let error = errors::stopped(stop, &mut driver.machine.lexer, driver.max_forest);
        let token = self.earlier + consumed;
        let mut logged = LoggedError {
            error,
            token,
            deleted: None,
            inserted: 0,
            closer: None,
        };
        if !is_syntax {
            self.logged_errors.push(logged);
            return Ok(false);
        }

        let first = consumed.saturating_sub(BACK).max(barrier.0.tokens);
        driver.restore(&barrier.0);
        self.record.restore(barrier.1);
        driver.advance(&mut self.record, first - barrier.0.tokens)?;
        let kinds = self.kinds.get_or_init(|| Kinds::new(memo));
        let is_last = self.policy == Policy::RepairSome
            && self.logged_errors.len() + 1 >= self.options.max_errors;
        let found = search::search(
            driver,
            kinds,
            consumed - first,
            logged.error.span().start,
            is_last,
        )?;
        let back = found.as_ref().map_or(0, |repair| repair.back);
        driver.advance(&mut self.record, consumed - first - back)?;
        let Some(Repair { delete, insert, .. }) = found else {
            self.logged_errors.push(logged);
            return Ok(false);
        };

        let (mut place, mut layout) = (driver.machine.lexer.last_end(), None);
        if is_last {
            driver.machine.lexer.discard_rest();
        }
        for _ in 0..delete {
            let start = driver.start()?;
            match driver.machine.lexer.discard(start)? {
                Some(Discarded::Text(span)) => {
                    logged.deleted = Some(logged.deleted.unwrap_or(span).join(span))
                }
                other => layout = layout.or(other),
            }
        }
        for &terminal in &insert {
            driver.insert(&mut self.record, terminal)?;
        }
        let inserted: Vec<TokenId> = insert
            .iter()
            .map(|&own| memo.bnf.terminals.token(own))
            .collect();
        (logged.token, logged.inserted) = (token - back, inserted.len());
        logged.closer = (logged.token..)
            .zip(inserted.iter().copied())
            .find(|&(_, own)| kinds.closes(own));

        let discarded = logged.deleted.map(Discarded::Text).or(layout);
        let assumed = wording::assumed(
            &memo.grammar,
            driver.machine.lexer.bytes,
            discarded,
            &inserted,
        );
        let error = logged.error;
        place = logged.deleted.map_or(place, |span| span.start);
        logged.error = match () {
            () if is_last => too_many(error.span(), &self.options),
            () if back > 0 => {
                let span = logged.deleted.unwrap_or(Span::new(place, place));
                let noticed = wording::noticed(&driver.machine.lexer.bytes[error.span()]);
                error
                    .reworded(format!("{assumed} further back{noticed}"))
                    .label(format!("{assumed} here"), span)
            }
            () if has_reason => error
                .clone()
                .with_message(format!("{} ({assumed})", error.message())),
            () => error.reworded(assumed),
        };
        self.logged_errors.push(logged);
        Ok(true)
    }
}
