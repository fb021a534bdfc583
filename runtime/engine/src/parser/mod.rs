//! The running derivative: a sum of stacks of frames, derived by one token after another.
//!
//! With one term it is a plain stack, and each step is a look-up in the memo. With several it is a
//! graph-structured stack, whose edges carry a shared packed [`forest`]. It knows no user type: it
//! writes a tape.
//!
//! There are two ways in. An [`Entry`] parses a whole text. A [`Paused`] derivative is resumed as a
//! [`Driver`], whose methods are all that recovery, streaming and documents see of it.

mod checkpoint;
mod collect;
pub mod compiled;
mod completion;
mod consult;
mod drive;
mod entry;
pub mod errors;
pub mod forest;
mod forks;
mod graph;
mod inspect;
mod pause;
mod plain;
mod predict;
mod prefix;
mod shortcut;
mod stack;
mod steer;
mod survivors;

pub use crate::lexer::Subject;
pub use checkpoint::Checkpoint;
pub use collect::{Ambiguous, Ignore, Record, Recorded, Single};
pub use drive::{Collector, Driver, Status, Stop};
pub use entry::{Cursor, Entry, Readings};
pub use forks::Forks;
pub use inspect::Unfinished;
pub use pause::{Paused, Window};
pub use plain::{Exit, Goal, Machine, PlainSink, Target};
