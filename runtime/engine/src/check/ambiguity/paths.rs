//! Short paths through the network, as tokens: to a state, from a state, and around a rule.

use super::network::{Label, NO_SENTENCE, Network, StateId};
use crate::generate::{Context, Sentence};
use crate::grammar::{RuleId, TokenId};
use std::collections::VecDeque;

/// How a state is reached from the start of its rule.
#[derive(Clone, Copy)]
struct Approach {
    length: u32,
    last: Option<(StateId, Label)>,
}

/// How a rule is reached from an entry.
#[derive(Clone, Copy)]
enum Place {
    Entry,
    /// By the edge between these states.
    Inside([StateId; 2]),
}

pub(super) struct Paths {
    approaches: Vec<Approach>,
    places: Vec<Option<Place>>,
}

impl Paths {
    pub fn new(network: &Network, entries: &[RuleId]) -> Self {
        let unreached = Approach {
            length: NO_SENTENCE,
            last: None,
        };
        let mut paths = Self {
            approaches: vec![unreached; network.states.len()],
            places: vec![None; network.starts.len()],
        };
        let mut pending = VecDeque::new();
        for &entry in entries {
            paths.enter(entry, Place::Entry, network, &mut pending);
        }
        while let Some(from) = pending.pop_front() {
            for edge in &network.state(from).edges {
                if network.measure_from(*edge).1 == NO_SENTENCE {
                    continue;
                }
                if let Label::Rule(rule) = edge.label {
                    paths.enter(rule, Place::Inside([from, edge.to]), network, &mut pending);
                }
                let length = paths
                    .length_to(from)
                    .saturating_add(network.measure(edge.label).1);
                if length < paths.length_to(edge.to) {
                    let last = Some((from, edge.label));
                    paths.approaches[edge.to.index()] = Approach { length, last };
                    pending.push_back(edge.to);
                }
            }
        }
        paths
    }

    fn enter(
        &mut self,
        rule: RuleId,
        place: Place,
        network: &Network,
        pending: &mut VecDeque<StateId>,
    ) {
        if self.places[rule.index()].is_none() {
            self.places[rule.index()] = Some(place);
            let start = network.starts[rule.index()];
            self.approaches[start.index()].length = 0;
            pending.push_back(start);
        }
    }

    /// The fewest tokens from the start of a rule to one of its states.
    pub fn length_to(&self, state: StateId) -> u32 {
        self.approaches[state.index()].length
    }

    /// Those tokens.
    pub fn to(&self, mut state: StateId, network: &Network) -> Sentence {
        let mut labels = Vec::new();
        while let Some((from, label)) = self.approaches[state.index()].last {
            labels.push(label);
            state = from;
        }
        let tokens = labels.into_iter().rev();
        tokens
            .flat_map(|label| shortest(network, label, StateId::END))
            .collect()
    }

    /// A way to reach a rule from an entry, if there is one with at most `longest` tokens.
    pub fn context(&self, mut rule: RuleId, network: &Network, longest: u32) -> Option<Context> {
        let (mut before, mut after, mut room) = (Vec::new(), Vec::new(), longest);
        while let Place::Inside([from, to]) = self.places[rule.index()]? {
            room = room.checked_sub(
                self.length_to(from)
                    .saturating_add(network.state(to).length),
            )?;
            before.splice(..0, self.to(from, network));
            after.extend(shortest(network, Label::Reduce(0), to));
            rule = network.state(from).rule;
        }
        Some(Context {
            entry: rule,
            before,
            after,
        })
    }
}

/// The tokens of a shortest match of `label`, and then those from `state` to the end of its rule.
pub(super) fn shortest(
    network: &Network,
    label: Label,
    state: StateId,
) -> impl Iterator<Item = TokenId> {
    let (mut label, mut stack) = (label, vec![state]);
    std::iter::from_fn(move || {
        loop {
            match std::mem::replace(&mut label, Label::Reduce(0)) {
                Label::Token(token) | Label::Piece(_, Some(token)) => return Some(token),
                Label::Rule(rule) => stack.push(network.starts[rule.index()]),
                _ => {}
            }
            let state = network.state(stack.pop()?);
            // An empty match can have exponentially many nodes.
            if let Some(edge) = state.shortest.filter(|_| state.length > 0) {
                stack.push(edge.to);
                label = edge.label;
            }
        }
    })
}
