//! A persistent hash trie (Bagwell, "Ideal Hash Trees", 2001).
//!
//! A document compares contexts after each chunk that it parses again. The persistent maps of other crates
//! then visit every entry, where this one passes over the nodes that two tables share.
//!
//! Invariant: the shape of a trie depends only on its names. A leaf lies at the first level at which its hash
//! differs from all the others.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, LazyLock};

/// The bits of a hash that choose a child.
const BITS: u32 = 4;

/// A map from names to values, as a part of a grammar's context.
///
/// Its clones share their entries. So a clone takes constant time, and a change or a comparison of two clones
/// takes logarithmic time. With a `HashMap` in its place, an effect in a fork would copy the whole map.
///
/// ```
/// # use derivant::SymbolTable;
/// let mut levels = SymbolTable::default();
/// levels.insert("+", 6);
///
/// let before = levels.clone();
/// levels.insert("*", 7);
/// assert_eq!((levels.get("*"), before.get("*")), (Some(&7), None));
/// ```
#[derive(Clone, PartialEq)]
pub struct SymbolTable<T> {
    /// The sum of the hashes of its names. Most tables that differ, differ in this.
    checksum: u64,
    root: Trie<T>,
}

#[derive(Clone)]
enum Trie<T> {
    Empty,
    Leaf(Arc<Leaf<T>>),
    Branch(Arc<[Trie<T>; 1 << BITS]>),
}

#[derive(Clone, PartialEq)]
struct Leaf<T> {
    hash: u64,
    /// All that have this hash, sorted by name.
    entries: Vec<(Box<[u8]>, T)>,
}

impl<T> SymbolTable<T> {
    /// The value of a name.
    #[inline]
    pub fn get(&self, name: impl AsRef<[u8]>) -> Option<&T> {
        let name = name.as_ref();
        self.root.get(hash(name), name)
    }

    /// Sets the value of a name, and returns the one that it had.
    pub fn insert(&mut self, name: impl AsRef<[u8]>, value: T) -> Option<T>
    where
        T: Clone,
    {
        let (name, hash) = (name.as_ref(), hash(name.as_ref()));
        let earlier = self.root.insert(0, hash, name, value);
        if earlier.is_none() {
            self.checksum = self.checksum.wrapping_add(hash);
        }
        earlier
    }
}

/// Its key is random, so that no text can be written to make its names collide.
#[inline]
fn hash(name: &[u8]) -> u64 {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    HASHER.hash_one(name)
}

#[inline]
fn child(hash: u64, level: u32) -> usize {
    (hash >> (level * BITS)) as usize % (1 << BITS)
}

impl<T> Trie<T> {
    #[inline]
    fn get(&self, hash: u64, name: &[u8]) -> Option<&T> {
        let (mut trie, mut level) = (self, 0);
        loop {
            match trie {
                Self::Branch(children) => {
                    (trie, level) = (&children[child(hash, level)], level + 1)
                }
                Self::Leaf(leaf) if leaf.hash == hash => {
                    let found = leaf.entries.iter().find(|entry| *entry.0 == *name);
                    return found.map(|entry| &entry.1);
                }
                _ => return None,
            }
        }
    }

    /// It recurses at most once for each [`BITS`] of a hash.
    fn insert(&mut self, level: u32, hash: u64, name: &[u8], value: T) -> Option<T>
    where
        T: Clone,
    {
        match self {
            Self::Empty => {
                let entries = vec![(name.into(), value)];
                *self = Self::Leaf(Arc::new(Leaf { hash, entries }));
                None
            }
            Self::Leaf(leaf) if leaf.hash == hash => {
                let entries = &mut Arc::make_mut(leaf).entries;
                match entries.binary_search_by(|entry| (*entry.0).cmp(name)) {
                    Ok(at) => Some(std::mem::replace(&mut entries[at].1, value)),
                    Err(at) => {
                        entries.insert(at, (name.into(), value));
                        None
                    }
                }
            }
            Self::Leaf(leaf) => {
                let mut children = std::array::from_fn(|_| Self::Empty);
                children[child(leaf.hash, level)] = Self::Leaf(leaf.clone());
                *self = Self::Branch(Arc::new(children));
                self.insert(level, hash, name, value)
            }
            Self::Branch(children) => {
                Arc::make_mut(children)[child(hash, level)].insert(level + 1, hash, name, value)
            }
        }
    }

    fn add_entries<'t>(&'t self, all: &mut Vec<&'t (Box<[u8]>, T)>) {
        match self {
            Self::Empty => {}
            Self::Leaf(leaf) => all.extend(&leaf.entries),
            Self::Branch(children) => children.iter().for_each(|one| one.add_entries(all)),
        }
    }
}

impl<T: PartialEq> PartialEq for Trie<T> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Empty, Self::Empty) => true,
            (Self::Leaf(one), Self::Leaf(other)) => Arc::ptr_eq(one, other) || one == other,
            (Self::Branch(one), Self::Branch(other)) => Arc::ptr_eq(one, other) || one == other,
            _ => false,
        }
    }
}

impl<T> Default for SymbolTable<T> {
    fn default() -> Self {
        Self {
            checksum: 0,
            root: Trie::Empty,
        }
    }
}

/// The entries are sorted by name.
impl<T: fmt::Debug> fmt::Debug for SymbolTable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut all = Vec::new();
        self.root.add_entries(&mut all);
        all.sort_by_key(|entry| &entry.0);
        let entries = all
            .iter()
            .map(|(name, value)| (String::from_utf8_lossy(name), value));
        f.debug_map().entries(entries).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::{SymbolTable, Trie};
    use std::collections::HashMap;

    #[test]
    fn it_agrees_with_a_hash_map_and_its_clones_keep_their_entries() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut table, mut map) = (SymbolTable::default(), HashMap::new());
        let mut earlier = Vec::new();
        for _ in 0..2000 {
            let (name, value) = (rng.u16(..300).to_string(), rng.bool());
            assert_eq!(table.insert(&name, value), map.insert(name, value));
            earlier.push((table.clone(), map.clone()));
        }
        for pair in earlier.windows(2) {
            let [(one, map), (other, other_map)] = pair else {
                unreachable!()
            };
            assert_eq!(one == other, map == other_map);
            let name = rng.u16(..300).to_string();
            assert_eq!(one.get(&name), map.get(&name));
        }
        let mut anew = SymbolTable::default();
        for (name, &value) in &map {
            anew.insert(name, value);
        }
        assert_eq!(anew, table);
    }

    #[test]
    fn names_may_share_a_hash_or_all_but_its_last_bits() {
        let entries = [(7, "b"), (7, "a"), (7 | 1 << 63, "c")];
        let (mut forwards, mut backwards) = (Trie::Empty, Trie::Empty);
        for ((hash, name), (other_hash, other)) in
            entries.into_iter().zip(entries.into_iter().rev())
        {
            forwards.insert(0, hash, name.as_bytes(), name);
            backwards.insert(0, other_hash, other.as_bytes(), other);
        }
        assert!(forwards == backwards);
        for (hash, name) in entries {
            assert_eq!(forwards.get(hash, name.as_bytes()), Some(&name));
        }
        assert_eq!(forwards.get(7, b"c"), None);
    }
}
