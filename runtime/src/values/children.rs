//! What the builder knows about each child beside its value: its span, and how deep it nests.
//!
//! There is one info for every token and node that awaits its parent. A token's text is read from
//! its info, so a shift is the same for every token and needs no generated code.

use derivant_engine::error::ErrorKind;
use derivant_engine::error::cause::Cause;
use derivant_engine::support::buffer_pool;
use derivant_engine::support::span::Span;
use std::cell::Cell;

/// A token, a node or a repetition that awaits its parent.
#[derive(Clone, Copy)]
pub(super) struct ChildInfo {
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

thread_local!(static POOL: Cell<Vec<ChildInfo>> = const { Cell::new(Vec::new()) });

impl ChildInfo {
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
pub struct OpenNode {
    /// How many children are left.
    below: usize,
    start: usize,
    end: usize,
    depth: u32,
    items: u32,
}

impl OpenNode {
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

/// The stack of children.
///
/// A reduction calls [`open`](Self::open), takes its children from the right, and calls
/// [`close`](Self::close).
pub struct Children {
    pub(super) children: Vec<ChildInfo>,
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
            children: buffer_pool::take(&POOL),
            origin,
            cursor: 0,
            max_depth,
        }
    }

    #[inline]
    pub(super) fn recycle(self) {
        buffer_pool::give(&POOL, self.children);
    }

    /// A node's span as users see it.
    #[inline(always)]
    pub fn span(&self, node: &OpenNode) -> Span {
        let Span { start, end } = node.span();
        Span::new(start + self.origin, end + self.origin)
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, span: Span) {
        self.cursor = span.end;
        self.children.push(ChildInfo {
            start: if span.is_empty() { EMPTY } else { span.start },
            rest: text_end(span.end),
        });
    }

    /// A node with no child yet.
    #[inline(always)]
    pub fn open(&self) -> OpenNode {
        OpenNode {
            below: self.children.len(),
            start: EMPTY,
            end: self.cursor,
            depth: 0,
            items: 0,
        }
    }

    /// Passes over a child that matters neither for the node's start nor for its depth.
    #[inline(always)]
    pub fn pass(&self, node: &mut OpenNode) {
        node.below = node.below.wrapping_sub(1);
    }

    /// Takes a child that has no value but its text.
    #[inline(always)]
    pub fn text(&self, node: &mut OpenNode) -> Span {
        let child = self.child(node);
        let end = bytemuck::cast::<_, u64>(child.rest) as usize;
        Span::new(child.start.min(end), end)
    }

    /// Takes a child that the node holds `levels` further down. Returns its length if it is a repetition.
    #[inline(always)]
    pub fn take(&self, node: &mut OpenNode, levels: u32) -> usize {
        let child = self.child(node);
        node.depth = node.depth.max(child.rest[0].wrapping_add(levels));
        child.rest[1] as usize
    }

    /// Takes a repetition as the front of the node.
    #[inline(always)]
    pub fn extend(&self, node: &mut OpenNode) {
        node.items = self.take(node, 0) as u32;
    }

    /// Finishes a node that has a value.
    #[inline(always)]
    pub fn close(&mut self, node: &OpenNode) -> Result<(), Failure> {
        if node.depth > self.max_depth {
            return Err(Failure::too_deep(node.span()));
        }
        self.replace(node, [node.depth, node.items]);
        Ok(())
    }

    /// Finishes a node whose value is its text.
    #[inline(always)]
    pub fn close_text(&mut self, node: &OpenNode) -> Result<(), Failure> {
        self.replace(node, text_end(node.end));
        Ok(())
    }

    /// Finishes a repetition that has gained an item.
    #[inline(always)]
    pub fn close_item(&mut self, node: &OpenNode) -> Result<(), Failure> {
        let items = node
            .items
            .checked_add(1)
            .ok_or_else(|| Failure::too_long(node.span()))?;
        self.close(&OpenNode { items, ..*node })
    }

    #[inline(always)]
    fn child(&self, node: &mut OpenNode) -> ChildInfo {
        self.pass(node);
        let Some(&child) = self.children.get(node.below) else {
            super::stacks::missing_child()
        };
        node.start = node.start.min(child.start);
        child
    }

    #[inline(always)]
    fn replace(&mut self, node: &OpenNode, rest: [u32; 2]) {
        let info = ChildInfo {
            start: node.start,
            rest,
        };
        match self.children.get_mut(node.below) {
            Some(first) => *first = info,
            None => return self.children.push(info),
        }
        self.children.truncate(node.below + 1);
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
