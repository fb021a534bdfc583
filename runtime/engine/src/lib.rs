//! The lexer and the derivative engine behind [derivant](https://docs.rs/derivant). Use that crate:
//! this one has no stable interface of its own.
//!
//! It knows no type of the user's, and sees their context only through erased code. A text goes in, and a tape of tokens and reductions comes out.
//! In the order of the data:
//!
//! 1. [`pattern`] and [`grammar`]: what the macros hand over, and what can be known about it.
//! 2. [`derivative`]: the derivative of a grammar by a token.
//! 3. [`memo`]: those derivatives, and the patterns', as one table that all parses share.
//! 4. [`lexer`] and [`parser`]: a running parse. [`guards`] runs the user's conditions in it.
//! 5. [`tape`] or [`error`]: its result.
//!
//! [`generate`] goes the other way, from a grammar to texts, and [`check`] parses those to find
//! mistakes in the grammar. [`compile`] takes derivatives ahead of time, for the macro to write as code.

#![allow(
    missing_docs,
    rustdoc::private_intra_doc_links,
    clippy::len_without_is_empty,
    clippy::new_without_default,
    reason = "items are public only for derivant's other crates, so they are kept as private ones are"
)]

pub mod check;
pub mod compile;
pub mod derivative;
pub mod error;
pub mod generate;
pub mod grammar;
pub mod guards;
pub mod lexer;
pub mod memo;
pub mod parser;
pub mod pattern;
pub mod support;
pub mod tape;
