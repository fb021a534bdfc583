//! Regular expressions with intersection and complement, matched by derivatives.

pub mod alphabet;
pub mod pool;
pub mod read;
pub mod regexes;
mod search;
mod syntax;

pub use search::{TooComplex, shortest_match};
pub use syntax::Pattern;
