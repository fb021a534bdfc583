//! Prints a value as a text that parses back to it.
//!
//! 1. Generated code describes the value as [`data`], with its types erased.
//! 2. Each production has a [`recipe`]: its reduction, backwards.
//! 3. [`search`] finds the derivation with the fewest tokens, in the engine's own form of the
//!    grammar. Precedence and lookaheads hold there, so brackets come only where they must.
//! 4. The tokens are joined, and the text is parsed. It counts only if its tape is that derivation.

mod data;
mod printer;
mod recipe;
mod search;

pub use data::{Data, Datum, show};
pub use printer::{PrintError, Printer};
pub use recipe::{Layout, Recipe};
