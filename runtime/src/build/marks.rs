//! What the builder knows about each child beside its value: its span, and how deep it nests.
//!
//! There is one mark for every token and node that awaits its parent. A token's text is read from
//! its mark, so a shift is the same for every token and needs no generated code.

use crate::error::ErrorKind;
use crate::error::cause::Cause;
use crate::span::Span;
use crate::spare;
use std::cell::Cell;

/// A token, a node or a repetition that awaits its parent.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// Where its text starts, or `EMPTY`.
    pub(super) start: usize,
    /// Its depth and, for a repetition, its length. Where its value is its text, the end of that instead.
    rest: [u32; 2],
}

#[inline(always)]
fn text_end(end: usize) -> [u32; 2] {
    bytemuck::cast(end as u64)
}

pub(super) const EMPTY: usize = usize::MAX;

thread_local!(static SPARE: Cell<Vec<Mark>> = const { Cell::new(Vec::new()) });

impl Mark {
    /// A repetition with no item yet.
    pub(super) fn no_items(start: usize) -> Self {
        Self {
            start,
            rest: [0, 0],
        }
    }

    /// A repetition without its last item.
    pub(super) fn one_fewer(self) -> Self {
        Self {
            rest: [self.rest[0], self.rest[1] - 1],
            ..self
        }
    }

    /// For a repetition: its length.
    pub(super) fn items(self) -> usize {
        self.rest[1] as usize
    }
}

/// A node whose children are being taken.
pub struct Node {
    /// How many marks are left.
    below: usize,
    start: usize,
    end: usize,
    depth: u32,
    items: u32,
}

impl Node {
    /// The text that it covers.
    #[inline(always)]
    pub fn span(&self) -> Span {
        Span::new(self.start.min(self.end), self.end)
    }
}

/// Why a value could not be built.
#[derive(Debug)]
pub struct Failure(pub(super) Box<Reason>);

#[derive(Debug)]
pub(super) struct Reason {
    pub(super) kind: ErrorKind,
    pub(super) span: Span,
    /// The token that did not convert.
    pub(super) token: &'static str,
    pub(super) cause: Option<Cause>,
}

impl Failure {
    /// An action failed.
    #[cold]
    pub fn action(span: Span, cause: Cause) -> Self {
        Self(Box::new(Reason {
            kind: ErrorKind::Action,
            span,
            token: "",
            cause: Some(cause),
        }))
    }

    /// A token did not convert.
    #[cold]
    pub fn conversion(token: &'static str, span: Span, cause: Cause) -> Self {
        Self(Box::new(Reason {
            kind: ErrorKind::Conversion,
            span,
            token,
            cause: Some(cause),
        }))
    }

    #[cold]
    fn too_deep(span: Span) -> Self {
        Self(Box::new(Reason {
            kind: ErrorKind::DepthLimit,
            span,
            token: "",
            cause: None,
        }))
    }
}

/// The stack of marks.
///
/// A reduction calls [`open`](Self::open), takes its children from the right, and calls
/// [`close`](Self::close).
pub struct Marks {
    pub(super) marks: Vec<Mark>,
    /// Where the text starts in its stream.
    origin: usize,
    /// Where an empty match sits now.
    pub(super) cursor: usize,
    max_depth: u32,
}

impl Marks {
    #[inline]
    pub(super) fn new(max_depth: usize, origin: usize) -> Self {
        let max_depth = u32::try_from(max_depth).unwrap_or(u32::MAX);
        Self {
            marks: spare::take(&SPARE),
            origin,
            cursor: 0,
            max_depth,
        }
    }

    #[inline]
    pub(super) fn recycle(self) {
        spare::give(&SPARE, self.marks);
    }

    /// A node's span as users see it.
    #[inline(always)]
    pub fn span(&self, node: &Node) -> Span {
        let Span { start, end } = node.span();
        Span::new(start + self.origin, end + self.origin)
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, span: Span) {
        self.cursor = span.end;
        self.marks.push(Mark {
            start: if span.is_empty() { EMPTY } else { span.start },
            rest: text_end(span.end),
        });
    }

    /// A node with no child yet.
    #[inline(always)]
    pub fn open(&self) -> Node {
        Node {
            below: self.marks.len(),
            start: EMPTY,
            end: self.cursor,
            depth: 0,
            items: 0,
        }
    }

    /// Passes over a child that matters neither for the node's start nor for its depth.
    #[inline(always)]
    pub fn pass(&self, node: &mut Node) {
        node.below = node.below.wrapping_sub(1);
    }

    /// Takes a child that has no value but its text.
    #[inline(always)]
    pub fn text(&self, node: &mut Node) -> Span {
        let child = self.child(node);
        let end = bytemuck::cast::<_, u64>(child.rest) as usize;
        Span::new(child.start.min(end), end)
    }

    /// Takes a child that the node holds `levels` further down. Returns its length if it is a repetition.
    #[inline(always)]
    pub fn take(&self, node: &mut Node, levels: u32) -> usize {
        let child = self.child(node);
        node.depth = node.depth.max(child.rest[0].wrapping_add(levels));
        child.rest[1] as usize
    }

    /// Takes a repetition as the front of the node.
    #[inline(always)]
    pub fn extend(&self, node: &mut Node) {
        node.items = self.take(node, 0) as u32;
    }

    /// Finishes a node that has a value.
    #[inline(always)]
    pub fn close(&mut self, node: &Node) -> Result<(), Failure> {
        if node.depth > self.max_depth {
            return Err(Failure::too_deep(node.span()));
        }
        self.replace(node, [node.depth, node.items]);
        Ok(())
    }

    /// Finishes a node whose value is its text.
    #[inline(always)]
    pub fn close_text(&mut self, node: &Node) -> Result<(), Failure> {
        self.replace(node, text_end(node.end));
        Ok(())
    }

    /// Finishes a repetition that has gained an item.
    #[inline(always)]
    pub fn close_item(&mut self, node: &Node) -> Result<(), Failure> {
        let items = node
            .items
            .checked_add(1)
            .ok_or_else(|| Failure::too_long(node.span()))?;
        self.close(&Node { items, ..*node })
    }

    #[inline(always)]
    fn child(&self, node: &mut Node) -> Mark {
        self.pass(node);
        let Some(&child) = self.marks.get(node.below) else {
            super::stacks::missing_child()
        };
        node.start = node.start.min(child.start);
        child
    }

    #[inline(always)]
    fn replace(&mut self, node: &Node, rest: [u32; 2]) {
        let mark = Mark {
            start: node.start,
            rest,
        };
        match self.marks.get_mut(node.below) {
            Some(first) => *first = mark,
            None => return self.marks.push(mark),
        }
        self.marks.truncate(node.below + 1);
    }
}

impl Failure {
    #[cold]
    fn too_long(span: Span) -> Self {
        Self::action(
            span,
            Cause::message(&"a repetition cannot have more than 4,294,967,295 items"),
        )
    }
}
