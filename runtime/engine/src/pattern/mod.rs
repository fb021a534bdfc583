//! Regular expressions with intersection and complement, matched by derivatives.

pub mod alphabet;
mod pattern;
pub mod pool;
pub mod read;
pub mod regexes;
mod search;

pub use pattern::Pattern;
pub use search::{TooComplex, shortest_match};
