//! What becomes of a node whose children have flaws. The typed tree and the lossless tree both go by this,
//! so they agree on what is broken.

use super::flaw::{Damage, Flaw};
use super::rules::{Rules, Slot};
use derivant_engine::grammar::{ProductionId, Values};

/// A child of the production that is being reduced.
#[derive(Clone, Copy)]
pub(crate) struct Child {
    pub(crate) slot: Slot,
    pub(crate) damage: Option<Damage>,
    /// Whether the text has any of its tokens.
    pub(crate) is_written: bool,
}

pub(crate) struct Verdict {
    /// Whether the text has any of the node's tokens.
    pub(crate) is_written: bool,
    /// The damage to its value, or `None` if it is broken: it needs a value that the text lacks.
    pub(crate) damage: Option<Damage>,
}

impl Child {
    pub(crate) fn new(slot: Slot, flaw: Option<Flaw>, has_text: impl FnOnce() -> bool) -> Self {
        Self {
            slot,
            damage: flaw.map(|flaw| flaw.damage),
            is_written: flaw.map_or_else(has_text, |flaw| flaw.is_written),
        }
    }

    pub(crate) fn is_absent(&self) -> bool {
        self.damage == Some(Damage::Absent)
    }

    fn is_invented(&self) -> bool {
        self.damage == Some(Damage::Invented)
    }

    /// Whether it is optional and better left out. It then has nothing on the typed stacks.
    pub(super) fn is_left_out(&self) -> bool {
        let is_invented_text = self.is_invented() && self.slot.values == Values::Text;
        self.slot.mask_bit != 0 && (self.is_absent() || is_invented_text)
    }

    /// Whether its parent can have no true value.
    fn breaks_parent(&self) -> bool {
        !self.is_left_out() && (self.is_absent() || (self.slot.is_read && self.is_invented()))
    }
}

impl Verdict {
    pub(crate) fn new(rules: &Rules<'_>, id: ProductionId, children: &[Child]) -> Self {
        let rule = rules.rule_of(id);
        let is_written = children.iter().any(|child| child.is_written);
        // A repetition that has lost all its items so far starts afresh.
        let judged = &children[usize::from(rules.extends_repetition(id))..];
        let is_broken = judged.iter().any(Child::breaks_parent)
            || (!is_written && rules.error_variant(rule).is_some());
        let only_follows_gap = children.split_first().is_some_and(|(first, others)| {
            first.damage == Some(Damage::AfterGap)
                && others.iter().all(|child| child.damage.is_none())
        });
        let damage = if only_follows_gap {
            Damage::AfterGap
        } else if rules.yields_text(id) || !(is_written || rules.takes_no_choice(rule)) {
            Damage::Invented
        } else {
            Damage::Patched
        };
        Self {
            is_written,
            damage: (!is_broken).then_some(damage),
        }
    }
}
