//! The searches that the macros and `check` share: for a text with two readings, and for a
//! sentence with none.

pub mod ambiguity;
pub mod lookahead;
pub mod loss;
