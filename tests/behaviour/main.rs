//! What a user of the macros sees.

#![allow(
    missing_docs,
    reason = "rules are public so that they count as entry points"
)]

mod actions;
mod ambiguity;
mod arenas;
mod builder;
mod byte_order_mark;
mod cases;
mod depth;
mod derive;
mod errors;
mod forks;
mod growth;
mod guards;
mod indentation;
mod input;
mod items;
mod macros;
mod messages;
mod operands;
#[cfg(feature = "parallel")]
mod parallel;
mod parameters;
mod precedence;
mod printing;
mod printing_back;
mod recovery;
mod rejected;
mod repairs;
mod rivals;
mod scanners;
mod spans;
mod streaming;
mod surface;
mod tokens;
mod visitors;
mod words;

/// What an error expected, as it displays.
fn expected(error: &derivant::Error) -> Vec<String> {
    error.expected().map(ToString::to_string).collect()
}

/// Where a text fails.
#[track_caller]
fn failure<T: std::fmt::Debug>(result: Result<T, derivant::Error>) -> std::ops::Range<usize> {
    result.unwrap_err().span().range()
}
