//! A text under edit: a rope, and a balanced tree of the summaries of its chunks.
//!
//! - [`tree`]: the balanced tree, whose branches hold composed measures.
//! - [`splice`]: what an edit does to it.
//! - [`cursor`]: its tapes, read as one.
//! - [`node`]: the lossless tree, which is a view of that tape and takes no memory.
//! - [`buffer`]: the rope.
//! - [`lines`]: lines and columns.

mod buffer;
mod cursor;
mod editor;
mod lines;
mod node;
#[cfg(feature = "rowan")]
mod rowan;
mod splice;
mod tree;

#[cfg(feature = "rowan")]
pub use self::rowan::RowanKind;
pub use editor::{EditError, Editor};
pub use lines::{Position, PositionEncoding};
pub use node::{Node, NodeKind};
