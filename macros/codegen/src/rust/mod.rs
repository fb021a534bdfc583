//! Small questions about Rust's own syntax. Nothing here knows about grammars.

mod grouping;
mod tokens;
mod types;

pub use grouping::keep_expressions_whole;
pub use tokens::{
    free_lifetimes, is_punct, local, mentions, rename_lifetimes, replace_names, respan, rewrite,
};
pub use types::{
    Pointee, arguments, bare, holds_bytes, holds_str, is_scalar, is_text, last_ident, may_be_local,
    pointee, read_text, rename, sole_argument, with_src,
};
