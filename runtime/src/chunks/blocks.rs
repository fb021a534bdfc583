//! A balanced tree over the ops of one long summary.
//!
//! Most summaries have a few hundred ops, and a search just scans them. But a chunk cannot end
//! inside a fork, and all the reductions of a right recursion follow one token, so some are as long
//! as the text. Their blocks let a search pass over ops as it passes over whole summaries.
//!
//! Blocks start at the multiples of [`BLOCK`], and each branch has the shape of its two halves in a
//! row.

use super::measure::Shape;
use derivant_engine::grammar::{Op, OpKind};
use derivant_engine::memo::Memo;
use std::ops::Range;

/// The number of ops in a block. The last block may have fewer.
pub(crate) const BLOCK: usize = 64;

/// One block, or several in a row.
#[derive(Clone)]
pub(crate) struct Blocks {
    /// Its ops among the summary's.
    pub(crate) ops: Range<usize>,
    /// The tokens that it shifts, among the summary's.
    pub(crate) tokens: Range<usize>,
    /// The level of the op before it, from the start of the summary.
    pub(crate) level: isize,
    pub(crate) shape: Shape,
    /// Whether any of its tokens has text.
    pub(crate) has_text: bool,
    halves: Option<Box<[Blocks; 2]>>,
}

impl Blocks {
    /// The blocks of a summary with these ops, and these starts and ends of its tokens.
    pub(super) fn of(memo: &Memo, ops: &[Op], spans: &[[u32; 2]]) -> Self {
        Self::build(memo, (ops, spans), 0..ops.len(), 0, 0)
    }

    /// `first_token` is the number of tokens before `ops`, and `level` is that of the op before
    /// them.
    fn build(
        memo: &Memo,
        summary @ (all_ops, spans): (&[Op], &[[u32; 2]]),
        ops: Range<usize>,
        first_token: usize,
        level: isize,
    ) -> Self {
        debug_assert!(ops.start.is_multiple_of(BLOCK));
        if ops.len() <= BLOCK {
            let block = &all_ops[ops.clone()];
            let shifts = block
                .iter()
                .filter(|op| matches!(op.kind(), OpKind::Shift(_)))
                .count();
            let tokens = first_token..first_token + shifts;
            let has_text = spans[tokens.clone()].iter().any(|[start, end]| start < end);
            let shape = Shape::of(memo, block);
            return Self {
                ops,
                tokens,
                level,
                shape,
                has_text,
                halves: None,
            };
        }
        let middle = ops.start + ops.len().div_ceil(BLOCK) / 2 * BLOCK;
        let left = Self::build(memo, summary, ops.start..middle, first_token, level);
        let right_level = level + left.shape.growth;
        let right = Self::build(memo, summary, middle..ops.end, left.tokens.end, right_level);
        Self {
            ops,
            tokens: first_token..right.tokens.end,
            level,
            shape: left.shape.then(right.shape),
            has_text: left.has_text || right.has_text,
            halves: Some(Box::new([left, right])),
        }
    }

    /// The first block that `wanted` takes, or with `is_backward` the last. It is asked about whole
    /// branches first, and the blocks of one that it refuses are passed over.
    pub(crate) fn find(
        &self,
        is_backward: bool,
        wanted: &mut impl FnMut(&Self) -> bool,
    ) -> Option<&Self> {
        if !wanted(self) {
            return None;
        }
        let Some([left, right]) = self.halves.as_deref() else {
            return Some(self);
        };
        let in_order = if is_backward {
            [right, left]
        } else {
            [left, right]
        };
        in_order
            .into_iter()
            .find_map(|half| half.find(is_backward, wanted))
    }
}
