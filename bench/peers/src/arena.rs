//! How the peers put lists in an arena without a `Vec` for each.

use bumpalo::Bump;

/// The items of all the open lists of one type. An inner list ends before the outer one goes on.
pub struct Stack<T>(Vec<T>);

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Stack<T> {
    /// Adds an item to the latest list, which has `count` so far, and returns its new length.
    #[inline]
    pub fn push(&mut self, count: usize, item: T) -> usize {
        self.0.push(item);
        count + 1
    }

    /// Moves the latest list to the arena.
    #[inline]
    pub fn finish<'a>(&mut self, arena: &'a Bump, count: usize) -> &'a [T] {
        let start = self.0.len() - count;
        let items = arena.alloc_slice_copy(&self.0[start..]);
        self.0.truncate(start);
        items
    }
}
