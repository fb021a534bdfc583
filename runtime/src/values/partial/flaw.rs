//! What a repair has done to a token or a node.

/// How a repair has affected a value.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Damage {
    /// The value is sound, and only the text in front of it was deleted.
    AfterGap,
    /// The value is sound, though its text is not.
    Patched,
    /// The value is on its stack, but the text does not say that.
    Invented,
    /// The child has its place among the children, but no value on any stack.
    Absent,
}

/// A child that a repair has touched.
#[derive(Clone, Copy)]
pub(crate) struct Flaw {
    /// Its index on the stack of children or, in a document, the number of its op.
    pub(crate) at: usize,
    pub(crate) damage: Damage,
    /// Whether the text has any of its tokens.
    pub(crate) is_written: bool,
}

impl Flaw {
    /// Whether its value may be shown to the user.
    pub(super) fn is_usable(self) -> bool {
        self.is_written && matches!(self.damage, Damage::AfterGap | Damage::Patched)
    }
}

/// The flaws of the children that await their parents: at most one each, in their order.
#[derive(Default)]
pub(super) struct Flaws(Vec<Flaw>);

impl Flaws {
    pub(super) fn push(&mut self, flaw: Flaw) {
        debug_assert!(!self.any_from(flaw.at), "flaws are in order");
        self.0.push(flaw);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn first(&self) -> Option<Flaw> {
        self.0.first().copied()
    }

    /// Whether the child at `from`, or a later one, has a flaw.
    pub(super) fn any_from(&self, from: usize) -> bool {
        self.0.last().is_some_and(|flaw| flaw.at >= from)
    }

    /// Removes the flaws of the child at `from` and of the later ones.
    pub(super) fn take_from(&mut self, from: usize) -> Vec<Flaw> {
        let kept = self.0.partition_point(|flaw| flaw.at < from);
        self.0.split_off(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::{Damage, Flaw, Flaws};

    #[test]
    fn a_reduction_takes_only_the_flaws_of_its_children() {
        let mut flaws = Flaws::default();
        for at in [1, 3, 4] {
            flaws.push(Flaw {
                at,
                damage: Damage::Patched,
                is_written: true,
            });
        }
        assert!(flaws.any_from(4));
        assert!(!flaws.any_from(5));
        assert!(flaws.take_from(3).iter().map(|flaw| flaw.at).eq([3, 4]));
        assert!(!flaws.any_from(2));
        assert!(flaws.any_from(1));
    }
}
