//! Small questions about Rust's own syntax. Nothing here knows about grammars.

mod grouping;
mod tokens;
mod types;

pub use grouping::keep_expressions_whole;
pub use tokens::{is_punct, local, mentions, rewrite};
pub use types::{
    Pointee, arguments, bare, is_scalar, is_text, last_ident, pointee, rename, sole_argument,
    with_src,
};
