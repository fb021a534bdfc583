//! Derives a text chunk by chunk onto a tape, and repairs it at each syntax error.
//!
//! A repair depends only on the derivative a few tokens before the error, and on the text after
//! that. A chunk ends only where no later repair can reach back. So the result is the same
//! wherever the chunks are cut, which editing and parallel parsing rely on.

use crate::diagnose::BACK;
use crate::recover::{LoggedError, repair};
use derivant_engine::lexer::{DeadEnds, Ending, Subject};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::{
    Checkpoint, Driver, Goal, Ignore, Paused, Record, Recorded, Status, Stop, Window,
};
use derivant_engine::support::options::{Limits, Options};
use smallvec::SmallVec;

/// What to do at a syntax error.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "parallel"), allow(dead_code))]
pub(crate) enum Policy {
    /// Halt. As under `Repair`, no chunk ends where a repair could reach back into it.
    Halt,
    /// Halt, for a tape that is only built. A chunk may then end right before an error.
    HaltAnywhere,
    /// Repair every error.
    Repair,
    /// Repair until the limit on errors, and then skip the rest.
    RepairSome,
}

/// How a chunk ended.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Outcome {
    /// At a cut, with more to derive.
    More,
    Accepted,
    /// At a limit, or where no tokens finish the text. The tape is not a whole tree.
    Failed,
}

/// A chunk that has been derived. Its tape and errors are in the [`Log`], and its offsets count
/// from the start of the subject.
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
    /// The chunk depends on text past the end of the subject.
    Incomplete,
    /// Under a policy that halts: the offset of the syntax error, or of where a limit was hit.
    Error(#[cfg_attr(not(feature = "parallel"), expect(dead_code))] usize),
}

pub(crate) struct ChunkParser<'m> {
    pub(crate) memo: &'m Memo,
    pub(crate) state: Paused,
    pub(crate) log: Log<'m>,
    /// The lexer's cache of scans, kept between chunks. It must be reset when the bytes change.
    pub(crate) dead_ends: DeadEnds,
}

/// What the chunks so far have written.
pub(crate) struct Log<'m> {
    pub(crate) record: Record<'m>,
    pub(crate) logged_errors: Vec<LoggedError>,
    pub(crate) policy: Policy,
    pub(crate) options: Options,
    /// The number of tokens on the tape before the current chunk.
    earlier: usize,
}

impl<'m> ChunkParser<'m> {
    pub(crate) fn new(memo: &'m Memo, state: Paused, policy: Policy, options: &Options) -> Self {
        let log = Log {
            record: Record::new(memo, options.forest_limit()),
            logged_errors: Vec::new(),
            policy,
            options: options.clone(),
            earlier: 0,
        };
        Self {
            memo,
            state,
            log,
            dead_ends: DeadEnds::default(),
        }
    }

    /// Derives one chunk: up to the first cut after `tokens` tokens or from `offset` on, whichever
    /// comes first.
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
            max_forest: log.options.forest_limit(),
        };
        let goal = Goal {
            tokens,
            offset,
            at_cut: true,
            ..Goal::END
        };
        state.resume_with(window, dead_ends, |driver| {
            let checkpoint = driver.checkpoint();
            let recorded = log.record.checkpoint();
            let earlier_errors = log.logged_errors.len();
            log.earlier = log.record.tape.tokens.len();

            let outcome = log.chunk(driver, goal);
            // A chunk that has looked past the window might come out differently with more text.
            let is_final = ending == Ending::Closed || driver.seen() <= subject.bytes.len();
            match outcome {
                Ok(outcome) if is_final => {
                    debug_assert!(outcome != Outcome::More || driver.is_at_cut());
                    if memo.bnf.has_pieces {
                        log.split_pieces(recorded, earlier_errors);
                    }
                    let needs = driver.frames_seen().into();
                    Ok(Chunk {
                        outcome,
                        end: driver.offset(),
                        looked: driver.seen(),
                        needs,
                    })
                }
                _ => {
                    driver.restore(&checkpoint);
                    log.record.restore(recorded);
                    log.logged_errors.truncate(earlier_errors);
                    Err(outcome.err().unwrap_or(Halt::Incomplete))
                }
            }
        })
    }
}

impl Log<'_> {
    /// Derives to a cut at or after `goal`, and deals with errors as the policy says.
    fn chunk(&mut self, driver: &mut Driver<'_>, goal: Goal) -> Result<Outcome, Halt> {
        // No repair reaches back past this: the chunk's start, then the first token with text after
        // each repair.
        let mut barrier = (driver.checkpoint(), self.record.checkpoint());
        let mut result = self.run_to_cut(driver, goal);
        loop {
            let stop = match result {
                Ok(Status::Accepted) => return Ok(Outcome::Accepted),
                Ok(Status::Paused) => return Ok(Outcome::More),
                Err(stop) if stop.is_incomplete() => return Err(Halt::Incomplete),
                Err(stop) => stop,
            };
            if matches!(self.policy, Policy::Halt | Policy::HaltAnywhere) {
                return Err(Halt::Error(
                    stop.syntax_error_at().unwrap_or(driver.offset()),
                ));
            }
            result = match self.log_error(driver, stop, &barrier) {
                Ok(false) => return Ok(Outcome::Failed),
                Ok(true) => match driver.advance_through_text(&mut self.record) {
                    // The search got past this token. If it fails anyway, repairing again could
                    // loop for ever.
                    Err(stop) if stop.syntax_error_at().is_some() => return Ok(Outcome::Failed),
                    result => result,
                },
                Err(stop) => Err(stop),
            };
            if let Ok(Status::Paused) = result {
                barrier = (driver.checkpoint(), self.record.checkpoint());
                let is_due = driver.consumed() >= goal.tokens || driver.offset() >= goal.offset;
                // A guard that fails at a chunk's first token could not point at the one before it.
                let may_end = driver.memo().grammar.hook_code.is_none();
                if !(is_due && may_end && driver.is_at_cut()) {
                    result = self.run_to_cut(driver, goal);
                }
            }
        }
    }

    /// Gives each piece of a token that was read in pieces a token of its own on this chunk's tape,
    /// and renumbers the tokens in the chunk's errors.
    fn split_pieces(&mut self, since: Recorded, earlier_errors: usize) {
        let added = self.record.split_pieces(since);
        // For each added token, the old number of the first token that it moves up.
        let moved: Vec<usize> = added
            .iter()
            .enumerate()
            .map(|(nth, number)| number - nth)
            .collect();
        let renumber = |old: &mut usize| *old += moved.partition_point(|&first| first <= *old);
        for logged in &mut self.logged_errors[earlier_errors..] {
            renumber(&mut logged.token);
            if let Some(number) = &mut logged.closer {
                renumber(number);
            }
        }
    }

    /// Derives to a cut, and pauses there only if the next [`BACK`] tokens parse. Otherwise a
    /// repair could reach back across the cut, so it runs on into the error.
    /// [`Policy::HaltAnywhere`] skips that check.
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
                Err(stop) if stop.is_incomplete() => return Err(stop),
                Err(_) => _ = driver.advance(&mut self.record, BACK)?,
            }
        }
        Ok(Status::Accepted)
    }

    /// Logs the error that a run has stopped at, and says whether the parse goes on.
    #[cold]
    fn log_error(
        &mut self,
        driver: &mut Driver<'_>,
        stop: Stop,
        barrier: &(Checkpoint, Recorded),
    ) -> Result<bool, Stop> {
        let (mut logged, goes_on) = if stop.syntax_error_at().is_some() {
            let is_last = self.policy == Policy::RepairSome
                && self.logged_errors.len() + 1 >= self.options.error_limit();
            let last_of = is_last.then_some(&self.options);
            repair(driver, &mut self.record, stop, barrier, last_of)?
        } else {
            (
                LoggedError::unrepaired(driver.explain(stop), driver.consumed()),
                false,
            )
        };
        // The driver counts from the start of the chunk, and the log from that of the tape.
        logged.token += self.earlier;
        if let Some(number) = &mut logged.closer {
            *number += self.earlier;
        }
        self.logged_errors.push(logged);
        Ok(goes_on)
    }
}
