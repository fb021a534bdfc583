//! What the builder knows about each child beside its value: its span, and how deep it nests.
//!
//! There is one mark for every token and node that awaits its parent. A token's text is read from
//! its mark, so a shift is the same for every token and needs no generated code.

use crate::error::ErrorKind;
use crate::error::cause::Cause;
use crate::span::Span;

/// A token, a node or a repetition that awaits its parent.
#[derive(Clone, Copy)]
pub struct Mark {
    /// The text that it covers.
    pub span: Span,
    depth: u32,
    /// For a repetition, how many values it has left on their stack.
    items: u32,
}

impl Mark {
    /// The length of a repetition.
    #[inline(always)]
    pub fn items(self) -> usize {
        self.items as usize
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
        Self(Box::new(Reason { kind: ErrorKind::Action, span, token: "", cause: Some(cause) }))
    }

    /// A token did not convert.
    #[cold]
    pub fn conversion(token: &'static str, span: Span, cause: Cause) -> Self {
        Self(Box::new(Reason { kind: ErrorKind::Conversion, span, token, cause: Some(cause) }))
    }

    #[cold]
    fn too_deep(span: Span) -> Self {
        Self(Box::new(Reason { kind: ErrorKind::DepthLimit, span, token: "", cause: None }))
    }
}

/// The stack of marks.
///
/// A reduction calls [`open`](Self::open), takes its children from the right, and calls
/// [`close`](Self::close).
pub struct Marks {
    marks: Vec<Mark>,
    /// Where an empty match sits now.
    pub(super) cursor: usize,
    max_depth: u32,
}

impl Marks {
    #[inline]
    pub(super) fn new(max_depth: usize) -> Self {
        let max_depth = u32::try_from(max_depth).unwrap_or(u32::MAX);
        Self { marks: Vec::with_capacity(32), cursor: 0, max_depth }
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, span: Span) {
        self.cursor = span.end;
        self.marks.push(Mark { span, depth: 0, items: 0 });
    }

    /// The mark of a node with no child yet.
    #[inline(always)]
    pub fn open(&self) -> Mark {
        Mark { span: Span::new(self.cursor, self.cursor), depth: 0, items: 0 }
    }

    /// Takes the latest mark as a child of `node` that has no value but its text.
    #[inline(always)]
    pub fn text(&mut self, node: &mut Mark) -> Span {
        let child = super::pop(&mut self.marks).span;
        if !child.is_empty() {
            node.span.start = child.start;
        }
        child
    }

    /// Takes the latest mark as a child of `node`, which holds it `levels` further down.
    #[inline(always)]
    pub fn take(&mut self, node: &mut Mark, levels: u32) -> Mark {
        let child = super::pop(&mut self.marks);
        if !child.span.is_empty() {
            node.span.start = child.span.start;
        }
        node.depth = node.depth.max(child.depth.saturating_add(levels));
        child
    }

    /// Takes the latest mark, a repetition, as the front of `node`.
    #[inline(always)]
    pub fn extend(&mut self, node: &mut Mark) {
        node.items = self.take(node, 0).items;
    }

    /// Finishes a node.
    #[inline(always)]
    pub fn close(&mut self, node: Mark) -> Result<(), Failure> {
        if node.depth > self.max_depth {
            return Err(Failure::too_deep(node.span));
        }
        self.marks.push(node);
        Ok(())
    }

    /// Finishes a repetition that has gained an item.
    #[inline(always)]
    pub fn close_item(&mut self, mut node: Mark) -> Result<(), Failure> {
        node.items = node.items.checked_add(1).ok_or_else(|| Failure::too_long(node.span))?;
        self.close(node)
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
