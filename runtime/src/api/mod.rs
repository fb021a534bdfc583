//! The typed entry points.

mod arena;
mod check;
mod context;
mod decode;
mod document;
mod input;
mod parse;
mod print;
#[cfg(feature = "railroad")]
mod railroad;
mod regex;
mod sentences;
mod tokens;

#[cfg(feature = "railroad")]
pub use self::railroad::railroad;
pub use arena::InArena;
pub use check::{Ambiguity, Verdict, check, check_input};
pub use context::{Guarded, Scopes, SymbolTable};
pub use decode::decode;
pub use document::Document;
pub use input::{Input, Streamable};
pub use parse::{Derivative, Each, Forest, Parse, ParseBuilder, Trees};
pub use print::Print;
pub use regex::{Regex, RegexError};
pub use sentences::{Sentences, sentences};
pub use tokens::Tokens;
