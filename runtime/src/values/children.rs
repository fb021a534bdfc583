//! What the builder knows about each child beside its value: its span, and how deep it nests.
//!
//! There is one [`ChildInfo`] for every token and node that awaits its parent. A token's text is read
//! from its span, so a shift is the same for every token and needs no generated code.
//!
//! # Invariants
//!
//! - The stack is in the order of the text. A reduction replaces its children, which are on top, with
//!   exactly one node.
//! - A [`Payload`] has no tag. Generated code knows from the grammar whether each child is text or has
//!   a value, and reads it in the form in which it was written.

use super::failure::Failure;
use super::stacks::missing_child;
use derivant_engine::support::buffer_pool;
use derivant_engine::support::span::Span;
use std::cell::Cell;

/// The start of a child without text. It is above every offset, so a node starts at the least start
/// of its children.
pub(super) const EMPTY: usize = usize::MAX;

thread_local!(static POOL: Cell<Vec<ChildInfo>> = const { Cell::new(Vec::new()) });

/// A token, a node or a repetition that awaits its parent.
#[derive(Clone, Copy)]
pub(super) struct ChildInfo {
    /// Where its text starts, or [`EMPTY`].
    pub(super) start: usize,
    payload: Payload,
}

// One is written for every token and node, so it is kept to two words.
const _: () = assert!(size_of::<ChildInfo>() <= 16);

impl ChildInfo {
    /// A repetition with no item yet.
    pub(super) fn no_items(start: usize) -> Self {
        Self {
            start,
            payload: Payload::value(0, 0),
        }
    }

    /// For a repetition: itself, one item shorter.
    pub(super) fn without_last_item(self) -> Self {
        debug_assert!(self.items() > 0);
        let payload = Payload::value(self.payload.depth(), self.payload.items() - 1);
        Self { payload, ..self }
    }

    /// For a repetition: its length.
    pub(super) fn items(self) -> usize {
        self.payload.items() as usize
    }
}

/// Eight bytes in one of two forms: the end of a child that is [text](Self::text), or the depth and
/// length of one that has a [value](Self::value).
#[derive(Clone, Copy)]
struct Payload([u32; 2]);

impl Payload {
    #[inline(always)]
    fn text(end: usize) -> Self {
        Self(bytemuck::cast(end as u64))
    }

    /// `items` means something only for a repetition.
    #[inline(always)]
    fn value(depth: u32, items: u32) -> Self {
        Self([depth, items])
    }

    #[inline(always)]
    fn text_end(self) -> usize {
        bytemuck::cast::<_, u64>(self.0) as usize
    }

    #[inline(always)]
    fn depth(self) -> u32 {
        self.0[0]
    }

    #[inline(always)]
    fn items(self) -> u32 {
        self.0[1]
    }
}

/// A node whose children are being taken.
pub struct OpenNode {
    /// The height of the stack below the children that it has taken.
    below: usize,
    start: usize,
    end: usize,
    depth: u32,
    items: u32,
}

impl OpenNode {
    /// The text that it covers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span(&self) -> Span {
        Span::new(self.start.min(self.end), self.end)
    }
}

/// The stack of children.
///
/// A reduction calls [`open`](Self::open), takes its children from the right, and calls
/// [`close`](Self::close).
pub struct Children {
    pub(super) infos: Vec<ChildInfo>,
    /// Where the text starts in its stream.
    origin: usize,
    /// Where an empty match sits now.
    pub(super) cursor: usize,
    max_depth: u32,
}

impl Children {
    #[inline]
    pub(super) fn new(max_depth: usize, origin: usize) -> Self {
        let max_depth = u32::try_from(max_depth).unwrap_or(u32::MAX);
        Self {
            infos: buffer_pool::take(&POOL),
            origin,
            cursor: 0,
            max_depth,
        }
    }

    #[inline]
    pub(super) fn recycle(self) {
        buffer_pool::give(&POOL, self.infos);
    }

    /// A node's span as users see it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span(&self, node: &OpenNode) -> Span {
        let Span { start, end } = node.span();
        Span::new(start + self.origin, end + self.origin)
    }

    /// Puts the empty matches that follow at `next`, where the next token starts.
    #[inline(always)]
    pub fn lead(&mut self, next: usize) {
        self.cursor = next;
    }

    /// Adds a token.
    #[inline(always)]
    pub fn shift(&mut self, span: Span) {
        self.cursor = span.end;
        self.infos.push(ChildInfo {
            start: if span.is_empty() { EMPTY } else { span.start },
            payload: Payload::text(span.end),
        });
    }

    /// Adds a token that is not empty.
    #[inline(always)]
    pub fn shift_text(&mut self, span: Span) {
        debug_assert!(!span.is_empty());
        self.cursor = span.end;
        self.infos.push(ChildInfo {
            start: span.start,
            payload: Payload::text(span.end),
        });
    }

    /// A node with no child yet.
    #[inline(always)]
    pub fn open(&self) -> OpenNode {
        OpenNode {
            below: self.infos.len(),
            start: EMPTY,
            end: self.cursor,
            depth: 0,
            items: 0,
        }
    }

    /// Passes over a child that matters neither for the node's start nor for its depth.
    #[inline(always)]
    pub(super) fn pass(&self, node: &mut OpenNode) {
        node.below = node.below.wrapping_sub(1);
    }

    /// Takes a child that has no value but its text.
    #[inline(always)]
    pub fn text(&self, node: &mut OpenNode) -> Span {
        let child = self.child(node);
        let end = child.payload.text_end();
        Span::new(child.start.min(end), end)
    }

    /// Takes a child that the node holds `levels` further down. Returns its length if it is a repetition.
    #[inline(always)]
    pub fn take(&self, node: &mut OpenNode, levels: u32) -> usize {
        let child = self.child(node);
        let depth = child.payload.depth().wrapping_add(levels);
        node.depth = node.depth.max(depth);
        child.payload.items() as usize
    }

    /// Takes a repetition as the front of the node.
    #[inline(always)]
    pub(super) fn extend(&self, node: &mut OpenNode) {
        node.items = self.take(node, 0) as u32;
    }

    /// Finishes a node that has a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(&mut self, node: &OpenNode) -> Result<(), Failure> {
        if node.depth > self.max_depth {
            return Err(Failure::too_deep(node.span()));
        }
        self.replace(node, Payload::value(node.depth, node.items));
        Ok(())
    }

    /// Finishes a node whose value is its text.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn close_text(&mut self, node: &OpenNode) {
        self.replace(node, Payload::text(node.end));
    }

    /// Finishes a repetition that has gained an item.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn close_item(&mut self, node: &OpenNode) -> Result<(), Failure> {
        let items = node
            .items
            .checked_add(1)
            .ok_or_else(|| Failure::too_many_items(node.span()))?;
        self.close(&OpenNode { items, ..*node })
    }

    #[inline(always)]
    fn child(&self, node: &mut OpenNode) -> ChildInfo {
        self.pass(node);
        if node.below >= self.infos.len() {
            missing_child()
        }
        let child = self.infos[node.below];
        node.start = node.start.min(child.start);
        child
    }

    #[inline(always)]
    fn replace(&mut self, node: &OpenNode, payload: Payload) {
        debug_assert!(
            node.below <= self.infos.len(),
            "a node took more children than there are"
        );
        let info = ChildInfo {
            start: node.start,
            payload,
        };
        if node.below >= self.infos.len() {
            return self.infos.push(info);
        }
        self.infos[node.below] = info;
        self.infos.truncate(node.below + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::{Children, Payload, Span};

    #[test]
    fn a_payload_gives_back_either_form() {
        assert_eq!(Payload::text(usize::MAX - 1).text_end(), usize::MAX - 1);
        assert_eq!(Payload::value(3, u32::MAX).depth(), 3);
        assert_eq!(Payload::value(3, u32::MAX).items(), u32::MAX);
    }

    #[test]
    fn a_node_starts_at_its_first_child_with_text() {
        let mut children = Children::new(10, 100);
        children.shift(Span::new(0, 0));
        children.shift(Span::new(2, 5));
        let mut node = children.open();
        assert_eq!(children.text(&mut node), Span::new(2, 5));
        assert_eq!(children.text(&mut node), Span::new(0, 0));
        assert_eq!(children.span(&node), Span::new(102, 105));
        children.close(&node).unwrap();
        assert_eq!(children.infos.len(), 1);
    }

    #[test]
    fn nesting_counts_towards_the_limit_and_length_does_not() {
        let mut children = Children::new(2, 0);
        children.close(&children.open()).unwrap();
        for _ in 0..5 {
            let mut list = children.open();
            children.extend(&mut list);
            children.close_item(&list).unwrap();
        }
        let mut parent = children.open();
        assert_eq!(children.take(&mut parent, 2), 5);
        children.close(&parent).unwrap();

        let mut root = children.open();
        children.take(&mut root, 1);
        assert!(children.close(&root).unwrap_err().is_too_deep());
    }
}
