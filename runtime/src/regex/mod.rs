//! Regular expressions with intersection and complement, matched by derivatives.

pub(crate) mod alphabet;
pub(crate) mod derive;
mod pattern;
pub(crate) mod pool;
pub mod read;
mod search;

pub use pattern::Pattern;
pub use search::{TooComplex, shortest_match};
