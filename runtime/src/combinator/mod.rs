//! Typed parser combinators, for grammars that are only known at run time.
//!
//! This is parsing with derivatives as published, on a cyclic graph. It takes any context-free
//! grammar in cubic time at worst, and with [`bind`](Parser::bind) more than that.
//!
//! ```
//! use derivant::combinator::Arena;
//!
//! let arena = Arena::new();
//! let digit = arena.select(|c: &char| c.to_digit(10).map(i64::from));
//! let difference = arena.recursive(|this| {
//!     this.then_skip(arena.token('-')).then(this).map(|(a, b)| a - b).or(digit)
//! });
//!
//! let mut values: Vec<i64> = difference.parse("8-4-2".chars())?.collect();
//! values.sort();
//! assert_eq!(values, [2, 6]);
//!
//! // A derivative is a parser like any other.
//! let after_eight = difference.derive(&'8')?;
//! assert!(after_eight.nullable()?);
//! assert_eq!(after_eight.parse("-1".chars())?.next(), Some(7));
//! # Ok::<(), derivant::combinator::Error>(())
//! ```

// It shares no parsing code with the memoised engine, so that each can test the other. Nothing here
// recurses on the graph.
mod compact;
mod derive;
mod dot;
mod error;
mod graph;
mod nullable;
mod parse_null;
mod parser;
mod values;

pub use error::Error;
pub use parser::{Arena, Declared, Parser, Parses};
