//! A text under edit: a rope, and a balanced tree of the summaries of its chunks.
//!
//! - [`editor`]: the document itself, which owns the rest.
//! - [`tree`]: the balanced tree, whose branches hold composed measures.
//! - [`splice`]: what an edit does to it.
//! - [`cursor`]: the tapes of its leaves, read as one.
//! - [`view`]: where the ops of that tape lie in the text.
//! - [`gap`]: the text between two tokens.
//! - [`node`]: the lossless tree, which is a view of that tape and takes no memory.
//! - [`broken`]: its nodes that have no value.
//! - [`closed`]: what an inserted token closes, for the label of its error.
//! - [`buffer`]: the rope.
//! - [`lines`]: lines and columns.

mod broken;
mod buffer;
mod closed;
mod cursor;
mod editor;
mod gap;
mod lines;
mod node;
#[cfg(feature = "rowan")]
mod rowan;
mod splice;
mod tree;
mod view;

#[cfg(feature = "rowan")]
pub use self::rowan::RowanKind;
pub use editor::{EditError, Editor};
pub use lines::{Position, PositionEncoding};
pub use node::{Node, NodeKind};
