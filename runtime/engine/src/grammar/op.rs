//! The alphabet of the tape.

use super::{Grammar, ProductionId, TokenId};
use crate::support::span::Span;

/// One instruction of the tape, in 32 bits: a tag in the top two, and its operand.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Op(pub u32);

/// An [`Op`], taken apart.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum OpKind {
    /// Makes a node from the latest children. The mask says which optional ones are there.
    Reduce(ProductionId, u32),
    /// Takes the next token, as one of this kind.
    Shift(TokenId),
    /// The empty matches that follow open their parent, so they sit at the next token's start.
    Lead,
    /// Moves this many of the latest children, all empty, in front of the one before them.
    Defer(usize),
    /// The next shift takes only this part of the lexer's token, counted from that token's start.
    Piece(Span),
}

const TAG: u32 = 30;

/// The bits for each end of a piece. A piece is never empty, which tells it from a lead.
const PIECE_BITS: u32 = TAG / 2;

impl Op {
    pub const LEAD: Self = Self(2 << TAG);

    pub fn reduce(production: ProductionId, mask: u32) -> Self {
        Self(mask << 16 | production.0)
    }

    #[inline]
    pub fn shift(token: TokenId) -> Self {
        Self(1 << TAG | token.0)
    }

    pub(crate) fn defer(children: usize) -> Self {
        Self(3 << TAG | children as u32)
    }

    /// The longest token that can be read in pieces.
    pub(crate) const MAX_DIVIDED: usize = (1 << PIECE_BITS) - 1;

    pub fn piece(part: Span) -> Self {
        debug_assert!(!part.is_empty() && part.end <= Self::MAX_DIVIDED);
        Self(Self::LEAD.0 | (part.start as u32) << PIECE_BITS | part.end as u32)
    }

    /// Takes it apart.
    #[inline(always)]
    pub fn kind(self) -> OpKind {
        let operand = self.0 & ((1 << TAG) - 1);
        match self.0 >> TAG {
            0 => OpKind::Reduce(ProductionId(operand & 0xFFFF), operand >> 16),
            1 => OpKind::Shift(TokenId(operand)),
            2 if operand == 0 => OpKind::Lead,
            2 => OpKind::Piece(Span::new(
                operand as usize >> PIECE_BITS,
                operand as usize & Self::MAX_DIVIDED,
            )),
            _ => OpKind::Defer(operand as usize),
        }
    }
}

impl Grammar {
    /// What an op adds to the score of a reading.
    pub(crate) fn score(&self, op: Op) -> i32 {
        match op.kind() {
            OpKind::Reduce(production, _) => self.productions[production.index()].score.into(),
            _ => 0,
        }
    }
}
