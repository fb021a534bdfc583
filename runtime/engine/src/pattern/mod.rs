//! Regular expressions with intersection and complement, matched by derivatives.

pub mod alphabet;
pub mod derive;
mod pattern;
pub mod pool;
pub mod read;
mod search;

pub use pattern::Pattern;
pub use search::{TooComplex, shortest_match};
