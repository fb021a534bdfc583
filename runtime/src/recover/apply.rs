//! Repairs one syntax error: goes back a few tokens, searches, and derives through the best repair.

use super::search::{self, Case, Guards, Repair};
use super::wording::{Assumed, too_many};
use crate::diagnose::{Cause, diagnose};
use derivant_engine::error::Error;
use derivant_engine::lexer::{Discarded, LexError, Problem};
use derivant_engine::parser::{Checkpoint, Driver, Record, Recorded, Stop};
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;

/// An error, and what was assumed there.
#[derive(Clone)]
pub(crate) struct LoggedError {
    /// The error, with its line and column not yet set.
    pub(crate) error: Error,
    /// The number of tokens on the tape before the repair, which may lie before the error.
    pub(crate) token: usize,
    /// The text that was passed over.
    pub(crate) deleted: Option<Span>,
    /// How many tokens the repair inserted. They are numbered from `token` on.
    pub(crate) inserted: usize,
    /// The number on the tape of the inserted token that closes something which the text has opened.
    pub(crate) closer: Option<usize>,
    /// Whether the repair only waived a guard, and left the text as it is.
    pub(crate) is_waiver: bool,
}

impl LoggedError {
    /// An error before the token with this number, for which nothing was assumed.
    pub(crate) fn unrepaired(error: Error, token: usize) -> Self {
        Self {
            error,
            token,
            deleted: None,
            inserted: 0,
            closer: None,
            is_waiver: false,
        }
    }
}

/// Repairs the syntax error that `driver` has just stopped at. No repair lies before `barrier`.
///
/// With `last_of`, the error is the last that those options allow, and the rest of the text is
/// passed over. Returns the error, with its tokens counted as the driver does, and whether the
/// parse can go on.
#[cold]
pub(crate) fn repair(
    driver: &mut Driver<'_>,
    record: &mut Record<'_>,
    stop: Stop,
    (barrier, recorded): &(Checkpoint, Recorded),
    last_of: Option<&Options>,
) -> Result<(LoggedError, bool), Stop> {
    let is_guard = matches!(stop, Stop::Guard(_));
    let is_unclosed_scan = matches!(
        stop,
        Stop::Lexer(LexError::Syntax {
            problem: Problem::Refused(_, true),
            ..
        })
    );
    let error_token = driver.consumed();
    record.restore(*recorded);
    let diagnosed = diagnose(driver, stop, barrier, record)?;
    let reach = diagnosed.recent.reach();
    let case = Case {
        recent: &diagnosed.recent,
        cause: diagnosed.cause,
        is_guard,
        is_unclosed_scan,
        gives_up: last_of.is_some(),
    };
    let Some(repair) = search::search(driver, &case)? else {
        driver.advance(record, reach)?;
        return Ok((LoggedError::unrepaired(diagnosed.error, error_token), false));
    };
    driver.advance(record, reach - repair.back)?;
    if repair.guards == Guards::Waived {
        driver.waive_guards();
        let logged = LoggedError {
            is_waiver: true,
            ..LoggedError::unrepaired(diagnosed.error, error_token)
        };
        return Ok((logged, true));
    }
    if case.gives_up {
        driver.discard_rest();
    }
    let assumed = apply(driver, record, &repair)?;

    let token = error_token - repair.back;
    let logged = LoggedError {
        token,
        is_waiver: false,
        deleted: assumed.deleted,
        inserted: repair.insert.len(),
        closer: first_closer(driver, &repair, diagnosed.cause).map(|nth| token + nth),
        error: match last_of {
            Some(options) => too_many(diagnosed.error.span(), options),
            None => assumed.reword(diagnosed, &repair, driver),
        },
    };
    Ok((logged, true))
}

/// Makes a repair at the place where the driver stands.
fn apply(
    driver: &mut Driver<'_>,
    record: &mut Record<'_>,
    repair: &Repair,
) -> Result<Assumed, Stop> {
    let mut assumed = Assumed::default();
    if let Some(at) = repair.in_indentation {
        assumed.deleted = driver.discard_in_indentation(at);
    }
    for _ in 0..repair.delete {
        match driver.discard()? {
            Some(Discarded::Text(span)) => {
                assumed.deleted = Some(assumed.deleted.map_or(span, |earlier| earlier.join(span)));
            }
            layout => assumed.deleted_layout = assumed.deleted_layout.or(layout),
        }
    }
    if let Some((deleted, end)) = assumed.deleted.as_mut().zip(repair.until) {
        driver.discard_until(end);
        deleted.end = end;
    }
    if repair.guards == Guards::Ignored {
        driver.ignore_guards();
    }
    for &terminal in &repair.insert {
        assumed.name(terminal, driver)?;
        driver.insert(record, terminal)?;
    }
    if let Some(tokens) = repair.before_indentation {
        driver.advance(record, tokens)?;
        driver.discard()?;
    }
    Ok(assumed)
}

/// Which of a repair's insertions is the first to close a bracket, unless it opens one before that.
fn first_closer(driver: &Driver<'_>, repair: &Repair, cause: Option<Cause>) -> Option<usize> {
    let (kinds, terminals) = (driver.memo().kinds(), &driver.memo().bnf.terminals);
    if let Some(Cause::Misspelt { .. }) = cause.filter(|_| repair.delete > 0) {
        return None;
    }
    let tokens = repair
        .insert
        .iter()
        .map(|&terminal| terminals.token(terminal));
    let (nth, token) =
        (tokens.enumerate()).find(|&(_, token)| kinds.opens(token) || kinds.closes(token))?;
    kinds.closes(token).then_some(nth)
}
