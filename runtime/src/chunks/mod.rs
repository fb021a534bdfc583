//! Summaries of chunks of text: a monoid, after Olausson's "Implementing incremental and
//! parallel parsing" (2014).
//!
//! Deriving by `uv` is deriving by `u`, then by `v`. A [`Summary`] says what deriving by one chunk
//! does: the frames that it needs on top of the stack, those that it leaves in their place, and its
//! tape. It holds wherever the same bytes meet the same frames and the same lexer context. Offsets
//! in it count from its start, so it can move.
//!
//! Every chunk but the last ends at a *cut*: right after a token that has text, where the parse has
//! one stack and no open fork.
//!
//! - `parser` derives one chunk and repairs its errors; `recovered` does so for a whole text.
//! - `retrace` reads a text again up to its first error, to word that.
//! - `summarize` makes a chunk's summary, or skips a chunk whose summary fits.
//! - `measure` is the part of a summary that composes; `blocks` indexes a long summary.
//! - `parallel` divides a text into pieces of many chunks, and `speculate` summarises one piece
//!   from a guessed state. `build` makes a value that way.

mod blocks;
#[cfg(feature = "parallel")]
pub mod build;
mod measure;
#[cfg(feature = "parallel")]
pub mod parallel;
mod parser;
mod recovered;
mod retrace;
#[cfg(feature = "parallel")]
mod speculate;
mod summarize;

pub(crate) use crate::recover::LoggedError;
pub(crate) use blocks::{BLOCK, Blocks};
pub(crate) use measure::{Measure, Shape};
pub(crate) use parser::Policy;
pub use recovered::Recovered;
pub(crate) use retrace::{Retrace, retrace};
pub(crate) use summarize::{CHUNK_TOKENS, Summarizer, Summary, Text};
