//! What [derivant](https://docs.rs/derivant) builds on its engine. Use that crate: this one has no
//! stable interface of its own.
//!
//! - `api`: what users call.
//! - `values`: a tape as a typed value.
//! - `link`: the values of a grammar that uses others.
//! - `stream`: a parse that is fed in pieces.
//! - `diagnose`: the message for a syntax error.
//! - `recover`: the repair of one syntax error.
//! - `chunks`: a parse in chunks that compose, for recovery, editing and several cores.
//! - `document`: a text under edit, and its lossless tree.
//! - `print`: from a value back to a text.
//! - [`combinator`]: the papers' algorithm as published. It does not use the engine.

mod api;
mod chunks;
pub mod combinator;
mod diagnose;
mod document;
mod link;
mod print;
mod recover;
mod stream;
mod values;

pub use api::decode;
#[cfg(feature = "railroad")]
pub use api::railroad;
pub use api::{
    Ambiguity, Derivative, Document, Each, Forest, Guarded, InArena, Input, Parse, ParseBuilder,
    Print, Regex, RegexError, Scopes, Sentences, Streamable, SymbolTable, Tokens, Trees, Verdict,
    check, check_input, sentences,
};
pub use derivant_engine::error::{Diagnosis, Error, ErrorKind, Expected, Problem};
pub use derivant_engine::grammar::scanner::Scanner;
pub use derivant_engine::parser::Forks;
pub use derivant_engine::support::options::Options;
pub use derivant_engine::support::span::Span;
#[cfg(feature = "rowan")]
pub use document::RowanKind;
pub use document::{EditError, Node, NodeKind, Position, PositionEncoding};
pub use print::PrintError;

/// Keeps generated code only with the feature `parallel`.
#[cfg(feature = "parallel")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_parallel {
    ($($code:tt)*) => { $($code)* };
}

/// Keeps generated code only with the feature `parallel`.
#[cfg(not(feature = "parallel"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_parallel {
    ($($code:tt)*) => {};
}

/// What generated code and the tests call. Any release may change it.
#[doc(hidden)]
pub mod __private {
    pub use crate::__if_parallel as if_parallel;
    pub use crate::api::Print;
    pub use crate::chunks::Recovered;
    #[cfg(feature = "parallel")]
    pub mod parallel {
        pub use crate::chunks::build::Parallel;
        pub use crate::chunks::parallel::{Division, Rework};
    }
    pub use crate::document::Editor;
    pub use crate::link::*;
    pub use crate::print::generated::*;
    pub use crate::stream::Feed;
    pub use crate::values::*;
    pub use derivant_engine::error::cause::*;
    pub use derivant_engine::grammar::compiled::{ByteSet, Closed, CompiledLexer, Found, Origin};
    pub use derivant_engine::grammar::hooks::{GuardCode, HookCode, UserContext, hook_text};
    pub use derivant_engine::grammar::scanner::{ScanFn, Scanned, scan};
    pub use derivant_engine::grammar::terminals::Terminal;
    pub use derivant_engine::grammar::*;
    pub use derivant_engine::lexer::keywords::{Keyword, Keywords};
    pub use derivant_engine::memo::run::skip_ranges;
    pub use derivant_engine::memo::{Generic, Language, Used};
    pub use derivant_engine::parser::compiled::CompiledSteps;
    pub use derivant_engine::parser::{Cursor, Entry, Machine, Subject, Target};
    pub use derivant_engine::pattern::*;
    pub use derivant_engine::support::set::Set;
    pub use derivant_engine::support::span::Span;
    pub use derivant_engine::tape::Tape;
    pub use std::boxed::Box;
    pub use std::cell::RefCell;
    pub use std::marker::PhantomData;
    pub use std::option::Option::{self, None, Some};
    pub use std::result::Result::{self, Err, Ok};
    pub use std::string::String;
    pub use std::vec::Vec;
}
