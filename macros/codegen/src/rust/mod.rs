//! Small questions about Rust's own syntax. Nothing here knows about grammars.

mod grouping;
mod tokens;
mod types;

pub use grouping::keep_expressions_whole;
pub use tokens::{is_punct, local, mentions, rewrite};
pub use types::{arguments, bare, is_scalar, last_ident, rename, sole_argument, with_src};
