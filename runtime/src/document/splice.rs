//! Brings the tree of summaries up to date with an edit.
//!
//! It walks the old tree from the left, carrying the derivative. A subtree stays if the edit is
//! outside all that it looked at, it starts where the derivative stands, and it fits. Otherwise its
//! halves get the same chance, and a leaf is derived again. So the walk goes down only beside the
//! damage, and where frames that the edit changed are popped.

use super::tree::Tree;
use crate::chunks::{CHUNK_TOKENS, Summarizer, Summary, Text};
use derivant_engine::support::span::Span;
use ropey::Rope;

/// The bytes that are first copied out of the rope for the lexer. Each further copy is twice as long.
/// A repair looks some hundred tokens ahead, and must start again if that is past the copy.
const WINDOW: usize = 16 << 10;

/// A chunk that would be shorter joins the next.
const SHORTEST: usize = 32;

pub(super) struct Splice<'a> {
    summarizer: Summarizer<'a>,
    /// The text after the edit.
    rope: &'a Rope,
    /// What was replaced, and where its replacement ends.
    removed: Span,
    inserted_end: usize,
    window: Vec<u8>,
    window_start: usize,
    pub(super) changed: Vec<Span>,
}

impl<'a> Splice<'a> {
    pub(super) fn new(
        summarizer: Summarizer<'a>,
        rope: &'a Rope,
        removed: Span,
        inserted: usize,
    ) -> Self {
        Self {
            summarizer,
            rope,
            removed,
            inserted_end: removed.start + inserted,
            window: Vec::new(),
            window_start: 0,
            changed: Vec::new(),
        }
    }

    /// What becomes of a subtree that began at `start` in the old text.
    pub(super) fn rewrite(&mut self, tree: Tree, start: usize) -> Option<Tree> {
        let measure = tree.measure();
        let at = self.summarizer.at;
        let removed = self.removed;
        let moved = |old: usize| old - removed.end + self.inserted_end;
        // Where the subtree ends in the new text.
        let end = match start + measure.bytes {
            _ if measure.is_last => usize::MAX,
            end if end >= removed.end => moved(end),
            end => end.min(removed.start),
        };
        if self.summarizer.is_done || at >= end {
            return None;
        }
        let is_before_edit = start + measure.looked <= removed.start && start == at;
        // What stands at the very start of a text is read in a way of its own.
        let is_after_edit = start >= removed.end && start > 0 && at > 0 && moved(start) == at;
        if (is_before_edit || is_after_edit) && self.summarizer.fits(measure) {
            self.summarizer.skip(measure);
            return Some(tree);
        }
        match tree {
            Tree::Leaf(_) => self.derive(end),
            Tree::Branch(branch) => {
                let [left, right] = branch.halves;
                let middle = start + left.measure().bytes;
                Tree::join(self.rewrite(left, start), self.rewrite(right, middle))
            }
        }
    }

    /// Derives up to the first cut from `end` on.
    fn derive(&mut self, end: usize) -> Option<Tree> {
        let from = self.summarizer.at;
        let mut leaves = Vec::new();
        while !self.summarizer.is_done && self.summarizer.at < end {
            // A chunk may grow before it splits, or each token typed would make one more.
            let tokens = if leaves.is_empty() {
                2 * CHUNK_TOKENS
            } else {
                CHUNK_TOKENS
            };
            leaves.push(self.chunk(tokens, end.max(self.summarizer.at + SHORTEST)));
        }
        match self.changed.last_mut() {
            Some(last) if last.end == from => last.end = self.summarizer.at,
            _ => self.changed.push(Span::new(from, self.summarizer.at)),
        }
        Tree::of(leaves)
    }

    fn chunk(&mut self, tokens: usize, until: usize) -> Summary {
        if self.summarizer.at >= self.window_start + self.window.len() {
            self.copy(WINDOW);
        }
        loop {
            let text = Text {
                bytes: &self.window,
                start: self.window_start,
                total: self.rope.len_bytes(),
            };
            match self.summarizer.next(text, tokens, until) {
                Ok(summary) => return summary,
                // The chunk looks past the end of the window.
                Err(_) => self.copy(2 * self.window.len().max(WINDOW)),
            }
        }
    }

    /// Copies at least `len` bytes, or all the rest, from where the derivative stands.
    fn copy(&mut self, len: usize) {
        self.window_start = self.summarizer.at;
        self.window.clear();
        let (chunks, mut start, ..) = self.rope.chunks_at_byte(self.window_start);
        for chunk in chunks {
            self.window
                .extend_from_slice(&chunk.as_bytes()[self.window_start.saturating_sub(start)..]);
            start += chunk.len();
            if self.window.len() >= len {
                break;
            }
        }
    }
}
