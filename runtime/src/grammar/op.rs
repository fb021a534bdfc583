//! The alphabet of the tape.

use super::{ProductionId, TokenId};

/// One instruction of the tape, in 32 bits: a tag in the top two, and its operand.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Op(pub(crate) u32);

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
    Tuck(usize),
}

const TAG: u32 = 30;

impl Op {
    pub(crate) const LEAD: Self = Self(2 << TAG);

    pub(crate) fn reduce(production: ProductionId, mask: u32) -> Self {
        Self(mask << 16 | production.0)
    }

    #[inline]
    pub(crate) fn shift(token: TokenId) -> Self {
        Self(1 << TAG | token.0)
    }

    pub(crate) fn tuck(children: usize) -> Self {
        Self(3 << TAG | children as u32)
    }

    /// Takes it apart.
    #[inline(always)]
    pub fn kind(self) -> OpKind {
        let operand = self.0 & ((1 << TAG) - 1);
        match self.0 >> TAG {
            0 => OpKind::Reduce(ProductionId(operand & 0xFFFF), operand >> 16),
            1 => OpKind::Shift(TokenId(operand)),
            2 => OpKind::Lead,
            _ => OpKind::Tuck(operand as usize),
        }
    }
}
