//! Typed indices, and hash-consing.

use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::ops::Index;

/// An index into one particular list.
pub trait Id: Copy {
    fn at(index: usize) -> Self;
    fn position(self) -> usize;
}

/// Declares an index type.
#[macro_export]
macro_rules! id {
    ($(#[$meta:meta])* $vis:vis $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
        $vis struct $name(pub u32);

        impl $name {
            /// The position in the list.
            #[inline(always)]
            $vis const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl $crate::support::intern::Id for $name {
            #[inline(always)]
            fn at(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            fn position(self) -> usize {
                self.index()
            }
        }
    };
}
pub use crate::id;

/// Gives equal values one index, in the order in which they first appear.
pub struct Interner<I, T> {
    values: Vec<T>,
    ids: FxHashMap<T, I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<I, T> Interner<I, T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            values: Vec::with_capacity(capacity),
            ids: map_for(capacity),
        }
    }
}

impl<I: Id, T: Clone + Eq + Hash> Interner<I, T> {
    pub fn intern(&mut self, value: T) -> I {
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            I::at(self.values.len() - 1)
        })
    }

    /// The index of a value that has one.
    pub fn get(&self, value: &T) -> Option<I> {
        self.ids.get(value).copied()
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The bytes held, leaving out what the values point to.
    pub fn bytes(&self) -> usize {
        self.values.capacity() * size_of::<T>() + map_bytes(&self.ids)
    }
}

impl<I: Id, T> Index<I> for Interner<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.values[id.position()]
    }
}

/// A map with room for so many entries. Growing to that size would show in the first parse.
pub(crate) fn map_for<K, V>(entries: usize) -> FxHashMap<K, V> {
    FxHashMap::with_capacity_and_hasher(entries, Default::default())
}

/// The bytes that a map holds, leaving out what its entries point to.
pub fn map_bytes<K, V>(map: &FxHashMap<K, V>) -> usize {
    map.capacity() * (size_of::<(K, V)>() + 1) * 8 / 7
}
