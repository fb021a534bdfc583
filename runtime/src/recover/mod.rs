//! Error recovery: finds the insertions and deletions that let a parse go on after a syntax error.
//!
//! [`search`] tries repairs on the running parse. [`apply`] commits the best one to the tape, and
//! [`wording`] says in the error what it assumed.
//!
//! Invariants, which editing and parallel parsing rely on:
//! - A repair lies at most [`BACK`](crate::diagnose::BACK) tokens before its error, and never before an
//!   earlier repair.
//! - It depends only on the derivative at the earliest place where it may lie, and on the text from
//!   there on.
//! - After it, the parse gets past at least one token that has text, or ends.

mod apply;
mod search;
mod wording;

pub(crate) use apply::{LoggedError, repair};
pub(crate) use wording::too_many;
