//! Where the ops of a document's tape lie in its text.
//!
//! The tape has spans only for tokens. A rule reaches from its first token with text to its last.
//! One without text sits at the end of the token before it, but never outside its parent.

use super::cursor::{Cursor, JoinedTape};
use super::tree::Direction::{Backward, Forward};
use derivant_engine::support::span::Span;
use ropey::Rope;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::OnceLock;

/// What all the nodes of a tree share.
#[derive(Clone, Copy)]
pub(super) struct View<'d> {
    pub(super) tape: JoinedTape<'d>,
    pub(super) rope: &'d Rope,
    /// The numbers of the ops that make broken nodes. They are found on first use.
    pub(super) broken: &'d OnceLock<BTreeSet<usize>>,
}

impl<'d> View<'d> {
    pub(super) fn text(self, span: Span) -> Cow<'d, str> {
        self.rope.byte_slice(span.range()).into()
    }

    /// The span of the node that an op makes.
    pub(super) fn span_of(self, cursor: Cursor<'d>) -> Span {
        let span = self.extent(cursor);
        if !span.is_empty() {
            return span;
        }
        let ancestors = std::iter::successors(cursor.parent(), |inner| inner.parent());
        let mut extents = ancestors.map(|ancestor| self.extent(ancestor));
        match extents.find(|extent| !extent.is_empty()) {
            Some(outer) => moved_into(span, outer),
            None => span,
        }
    }

    /// [`span_of`](Self::span_of), before an empty node is moved into its parent.
    pub(super) fn extent(self, cursor: Cursor<'d>) -> Span {
        let end = cursor.nearest_text(Backward).map_or(0, |last| last.end);
        let first_text = cursor
            .subtree_start()
            .and_then(|first| first.nearest_text(Forward));
        // If the subtree has no text, that token lies after it.
        let start = first_text.map_or(end, |first| first.start.min(end));
        Span::new(start, end)
    }
}

/// Moves an empty span that lies before `outer` to its start. A span inside `outer` stays.
pub(super) fn moved_into(span: Span, outer: Span) -> Span {
    Span::new(span.start.max(outer.start), span.end.max(outer.start))
}

#[cfg(test)]
mod tests {
    use super::{Span, moved_into};

    #[test]
    fn only_a_span_before_its_parent_moves() {
        let parent = Span::new(4, 9);
        assert_eq!(moved_into(Span::new(2, 2), parent), Span::new(4, 4));
        assert_eq!(moved_into(Span::new(5, 7), parent), Span::new(5, 7));
    }
}
