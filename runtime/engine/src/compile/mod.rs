//! Takes derivatives ahead of time, for the macro to write as code.
//!
//! Nothing here decides anything: it asks the [memo](crate::memo) for the transitions and steps that
//! a parse would ask for, and lists the answers. Whatever is left out, because it depends on context,
//! forks or is over a budget, is left to the engine at run time.
//!
//! - [`lexer`]: one automaton for all the tokens that need no context.
//! - [`keywords`]: the part of that automaton which a hash table can replace.
//! - [`steps`]: all the steps of a small grammar.

pub mod closed;
pub mod keywords;
pub mod lexer;
pub mod steps;
