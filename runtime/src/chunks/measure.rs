//! The part of a summary that composes.

use derivant_engine::grammar::{Op, OpKind};
use derivant_engine::lexer::Context;
use derivant_engine::memo::{Frame, Memo};
use smallvec::SmallVec;
use std::sync::Arc;

pub(super) type Frames = SmallVec<[Frame; 8]>;

/// The sizes of a chunk, or of several in a row, and what it does to the parser's state.
#[derive(Clone, PartialEq)]
pub(crate) struct Measure {
    pub(crate) bytes: usize,
    /// The end of the text that it depends on, from its start. It is greater than `bytes`.
    pub(crate) looked: usize,
    pub(crate) ops: usize,
    pub(crate) errors: usize,
    pub(crate) is_ambiguous: bool,
    /// Whether any of its tokens has text.
    pub(crate) has_text: bool,
    /// Whether the text ends with it.
    pub(crate) is_last: bool,
    pub(crate) shape: Shape,
    /// The frames that must be on top of the stack before it, lowest first.
    pub(super) needs: Frames,
    /// The frames that replace `needs`, lowest first.
    pub(super) leaves: Frames,
    /// The lexer's context at its start.
    pub(super) before: Arc<Context>,
    /// The lexer's context at its end.
    pub(super) after: Arc<Context>,
}

impl Measure {
    /// The measure of this chunk and the next, which must fit after it.
    pub(crate) fn then(&self, next: &Self) -> Self {
        // `next` takes its needs from what this one leaves, and the rest from deeper in the stack.
        let kept = &self.leaves[..self.leaves.len().saturating_sub(next.needs.len())];
        let deeper = &next.needs[..next.needs.len().saturating_sub(self.leaves.len())];
        let join = |lower: &[Frame], upper: &[Frame]| {
            let mut frames = Frames::from_slice(lower);
            frames.extend_from_slice(upper);
            frames
        };
        Self {
            bytes: self.bytes + next.bytes,
            looked: self.looked.max(self.bytes + next.looked),
            ops: self.ops + next.ops,
            errors: self.errors + next.errors,
            is_ambiguous: self.is_ambiguous || next.is_ambiguous,
            has_text: self.has_text || next.has_text,
            is_last: next.is_last,
            shape: self.shape.then(next.shape),
            needs: join(deeper, &self.needs),
            leaves: join(kept, &next.leaves),
            before: self.before.clone(),
            after: next.after.clone(),
        }
    }
}

/// What ops do to the stack of finished children, which is all that it takes to find a node's
/// parent or its start without reading the tape in between.
///
/// An op's *level* is the height of that stack after it, relative to the height before the first
/// op.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Shape {
    /// The level of the last op.
    pub(crate) growth: isize,
    /// The lowest level.
    pub(crate) lowest: isize,
    /// The lowest level of a [visible](Self::is_visible) node that no earlier op is below, or
    /// `NEVER`. Only such a node can be the parent of a child from before these ops.
    pub(crate) visible: isize,
}

impl Shape {
    /// Above every level, and far from overflow.
    const NEVER: isize = isize::MAX / 2;
    pub(super) const EMPTY: Self = Self {
        growth: 0,
        lowest: Self::NEVER,
        visible: Self::NEVER,
    };

    pub(super) fn of(memo: &Memo, ops: &[Op]) -> Self {
        ops.iter().fold(Self::EMPTY, |shape, &op| {
            let level = shape.growth + memo.bnf.growth(op);
            let is_visible = level <= shape.lowest && Self::is_visible(memo, op);
            Self {
                growth: level,
                lowest: shape.lowest.min(level),
                visible: if is_visible { level } else { shape.visible },
            }
        })
    }

    /// Whether an op makes a node of a rule that the user wrote.
    pub(crate) fn is_visible(memo: &Memo, op: Op) -> bool {
        let grammar = &memo.grammar;
        matches!(op.kind(), OpKind::Reduce(id, _) if !grammar.rules[grammar.productions[id.index()].rule.index()].helper)
    }

    pub(super) fn then(self, next: Self) -> Self {
        let raised = |level| {
            if level == Self::NEVER {
                level
            } else {
                self.growth + level
            }
        };
        Self {
            growth: self.growth + next.growth,
            lowest: self.lowest.min(raised(next.lowest)),
            visible: if raised(next.visible) <= self.lowest {
                raised(next.visible)
            } else {
                self.visible
            },
        }
    }
}
