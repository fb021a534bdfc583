//! The states of the tree automaton, and what is known about the grammar that they are for.

use super::answer::{Answer, Lookaheads};
use super::recipe::Recipe;
use super::shape::{Shape, StateId};
use derivant_engine::generate::Samples;
use derivant_engine::grammar::bnf::Bnf;
use derivant_engine::grammar::{Grammar, RuleId};
use derivant_engine::memo::Memo;
use derivant_engine::support::intern::Interner;
use std::sync::Arc;

/// All that a parent can learn of a term.
#[derive(Eq, Hash, PartialEq)]
pub(super) struct State {
    /// As much of its shape as a recipe can look into.
    pub(super) outline: Shape,
    /// Sorted by rule.
    pub(super) answers: Box<[Answer]>,
}

pub(super) struct States {
    pub(super) grammar: Arc<Grammar>,
    pub(super) bnf: Arc<Bnf>,
    pub(super) recipes: &'static [Recipe],
    pub(super) samples: Arc<Samples>,
    pub(super) lookaheads: Lookaheads,
    known: Interner<StateId, Arc<State>>,
}

impl States {
    pub(super) fn new(memo: &Memo, recipes: &'static [Recipe], samples: Arc<Samples>) -> Self {
        Self {
            grammar: Arc::clone(&memo.grammar),
            bnf: Arc::clone(&memo.bnf),
            recipes,
            samples,
            lookaheads: Lookaheads::new(&memo.bnf),
            known: Interner::default(),
        }
    }

    pub(super) fn intern(&mut self, state: State) -> StateId {
        self.known.intern(Arc::new(state))
    }

    pub(super) fn outline(&self, state: StateId) -> &Shape {
        &self.known[state].outline
    }

    pub(super) fn all_answers(&self, state: StateId) -> &[Answer] {
        &self.known[state].answers
    }

    pub(super) fn answers(&self, state: StateId, rule: RuleId) -> &[Answer] {
        let all = self.all_answers(state);
        let from_rule = &all[all.partition_point(|answer| answer.rule < rule)..];
        &from_rule[..from_rule.partition_point(|answer| answer.rule == rule)]
    }
}
