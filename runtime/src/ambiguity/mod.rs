//! Looks for a short text with two best readings.
//!
//! Ambiguity is undecidable, so this is a search. [`suspects`] proposes sentences from the places
//! where a grammar can be ambiguous, [`Samples`] spells them, and the real lexer and engine judge
//! them. So whatever is found is real, and finding nothing proves nothing.

pub(crate) mod proof;
mod suspects;

use crate::engine::Entry;
use crate::grammar::{RuleId, TokenId};
use crate::memo::Language;
use crate::options::Options;
use crate::spell::{Context, Samples, Sentences};
use crate::tape::readings::Divergence;
use rustc_hash::FxHashSet;
use std::ops::ControlFlow;

/// How many steps a new derivative costs, where a token costs one.
const LEARNING_COST: usize = 8;

/// The longest sentence that is tried, in tokens.
const LONGEST: usize = 48;

/// A text with two best readings.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The text.
    pub text: Vec<u8>,
    /// The rule that reads all of it.
    pub entry: RuleId,
    /// Where the readings differ.
    pub divergence: Divergence,
}

/// A search for ambiguities in what some entry rules reach.
pub struct Search<'l> {
    language: &'l Language,
    samples: Samples,
    sentences: Sentences<'l>,
    contexts: Vec<Option<Context>>,
    tried: FxHashSet<(RuleId, Vec<TokenId>)>,
    steps_left: usize,
    /// At most one for each rule.
    pub found: Vec<Witness>,
}

impl<'l> Search<'l> {
    /// Prepares a search that takes about `budget` steps at most.
    pub fn new(language: &'l Language, entries: &[RuleId], budget: usize) -> Self {
        let samples = Samples::new(language.grammar());
        let sentences = Sentences::new(language.grammar(), |token| samples.has(token));
        let (contexts, tried, found) =
            (sentences.contexts(entries), Default::default(), Vec::new());
        Self { language, samples, sentences, contexts, tried, steps_left: budget, found }
    }

    /// Tries the sentences that the usual ambiguities would show in.
    pub fn try_suspects(&mut self) {
        let sentences = self.sentences.clone();
        _ = suspects::each(&sentences, &mut |rule, tokens| self.judge(rule, tokens));
    }

    /// Tries seeded random sentences of `rule`, short ones first, until the budget or the first find.
    pub fn try_random(&mut self, rule: RuleId) {
        let (mut rng, budget) = (fastrand::Rng::with_seed(0), self.steps_left.max(1));
        while self.found.is_empty() {
            let size = 2 + (LONGEST - 2) * (budget - self.steps_left) / budget;
            let tokens = self.sentences.random(rule, size, &mut rng);
            if tokens.is_none_or(|tokens| self.judge(rule, &tokens).is_break()) {
                break;
            }
        }
    }

    fn judge(&mut self, rule: RuleId, tokens: &[TokenId]) -> ControlFlow<()> {
        let known = |found: &[Witness], rule| found.iter().any(|w| w.divergence.rule == rule);
        let mut cost = 1;
        if let Some(Context { entry, before, after }) = &self.contexts[rule.index()]
            && let tokens = [before, tokens, after].concat()
            && tokens.len() <= LONGEST
            && !known(&self.found, rule)
            && self.tried.insert((*entry, tokens.clone()))
        {
            let (text, learnt) = (self.samples.spell(&tokens), self.language.derivatives());
            let options = Options::new().max_forest(1 << 18);
            let verdict = Entry { language: self.language, rule: *entry }
                .divergence((&text).into(), &options);
            cost += tokens.len() + LEARNING_COST * (self.language.derivatives() - learnt);
            if let Ok(Some(divergence)) = verdict
                && !known(&self.found, divergence.rule)
            {
                self.found.push(Witness { text, entry: *entry, divergence });
            }
        }
        self.steps_left = self.steps_left.saturating_sub(cost);
        if self.steps_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
