//! Chooses the states of the lexer that are written, once a table has replaced those of keywords.

use derivant_engine::compile::keywords::Names;
use derivant_engine::compile::lexer::{Automaton, Edge, StateId};
use derivant_engine::lexer::keywords::Keyword;
use std::collections::BTreeMap;

/// The most states that are written. A token that passes any other is read at run time.
pub const MAX_WRITTEN: usize = 400;

/// What a byte leads to.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub enum Target {
    Edge(Edge),
    /// The rest of a word, which is then looked up in the state's table of keywords.
    Word,
}

/// A state as it is written.
pub struct State {
    /// What each byte leads to.
    pub targets: BTreeMap<Target, Vec<u8>>,
    /// The words of [`Target::Word`] that are no names.
    pub keywords: Vec<Keyword>,
}

/// The states that are nearest to the start, as many as the budget allows.
pub fn reachable(automaton: &Automaton, names: Option<&Names>) -> BTreeMap<StateId, State> {
    let mut order: Vec<StateId> = (0..automaton.starts as u32).map(StateId).collect();
    let mut states = BTreeMap::new();
    while let Some(&id) = order.get(states.len()) {
        let mut state = State::new(id, automaton, names);
        for next in state.successors().collect::<Vec<_>>() {
            if order.contains(&next) {
                continue;
            }
            if order.len() < MAX_WRITTEN {
                order.push(next);
            } else if let Some(bytes) = state.targets.remove(&Target::Edge(Edge::To(next))) {
                let nothing = state.targets.entry(Target::Edge(Edge::NOTHING));
                nothing.or_default().extend(bytes);
            }
        }
        states.insert(id, state);
    }
    states
}

impl State {
    fn new(id: StateId, automaton: &Automaton, names: Option<&Names>) -> Self {
        let mut state = Self {
            targets: BTreeMap::new(),
            keywords: Vec::new(),
        };
        for (edge, bytes) in automaton[id].grouped() {
            let words = match edge {
                Edge::To(next) => names.and_then(|names| names.words(&bytes, next)),
                _ => None,
            };
            // The loop itself is a state like any other, where a table cannot replace what leads to it.
            let target = match words.filter(|_| edge != Edge::To(id)) {
                Some(words) => {
                    state.keywords.extend(words);
                    Target::Word
                }
                None => Target::Edge(edge),
            };
            state.targets.entry(target).or_default().extend(bytes);
        }
        state
    }

    pub fn successors(&self) -> impl Iterator<Item = StateId> + '_ {
        self.targets.keys().filter_map(|target| match *target {
            Target::Edge(Edge::To(next)) => Some(next),
            _ => None,
        })
    }
}
