//! Lists the places in the network that can come right after a match of a rule.

use super::network::StateId;
use super::paths::Paths;
use super::signature::{First, Signature};
use super::walk::{Ban, LONGEST, Position, Stack, Walker};
use crate::grammar::RuleId;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A place where a match of some rule can be followed: after that rule, or after one that it ends.
pub(super) struct Surrounding {
    /// The ends of the edge that has the rule.
    pub edge: [StateId; 2],
    /// The surrounding that this one lies around, if the rule is not the innermost.
    pub inner: Option<usize>,
    /// The tokens that it puts in front.
    pub length: u32,
    /// What the rules that end on the way out forbid.
    pub ban: Ban,
    pub first: First,
}

/// The surroundings of a rule, from the inside out.
pub(super) fn of(rule: RuleId, walker: &mut Walker<'_>, paths: &Paths) -> Vec<Surrounding> {
    let (network, mut found) = (walker.network, Vec::<Surrounding>::new());
    // The bans with which each rule has ended. A stricter one allows nothing new.
    let mut ended: FxHashMap<RuleId, Vec<Signature>> = FxHashMap::default();
    let mut pending = VecDeque::from([(rule, Ban::NONE, None)]);
    while let Some((outer, ban, inner)) = pending.pop_front().filter(|_| walker.spend(2)) {
        let (banned, known) = (walker.banned(ban), ended.entry(outer).or_default());
        if known.iter().any(|&laxer| laxer & banned == laxer) {
            continue;
        }
        known.push(banned);
        let inner_length = inner.map_or(0, |inner: usize| found[inner].length);
        for &[from, to] in &network.uses[outer.index()] {
            let length = inner_length.saturating_add(paths.length_to(from));
            if length > LONGEST {
                continue;
            }
            let stack = walker.push(to, Stack::EMPTY);
            let moves = walker.moves(Position { stack, ban });
            for &(ban, _) in &moves.endings {
                pending.push_back((network.state(from).rule, ban, Some(found.len())));
            }
            found.push(Surrounding {
                edge: [from, to],
                inner,
                length,
                ban,
                first: moves.first,
            });
        }
    }
    found
}
