//! The checks. Each points at the smallest token that it can, and says how to fix it.

mod advice;
pub mod ambiguity;
pub mod faults;
pub mod lints;
pub mod losses;
pub mod names;

pub mod parameters;
pub mod parts;
pub mod rivals;

pub mod tokens;
pub mod usage;
pub mod uses;
pub mod visitors;
mod wording;
