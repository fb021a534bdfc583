//! A stack that grows a chunk at a time.
//!
//! A `Vec` holds three times its contents while it doubles. This holds at most two chunks more than
//! its contents, and gives memory back as it shrinks.

use std::ops::Index;

const CHUNK: usize = 1024;

/// Every chunk before the one with the last item is full.
pub struct Segmented<T> {
    chunks: Vec<Vec<T>>,
    len: usize,
}

impl<T> Default for Segmented<T> {
    fn default() -> Self {
        Self {
            chunks: Vec::new(),
            len: 0,
        }
    }
}

impl<T> Segmented<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn push(&mut self, item: T) {
        let chunk = self.len / CHUNK;
        if chunk == self.chunks.len() {
            // The first grows on demand, since most stacks stay small.
            self.chunks
                .push(Vec::with_capacity(if chunk == 0 { 0 } else { CHUNK }));
        }
        self.chunks[chunk].push(item);
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let chunk = self.len / CHUNK;
        // One spare chunk keeps a stack that hovers at a boundary from allocating each time.
        self.chunks.truncate(chunk + 2);
        self.chunks[chunk].pop()
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.chunks[..]
            .get_mut(self.len.checked_sub(1)? / CHUNK)?
            .last_mut()
    }
}

impl<T> Index<usize> for Segmented<T> {
    type Output = T;

    fn index(&self, at: usize) -> &T {
        &self.chunks[at / CHUNK][at % CHUNK]
    }
}
