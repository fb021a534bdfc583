//! A place on the tape that runs through all the leaves, and the searches that move it.
//!
//! The tape is postfix. An op's *level* is the height of the stack of children after it:
//!
//! ```text
//! op      1  ⟨num⟩  +  2  ⟨num⟩  ⟨add⟩
//! level   1    1    2  3    3      1
//! ```
//!
//! So a node's subtree starts right after the last lower op before it, and the node is taken by the
//! next op that is no higher.
//!
//! A [`Search`] reads the ops of its leaf, or of its block in a long leaf, one by one. It passes over
//! other blocks and subtrees by their [`Outline`]s. So it takes logarithmic time whatever the shape of
//! the syntax tree.
//!
//! # Invariants
//!
//! - A cursor is always on an op, so never in a leaf without any.
//! - Its level and its count of tokens are what a scan from the start would find. Each move updates
//!   them, and [`Cursor::is_consistent`] checks them at the edges of a leaf.

use super::tree::{Direction, Offset, Tree};
use crate::chunks::{BLOCK, Blocks, LoggedError, Shape, Summary};
use Direction::{Backward, Forward};
use derivant_engine::grammar::{Op, OpKind, TokenId};
use derivant_engine::memo::Memo;
use derivant_engine::support::span::Span;
use std::ops::Range;

/// The tapes of all the leaves, read as one.
#[derive(Clone, Copy)]
pub(super) struct JoinedTape<'d> {
    pub(super) memo: &'d Memo,
    pub(super) tree: &'d Tree,
}

/// One op.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'d> {
    tape: JoinedTape<'d>,
    leaf: &'d Summary,
    /// What is before the leaf.
    offset: Offset,
    /// The ops of the leaf before it.
    index: usize,
    level: isize,
    /// The tokens of the leaf before it.
    tokens: usize,
}

/// What a search knows of the ops of a subtree or a block without reading them.
#[derive(Clone, Copy)]
struct Outline {
    /// The level of the op before them. Those in `shape` count from it.
    level_before: isize,
    shape: Shape,
    has_text: bool,
}

/// What a cursor looks for. It meets each op on its way once: by itself, or in a run that it refuses.
trait Search {
    /// Whether a run of ops may have the one that is wanted.
    fn may_be_in(&mut self, _run: Outline) -> bool {
        true
    }

    fn is_at(&mut self, cursor: &Cursor<'_>) -> bool;
}

struct AnyOp;

impl Search for AnyOp {
    fn is_at(&mut self, _: &Cursor<'_>) -> bool {
        true
    }
}

/// A shift or a reduction.
struct MakesChild;

impl Search for MakesChild {
    fn is_at(&mut self, cursor: &Cursor<'_>) -> bool {
        matches!(cursor.op().kind(), OpKind::Shift(_) | OpKind::Reduce(..))
    }
}

/// The shift of a token that is not empty.
struct HasText;

impl Search for HasText {
    fn may_be_in(&mut self, run: Outline) -> bool {
        run.has_text
    }

    fn is_at(&mut self, cursor: &Cursor<'_>) -> bool {
        cursor.token().is_some_and(|(_, span)| !span.is_empty())
    }
}

/// An op below this level.
struct Below(isize);

impl Search for Below {
    fn may_be_in(&mut self, run: Outline) -> bool {
        run.level_before + run.shape.lowest < self.0
    }

    fn is_at(&mut self, cursor: &Cursor<'_>) -> bool {
        cursor.level < self.0
    }
}

/// The visible node that takes a child. Groups and repetitions may take it first.
struct Parent {
    /// The level of the child, or of the latest invisible node that holds it.
    level: isize,
}

impl Search for Parent {
    fn may_be_in(&mut self, run: Outline) -> bool {
        let has_parent = run.level_before + run.shape.visible <= self.level;
        if !has_parent {
            self.level = self.level.min(run.level_before + run.shape.lowest);
        }
        has_parent
    }

    fn is_at(&mut self, cursor: &Cursor<'_>) -> bool {
        if cursor.level > self.level {
            return false;
        }
        self.level = cursor.level;
        Shape::is_visible(cursor.tape.memo, cursor.op())
    }
}

impl<'d> JoinedTape<'d> {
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
            if !cursor.step(Forward) {
                return None;
            }
        }
        Some(cursor)
    }

    /// The first or the last op.
    pub(super) fn edge(self, direction: Direction) -> Option<Cursor<'d>> {
        let mut has_ops = |_, tree: &Tree| tree.measure().ops > 0;
        let (offset, leaf) = self.tree.find(Offset::default(), direction, &mut has_ops)?;
        self.enter(offset, leaf, direction)
    }

    /// The op at which a move in `direction` enters a leaf: its first or its last.
    fn enter(self, offset: Offset, leaf: &'d Summary, direction: Direction) -> Option<Cursor<'d>> {
        let mut cursor = Cursor {
            tape: self,
            leaf,
            offset,
            index: 0,
            level: offset.level,
            tokens: 0,
        };
        match direction {
            Forward => cursor.level += self.memo.bnf.growth(*leaf.ops.first()?),
            Backward => {
                cursor.index = leaf.ops.len().checked_sub(1)?;
                cursor.level += leaf.measure.shape.growth;
                cursor.tokens = leaf.tokens(0).len() - usize::from(is_shift(cursor.op()));
            }
        }
        Some(cursor)
    }
}

/// Whether a search that is done with the ops `scanned` must look into the run `ops`.
///
/// The outline of a run that is partly behind also describes ops that do not count. So such a run is
/// always entered, and `may_have_it` is asked only about one that is all ahead.
fn must_enter(
    ops: &Range<usize>,
    scanned: &Range<usize>,
    direction: Direction,
    may_have_it: impl FnOnce() -> bool,
) -> bool {
    let (reaches_ahead, is_all_ahead) = match direction {
        Forward => (ops.end > scanned.end, ops.start >= scanned.end),
        Backward => (ops.start < scanned.start, ops.end <= scanned.start),
    };
    reaches_ahead && !ops.is_empty() && (!is_all_ahead || may_have_it())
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

    /// For a shift: the errors whose repair inserted its token, or deleted text right before it.
    pub(super) fn repairs(&self) -> impl Iterator<Item = &'d LoggedError> + use<'d> {
        self.leaf.errors_at(self.tokens)
    }

    /// Where its leaf starts in the text. The offsets in [`repairs`](Self::repairs) count from there.
    pub(super) fn leaf_start(&self) -> usize {
        self.offset.bytes
    }

    /// Whether it is a token or a node of the lossless tree.
    pub(super) fn is_visible(&self) -> bool {
        match self.op().kind() {
            OpKind::Shift(token) => {
                token != TokenId::END && !self.tape.memo.bnf.markers.contains(token.index())
            }
            _ => Shape::is_visible(self.tape.memo, self.op()),
        }
    }

    pub(super) fn neighbour(self, direction: Direction) -> Option<Self> {
        self.seek(direction, AnyOp)
    }

    /// The last op before its subtree.
    pub(super) fn before_subtree(self) -> Option<Self> {
        self.seek(Backward, Below(self.level))
    }

    /// The first op of its subtree.
    pub(super) fn subtree_start(self) -> Option<Self> {
        match self.before_subtree() {
            Some(before) => before.neighbour(Forward),
            None => self.tape.edge(Forward),
        }
    }

    /// The ops of its subtree in order, which end with itself.
    pub(super) fn subtree(self) -> impl Iterator<Item = Self> {
        let onwards = std::iter::successors(self.subtree_start(), |op| op.neighbour(Forward));
        onwards.take_while(move |op| op.number() <= self.number())
    }

    /// The op that made the latest child: itself, unless it only places or moves children.
    pub(super) fn last_child(self) -> Self {
        self.here_or_seek(Backward, MakesChild).unwrap_or(self)
    }

    /// The span of the nearest token that has text. It may be this op's.
    pub(super) fn nearest_text(self, direction: Direction) -> Option<Span> {
        let (_, span) = self.here_or_seek(direction, HasText)?.token()?;
        Some(span)
    }

    /// Whether its subtree has a token with text.
    pub(super) fn has_text(self) -> bool {
        let first = self
            .subtree_start()
            .and_then(|first| first.here_or_seek(Forward, HasText));
        first.is_some_and(|first| first.number() <= self.number())
    }

    /// The reduction that has it as a child, visible or not.
    pub(super) fn taken_by(self) -> Option<Self> {
        let mut later =
            std::iter::successors(Some(self), |op| op.seek(Forward, Below(self.level + 1)));
        later.find(|op| op.number() > self.number() && matches!(op.op().kind(), OpKind::Reduce(..)))
    }

    /// The visible node that it belongs to.
    pub(super) fn parent(self) -> Option<Self> {
        self.seek(Forward, Parent { level: self.level })
    }

    fn here_or_seek(self, direction: Direction, mut search: impl Search) -> Option<Self> {
        if search.is_at(&self) {
            return Some(self);
        }
        self.seek(direction, search)
    }

    /// The nearest other op that `search` wants.
    fn seek(mut self, direction: Direction, mut search: impl Search) -> Option<Self> {
        let mut blocks = self.leaf.blocks(self.tape.memo);
        loop {
            let moved_within_leaf = match blocks {
                Some(blocks) if self.is_at_block_edge(direction) => {
                    self.next_block(blocks, direction, &mut search)
                }
                _ => self.step(direction),
            };
            if !moved_within_leaf {
                debug_assert!(self.is_consistent());
                self = self.next_leaf(direction, &mut search)?;
                blocks = self.leaf.blocks(self.tape.memo);
            }
            if search.is_at(&self) {
                return Some(self);
            }
        }
    }

    /// Whether, on the first or the last op of its leaf, it is as if it had just entered there.
    fn is_consistent(&self) -> bool {
        [Forward, Backward]
            .into_iter()
            .filter_map(|direction| self.tape.enter(self.offset, self.leaf, direction))
            .filter(|edge| edge.index == self.index)
            .all(|edge| edge.level == self.level && edge.tokens == self.tokens)
    }

    /// The nearest op of the nearest other leaf that may have what `search` wants.
    fn next_leaf(&self, direction: Direction, search: &mut impl Search) -> Option<Self> {
        let scanned = self.offset.ops..self.offset.ops + self.leaf.ops.len();
        let mut wanted = |offset: Offset, tree: &Tree| {
            let measure = tree.measure();
            let ops = offset.ops..offset.ops + measure.ops;
            let outline = Outline {
                level_before: offset.level,
                shape: measure.shape,
                has_text: measure.has_text,
            };
            must_enter(&ops, &scanned, direction, || search.may_be_in(outline))
        };
        let tree = self.tape.tree;
        let (offset, leaf) = tree.find(Offset::default(), direction, &mut wanted)?;
        self.tape.enter(offset, leaf, direction)
    }

    /// Moves into the nearest other block of its leaf that may have what `search` wants, if any does.
    fn next_block(
        &mut self,
        blocks: &Blocks,
        direction: Direction,
        search: &mut impl Search,
    ) -> bool {
        let scanned = self.index..self.index + 1;
        let mut wanted = |run: &Blocks| {
            let outline = Outline {
                level_before: self.offset.level + run.level,
                shape: run.shape,
                has_text: run.has_text,
            };
            must_enter(&run.ops, &scanned, direction, || search.may_be_in(outline))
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
        let bnf = &self.tape.memo.bnf;
        let ops = &self.leaf.ops;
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

#[cfg(test)]
mod tests {
    use super::{Backward, Forward, must_enter};

    #[test]
    fn an_outline_decides_only_for_a_run_that_is_all_ahead() {
        let scanned = 10..20;
        let unasked = || unreachable!("the outline says nothing here");
        assert!(!must_enter(&(0..20), &scanned, Forward, unasked));
        assert!(must_enter(&(0..30), &scanned, Forward, unasked));
        assert!(!must_enter(&(25..25), &scanned, Forward, unasked));
        assert!(!must_enter(&(10..30), &scanned, Backward, unasked));
        for answer in [false, true] {
            assert_eq!(must_enter(&(20..30), &scanned, Forward, || answer), answer);
            assert_eq!(must_enter(&(0..10), &scanned, Backward, || answer), answer);
        }
    }
}
