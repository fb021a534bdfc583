//! Undoes a part of a run.
//!
//! A checkpoint copies only the frames that the run itself has pushed. The graph only grows from
//! token to token, so its sizes and its heads are enough to restore it. Going back therefore takes
//! no longer than going on did.
//!
//! Invariant: checkpoints are restored in the reverse of their order. Restoring one makes all that
//! were taken after it invalid.

use super::drive::Driver;
use super::graph::GraphCheckpoint;
use super::plain::Waiver;
use crate::lexer::Bookmark;
use crate::memo::Frame;
use smallvec::SmallVec;

/// A state of a [`Driver`] between two tokens.
pub struct Checkpoint {
    /// The frames that the run has pushed.
    frames: SmallVec<[Frame; 16]>,
    /// How many frames from before the run had not been popped.
    height: usize,
    top: Frame,
    consumed: usize,
    waiver: Waiver,
    lexer: Bookmark,
    graph: GraphCheckpoint,
    forked: bool,
}

impl Checkpoint {
    /// What [`Driver::consumed`] was.
    pub fn consumed(&self) -> usize {
        self.consumed
    }
}

impl Driver<'_> {
    /// The present state, to come back to.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let machine = &self.machine;
        let graph = self.graph.get_or_insert_default();
        // Otherwise the next fork would clear the graph that this checkpoint refers to.
        graph.pin(true);
        Checkpoint {
            frames: SmallVec::from_slice(&machine.stack.frames),
            height: machine.stack.height,
            top: machine.top,
            consumed: machine.tokens,
            waiver: machine.waiver,
            lexer: machine.lexer.bookmark(),
            graph: graph.checkpoint(),
            forked: self.forked,
        }
    }

    /// Goes back to a checkpoint. Those that were taken after it become invalid.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        let machine = &mut self.machine;
        machine.stack.frames.clear();
        machine.stack.frames.extend_from_slice(&checkpoint.frames);
        machine.stack.height = checkpoint.height;
        machine.top = checkpoint.top;
        machine.tokens = checkpoint.consumed;
        machine.waiver = checkpoint.waiver;
        machine.pending = None;
        machine.lexer.go_to(checkpoint.lexer.clone());
        self.forked = checkpoint.forked;
        self.graph
            .get_or_insert_default()
            .restore(&checkpoint.graph);
    }
}
