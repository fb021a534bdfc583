//! A *shape* is a kind of term with the states of its parts: the left side of a transition.

use derivant_engine::grammar::{Atom, ProductionId, TokenId};
use derivant_engine::support::intern::id;
use smallvec::SmallVec;

id! {
    /// A [`Shape`].
    pub(super) ShapeId
}
id! {
    /// A state.
    pub(super) StateId
}
impl ShapeId {
    pub(super) const ANY: Self = Self(0);
    pub(super) const UNIT: Self = Self(1);
}

impl StateId {
    pub(super) const ANY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum Kind {
    /// It stands for every value.
    Any,
    Text,
    /// A value that has texts from functions of the user's. Its one part is the value as it is.
    Shown,
    Tuple,
    /// A list without items.
    Empty,
    /// A list of one item.
    One,
    /// A longer list: its earlier items, and its last.
    Many,
    /// A list that is marked for [`pack`](super::pack), which alone looks at it.
    Flattened,
    /// A variant of a generated type.
    Node(u32),
    /// The values of the items of this production's pattern.
    Packed(ProductionId),
    /// Each part stands for the whole value.
    Either,
    /// A node, as a parent sees it.
    Opaque,
}

/// A token or a rule that holds a text.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Slot {
    pub(super) atom: Atom,
    /// The number of the function that gives the text, if the value is not the text itself.
    pub(super) function: Option<u32>,
}

/// A slot that can hold a term's text.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Fit {
    pub(super) slot: Slot,
    /// The first token of the text, if it has any.
    pub(super) first: Option<TokenId>,
    /// The number of its tokens, or 255.
    pub(super) tokens: u8,
}

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) struct Shape {
    pub(super) kind: Kind,
    pub(super) parts: SmallVec<[StateId; 4]>,
    pub(super) fits: Vec<Fit>,
}

impl Shape {
    pub(super) fn leaf(kind: Kind) -> Self {
        Self {
            kind,
            parts: SmallVec::new(),
            fits: Vec::new(),
        }
    }
}
