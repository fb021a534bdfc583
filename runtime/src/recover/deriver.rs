//! Derives a text stretch by stretch onto a tape, and repairs it at each syntax error.
//!
//! A repair depends only on the derivative a few tokens before the error, and on the text after
//! that. A stretch ends only where no later repair can reach back. So the result is the same
//! wherever the stretches are cut, which editing and parallel parsing rely on.

use super::kinds::Kinds;
use super::search::{self, BACK, Repair};
use super::wording::{self, too_many};
use crate::engine::{
    Driver, Goal, Ignore, Mark, Paused, Record, Recorded, Status, Stop, Window, errors,
};
use crate::error::Error;
use crate::grammar::TokenId;
use crate::lexer::{DeadEnds, Ending, Junk, Problem, Stuck, Subject};
use crate::memo::{Frame, Memo};
use crate::options::Options;
use crate::span::Span;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// An error, and what was assumed there.
#[derive(Clone)]
pub(crate) struct Incident {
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
    /// Halt, for a tape that is only built. A stretch may then end right before an error.
    HaltAnywhere,
    Repair,
    /// Repair until the limit on errors, and then skip the rest.
    RepairSome,
}

/// How a stretch ended.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Outcome {
    More,
    Accepted,
    /// At a limit, or where no tokens finish the text. The tape is not a whole tree.
    Failed,
}

pub(crate) struct Stretch {
    pub(crate) outcome: Outcome,
    pub(crate) end: usize,
    /// The end of the text that it depends on.
    pub(crate) looked: usize,
    /// The top frames, from before it, that it depends on.
    pub(crate) needs: SmallVec<[Frame; 8]>,
}

/// Why there is no stretch. The deriver is as it was.
#[derive(Debug)]
pub(crate) enum Halt {
    Starved,
    /// Under [`Policy::Halt`], with the error's offset.
    Error(#[cfg_attr(not(feature = "parallel"), expect(dead_code))] usize),
}

pub(crate) struct Deriver<'m> {
    pub(crate) memo: &'m Memo,
    pub(crate) state: Paused,
    pub(crate) log: Log<'m>,
    /// They are of use for as long as the bytes are the same.
    pub(crate) dead_ends: DeadEnds,
}

/// What the stretches so far have written.
pub(crate) struct Log<'m> {
    pub(crate) record: Record<'m>,
    pub(crate) incidents: Vec<Incident>,
    pub(crate) policy: Policy,
    pub(crate) options: Options,
    kinds: OnceCell<Kinds>,
    /// The tokens on the tape before the current stretch.
    earlier: usize,
}

impl<'m> Deriver<'m> {
    pub(crate) fn new(memo: &'m Memo, state: Paused, policy: Policy, options: &Options) -> Self {
        let (record, options) = (Record::new(memo, options.max_forest), options.clone());
        let log = Log {
            record,
            incidents: Vec::new(),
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
    ) -> Result<Stretch, Halt> {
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
            let (mark, recorded, incidents) =
                (driver.mark(), log.record.mark(), log.incidents.len());
            log.earlier = log.record.tape.tokens.len();
            let outcome = log.stretch(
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
                        log.split_pieces(recorded, incidents);
                    }
                    Ok(Stretch {
                        outcome,
                        end,
                        looked,
                        needs: driver.machine.stack.needs().into(),
                    })
                }
                _ => {
                    driver.restore(&mark);
                    log.record.restore(recorded);
                    log.incidents.truncate(incidents);
                    Err(outcome.err().unwrap_or(Halt::Starved))
                }
            }
        })
    }
}

impl Log<'_> {
    fn stretch(&mut self, driver: &mut Driver<'_>, goal: Goal) -> Result<Outcome, Halt> {
        // No repair reaches back past this.
        let mut barrier = (driver.mark(), self.record.mark());
        let mut result = self.run_to_cut(driver, goal);
        loop {
            let at = driver.machine.lexer.at;
            let stop = match result {
                Ok(Status::Accepted) => return Ok(Outcome::Accepted),
                Ok(Status::Paused) => return Ok(Outcome::More),
                Err(Stop::Lexer(Stuck::Starved)) => return Err(Halt::Starved),
                Err(Stop::Lexer(Stuck::Syntax { span, .. }))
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
                    Err(Stop::Lexer(Stuck::Syntax { .. })) => return Ok(Outcome::Failed),
                    result => result,
                },
                Err(stop) => Err(stop),
            };
            if let Ok(Status::Paused) = result {
                barrier = (driver.mark(), self.record.mark());
                let is_due =
                    driver.machine.tokens >= goal.tokens || driver.machine.lexer.at >= goal.offset;
                if !(is_due && driver.is_at_cut()) {
                    result = self.run_to_cut(driver, goal);
                }
            }
        }
    }

    /// Makes each piece of this stretch a token, and renumbers the tokens in its incidents.
    fn split_pieces(&mut self, since: Recorded, earlier_incidents: usize) {
        let added = self.record.split_pieces(since);
        // The number that the token after each added one had.
        let moved: Vec<usize> = added
            .iter()
            .enumerate()
            .map(|(nth, number)| number - nth)
            .collect();
        let renumber = |old: &mut usize| *old += moved.partition_point(|&first| first <= *old);
        for incident in &mut self.incidents[earlier_incidents..] {
            renumber(&mut incident.token);
            incident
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
            let cut = driver.mark();
            let ahead = driver.advance(&mut Ignore, BACK);
            driver.restore(&cut);
            match ahead {
                Ok(_) => return Ok(Status::Paused),
                Err(Stop::Lexer(Stuck::Starved)) => return ahead,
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
        barrier: &(Mark, Recorded),
    ) -> Result<bool, Stop> {
        let (memo, consumed) = (driver.machine.lexer.memo, driver.machine.tokens);
        let (is_syntax, has_reason) = match &stop {
            Stop::Lexer(Stuck::Syntax { problem, .. }) => (
                true,
                matches!(problem, Problem::Refused(..) | Problem::Misaligned(_)),
            ),
            _ => (false, false),
        };
        let error = errors::stopped(stop, &mut driver.machine.lexer, driver.max_forest);
        let token = self.earlier + consumed;
        let mut incident = Incident {
            error,
            token,
            deleted: None,
            inserted: 0,
            closer: None,
        };
        if !is_syntax {
            self.incidents.push(incident);
            return Ok(false);
        }

        let first = consumed.saturating_sub(BACK).max(barrier.0.tokens);
        driver.restore(&barrier.0);
        self.record.restore(barrier.1);
        driver.advance(&mut self.record, first - barrier.0.tokens)?;
        let kinds = self.kinds.get_or_init(|| Kinds::new(memo));
        let is_last = self.policy == Policy::RepairSome
            && self.incidents.len() + 1 >= self.options.max_errors;
        let found = search::search(
            driver,
            kinds,
            consumed - first,
            incident.error.span().start,
            is_last,
        )?;
        let back = found.as_ref().map_or(0, |repair| repair.back);
        driver.advance(&mut self.record, consumed - first - back)?;
        let Some(Repair { delete, insert, .. }) = found else {
            self.incidents.push(incident);
            return Ok(false);
        };

        let (mut place, mut layout) = (driver.machine.lexer.last_end(), None);
        if is_last {
            driver.machine.lexer.discard_rest();
        }
        for _ in 0..delete {
            let start = driver.start()?;
            match driver.machine.lexer.discard(start)? {
                Some(Junk::Text(span)) => {
                    incident.deleted = Some(incident.deleted.unwrap_or(span).join(span))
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
        (incident.token, incident.inserted) = (token - back, inserted.len());
        incident.closer = (incident.token..)
            .zip(inserted.iter().copied())
            .find(|&(_, own)| kinds.closes(own));

        let junk = incident.deleted.map(Junk::Text).or(layout);
        let assumed = wording::assumed(&memo.grammar, driver.machine.lexer.bytes, junk, &inserted);
        let error = incident.error;
        place = incident.deleted.map_or(place, |span| span.start);
        incident.error = match () {
            () if is_last => too_many(error.span(), &self.options),
            () if back > 0 => {
                let span = incident.deleted.unwrap_or(Span::new(place, place));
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
        self.incidents.push(incident);
        Ok(true)
    }
}
