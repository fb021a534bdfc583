//! What the macro tells the runtime about the reductions. The engine only carries it.

use super::{Name, ProductionId};

/// What the reductions do with values, for building a tree that has broken parts.
#[derive(Clone, Debug, Default)]
pub struct Building {
    /// For each rule, where its value waits for its parent.
    pub values: Vec<Values>,
    /// For each production, a bit for each child whose value it uses, and [`Building::TEXT`].
    pub reads: Vec<u64>,
    /// The stacks whose type has an `#[error]` variant, each with the reduction that makes it.
    pub invalid: Vec<(u32, ProductionId)>,
    /// The name of each of those variants.
    pub invalid_names: Vec<Name>,
}

impl Building {
    /// The production's value is all its text.
    pub const TEXT: u64 = 1 << 63;
    /// The child from which on all share a bit. A repetition's earlier items do not count.
    pub const LAST_CHILD: usize = 62;
}

/// Where a rule's value waits for its parent.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Values {
    /// It is its text.
    Text,
    /// On the stack with this number.
    One(u32),
    /// Its items are on the stack with this number.
    Items(u32),
}

/// What a reduction needs of one child. It is a byte, so that those of all its children are one
/// literal in generated code.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Need(pub u8);

impl Need {
    /// Nothing: the child is text, and the node cannot start with it.
    pub const NOTHING: Self = Self(0);
    /// Its text.
    pub const TEXT: Self = Self(1);
    /// Its items: it is the repetition that the node goes on with.
    pub const FRONT: Self = Self(2);

    const VALUE: u8 = 3;
    const OPTIONAL: u8 = 1 << 7;

    /// Its value, which the node holds so many levels further down.
    pub fn value(levels: u32) -> Self {
        let most = Self::OPTIONAL - 1 - Self::VALUE;
        Self(Self::VALUE + levels.min(most.into()) as u8)
    }

    /// The same, of a child that may be absent.
    #[must_use]
    pub fn optional(self) -> Self {
        Self(self.0 | Self::OPTIONAL)
    }

    #[inline(always)]
    pub fn is_optional(self) -> bool {
        self.0 & Self::OPTIONAL != 0
    }

    /// The same, of a child that is there.
    #[inline(always)]
    #[must_use]
    pub fn required(self) -> Self {
        Self(self.0 & !Self::OPTIONAL)
    }

    /// The levels of a required [`value`](Self::value).
    #[inline(always)]
    pub fn levels(self) -> u32 {
        (self.0 - Self::VALUE).into()
    }
}
