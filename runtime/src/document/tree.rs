//! An AVL tree with summaries as its leaves. Each fits after the one before it.
//!
//! The halves of a branch differ in height by one at most, and its measure is theirs composed.
//! Nothing in a subtree says where it lies, so an edit can move it whole. Searches add up an
//! [`Offset`] on their way down.

use crate::chunks::{Measure, Summary};

#[derive(Clone)]
pub(super) enum Tree {
    Leaf(Box<Summary>),
    Branch(Box<Branch>),
}

#[derive(Clone)]
pub(super) struct Branch {
    pub(super) halves: [Tree; 2],
    measure: Measure,
    height: u8,
}

/// What there is before a subtree.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset {
    pub(super) bytes: usize,
    pub(super) ops: usize,
    /// The level of the last op.
    pub(super) level: isize,
}

impl Offset {
    fn past(self, measure: &Measure) -> Self {
        Self {
            bytes: self.bytes + measure.bytes,
            ops: self.ops + measure.ops,
            level: self.level + measure.shape.growth,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Tree {
    pub(super) fn of(leaves: Vec<Summary>) -> Option<Self> {
        fn build(leaves: &mut impl Iterator<Item = Summary>, count: usize) -> Option<Tree> {
            match count {
                0 | 1 => Some(Tree::Leaf(leaves.next()?.into())),
                _ => Some(Tree::branch(
                    build(leaves, count / 2)?,
                    build(leaves, count - count / 2)?,
                )),
            }
        }
        let count = leaves.len();
        build(&mut leaves.into_iter(), count)
    }

    pub(super) fn measure(&self) -> &Measure {
        match self {
            Self::Leaf(summary) => &summary.measure,
            Self::Branch(branch) => &branch.measure,
        }
    }

    pub(super) fn join(left: Option<Self>, right: Option<Self>) -> Option<Self> {
        match (left, right) {
            (Some(left), Some(right)) => Some(left.then(right)),
            (left, right) => left.or(right),
        }
    }

    /// The first leaf in `direction` that `wanted` takes. It is asked about whole subtrees first, and
    /// the leaves of one that it refuses are passed over.
    pub(super) fn find(
        &self,
        offset: Offset,
        direction: Direction,
        wanted: &mut impl FnMut(Offset, &Self) -> bool,
    ) -> Option<(Offset, &Summary)> {
        match self {
            _ if !wanted(offset, self) => None,
            Self::Leaf(summary) => Some((offset, summary)),
            Self::Branch(branch) => {
                let [left, right] = &branch.halves;
                let mut halves = [(left, offset), (right, offset.past(left.measure()))];
                if direction == Direction::Backward {
                    halves.reverse();
                }
                halves
                    .into_iter()
                    .find_map(|(half, offset)| half.find(offset, direction, wanted))
            }
        }
    }

    /// The leaves that have errors, in order. Subtrees without any are passed over.
    pub(super) fn leaves_with_errors(&self) -> impl Iterator<Item = (Offset, &Summary)> {
        let from = |searched_bytes: usize| {
            let mut has_more = |offset: Offset, subtree: &Self| {
                let measure = subtree.measure();
                let reaches_further =
                    measure.is_last || offset.bytes + measure.bytes > searched_bytes;
                measure.errors > 0 && reaches_further
            };
            self.find(Offset::default(), Direction::Forward, &mut has_more)
        };
        std::iter::successors(from(0), move |&(offset, leaf)| match leaf.measure.is_last {
            true => None,
            false => from(offset.bytes + leaf.measure.bytes),
        })
    }

    /// Its leaves in order, each with what is before it.
    pub(super) fn leaves(&self) -> impl Iterator<Item = (Offset, &Summary)> {
        let mut pending = vec![self];
        let mut next_offset = Offset::default();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Branch(branch) => pending.extend(branch.halves.iter().rev()),
                    Self::Leaf(summary) => {
                        let offset = next_offset;
                        next_offset = offset.past(&summary.measure);
                        return Some((offset, &**summary));
                    }
                }
            }
        })
    }

    fn height(&self) -> u8 {
        if let Self::Branch(branch) = self {
            branch.height
        } else {
            0
        }
    }

    fn branch(left: Self, right: Self) -> Self {
        debug_assert!(left.height().abs_diff(right.height()) <= 1);
        let measure = left.measure().then(right.measure());
        let height = 1 + left.height().max(right.height());
        Self::Branch(Box::new(Branch {
            halves: [left, right],
            measure,
            height,
        }))
    }

    fn halves(self) -> [Self; 2] {
        let Self::Branch(branch) = self else {
            unreachable!("it is higher than another tree")
        };
        branch.halves
    }

    fn then(self, right: Self) -> Self {
        if self.height() > right.height() + 1 {
            let [a, b] = self.halves();
            Self::balanced(a, b.then(right))
        } else if right.height() > self.height() + 1 {
            let [a, b] = right.halves();
            Self::balanced(self.then(a), b)
        } else {
            Self::branch(self, right)
        }
    }

    /// Joins trees whose heights differ by two at most.
    fn balanced(left: Self, right: Self) -> Self {
        let pair = Self::branch;
        if right.height() > left.height() + 1 {
            let [inner, outer] = right.halves();
            if inner.height() <= outer.height() {
                return pair(pair(left, inner), outer);
            }
            let [a, b] = inner.halves();
            pair(pair(left, a), pair(b, outer))
        } else if left.height() > right.height() + 1 {
            let [outer, inner] = left.halves();
            if inner.height() <= outer.height() {
                return pair(outer, pair(inner, right));
            }
            let [a, b] = inner.halves();
            pair(pair(outer, a), pair(b, right))
        } else {
            pair(left, right)
        }
    }

    /// Whether it is balanced, and composing its leaves from the left and from the right gives its measure.
    pub(super) fn is_sound(&self) -> bool {
        fn leaves<'t>(tree: &'t Tree, all: &mut Vec<&'t Measure>) -> bool {
            let Tree::Branch(branch) = tree else {
                all.push(tree.measure());
                return true;
            };
            let [left, right] = &branch.halves;
            leaves(left, all) && leaves(right, all) && left.height().abs_diff(right.height()) <= 1
        }
        let mut all = Vec::new();
        let is_balanced = leaves(self, &mut all);
        let from_left = all
            .iter()
            .copied()
            .cloned()
            .reduce(|front, next| front.then(&next));
        let from_right = all
            .into_iter()
            .cloned()
            .rev()
            .reduce(|back, before| before.then(&back));
        is_balanced
            && [from_left, from_right]
                .iter()
                .all(|composed| composed.as_ref() == Some(self.measure()))
    }
}
