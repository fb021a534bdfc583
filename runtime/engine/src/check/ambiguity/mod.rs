//! Looks for short texts with two best readings.
//!
//! Ambiguity is undecidable, so this is a search. [`suspects`] and [`pairs`] propose sentences,
//! [`Samples`] spells them, and the real lexer and engine judge them. So whatever is found is real,
//! and finding nothing proves nothing.
//!
//! [`pairs`] does most of the finding. It reads the grammar as a [`network`], starts at its [`forks`],
//! and takes each reading on a [`walk`]. Once a text is found, [`mend`] says how to settle it.

mod forks;
pub mod mend;
mod network;
mod pairs;
mod paths;
pub mod proof;
mod rivals;
mod signature;
mod surroundings;
mod suspects;
mod tied;
mod walk;

use crate::generate::{Context, Planted, Samples, Sentences};
use crate::grammar::{RuleId, TokenId};
use crate::memo::Language;
use crate::parser::Entry;
use crate::support::options::Options;
use crate::tape::readings::{Divergence, diverge};
use pairs::Judgement;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::{ControlFlow, RangeInclusive};

/// The steps that the engine takes for a token, and for a derivative that it has not taken before.
/// A step is about the work of following one edge of the network.
const TOKEN_COST: usize = 50;
const MISS_COST: usize = 200;

/// The longest sentence that is tried, in tokens.
const LONGEST: usize = walk::LONGEST as usize;

/// The lengths of the seeded sentences of a rule that forks.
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
    entries: &'l [RuleId],
    samples: Samples,
    /// Whether the grammar has hooks without their code, as it has at compile time.
    has_unknown_guards: bool,
    /// Whether each text that has been judged is ambiguous.
    judged: FxHashMap<(RuleId, Vec<u8>), bool>,
    /// Several may have one cause.
    pub found: Vec<Witness>,
}

impl<'l> Search<'l> {
    pub fn new(language: &'l Language, entries: &'l [RuleId]) -> Self {
        let grammar = language.grammar();
        Self {
            language,
            entries,
            samples: Samples::new(grammar),
            has_unknown_guards: grammar.hook_code.is_none() && grammar.has_hooks(),
            judged: FxHashMap::default(),
            found: Vec::new(),
        }
    }

    /// Tries the sentences that the usual ambiguities would show in. If none does, it spends a third of
    /// what is left on short, seeded sentences of the rules that forked.
    ///
    /// It reads `budget` tokens at most. So how far it gets does not depend on how much work the
    /// engine has with them.
    pub fn try_short(&mut self, budget: usize) {
        let sentences = self.sentences();
        let mut short = Short {
            contexts: sentences.contexts(self.entries),
            search: self,
            tried: FxHashSet::default(),
            forking: Vec::new(),
            tokens_left: budget,
        };
        _ = suspects::each(&sentences, &mut |rule, tokens| short.judge(rule, tokens));
        short.try_forking(&sentences);
    }

    /// Follows two readings from each place where they can part, for about `budget` steps at most.
    pub fn try_forks(&mut self, budget: usize) {
        let (memo, samples) = (self.language.memo(), self.samples.clone());
        let (grammar, entries, known) = (&memo.grammar, self.entries, self.found.len());
        pairs::each(
            grammar,
            &memo.bnf,
            entries,
            &samples,
            budget,
            &mut |candidate| {
                let (tokens, texts): (Vec<_>, _) = candidate.words.iter().copied().unzip();
                let planted = Planted {
                    texts,
                    ..Planted::default()
                };
                let (text, _) = samples.spell_with(&tokens, &planted);
                self.judge(candidate.entry, text, tokens.len())
            },
        );
        self.found[known..].sort_by_key(|witness| witness.text.len());
    }

    /// Tries seeded random sentences of `rule`, short ones first, for `budget` steps or until the first find.
    pub fn try_random(&mut self, rule: RuleId, budget: usize) {
        let (sentences, mut rng) = (self.sentences(), fastrand::Rng::with_seed(0));
        let mut spent = 0;
        while self.found.is_empty() && spent < budget {
            let size = 2 + (LONGEST - 2) * (spent / TOKEN_COST) / budget.div_ceil(TOKEN_COST);
            let Some(tokens): Option<Vec<TokenId>> = sentences.random(rule, size, &mut rng) else {
                return;
            };
            let text = self.samples.spell(&tokens);
            spent += TOKEN_COST + self.judge(rule, text, tokens.len()).steps;
        }
    }

    fn sentences(&self) -> Sentences<'l> {
        Sentences::new(self.language.grammar(), |token| self.samples.has(token))
    }

    fn reader(&self, rule: RuleId) -> Entry<'l> {
        Entry {
            language: self.language,
            rule,
        }
    }

    fn forks_on(&self, entry: RuleId, text: &[u8]) -> bool {
        let forks = self.reader(entry).forks(text.into(), &limits());
        forks.is_ok_and(|forks| forks.forked() > 0)
    }

    /// Where two readings differ that no guard could tell apart.
    fn whatever_guards_say(&self, entry: RuleId, text: &[u8]) -> Option<Divergence> {
        let [(_, one), (_, other), ..] = &tied::tied_readings(self.reader(entry), text)[..] else {
            return None;
        };
        Some(diverge(self.language.grammar(), entry, [one, other], text))
    }

    /// Parses a text of so many tokens, and keeps it if it is ambiguous.
    fn judge(&mut self, entry: RuleId, text: Vec<u8>, tokens: usize) -> Judgement {
        if let Some(&is_ambiguous) = self.judged.get(&(entry, text.clone())) {
            return Judgement {
                is_ambiguous,
                steps: tokens,
            };
        }
        let computed = self.language.derivatives();
        let parsed = self.reader(entry).divergence((&text).into(), &limits());
        let misses = self.language.derivatives().saturating_sub(computed);
        let mut divergence = parsed.ok().flatten();
        if divergence.is_some() && self.has_unknown_guards {
            divergence = self.whatever_guards_say(entry, &text);
        }
        let is_ambiguous = divergence.is_some();
        self.judged.insert((entry, text.clone()), is_ambiguous);
        self.found.extend(divergence.map(|divergence| Witness {
            text,
            entry,
            divergence,
        }));
        Judgement {
            is_ambiguous,
            steps: TOKEN_COST * tokens + MISS_COST * misses,
        }
    }
}

/// The state of [`Search::try_short`].
struct Short<'s, 'l> {
    search: &'s mut Search<'l>,
    contexts: Vec<Option<Context>>,
    tried: FxHashSet<(RuleId, Vec<TokenId>)>,
    /// The rules in whose sentences the parser has forked.
    forking: Vec<RuleId>,
    tokens_left: usize,
}

impl Short<'_, '_> {
    fn try_forking(&mut self, sentences: &Sentences<'_>) {
        let (mut rng, keep) = (fastrand::Rng::with_seed(0), self.tokens_left / 3 * 2);
        // A small grammar runs out of short sentences long before the budget does.
        let mut repeats = 0;
        while self.search.found.is_empty() && self.tokens_left > keep && repeats < 100 {
            let Some(&rule) = rng.choice(&self.forking) else {
                return;
            };
            let (size, tried) = (rng.usize(SHORT), self.tried.len());
            let tokens = sentences.random(rule, size, &mut rng).unwrap_or_default();
            _ = self.judge(rule, &tokens);
            repeats = if self.tried.len() == tried {
                repeats + 1
            } else {
                0
            };
        }
    }

    /// Judges a sentence of `rule`, unless that rule has a witness.
    fn judge(&mut self, rule: RuleId, tokens: &[TokenId]) -> ControlFlow<()> {
        let (search, mut cost) = (&mut *self.search, 1);
        if let Some(Context {
            entry,
            before,
            after,
        }) = &self.contexts[rule.index()]
            && let tokens = [before, tokens, after].concat()
            && tokens.len() <= LONGEST
            && !search
                .found
                .iter()
                .any(|known| known.divergence.rule == rule)
            && self.tried.insert((*entry, tokens.clone()))
        {
            cost += tokens.len();
            let text = search.samples.spell(&tokens);
            if !self.forking.contains(&rule) && search.forks_on(*entry, &text) {
                self.forking.push(rule);
            }
            search.judge(*entry, text, tokens.len());
        }
        self.tokens_left = self.tokens_left.saturating_sub(cost);
        match self.tokens_left {
            0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

/// The limits for parsing one short text.
fn limits() -> Options {
    Options::new().max_forest(1 << 18)
}
