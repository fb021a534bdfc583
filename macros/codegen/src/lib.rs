//! The work of [derivant](https://docs.rs/derivant)'s macros, as ordinary functions. Use that
//! crate: this one has no stable interface of its own.
//!
//! In the order of the data: `read` makes a `model`, `types` infers its types, `lower` makes plain
//! productions of it, `check` finds mistakes in both, and `emit` writes the code. `expand` calls
//! them in turn. Two modules serve all the stages: `report` collects the messages, and `rust`
//! answers questions about Rust's own syntax.

mod check;
mod emit;
mod expand;
mod lower;
mod model;
mod read;
mod report;
mod rust;
mod types;

pub use expand::{compile, derive, grammar, syntax};
