//! Typed indices, and hash-consing.

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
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
    /// The ids, by the hashes of their values.
    ids: HashTable<I>,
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
            ids: HashTable::with_capacity(capacity),
        }
    }
}

impl<I: Id, T: Eq + Hash> Interner<I, T> {
    #[inline]
    pub fn intern(&mut self, value: T) -> I {
        let hash = FxBuildHasher.hash_one(&value);
        self.find(hash, &value)
            .unwrap_or_else(|| self.add(hash, value))
    }

    /// The same, where the value has to be made only if it is new.
    pub fn intern_borrowed<'q, Q: Eq + Hash + ?Sized>(&mut self, value: &'q Q) -> I
    where
        T: Borrow<Q> + From<&'q Q>,
    {
        let hash = FxBuildHasher.hash_one(value);
        self.find(hash, value)
            .unwrap_or_else(|| self.add(hash, value.into()))
    }

    /// The index of a value that has one.
    pub fn get(&self, value: &T) -> Option<I> {
        self.find(FxBuildHasher.hash_one(value), value)
    }

    #[inline]
    fn find<Q: Eq + ?Sized>(&self, hash: u64, value: &Q) -> Option<I>
    where
        T: Borrow<Q>,
    {
        let is_it = |id: &I| self.values[id.position()].borrow() == value;
        self.ids.find(hash, is_it).copied()
    }

    #[inline]
    fn add(&mut self, hash: u64, value: T) -> I {
        let id = I::at(self.values.len());
        self.values.push(value);
        let hash_of = |id: &I| FxBuildHasher.hash_one(&self.values[id.position()]);
        self.ids.insert_unique(hash, id, hash_of);
        id
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The bytes held, leaving out what the values point to.
    pub fn bytes(&self) -> usize {
        vec_bytes(&self.values) + self.ids.allocation_size()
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

/// The bytes that a vector holds, leaving out what its items point to.
pub(crate) fn vec_bytes<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// The bytes that a map holds, leaving out what its entries point to.
pub fn map_bytes<K, V>(map: &FxHashMap<K, V>) -> usize {
    map.capacity() * (size_of::<(K, V)>() + 1) * 8 / 7
}
