//! Looks for a sentence that cannot be parsed, because the lexer chooses another token.
//!
//! Whether a grammar has one is undecidable, so this is a search, like that for ambiguity.
//!
//! 1. [`conflicts`] lists the pairs of tokens of which one could cut off the other. It errs towards
//!    too many, so a grammar in which no such pair ever meets loses nothing.
//! 2. Sentences that hold each conflict are spelled, with a space between their tokens.
//! 3. [`judge`] gives them to the real lexer and engine. So whatever is found is real.
//! 4. Declarations are added to a copy of the grammar until the text parses.

pub mod conflicts;
mod judge;
mod texts;

pub use judge::Cause;

use crate::generate::{Context, Planted, Samples, Sentences};
use crate::grammar::{Grammar, Rivalry, RuleId, TokenClass, TokenId};
use crate::memo::{Language, MEMO_LIMIT};
use crate::parser::Entry;
use crate::support::span::Span;
use conflicts::{Conflict, Kind};
use judge::{Judgement, Spelled};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::RangeInclusive;

/// How many steps a new derivative costs, where a token costs one.
const MISS_COST: usize = 8;

/// The longest sentence that is tried, in tokens.
const LONGEST: usize = 64;

/// How many random sentences are drawn for one conflict, and how many tokens they have.
const DRAWS: usize = 120;
const DRAWN_LENGTH: RangeInclusive<usize> = 2..=9;

/// The most declarations that are suggested for one text.
const MAX_DECLARATIONS: usize = 4;

/// A text that the grammar's rules and each token's own pattern allow, and that does not parse.
#[derive(Clone, Debug)]
pub struct Loss {
    /// The text.
    pub text: Vec<u8>,
    /// The rule that it is a sentence of.
    pub entry: RuleId,
    /// The first token of the sentence that the lexer does not read.
    pub token: TokenId,
    /// Where that token stands.
    pub span: Span,
    /// Why it is not read.
    pub cause: Cause,
    /// The declarations with which the text parses. There are none if no such thing helps.
    pub remedy: Vec<(Declaration, TokenId)>,
}

/// What can be said about a token to win a sentence back.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Declaration {
    /// `fallback`. Unlike `soft`, it makes no text ambiguous that parses now.
    Fallback,
    /// `glued`
    Glued,
}

/// A lost sentence for each pair of tokens that is found within about `budget` steps.
///
/// In a linked grammar, only the pairs from two grammars count. The macros have looked at the others.
pub fn find_losses(language: &Language, entries: &[RuleId], budget: usize) -> Vec<Loss> {
    let grammar = language.grammar();
    let samples = Samples::new(grammar);
    let mut conflicts = conflicts::find(grammar, entries, &samples);
    conflicts.retain(|conflict| conflict.tokens.iter().all(|&token| samples.has(token)));
    let owner = |token: TokenId| grammar.tokens[token.index()].owner;
    let counts = |token, winner: Option<TokenId>| {
        grammar.link.is_none() || winner.is_some_and(|winner| owner(winner) != owner(token))
    };
    let forks: Vec<Conflict> = conflicts
        .extract_if(.., |found| found.kind == Kind::Fork)
        .collect();
    conflicts.retain(|conflict| counts(conflict.tokens[0], conflict.winner));
    if conflicts.is_empty() {
        return Vec::new();
    }
    let sentences = Sentences::new(grammar, |token| samples.has(token));
    let texts = texts::distinctive(grammar);
    let mut search = Search {
        language,
        texts: &texts,
        forks: &forks,
        rng: fastrand::Rng::with_seed(0),
        contexts: sentences.contexts(entries),
        samples: &samples,
        sentences: &sentences,
        tried: FxHashSet::default(),
        steps_left: budget,
        found: Vec::new(),
    };
    let hosts = search.try_shortest(&conflicts);
    search.try_random(&conflicts, &hosts);
    search
        .found
        .retain(|loss| counts(loss.token, loss.cause.winner()));
    search.found
}

struct Search<'a> {
    language: &'a Language,
    samples: &'a Samples,
    /// For each token, a text in place of its sample.
    texts: &'a [Option<String>],
    /// The ties in which both tokens are read.
    forks: &'a [Conflict],
    rng: fastrand::Rng,
    sentences: &'a Sentences<'a>,
    contexts: Vec<Option<Context>>,
    tried: FxHashSet<(RuleId, Vec<u8>)>,
    steps_left: usize,
    found: Vec<Loss>,
}

impl<'a> Search<'a> {
    /// Tries a shortest sentence of each production that can hold each conflict. The conflicts take
    /// turns, so that all get a share of the budget. Returns the rules that can hold each.
    fn try_shortest(&mut self, conflicts: &[Conflict]) -> Vec<Vec<RuleId>> {
        let mut candidates: Vec<Vec<(RuleId, Vec<TokenId>)>> = Vec::new();
        let mut latest = FxHashMap::default();
        for (at, conflict) in conflicts.iter().enumerate() {
            let earlier = latest.insert(&conflict.tokens, at);
            let (found, steps) = match earlier {
                Some(earlier) => (candidates[earlier].clone(), 0),
                None if self.is_open(conflict) => self.sentences.containing(&conflict.tokens),
                None => (Vec::new(), 0),
            };
            self.spend(steps / 4);
            if let Some((rule, tokens)) = found.first() {
                self.try_sentence(conflict, *rule, tokens);
            }
            candidates.push(found);
        }
        for turn in 1..candidates.iter().map(Vec::len).max().unwrap_or(0) {
            for (conflict, found) in conflicts.iter().zip(&candidates) {
                if let Some((rule, tokens)) = found.get(turn) {
                    self.try_sentence(conflict, *rule, tokens);
                }
            }
        }
        candidates
            .iter()
            .map(|found| found.iter().map(|&(rule, _)| rule).collect())
            .collect()
    }

    /// A shortest sentence may parse with the winner too, where a longer one does not.
    fn try_random(&mut self, conflicts: &[Conflict], hosts: &[Vec<RuleId>]) {
        for _ in 0..DRAWS {
            for (conflict, hosts) in conflicts.iter().zip(hosts) {
                let Some(&rule) = self.rng.choice(hosts).filter(|_| self.is_open(conflict)) else {
                    continue;
                };
                let size = self.rng.usize(DRAWN_LENGTH);
                let tokens = self
                    .sentences
                    .random(rule, size, &mut self.rng)
                    .unwrap_or_default();
                self.spend(1 + tokens.len() / 2);
                self.try_sentence(conflict, rule, &tokens);
            }
        }
    }

    /// Tries a sentence of `rule`, with the texts of the conflict at each place that has its tokens.
    fn try_sentence(&mut self, conflict: &Conflict, rule: RuleId, tokens: &[TokenId]) {
        let Some(Context {
            entry,
            before,
            after,
        }) = &self.contexts[rule.index()]
        else {
            return;
        };
        let entry = Entry {
            language: self.language,
            rule: *entry,
        };
        let tokens = [before, tokens, after].concat();
        for (at, window) in tokens.windows(conflict.tokens.len()).enumerate() {
            if window != conflict.tokens || tokens.len() > LONGEST || !self.is_open(conflict) {
                continue;
            }
            let mut texts: Vec<_> = tokens
                .iter()
                .map(|id| self.texts[id.index()].as_deref())
                .collect();
            if self.rng.bool() {
                self.plant_forks(&tokens[..at], &mut texts);
            }
            for (text, planted) in texts[at..].iter_mut().zip(&conflict.texts) {
                *text = Some(planted);
            }
            let joined = if conflict.is_tight {
                at + 1..at + window.len()
            } else {
                0..0
            };
            let planted = Planted { texts, joined };
            let (text, spans) = self.samples.spell_with(&tokens, &planted);
            let has_gaps = self.samples.gaps() != [""];
            let spelled = Spelled {
                text: &text,
                tokens: &tokens,
                spans: &spans,
                has_gaps,
            };
            self.try_text(entry, &spelled);
        }
    }

    /// Spells some tokens so that they are read in two ways. The other way brings rivals of its own.
    fn plant_forks<'t>(&mut self, tokens: &[TokenId], texts: &mut [Option<&'t str>])
    where
        'a: 't,
    {
        for (token, text) in tokens.iter().zip(texts) {
            let forks = self.forks.iter().filter(|fork| fork.tokens[0] == *token);
            let choices: Vec<&str> = forks
                .flat_map(|fork| &fork.texts)
                .map(String::as_str)
                .collect();
            *text = self.rng.choice(choices).or(*text);
        }
    }

    fn try_text(&mut self, entry: Entry<'_>, spelled: &Spelled<'_>) {
        // One text can spell several sentences. It is tried again only if it does not parse.
        if self.tried.contains(&(entry.rule, spelled.text.to_vec())) {
            return;
        }
        let computed = self.language.derivatives();
        let judgement = judge::judge(entry, spelled);
        self.spend(spelled.tokens.len() + MISS_COST * (self.language.derivatives() - computed));
        match judgement {
            Judgement::Parses => _ = self.tried.insert((entry.rule, spelled.text.to_vec())),
            Judgement::Lost(at, cause) if !self.is_found(spelled.tokens[at], cause.winner()) => {
                self.found.push(Loss {
                    text: spelled.text.to_vec(),
                    entry: entry.rule,
                    token: spelled.tokens[at],
                    span: spelled.spans[at],
                    cause,
                    remedy: remedy(entry, spelled, at, cause).unwrap_or_default(),
                });
            }
            Judgement::Lost(..) | Judgement::Meant => {}
        }
    }

    fn is_open(&self, conflict: &Conflict) -> bool {
        self.steps_left > 0 && !self.is_found(conflict.tokens[0], conflict.winner)
    }

    fn is_found(&self, token: TokenId, winner: Option<TokenId>) -> bool {
        self.found
            .iter()
            .any(|loss| loss.token == token && loss.cause.winner() == winner)
    }

    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }
}

/// The declarations with which the text parses, starting from its fault at token number `at`.
fn remedy(
    entry: Entry<'_>,
    spelled: &Spelled<'_>,
    mut at: usize,
    mut cause: Cause,
) -> Option<Vec<(Declaration, TokenId)>> {
    let mut grammar: Grammar = entry.language.grammar().clone();
    let mut declarations = Vec::new();
    while declarations.len() < MAX_DECLARATIONS {
        let (declaration, id) = match cause {
            Cause::Tie(winner) | Cause::Longer(winner, _) => (Declaration::Fallback, winner),
            Cause::Boundary => (Declaration::Glued, spelled.tokens[at]),
            Cause::Skipped(_) => return None,
        };
        let token = &mut grammar.tokens[id.index()];
        match declaration {
            Declaration::Fallback if token.is_soft() => return None,
            Declaration::Fallback => token.rivalry = Rivalry::Fallback,
            Declaration::Glued => token.class = TokenClass::Glued,
        }
        declarations.push((declaration, id));
        grammar.find_overlaps();
        let language = Language::with_limit(grammar.clone(), MEMO_LIMIT);
        match judge::judge(
            Entry {
                language: &language,
                ..entry
            },
            spelled,
        ) {
            Judgement::Parses => return Some(declarations),
            Judgement::Lost(next_at, next_cause) => (at, cause) = (next_at, next_cause),
            Judgement::Meant => return None,
        }
    }
    None
}
