//! A place on the tape that runs through all the leaves.
//!
//! The tape is postfix. An op's level is the height of the stack of children after it, so a node's
//! subtree starts right after the last lower op before it, and the node is taken by the next op that
//! is no higher. Each search scans its own leaf, or its own block of a long leaf, and passes over
//! others by their shapes. So it takes logarithmic time whatever the shape of the tree.

use super::tree::{Direction, Offset, Tree};
use crate::chunks::{BLOCK, Blocks, Measure, Shape, Summary};
use Direction::{Backward, Forward};
use derivant_engine::grammar::{Op, OpKind, TokenId};
use derivant_engine::memo::Memo;
use derivant_engine::support::span::Span;
use std::ops::Range;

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

/// What a search knows of the ops of a subtree or a block without reading them.
#[derive(Clone, Copy)]
struct Outline {
    /// The level of the op before them.
    level: isize,
    shape: Shape,
    has_text: bool,
}

impl<'d> Tape<'d> {
    /// The leaf that holds an offset; the last for the end of the text.
    pub(super) fn leaf_at(self, at: usize) -> (Offset, &'d Summary) {
        let holds = &mut |offset: Offset, tree: &Tree| {
            at < offset.bytes + tree.measure().bytes || tree.measure().is_last
        };
        self.tree
            .find(Offset::default(), Forward, holds)
            .expect("some leaf is the last")
    }

    /// The op that shifts a leaf's token with this number.
    pub(super) fn shift(
        self,
        (offset, leaf): (Offset, &'d Summary),
        number: usize,
    ) -> Option<Cursor<'d>> {
        let mut cursor = self.enter(offset, leaf, Forward)?;
        if let Some(blocks) = leaf.blocks(self.memo) {
            let block = blocks.find(false, &mut |blocks| number < blocks.tokens.end)?;
            cursor.enter_block(block, Forward);
        }
        while cursor.tokens < number || cursor.token().is_none() {
            cursor.step(Forward).then_some(())?;
        }
        Some(cursor)
    }

    /// The first or the last op.
    pub(super) fn edge(self, direction: Direction) -> Option<Cursor<'d>> {
        let (offset, leaf) = self
            .tree
            .find(Offset::default(), direction, &mut |_, tree| {
                tree.measure().ops > 0
            })?;
        self.enter(offset, leaf, direction)
    }

    fn enter(self, offset: Offset, leaf: &'d Summary, direction: Direction) -> Option<Cursor<'d>> {
        let cursor = Cursor {
            tape: self,
            leaf,
            offset,
            index: 0,
            level: offset.level,
            tokens: 0,
        };
        Some(match direction {
            Forward => Cursor {
                level: offset.level + self.memo.bnf.growth(*leaf.ops.first()?),
                ..cursor
            },
            Backward => Cursor {
                index: leaf.ops.len().checked_sub(1)?,
                level: offset.level + leaf.measure.shape.growth,
                tokens: leaf.tokens(0).len() - usize::from(is_shift(leaf.ops[leaf.ops.len() - 1])),
                ..cursor
            },
        })
    }
}

/// Whether a search that is done with the ops `scanned` must look into `ops`. Only where they all lie
/// ahead of it is `has_it` asked.
fn may_hold(
    ops: &Range<usize>,
    scanned: &Range<usize>,
    direction: Direction,
    has_it: impl FnOnce() -> bool,
) -> bool {
    let (reaches_ahead, is_all_ahead) = match direction {
        Forward => (ops.end > scanned.end, ops.start >= scanned.end),
        Backward => (ops.start < scanned.start, ops.end <= scanned.start),
    };
    reaches_ahead && !ops.is_empty() && (!is_all_ahead || has_it())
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
        let OpKind::Shift(token) = self.op().kind() else {
            return None;
        };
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
        self.seek(direction, |_| true, |_| true)
    }

    /// The last op before its subtree.
    pub(super) fn before_subtree(self) -> Option<Self> {
        let level = self.level;
        self.seek(
            Backward,
            |outline| outline.level + outline.shape.lowest < level,
            |cursor| cursor.level < level,
        )
    }

    /// The op that made the latest child: itself, unless it only places or moves children.
    pub(super) fn last_child(self) -> Self {
        let makes = |own: &Self| matches!(own.op().kind(), OpKind::Shift(_) | OpKind::Reduce(..));
        if makes(&self) {
            self
        } else {
            self.seek(Backward, |_| true, makes).unwrap_or(self)
        }
    }

    /// The nearest token that has text. It may be this op.
    pub(super) fn text_token(self, direction: Direction) -> Option<(Self, Span)> {
        let span = |own: &Self| {
            own.token()
                .map(|(_, span)| span)
                .filter(|span| !span.is_empty())
        };
        let found = match span(&self) {
            Some(_) => self,
            None => self.seek(
                direction,
                |outline| outline.has_text,
                |own| span(own).is_some(),
            )?,
        };
        Some((found, span(&found)?))
    }

    /// The visible node that it belongs to.
    pub(super) fn parent(self) -> Option<Self> {
        // The level of the helper that has taken it so far.
        let (level, memo) = (std::cell::Cell::new(self.level), self.tape.memo);
        let has_parent = |Outline {
                              level: before,
                              shape,
                              ..
                          }| {
            let found = before + shape.visible <= level.get();
            level.set(if found {
                level.get()
            } else {
                level.get().min(before + shape.lowest)
            });
            found
        };
        self.seek(Forward, has_parent, |own| {
            own.level <= level.replace(level.get().min(own.level))
                && Shape::is_visible(memo, own.op())
        })
    }

    /// The nearest other op that passes `is_it`. `has_it` says whether a run of ops has such an op.
    fn seek(
        mut self,
        direction: Direction,
        mut has_it: impl FnMut(Outline) -> bool,
        mut is_it: impl FnMut(&Self) -> bool,
    ) -> Option<Self> {
        let mut blocks = self.leaf.blocks(self.tape.memo);
        loop {
            let has_moved = match blocks {
                Some(blocks) if self.is_at_block_edge(direction) => {
                    self.next_block(blocks, direction, &mut has_it)
                }
                _ => self.step(direction),
            };
            if !has_moved {
                self = self.next_leaf(direction, &mut has_it)?;
                blocks = self.leaf.blocks(self.tape.memo);
            }
            if is_it(&self) {
                return Some(self);
            }
        }
    }

    /// The nearest op of the nearest other leaf that passes `has_it`.
    fn next_leaf(
        &self,
        direction: Direction,
        has_it: &mut impl FnMut(Outline) -> bool,
    ) -> Option<Self> {
        let scanned = self.offset.ops..self.offset.ops + self.leaf.ops.len();
        let mut wanted = |offset: Offset, tree: &Tree| {
            let &Measure {
                ops,
                shape,
                has_text,
                ..
            } = tree.measure();
            let outline = Outline {
                level: offset.level,
                shape,
                has_text,
            };
            may_hold(&(offset.ops..offset.ops + ops), &scanned, direction, || {
                has_it(outline)
            })
        };
        let (offset, leaf) = self
            .tape
            .tree
            .find(Offset::default(), direction, &mut wanted)?;
        self.tape.enter(offset, leaf, direction)
    }

    /// Moves into the nearest other block of its leaf that passes `has_it`, if there is one.
    fn next_block(
        &mut self,
        blocks: &Blocks,
        direction: Direction,
        has_it: &mut impl FnMut(Outline) -> bool,
    ) -> bool {
        let scanned = self.index..self.index + 1;
        let mut wanted = |blocks: &Blocks| {
            let level = self.offset.level + blocks.level;
            let outline = Outline {
                level,
                shape: blocks.shape,
                has_text: blocks.has_text,
            };
            may_hold(&blocks.ops, &scanned, direction, || has_it(outline))
        };
        let Some(block) = blocks.find(direction == Backward, &mut wanted) else {
            return false;
        };
        self.enter_block(block, direction);
        true
    }

    /// Moves to the first or the last op of a block of its leaf.
    fn enter_block(&mut self, block: &Blocks, direction: Direction) {
        let before = self.offset.level + block.level;
        if direction == Forward {
            self.index = block.ops.start;
            self.level = before + self.tape.memo.bnf.growth(self.op());
            self.tokens = block.tokens.start;
        } else {
            self.index = block.ops.end - 1;
            self.level = before + block.shape.growth;
            self.tokens = block.tokens.end - usize::from(is_shift(self.op()));
        }
    }

    /// Whether a step would leave its block.
    fn is_at_block_edge(&self, direction: Direction) -> bool {
        (self.index + usize::from(direction == Forward)).is_multiple_of(BLOCK)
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
