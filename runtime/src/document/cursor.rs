//! A place on the tape that runs through all the leaves.
//!
//! The tape is postfix. An op's level is the height of the stack of children after it, so a node's
//! subtree starts right after the last lower op before it, and the node is taken by the next op that
//! is no higher. Each search scans its own leaf, and passes over others by their shapes.

use super::tree::{Direction, Offset, Tree};
use crate::grammar::{Op, OpKind, TokenId};
use crate::memo::Memo;
use crate::span::Span;
use crate::summary::{Measure, Shape, Summary};
use Direction::{Backward, Forward};

/// The whole tape.
#[derive(Clone, Copy)]
pub(super) struct Tape<'d> {
    pub(super) memo: &'d Memo,
    pub(super) tree: &'d Tree,
}

/// One op.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'d> {
    tape: Tape<'d>,
    pub(super) leaf: &'d Summary,
    pub(super) offset: Offset,
    index: usize,
    level: isize,
    /// The tokens of the leaf before it.
    pub(super) tokens: usize,
}

impl<'d> Tape<'d> {
    /// The leaf that holds an offset; the last for the end of the text.
    pub(super) fn leaf_at(self, at: usize) -> (Offset, &'d Summary) {
        let holds = &mut |offset: Offset, tree: &Tree| {
            at < offset.bytes + tree.measure().bytes || tree.measure().is_last
        };
        self.tree.find(Offset::default(), Forward, holds).expect("some leaf is the last")
    }

    /// The op that shifts a leaf's token with this number.
    pub(super) fn shift(
        self,
        (offset, leaf): (Offset, &'d Summary),
        number: usize,
    ) -> Option<Cursor<'d>> {
        let mut cursor = self.enter(offset, leaf, Forward)?;
        while cursor.tokens < number || cursor.token().is_none() {
            cursor.step(Forward).then_some(())?;
        }
        Some(cursor)
    }

    /// The first or the last op.
    pub(super) fn edge(self, direction: Direction) -> Option<Cursor<'d>> {
        let (offset, leaf) =
            self.tree.find(Offset::default(), direction, &mut |_, tree| tree.measure().ops > 0)?;
        self.enter(offset, leaf, direction)
    }

    fn enter(self, offset: Offset, leaf: &'d Summary, direction: Direction) -> Option<Cursor<'d>> {
        let cursor = Cursor { tape: self, leaf, offset, index: 0, level: offset.level, tokens: 0 };
        Some(match direction {
            Forward => {
                Cursor { level: offset.level + self.memo.bnf.growth(*leaf.ops.first()?), ..cursor }
            }
            Backward => Cursor {
                index: leaf.ops.len().checked_sub(1)?,
                level: offset.level + leaf.measure.shape.growth,
                tokens: leaf.tokens(0).len() - usize::from(is_shift(leaf.ops[leaf.ops.len() - 1])),
                ..cursor
            },
        })
    }
}

fn is_shift(op: Op) -> bool {
    matches!(op.kind(), OpKind::Shift(_))
}

impl<'d> Cursor<'d> {
    pub(super) fn op(&self) -> Op {
        self.leaf.ops[self.index]
    }

    /// Its number on the whole tape.
    pub(super) fn number(&self) -> usize {
        self.offset.ops + self.index
    }

    /// The token that it shifts, if it shifts one.
    pub(super) fn token(&self) -> Option<(TokenId, Span)> {
        let OpKind::Shift(token) = self.op().kind() else { return None };
        Some((token, self.leaf.token(self.offset.bytes, self.tokens)))
    }

    /// Whether it is a token or a node of the lossless tree.
    pub(super) fn is_visible(&self) -> bool {
        self.token().map_or_else(
            || Shape::is_visible(self.tape.memo, self.op()),
            |(token, _)| token != TokenId::END,
        )
    }

    pub(super) fn neighbour(self, direction: Direction) -> Option<Self> {
        self.seek(direction, |_, _| true, |_| true)
    }

    /// The last op before its subtree.
    pub(super) fn before_subtree(self) -> Option<Self> {
        let level = self.level;
        self.seek(
            Backward,
            |offset, measure| offset.level + measure.shape.lowest < level,
            |own| own.level < level,
        )
    }

    /// The op that made the latest child: itself, unless it only places or moves children.
    pub(super) fn last_child(self) -> Self {
        let makes = |own: &Self| matches!(own.op().kind(), OpKind::Shift(_) | OpKind::Reduce(..));
        if makes(&self) { self } else { self.seek(Backward, |_, _| true, makes).unwrap_or(self) }
    }

    /// The nearest token that has text. It may be this op.
    pub(super) fn text_token(self, direction: Direction) -> Option<(Self, Span)> {
        let span = |own: &Self| own.token().map(|(_, span)| span).filter(|span| !span.is_empty());
        let found = match span(&self) {
            Some(_) => self,
            None => {
                self.seek(direction, |_, measure| measure.has_text, |own| span(own).is_some())?
            }
        };
        Some((found, span(&found)?))
    }

    /// The visible node that it belongs to.
    pub(super) fn parent(self) -> Option<Self> {
        // The level of the helper that has taken it so far.
        let (level, memo) = (std::cell::Cell::new(self.level), self.tape.memo);
        let has_parent = |offset: Offset, Measure { shape, .. }: &Measure| {
            let found = offset.level + shape.visible <= level.get();
            level.set(if found {
                level.get()
            } else {
                level.get().min(offset.level + shape.lowest)
            });
            found
        };
        self.seek(Forward, has_parent, |own| {
            own.level <= level.replace(level.get().min(own.level))
                && Shape::is_visible(memo, own.op())
        })
    }

    /// The nearest other op that passes `is_it`. `has_it` says whether a subtree has such an op.
    fn seek(
        mut self,
        direction: Direction,
        mut has_it: impl FnMut(Offset, &Measure) -> bool,
        mut is_it: impl FnMut(&Self) -> bool,
    ) -> Option<Self> {
        loop {
            if !self.step(direction) {
                let (from, to) = (self.offset.ops, self.offset.ops + self.leaf.ops.len());
                let mut wanted = |offset: Offset, tree: &Tree| {
                    let (start, end) = (offset.ops, offset.ops + tree.measure().ops);
                    let (reaches, is_beyond) = if direction == Forward {
                        (end > to, start >= to)
                    } else {
                        (start < from, end <= from)
                    };
                    reaches && start < end && (!is_beyond || has_it(offset, tree.measure()))
                };
                let (offset, leaf) =
                    self.tape.tree.find(Offset::default(), direction, &mut wanted)?;
                self = self.tape.enter(offset, leaf, direction)?;
            }
            if is_it(&self) {
                return Some(self);
            }
        }
    }

    /// Moves by one op, unless that leaves the leaf.
    #[inline]
    fn step(&mut self, direction: Direction) -> bool {
        let (bnf, ops) = (&self.tape.memo.bnf, &self.leaf.ops);
        match direction {
            Forward if self.index + 1 < ops.len() => {
                self.tokens += usize::from(is_shift(ops[self.index]));
                self.index += 1;
                self.level += bnf.growth(ops[self.index]);
            }
            Backward if self.index > 0 => {
                self.level -= bnf.growth(ops[self.index]);
                self.index -= 1;
                self.tokens -= usize::from(is_shift(ops[self.index]));
            }
            _ => return false,
        }
        true
    }
}
