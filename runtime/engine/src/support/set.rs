//! Sets of small numbers: terminals, tokens, character classes.

use smallvec::SmallVec;

/// A bit set. It never ends in a zero word, so equal sets compare and hash alike.
#[derive(Debug, Default, Eq, Hash, PartialEq)]
pub struct Set(SmallVec<[u64; 4]>);

impl Clone for Set {
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl Set {
    /// Adds a member.
    #[inline]
    pub fn insert(&mut self, member: usize) {
        if self.0.len() <= member / 64 {
            self.0.resize(member / 64 + 1, 0);
        }
        self.0[member / 64] |= 1 << (member % 64);
    }

    /// Whether `member` is one.
    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.0
            .get(member / 64)
            .is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its member, if it has just one.
    pub(crate) fn only_member(&self) -> Option<usize> {
        let mut members = self.iter();
        members.next().filter(|_| members.next().is_none())
    }

    /// Whether the two have a member in common.
    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    /// Whether `other` has all its members.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    /// Adds the members of `other`, and says whether any was new.
    pub fn add_all(&mut self, other: &Self) -> bool {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        let mut grew = false;
        for (word, more) in self.0.iter_mut().zip(&other.0) {
            grew |= more & !*word != 0;
            *word |= more;
        }
        grew
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.add_all(other);
        both
    }

    /// The members of both.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::trimmed(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    /// The members that `other` lacks.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        let others = other.0.iter().chain(std::iter::repeat(&0));
        Self::trimmed(self.0.iter().zip(others).map(|(a, b)| a & !b).collect())
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
                rest &= rest - 1;
                Some(at * 64 + bit)
            })
        })
    }

    /// The set as a bitmap of 32-bit cells that covers `0..bound`.
    pub(crate) fn cells(&self, bound: usize) -> impl Iterator<Item = u32> + '_ {
        (0..bound.div_ceil(32)).map(|at| {
            self.0
                .get(at / 2)
                .map_or(0, |word| (word >> (at % 2 * 32)) as u32)
        })
    }

    fn trimmed(mut words: SmallVec<[u64; 4]>) -> Self {
        while words.last() == Some(&0) {
            words.pop();
        }
        Self(words)
    }
}

impl FromIterator<usize> for Set {
    fn from_iter<T: IntoIterator<Item = usize>>(members: T) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::Set;
    use std::collections::BTreeSet;

    #[test]
    fn sets_agree_with_the_standard_ones_and_compare_by_their_members() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut random = || (0..rng.usize(..6)).map(|_| 50 * rng.usize(..7)).collect();
            let [a, b]: [BTreeSet<usize>; 2] = [random(), random()];
            let set = |members: &BTreeSet<usize>| members.iter().copied().collect::<Set>();
            assert!(set(&a).iter().eq(a.iter().copied()));
            assert_eq!(set(&a).union(&set(&b)), set(&(&a | &b)));
            assert_eq!(set(&a).intersection(&set(&b)), set(&(&a & &b)));
            assert_eq!(set(&a).difference(&set(&b)), set(&(&a - &b)));
            assert_eq!(set(&a).is_subset(&set(&b)), a.is_subset(&b));
            assert_eq!(set(&a).meets(&set(&b)), !a.is_disjoint(&b));
        }
    }
}
