//! Builds values on the workers of a parallel parse, ahead of the join.
//!
//! A worker runs the reductions of a chunk on stacks of its own, as far as they are *pure*, which
//! means that no code of the user's can tell when and where they run. It leaves a reduction to the
//! join if that is not pure, or if one of its children was not built in this chunk. What remains of
//! the chunk is a [`Script`]: finished subtrees, and between them the reductions that were left.
//!
//! - `portable` is what generated code provides, and `depot` moves its typed values between threads.
//! - `record` writes a script, on a worker; `play` runs it, on the calling thread.
//!
//! # Invariants
//!
//! - Playing a script leaves the stacks, the child infos and the cursor as the chunk's ops would.
//! - A worker's value holds only standard types, and types of the grammar that have no `Drop` of
//!   their own. So a chunk that turns out not to fit is dropped without a trace.
//! - A worker reports no failure. It gives the chunk up, and the join finds the failure in its turn.

mod depot;
mod play;
mod portable;
mod record;

pub use depot::Crew;
pub(crate) use play::Player;
pub use portable::{Lender, NotSend, Portable, TypeFacts, Unknown, transfer};
pub(crate) use record::Recorder;

use super::children::ChildInfo;
use super::{Failure, Reduce};
use depot::Ticket;
use derivant_engine::error::Error;
use derivant_engine::grammar::ProductionId;
use derivant_engine::parser::Target;

/// The error of a parse, or else the first failure of a reduction, if there was one.
pub(crate) type Outcome = Result<Option<Failure>, Error>;

/// A parse that is divided over several threads.
pub(crate) trait Divided {
    /// Parses with workers that build. `None` if the grammar does not allow it, and nothing was done.
    fn build(&self, crew: Crew<'_>) -> Option<Outcome>;

    /// Parses with workers that only record tapes, and hands all the ops to `target`.
    fn replay(&self, target: &mut dyn Target) -> Result<(), Error>;
}

/// [`Divided::build`], if the types of the values allow it.
pub(super) fn build(parse: &dyn Divided, stacks: &mut dyn Reduce) -> Option<Outcome> {
    let mut outcome = None;
    stacks.lend(&mut |crew| outcome = parse.build(crew));
    outcome
}

/// What is left to do for a chunk that a worker has built.
pub(crate) struct Script {
    steps: Vec<Step>,
    /// The child infos of the finished subtrees and tokens, in order.
    infos: Vec<ChildInfo>,
    /// Their values.
    values: Ticket,
}

#[derive(Clone, Copy)]
enum Step {
    /// Pushes so many of the chunk's values on this stack.
    Values { stack: u32, count: usize },
    /// Pushes so many of the chunk's child infos, and moves the cursor.
    Children { count: usize, cursor: usize },
    /// Runs a reduction, with this mask.
    Reduce(ProductionId, u32),
}
