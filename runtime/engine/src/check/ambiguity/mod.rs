//! Looks for a short text with two best readings.
//!
//! Ambiguity is undecidable, so this is a search. [`suspects`] proposes sentences from the places
//! where a grammar can be ambiguous, [`Samples`] spells them, and the real lexer and engine judge
//! them. So whatever is found is real, and finding nothing proves nothing.

pub mod proof;
mod suspects;

use crate::generate::{Context, Samples, Sentences};
use crate::grammar::{RuleId, TokenId};
use crate::memo::Language;
use crate::parser::Entry;
use crate::support::options::Options;
use crate::tape::readings::Divergence;
use rustc_hash::FxHashSet;
use std::ops::{ControlFlow, RangeInclusive};

/// How many steps a new derivative costs, where a token costs one.
const MISS_COST: usize = 8;

/// The longest sentence that is tried, in tokens.
const LONGEST: usize = 48;

/// The lengths of the sentences that are tried where the parser forks.
const SHORT: RangeInclusive<usize> = 3..=7;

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
    /// The rules in whose sentences the parser has forked.
    forking: Vec<RuleId>,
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
        Self {
            language,
            samples,
            sentences,
            contexts,
            tried,
            forking: Vec::new(),
            steps_left: budget,
            found,
        }
    }

    /// Tries the sentences that the usual ambiguities would show in.
    pub fn try_suspects(&mut self) {
        let sentences = self.sentences.clone();
        _ = suspects::each(&sentences, &mut |rule, tokens| self.judge(rule, tokens));
    }

    /// Spends a third of what is left on short, seeded sentences of the rules that forked. No text is
    /// ambiguous without a fork, so a grammar that has none pays nothing for this.
    pub fn try_forks(&mut self) {
        let (mut rng, keep) = (fastrand::Rng::with_seed(0), self.steps_left / 3 * 2);
        // A small grammar runs out of short sentences long before the budget does.
        let mut repeats = 0;
        while self.found.is_empty() && self.steps_left > keep && repeats < 100 {
            let Some(&rule) = rng.choice(&self.forking) else {
                return;
            };
            let (size, tried) = (rng.usize(SHORT), self.tried.len());
            let tokens = self
                .sentences
                .random(rule, size, &mut rng)
                .unwrap_or_default();
            _ = self.judge(rule, &tokens);
            repeats = if self.tried.len() == tried {
                repeats + 1
            } else {
                0
            };
        }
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
        if let Some(Context {
            entry,
            before,
            after,
        }) = &self.contexts[rule.index()]
            && let tokens = [before, tokens, after].concat()
            && tokens.len() <= LONGEST
            && !known(&self.found, rule)
            && self.tried.insert((*entry, tokens.clone()))
        {
            let (text, computed) = (self.samples.spell(&tokens), self.language.derivatives());
            let options = Options::new().max_forest(1 << 18);
            let reader = Entry {
                language: self.language,
                rule: *entry,
            };
            let parsed = reader.divergence((&text).into(), &options);
            if !self.forking.contains(&rule)
                && reader
                    .forks((&text).into(), &options)
                    .is_ok_and(|forks| forks.forked() > 0)
            {
                self.forking.push(rule);
            }
            cost += tokens.len() + MISS_COST * (self.language.derivatives() - computed);
            if let Ok(Some(divergence)) = parsed
                && !known(&self.found, divergence.rule)
            {
                self.found.push(Witness {
                    text,
                    entry: *entry,
                    divergence,
                });
            }
        }
        self.steps_left = self.steps_left.saturating_sub(cost);
        if self.steps_left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
