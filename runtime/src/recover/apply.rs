//! Repairs one syntax error: goes back a few tokens, searches, and derives through the best repair.
//!
//! Where guards have failed, they are first [waived](may_waive), since the text has a form that the rules allow.

use super::kinds::Kinds;
use super::search::{self, BACK, Repair};
use super::wording::{self, too_many};
use derivant_engine::error::{Compose, Error};
use derivant_engine::grammar::TokenId;
use derivant_engine::lexer::Discarded;
use derivant_engine::parser::{Checkpoint, Driver, Ignore, Record, Recorded, Stop};
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use std::cell::OnceCell;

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
    /// The first inserted token that closes a bracket: its number on the tape, and its kind.
    pub(crate) closer: Option<(usize, TokenId)>,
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

/// Repairs the errors of one grammar.
#[derive(Default)]
pub(crate) struct Repairer {
    /// Computed at the first error, so that a correct text does not pay for it.
    kinds: OnceCell<Kinds>,
}

/// What a repair has done to the text.
struct Applied {
    /// How many tokens before the error it lies.
    back: usize,
    /// The end of the token before it.
    after: usize,
    /// The text that it passed over.
    deleted: Option<Span>,
    /// A line break or an indentation that it passed over.
    deleted_layout: Option<Discarded>,
    inserted: Vec<TokenId>,
}

impl Repairer {
    /// Repairs the syntax error that `driver` has just stopped at. No repair lies before `barrier`.
    ///
    /// With `last_of`, the error is the last that those options allow, and the rest of the text is
    /// passed over. Returns the error, with its tokens counted as the driver does, and whether the
    /// parse can go on.
    #[cold]
    pub(crate) fn repair(
        &self,
        driver: &mut Driver<'_>,
        record: &mut Record<'_>,
        stop: Stop,
        barrier: &(Checkpoint, Recorded),
        last_of: Option<&Options>,
    ) -> Result<(LoggedError, bool), Stop> {
        let at = stop.syntax_error_at().expect("it is a syntax error");
        let is_guard = matches!(stop, Stop::Guard(_));
        let has_reason = stop.has_reason();
        let error_token = driver.consumed();
        let error = driver.explain(stop);
        // Where guards would let no token come next, the error is theirs.
        let has_reason = has_reason || error.expected().next().is_none();

        // A parse cannot step backwards, so it starts again at the barrier.
        let (checkpoint, recorded) = barrier;
        let earliest = error_token.saturating_sub(BACK).max(checkpoint.consumed());
        driver.restore(checkpoint);
        record.restore(*recorded);
        driver.advance(record, earliest - checkpoint.consumed())?;

        let reach = error_token - earliest;
        if is_guard && last_of.is_none() && may_waive(driver, reach)? {
            driver.advance(record, reach)?;
            driver.waive_guards();
            let logged = LoggedError {
                is_waiver: true,
                ..LoggedError::unrepaired(error, error_token)
            };
            return Ok((logged, true));
        }
        let kinds = self.kinds.get_or_init(|| Kinds::new(driver.memo()));
        let found = search::search(driver, kinds, reach, at, last_of.is_some())?;
        let Some(repair) = found else {
            driver.advance(record, reach)?;
            return Ok((LoggedError::unrepaired(error, error_token), false));
        };
        debug_assert!(repair.back <= reach);
        driver.advance(record, reach - repair.back)?;
        let applied = apply(driver, record, &repair, last_of.is_some())?;

        let token = error_token - applied.back;
        let mut numbered = (token..).zip(applied.inserted.iter().copied());
        let logged = LoggedError {
            token,
            is_waiver: false,
            deleted: applied.deleted,
            inserted: applied.inserted.len(),
            closer: numbered.find(|&(_, inserted)| kinds.closes(inserted)),
            error: match last_of {
                Some(options) => too_many(error.span(), options),
                None => reword(error, has_reason, &applied, driver),
            },
        };
        Ok((logged, true))
    }
}

/// Whether the parse gets past a token with text, or ends, if the guards that fail at the error are waived. The
/// driver stands `back` tokens before the error, and is left there unless this fails.
fn may_waive(driver: &mut Driver<'_>, back: usize) -> Result<bool, Stop> {
    let first = driver.checkpoint();
    driver.advance(&mut Ignore, back)?;
    driver.waive_guards();
    let result = driver.advance_through_text(&mut Ignore);
    driver.restore(&first);
    match result {
        Err(stop) if stop.is_incomplete() => Err(stop),
        result => Ok(result.is_ok()),
    }
}

/// Makes a repair at the place where the driver stands.
fn apply(
    driver: &mut Driver<'_>,
    record: &mut Record<'_>,
    repair: &Repair,
    gives_up: bool,
) -> Result<Applied, Stop> {
    let mut applied = Applied {
        back: repair.back,
        after: driver.last_end(),
        deleted: None,
        deleted_layout: None,
        inserted: Vec::new(),
    };
    if gives_up {
        driver.discard_rest();
    }
    for _ in 0..repair.delete {
        match driver.discard()? {
            Some(Discarded::Text(span)) => {
                applied.deleted = Some(applied.deleted.map_or(span, |earlier| earlier.join(span)));
            }
            layout => applied.deleted_layout = applied.deleted_layout.or(layout),
        }
    }
    if repair.ignores_guards {
        driver.ignore_guards();
    }
    for &terminal in &repair.insert {
        driver.insert(record, terminal)?;
        applied
            .inserted
            .push(driver.memo().bnf.terminals.token(terminal));
    }
    Ok(applied)
}

/// Makes an error say what its repair assumed. With `has_reason`, the message is from a guard, a scanner or
/// indentation, and is kept if the repair lies at the error.
fn reword(error: Error, has_reason: bool, applied: &Applied, driver: &Driver<'_>) -> Error {
    let discarded = applied
        .deleted
        .map(Discarded::Text)
        .or(applied.deleted_layout);
    let grammar = &driver.memo().grammar;
    let assumed = wording::assumed(grammar, driver.text(), discarded, &applied.inserted);
    if applied.back > 0 {
        let place = applied
            .deleted
            .unwrap_or(Span::new(applied.after, applied.after));
        let noticed = wording::noticed(&driver.text()[error.span()]);
        let message = format!("{assumed} further back{noticed}");
        error
            .reworded(message)
            .label(format!("{assumed} here"), place)
    } else if has_reason {
        let message = format!("{} ({assumed})", error.message());
        error.with_message(message)
    } else {
        error.reworded(assumed)
    }
}
