//! Error recovery: finds the insertions and deletions that let a parse go on after a syntax error.

mod closers;
pub(crate) mod kinds;
pub(crate) mod search;
pub(crate) mod wording;

pub(crate) use kinds::opening;
pub(crate) use wording::too_many;
