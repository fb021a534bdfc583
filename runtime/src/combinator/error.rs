//! Why a combinator gave no answer.

use std::fmt;

/// The most rounds of `bind` before one token.
pub(super) const MAX_BIND_DEPTH: usize = 1000;

/// Why a combinator gave no answer.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// No sentence goes on with the token at this index, counted from 0.
    UnexpectedToken(usize),
    /// The input ended after this many tokens, before any sentence did.
    UnexpectedEnd(usize),
    /// There are infinitely many results, since a parser can match itself and nothing else.
    Infinite,
    /// The call needs more nodes than [`Arena::with_max_nodes`](super::Arena::with_max_nodes) allows.
    SizeLimit,
    /// More than 1,000 `bind`s follow each other without consuming a token.
    DepthLimit,
    /// A parser from [`Arena::declare`](super::Arena::declare) was used before it was defined.
    Undefined,
    /// A closure ran a parser of the arena that was calling it.
    Reentered,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnexpectedToken(at) => write!(f, "unexpected token at index {at}"),
            Self::UnexpectedEnd(at) => write!(f, "unexpected end of input at index {at}"),
            Self::Infinite => f.write_str(
                "infinitely many results: a parser can match itself and nothing else, \
                 or repeats one that can be empty (see `nonempty`)",
            ),
            Self::SizeLimit => {
                f.write_str("this needs more nodes than the limit set by `Arena::with_max_nodes`")
            }
            Self::DepthLimit => write!(
                f,
                "more than {MAX_BIND_DEPTH} uses of `bind` follow each other without consuming a token"
            ),
            Self::Undefined => f.write_str("a declared parser was used before it was defined"),
            Self::Reentered => f.write_str("a closure ran a parser of the arena that called it"),
        }
    }
}

impl std::error::Error for Error {}
