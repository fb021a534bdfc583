#![doc = include_str!("../README.md")]

pub use derivant_macros::{Parse, grammar, syntax};
#[doc(hidden)]
pub use derivant_runtime::__private;
pub use derivant_runtime::{
    Ambiguity, Error, ErrorKind, Expected, Forest, Input, Options, Parse, Scanner, Span, Tokens,
    Trees, Verdict, check, check_input, decode,
};
