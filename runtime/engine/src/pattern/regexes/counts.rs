//! Keeps choices small where repetitions are counted.
//!
//! Counted repetitions inside each other would give a choice one member for each combination of
//! counts. So a choice drops the members that another one includes, as `a{0,3}b` does `a{0,2}b`.

use super::{LOOKUP, Re, ReKind, Regexes};
use rustc_hash::FxBuildHasher;
use std::cmp::Reverse;
use std::hash::BuildHasher;

/// The most members of a choice that each other member is compared with.
const RIVALS: usize = 8;

/// The upper bounds of the repetitions in a sequence. Of two sequences that differ only in those, the
/// one whose bounds are all at least as high includes the other.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    /// A hash of all but those bounds.
    skeleton: u32,
    /// The sum of the bounds that are finite and above 1.
    total: u32,
}

impl Regexes {
    /// Drops members of a sorted choice that another includes by its counts. It may miss some.
    pub(super) fn drop_included(&mut self, members: &mut Vec<Re>) {
        let is_counted = |&re: &Re| self.counts(re).total > 0;
        if members.iter().copied().filter(is_counted).nth(1).is_none() {
            return;
        }
        let mut counted: Vec<Re> = members.iter().copied().filter(is_counted).collect();
        // A member comes after those that may include it.
        counted.sort_unstable_by_key(|&re| {
            let Counts { skeleton, total } = self.counts(re);
            (skeleton, Reverse(total), re)
        });
        self.spend(LOOKUP * counted.len());

        let mut rivals: Vec<Re> = Vec::new();
        let mut included = Vec::new();
        for re in counted {
            let skeleton = self.counts(re).skeleton;
            if rivals
                .first()
                .is_some_and(|&rival| self.counts(rival).skeleton != skeleton)
            {
                rivals.clear();
            }
            if rivals.iter().any(|&rival| self.includes(rival, re)) {
                included.push(re);
            } else if rivals.len() < RIVALS {
                rivals.push(re);
            }
        }
        included.sort_unstable();
        members.retain(|re| included.binary_search(re).is_err());
    }

    /// Whether two sequences are the same, but for upper bounds that are higher in `wide`.
    fn includes(&mut self, mut wide: Re, mut narrow: Re) -> bool {
        while wide != narrow && !self.is_exhausted() {
            self.spend(1);
            let (&ReKind::Concat(wide_head, wide_tail), &ReKind::Concat(narrow_head, narrow_tail)) =
                (&self.nodes[wide], &self.nodes[narrow])
            else {
                return self.repeats_more(wide, narrow);
            };
            if wide_head != narrow_head && !self.repeats_more(wide_head, narrow_head) {
                return false;
            }
            (wide, narrow) = (wide_tail, narrow_tail);
        }
        wide == narrow
    }

    /// Whether both repeat one expression, and `wide` allows every count that `narrow` does.
    fn repeats_more(&self, wide: Re, narrow: Re) -> bool {
        let (
            &ReKind::Repeat(inner, min, max),
            &ReKind::Repeat(narrow_inner, narrow_min, narrow_max),
        ) = (&self.nodes[wide], &self.nodes[narrow])
        else {
            return false;
        };
        let reaches = max.is_none_or(|max| narrow_max.is_some_and(|narrow_max| narrow_max <= max));
        inner == narrow_inner && min <= narrow_min && reaches
    }

    fn counts(&self, re: Re) -> Counts {
        self.facts[re.index()].counts
    }

    /// The counts of a new expression.
    pub(super) fn count(&self, re: Re) -> Counts {
        let hash = |first: u32, second: u32| FxBuildHasher.hash_one((first, second)) as u32;
        match self.nodes[re] {
            ReKind::Repeat(inner, min, max) => {
                let total = max.filter(|&max| max > 1).unwrap_or(0);
                Counts {
                    skeleton: hash(inner.0, min),
                    total,
                }
            }
            ReKind::Concat(head, tail) => {
                let [head, tail] = [head, tail].map(|part| self.counts(part));
                let total = head.total.saturating_add(tail.total);
                Counts {
                    skeleton: hash(head.skeleton, tail.skeleton),
                    total,
                }
            }
            _ => Counts {
                skeleton: re.0,
                total: 0,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Regexes;
    use crate::pattern::Pattern;

    #[test]
    fn a_choice_drops_a_member_only_if_another_includes_it() {
        let mut regexes = Regexes::new();
        let [a, b, c] = ["a", "b", "c"].map(|text| regexes.add(&Pattern::text(text)));
        let [wide, narrow, other] = [(3, b), (2, b), (2, c)].map(|(most, last)| {
            let repeated = regexes.repeat(a, 0, Some(most));
            regexes.concat(repeated, last)
        });
        assert_eq!(regexes.or(vec![narrow, wide]), wide);
        assert_ne!(regexes.or(vec![other, wide]), wide);
    }
}
