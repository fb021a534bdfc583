//! Runs the hooks of a [prediction](super::predict), and keeps an environment for each of its configurations.
//!
//! Invariant: the parse's own environment is only read, until one configuration has won.

use crate::guards::{Environment, Site};
use crate::memo::prediction::Decision;
use crate::memo::table::TableView;
use crate::support::span::Span;

#[derive(Default)]
pub(super) struct Survivors {
    /// By the number of the configuration. `None`, and whatever is missing, stands for the parse's own.
    environments: Vec<Option<Environment>>,
    /// A buffer for those after the next token.
    next: Vec<Option<Environment>>,
}

impl Survivors {
    #[inline]
    pub(super) fn begin(&mut self) {
        self.environments.clear();
    }

    /// Runs the hooks that each configuration has written before a token. Returns a bit for each that they leave.
    /// Those are then numbered anew, in the same order.
    #[inline]
    pub(super) fn advance(
        &mut self,
        decision: Decision,
        (own, latest): (&Environment, Span),
        site: Site<'_>,
        view: TableView<'_>,
    ) -> u32 {
        let (links, has_hook) = decision.links(view);
        if !has_hook && self.environments.is_empty() {
            return u32::MAX;
        }
        let mut mask = u32::MAX;
        self.next.clear();
        for number in 0..links {
            let link = decision.link(number, view);
            let before = self.environments.get(link.source(view));
            let before = before.and_then(Option::as_ref);
            let ops = link.ops(view).0.iter();
            match before.unwrap_or(own).after(ops, latest, site, |_| false) {
                Ok(changed) => self.next.push(changed.or_else(|| before.cloned())),
                Err(_) => mask &= !(1 << number),
            }
        }
        while self.next.pop_if(|last| last.is_none()).is_some() {}
        std::mem::swap(&mut self.environments, &mut self.next);
        match mask {
            u32::MAX => mask,
            _ => mask & (u32::MAX >> (u32::BITS as usize - links)),
        }
    }

    /// The environment of a configuration, unless it is the parse's own.
    #[inline]
    pub(super) fn take(&mut self, winner: usize) -> Option<Environment> {
        self.environments.get_mut(winner)?.take()
    }
}

/// The number that a survivor had before the others were dropped.
#[inline(always)]
pub(super) fn former_number(survivor: usize, mut mask: u32) -> usize {
    if mask == u32::MAX {
        return survivor;
    }
    for _ in 0..survivor {
        mask &= mask - 1;
    }
    mask.trailing_zeros() as usize
}
