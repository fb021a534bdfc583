//! Parses a text a second time, to word its syntax error.
//!
//! A parse keeps neither the tokens that it has read nor where its frames began, and is faster for it.
//! A good message needs both, and only a text with an error pays for them.

use super::parser::{ChunkParser, Outcome, Policy};
use crate::diagnose::open::{Claim, Waiting};
use crate::diagnose::{Cause, Diagnosed, diagnose};
use derivant_engine::error::{Compose, Error, ErrorKind};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::Ending;
use derivant_engine::parser::{
    Collector, Driver, Entry, Ignore, Paused, Record, Stop, Subject, Window,
};
use derivant_engine::support::options::{Limits, Options};

/// The tokens of a chunk. The last is read a third time.
const CHUNK_TOKENS: usize = 256;

/// The most tokens that are inserted to see what is open.
const CLOSERS: usize = 32;

/// The `error` of a parse of the whole `subject`, with a better message if it is a syntax error.
#[cold]
#[inline(never)]
pub(crate) fn retrace(
    error: Error,
    entry: Entry<'_>,
    subject: Subject<'_>,
    options: &Options,
) -> Error {
    if error.kind() != ErrorKind::Syntax {
        return error;
    }
    let memo = entry.language.memo();
    let window = Window {
        memo: &memo,
        subject,
        ending: Ending::Closed,
        max_forest: options.forest_limit(),
    };
    let better = Retrace::first_error(entry, window);
    better.map_or(error, |better| better.within(subject.bytes))
}

/// A second parse that stands at a cut, well before any error.
#[derive(Clone)]
pub(crate) struct Retrace {
    state: Paused,
    waiting: Waiting,
}

impl Retrace {
    /// One that stands at the start of a text.
    pub(crate) fn new(state: Paused) -> Self {
        Self {
            state,
            waiting: Waiting::default(),
        }
    }

    /// The syntax error of a text, with its line and column not yet set.
    pub(crate) fn first_error(entry: Entry<'_>, window: Window<'_>) -> Option<Error> {
        let start = Self::new(Paused::new(window.memo, entry.rule).ok()?);
        start.advanced(window)?.error(window)
    }

    /// Moves on to the last cut that no error can reach back to, however the text goes on. `None` if
    /// the text is whole and has no error.
    pub(crate) fn advanced(self, window: Window<'_>) -> Option<Self> {
        let Self { state, mut waiting } = self;
        let mut is_at_start = state.is_at_start();
        let options = Options::new().max_forest(window.max_forest);
        let mut parser = ChunkParser::new(window.memo, state, Policy::Halt, &options);
        while let Ok(chunk) = parser.next(window.subject, window.ending, CHUNK_TOKENS, usize::MAX) {
            if chunk.outcome != Outcome::More {
                return None;
            }
            let tape = &mut parser.log.record.tape;
            waiting.replay(window.memo, &tape.ops, &tape.tokens, &[]);
            tape.ops.clear();
            tape.tokens.clear();
            is_at_start = false;
        }
        let mut state = parser.state;
        if is_at_start {
            // More text may yet turn out to start with a byte-order mark.
            state.seek_start();
        }
        Some(Self { state, waiting })
    }

    /// The syntax error that comes next, with its line and column not yet set.
    pub(crate) fn error(&self, window: Window<'_>) -> Option<Error> {
        self.state.try_out(window, |driver| {
            let mut record = Record::new(window.memo, window.max_forest);
            let diagnosed = next_error(driver, &mut record)?;
            let unlabelled = diagnosed.error.clone();
            Some(
                self.labelled(diagnosed, driver, record)
                    .unwrap_or(unlabelled),
            )
        })
    }

    /// The same from a state that need not be at a cut. Nothing before it is looked at, so the message
    /// may say less.
    pub(crate) fn error_after(state: &Paused, window: Window<'_>) -> Option<Error> {
        state.try_out(window, |driver| {
            Some(next_error(driver, &mut Ignore)?.error)
        })
    }

    /// The start of the text that it may yet read.
    pub(crate) fn needs_text_from(&self) -> usize {
        self.state.needs_text_from()
    }

    /// Follows a text that loses its first `dropped` bytes.
    pub(crate) fn drop_front(&mut self, dropped: usize) {
        self.state.drop_front(dropped);
        self.waiting.drop_front(dropped);
    }

    /// Points at the bracket that is open, or else at the construct that was being read.
    fn labelled(
        &self,
        diagnosed: Diagnosed,
        driver: &mut Driver<'_>,
        mut record: Record<'_>,
    ) -> Result<Error, Stop> {
        let Diagnosed {
            error,
            recent,
            cause,
            is_plain_list,
        } = diagnosed;
        let has_own_place = match cause {
            None | Some(Cause::Keyword { back: 0, .. }) => false,
            // The list may as well lack its closing bracket.
            Some(Cause::Unterminated(end)) => driver.memo().token(end).name != ",",
            Some(_) => true,
        };
        if has_own_place || error.expected().len() == 0 {
            return Ok(error);
        }
        let (memo, found) = (driver.memo(), &driver.text()[recent.span(0)]);
        let is_at_end = recent.span(0).start == driver.text().len();
        driver.advance(&mut record, recent.reach())?;
        let first = driver.consumed();
        let mut closers = driver.completion(CLOSERS)?;
        closers.push(Terminal::END);
        driver.insert_all(&mut record, &closers)?;

        let closes = |&terminal: &Terminal| memo.kinds().closes(memo.bnf.terminals.token(terminal));
        let bracket_at = closers.iter().position(closes);
        let first = first + record.split_pieces(Record::new(memo, 0).checkpoint()).len();
        let asked = [first, first + bracket_at.unwrap_or(0)];
        let tape = &record.tape;
        let around = (self.waiting.latest()).replay(memo, &tape.ops, &tape.tokens, &asked);
        let closed = bracket_at.and(around[1].bracket.or(around[1].construct));
        let is_due = bracket_at == Some(0);
        let ends_something = memo.grammar.numbered_tokens().any(|(id, token)| {
            token.is_spelled(found) && (found == b";" || memo.kinds().closes(id))
        });
        let label = match closed {
            Some(open) if is_at_end || (is_due && ends_something) => Some((open, Claim::NotClosed)),
            // A short list says all by itself.
            _ if is_plain_list => None,
            Some(open) if is_due || (bracket_at == Some(1) && !ends_something) => {
                Some((open, Claim::Inside))
            }
            _ => around[0].construct.map(|open| (open, Claim::Inside)),
        };
        Ok(match label {
            Some((open, claim)) => open.label(error, claim, memo),
            None => error,
        })
    }
}

/// Runs into a syntax error, and diagnoses it.
fn next_error(driver: &mut Driver<'_>, collector: &mut dyn Collector) -> Option<Diagnosed> {
    let start = driver.checkpoint();
    // Unlike a run to the end, this one counts its tokens.
    let stop = driver.advance(&mut Ignore, usize::MAX / 2).err()?;
    stop.syntax_error_at()?;
    diagnose(driver, stop, &start, collector).ok()
}
