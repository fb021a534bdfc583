//! Input that comes in pieces.
//!
//! The lexer treats the text as open: it makes no token that could still change, and remembers how
//! far its automaton came. No tape is kept. A value is built by parsing its text once it is whole.

mod feed;
mod rescan;
mod splitter;

pub use feed::Feed;
pub(crate) use splitter::Splitter;
