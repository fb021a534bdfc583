//! Sets of tokens that cost one machine operation to join or to compare, even in a macro.

use std::ops::{BitAnd, BitOr};

/// A set of numbers modulo 256. In a grammar with more tokens than that, some share a bit. The search
/// then wastes steps or misses a text, and what it reports is still real.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
pub(super) struct Signature(u128, u128);

impl Signature {
    pub const EMPTY: Self = Self(0, 0);

    pub fn of(member: usize) -> Self {
        match member % 256 {
            low @ ..128 => Self(1 << low, 0),
            high => Self(0, 1 << (high - 128)),
        }
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0 || self.1 & other.1 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0, self.1 & !other.1)
    }
}

impl BitOr for Signature {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }
}

impl BitAnd for Signature {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0, self.1 & other.1)
    }
}

/// The tokens with which something can start.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(super) struct First {
    pub tokens: Signature,
    /// Those, and the tokens that are read beside them.
    pub with_rivals: Signature,
}

impl First {
    /// Whether one text can start both.
    pub fn meets(&self, other: &Self) -> bool {
        self.tokens.meets(other.with_rivals)
    }

    pub fn add(&mut self, other: &Self) {
        self.tokens = self.tokens | other.tokens;
        self.with_rivals = self.with_rivals | other.with_rivals;
    }

    pub fn without(&self, banned: Signature) -> Self {
        Self {
            tokens: self.tokens.without(banned),
            with_rivals: self.with_rivals.without(banned),
        }
    }
}
