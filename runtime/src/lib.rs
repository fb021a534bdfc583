//! The lexer and the derivative engine behind [derivant](https://docs.rs/derivant). Use that crate:
//! this one has no stable interface of its own.

mod ambiguity;
mod api;
mod build;
mod chunked;
pub mod combinator;
mod decode;
mod derivative;
mod document;
mod engine;
mod error;
mod forest;
mod grammar;
mod intern;
mod lexer;
mod loss;
mod memo;
mod notation;
mod options;
mod print;
mod recover;
mod regex;
mod run;
mod scanner;
mod set;
mod span;
mod spare;
mod spell;
mod stream;
mod summary;
mod table;
mod tape;
mod text;
mod unit;

#[cfg(feature = "railroad")]
pub use api::railroad;
pub use api::{
    Ambiguity, Derivative, Document, Each, Forest, Input, Parse, Print, Regex, RegexError,
    Sentences, Streamable, Tokens, Trees, Verdict, check, check_input, sentences,
};
pub use decode::decode;
#[cfg(feature = "rowan")]
pub use document::RowanKind;
pub use document::{EditError, Node, NodeKind, Position, PositionEncoding};
pub use engine::Forks;
pub use error::{Error, ErrorKind, Expected};
pub use options::Options;
pub use print::PrintError;
pub use scanner::Scanner;
pub use span::Span;

/// What generated code and the macros call. Any release may change it.
#[doc(hidden)]
pub mod __private {
    pub use crate::ambiguity::proof::is_proved;
    pub use crate::ambiguity::{Search, Witness};
    pub use crate::build::*;
    pub use crate::document::Editor;
    pub use crate::engine::{Cursor, Entry, Readings, Subject, Target};
    pub use crate::error::cause::*;
    pub use crate::grammar::*;
    pub use crate::loss::{Cause as LossCause, Declaration, Loss, find_losses};
    pub use crate::memo::Language;
    pub use crate::notation::ebnf;
    pub use crate::print::generated::*;
    pub use crate::recover::Recovered;
    pub use crate::regex::*;
    pub use crate::scanner::{ScanFn, Scanned, scan};
    pub use crate::set::Set;
    pub use crate::span::Span;
    pub use crate::stream::Feed;
    #[cfg(feature = "parallel")]
    pub use crate::summary::parallel;
    pub use crate::tape::Tape;
    pub use crate::tape::readings::Divergence;
    pub use crate::text::quote;
    pub use std::boxed::Box;
    pub use std::option::Option::{self, None, Some};
    pub use std::result::Result::{self, Err, Ok};
    pub use std::string::String;
    pub use std::vec::Vec;
}
