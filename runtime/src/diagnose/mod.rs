//! Says what is wrong at a syntax error, in the words of the grammar.
//!
//! The engine knows only which tokens it tried. This looks at the [`recent`] tokens as well, tries the
//! usual [`causes`] on them, and gives a [`summary`] of what was expected. [`open`] finds the bracket or
//! the construct that the error is in, which takes a tape.
//!
//! Invariant: a message depends only on the derivative [`BACK`] tokens before the error, and on the text
//! from there on. So every way to parse words an error alike.

mod causes;
pub(crate) mod open;
mod recent;
mod rejected;
pub(crate) mod summary;
mod wording;

pub(crate) use causes::Cause;
pub(crate) use recent::{BACK, Recent, indentation};
pub(crate) use wording::{WIDTH, keyword_as_name, unclosed};

use derivant_engine::error::{Compose, Error, ErrorKind, Problem};
use derivant_engine::parser::{Checkpoint, Collector, Driver, Stop};
use derivant_engine::support::span::Span;

/// A syntax error with its message, and what was found out on the way.
pub(crate) struct Diagnosed {
    pub(crate) error: Error,
    pub(crate) recent: Recent,
    pub(crate) cause: Option<Cause>,
    /// Whether the message lists the expected tokens one by one.
    pub(crate) is_plain_list: bool,
}

/// Diagnoses the syntax error that `driver` has just stopped at. It looks no further back than `barrier`.
///
/// A parse cannot step backwards, so it starts again at the barrier, and `collector` must be as it was
/// there. Both are left at the first of the recent tokens.
#[cold]
pub(crate) fn diagnose(
    driver: &mut Driver<'_>,
    stop: Stop,
    barrier: &Checkpoint,
    collector: &mut dyn Collector,
) -> Result<Diagnosed, Stop> {
    let at = stop.syntax_error_at().expect("it is a syntax error");
    let is_guard = matches!(stop, Stop::Guard(_));
    let consumed = driver.consumed();
    let mut error = driver.explain(stop);

    let earliest = consumed.saturating_sub(BACK).max(barrier.consumed());
    driver.restore(barrier);
    driver.advance(collector, earliest - barrier.consumed())?;
    let found = match error.span() {
        span if span.start == at => span,
        _ => Span::new(at, at),
    };
    let recent = Recent::read(driver, consumed - earliest, found)?;
    if error.kind() != ErrorKind::Syntax {
        return Err(derivant_engine::memo::Full.into());
    }

    let is_refused = matches!(error.diagnosis_mut().problem, Problem::Refused(_));
    let cause = match (is_refused, is_guard) {
        (false, _) => causes::find(driver, &recent)?,
        (true, true) => causes::find_behind_guard(driver, &recent)?,
        (true, false) => None,
    };
    let (error, is_plain_list) = wording::word(error, cause, driver, &recent)?;
    recent.go_to_first(driver);
    Ok(Diagnosed {
        error,
        recent,
        cause,
        is_plain_list,
    })
}
