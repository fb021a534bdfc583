//! The plain stack: frames of its own, on top of those that an earlier run has left.
//!
//! The earlier frames are only read. So a run can be undone in the time that it took, and it knows
//! how far down it depended on them.

use crate::memo::Frame;
use crate::support::buffer_pool;
use std::cell::Cell;

thread_local!(static POOL: Cell<Vec<Frame>> = const { Cell::new(Vec::new()) });

/// Index 0 is [`Frame::FLOOR`]. The base comes next, and then its own frames.
pub struct Stack<'a> {
    base: &'a [Frame],
    /// How much of the base has not been popped.
    pub(super) height: usize,
    /// The first is a [`Frame::FLOOR`] that stands for the base.
    pub(super) frames: Vec<Frame>,
    /// The lowest frame of the base that has been read.
    lowest: Cell<usize>,
}

impl<'a> Stack<'a> {
    #[inline]
    pub(super) fn on(base: &'a [Frame]) -> Self {
        let mut frames = buffer_pool::take(&POOL);
        frames.push(Frame::FLOOR);
        Self {
            base,
            height: base.len(),
            frames,
            lowest: base.len().into(),
        }
    }

    #[inline]
    pub(super) fn recycle(frames: Vec<Frame>) {
        buffer_pool::give(&POOL, frames);
    }

    pub fn len(&self) -> usize {
        self.height + self.frames.len()
    }

    pub fn get(&self, index: usize) -> Frame {
        if index == 0 || index > self.height {
            return self.frames[index.saturating_sub(self.height)];
        }
        self.lowest.set(self.lowest.get().min(index - 1));
        self.base[index - 1]
    }

    pub(super) fn pop(&mut self) -> Frame {
        let top = self.get(self.len() - 1);
        self.truncate((self.len() - 1).max(1));
        top
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.height = self.height.min(len - 1);
        self.frames.truncate(len - self.height);
    }

    /// How its lowest `len` frames differ from the base: those that they lack, and those that they add.
    pub(super) fn changes(&self, len: usize) -> (&[Frame], &[Frame]) {
        let kept = self.height.min(len - 1);
        self.lowest.set(self.lowest.get().min(kept));
        (&self.base[kept..], &self.frames[1..len - kept])
    }

    /// The frames of the base that have been read.
    pub fn needs(&self) -> &'a [Frame] {
        &self.base[self.lowest.get()..]
    }
}

#[cfg(test)]
mod tests {
    use super::{Frame, Stack};

    #[test]
    fn a_stack_needs_only_the_part_of_its_base_that_it_has_read() {
        let [a, b, c, d] = [1, 2, 3, 4].map(Frame::numbered);
        let base = [a, b, c];
        let mut stack = Stack::on(&base);
        stack.frames.push(d);
        assert_eq!(stack.pop(), d);
        assert_eq!(stack.needs(), []);
        assert_eq!([stack.pop(), stack.pop()], [c, b]);
        assert_eq!(stack.needs(), &base[1..]);
        assert_eq!([stack.pop(), stack.pop()], [a, Frame::FLOOR]);
    }
}
