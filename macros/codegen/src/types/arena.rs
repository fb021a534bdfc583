//! What an arena changes in types.
//!
//! A repetition is a slice where a generated type holds it, and a `Vec` where an action gets it. A
//! value can always move into the arena and never out, so it moves when it reaches a place whose
//! type is a reference.

use super::Ty;

impl Ty {
    /// This type, after all its parts have moved into the arena that `wanted` has there.
    ///
    /// Without an arena no type has such parts, and nothing changes.
    pub fn moved_like(&self, wanted: &Self) -> Self {
        let moved = |found: &Self, wanted: &Self| Box::new(found.moved_like(wanted));
        match (self, wanted) {
            (Self::Vec(a), Self::Slice(b)) => Self::Slice(moved(a, b)),
            (Self::Vec(a), Self::Vec(b)) => Self::Vec(moved(a, b)),
            (Self::Option(a), Self::Option(b)) => Self::Option(moved(a, b)),
            (Self::Box(a), Self::Box(b)) => Self::Box(moved(a, b)),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                Self::Tuple(a.iter().zip(b).map(|(a, b)| a.moved_like(b)).collect())
            }
            (_, Self::Ref(target)) if self.becomes(target) => Self::Ref(moved(self, target)),
            _ => self.clone(),
        }
    }

    /// Whether it is `target` for certain, once moved. A type of the user's that is spelled in
    /// another way may be an alias of the reference itself.
    pub fn becomes(&self, target: &Self) -> bool {
        // Uses of a generated type may differ in arguments that it does not hold.
        let strict = !matches!((self, target), (Self::Node(..), Self::Node(..)));
        !self.moved_like(target).clashes(target, strict)
    }

    /// The types that its references into the arena lead to, outside any generated type.
    pub fn pointees(&self) -> Vec<&Self> {
        let own = match self {
            Self::Ref(inner) | Self::Slice(inner) => Some(&**inner),
            Self::Node(..) | Self::Opaque(..) => return Vec::new(),
            _ => None,
        };
        let inner = self.parts().into_iter().flat_map(Self::pointees);
        own.into_iter().chain(inner).collect()
    }
}
