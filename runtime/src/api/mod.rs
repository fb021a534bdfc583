//! The typed entry points.

mod check;
mod document;
mod input;
mod parse;
mod regex;
mod tokens;

pub use check::{Ambiguity, Verdict, check, check_input};
pub use document::Document;
pub use input::{Input, Streamable};
pub use parse::{Derivative, Each, Forest, Parse, Trees};
pub use regex::{Regex, RegexError};
pub use tokens::Tokens;
