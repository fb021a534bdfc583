//! Error recovery: repairs a text at each syntax error, so that its tape is a sentence's.

mod closers;
mod deriver;
mod kinds;
mod search;
mod whole;
mod wording;

pub(crate) use deriver::{Deriver, Halt, Incident, Outcome, Policy};
pub(crate) use kinds::opening;
pub use whole::Recovered;
pub(crate) use wording::too_many;
