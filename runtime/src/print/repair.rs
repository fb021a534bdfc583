//! Searches for another derivation when the parser misreads the cheapest.
//!
//! Scores, ties and the lexer's longest match depend on readings that the value knows nothing of,
//! so the parser is the only judge. This is a best-first search over sets of [`Choices`]. A move
//! takes another option at a site near the first conflict, and each trial prints and parses the
//! whole text.
//!
//! A large value tends to have a few kinds of conflict many times over, so a move is also made at
//! the sites of the same kind in the other conflicts. The number of trials then depends on the
//! kinds, and it has a fixed limit, so time stays linear. Whether any text gives a value cannot be
//! decided in general: the search errs towards giving up.

use super::verify::{Conflicts, verify};
use super::walk::{Choices, Event, Labelled, Site, SiteId, SiteKind, Walk};
use derivant_engine::generate::{Joined, Joiner};
use derivant_engine::grammar::Token;
use derivant_engine::memo::Memo;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

const MAX_TRIALS: usize = 4000;

/// The tokens to spend on trials in a row that improve nothing, and the fewest and most such trials.
const FRUITLESS_TOKENS: usize = 200_000;
const FRUITLESS_TRIALS: Range<usize> = 48..2000;

/// How many sites around a conflict are tried.
const MAX_SITES: usize = 48;

/// The most choices and conflicts in the trials that wait for their turn.
const MAX_QUEUED: usize = 20_000;

/// After this many improvements the conflicts are many, and the broadest moves come first.
const FEW_IMPROVEMENTS: usize = 8;

/// The most choices of a solution that are each checked for being needed.
const MAX_SIMPLIFIED: usize = 16;

/// A derivation as a text, and how the parser reads that.
pub(super) struct Attempt {
    /// `None` if the tokens are no sentence.
    pub(super) text: Option<String>,
    pub(super) conflicts: Conflicts,
    tokens: u32,
}

pub(super) fn attempt(memo: &Memo, value: &mut Labelled<'_>, choices: Option<&Choices>) -> Attempt {
    let rule = value.entry.rule;
    let samples = Arc::clone(&value.cache.lexicon.samples);
    let separators = Arc::clone(&value.cache.lexicon.separators);
    let joiner = Joiner {
        memo,
        samples: &samples,
        separators: &separators,
    };
    let mut walk = Walk::new(value, choices);
    let joined = joiner.join(rule, &mut |word| {
        while !matches!(walk.next()?, Event::Token) {}
        std::mem::swap(word, &mut walk.word);
        Some(())
    });
    while walk.next().is_some() {}
    let tokens = walk.tokens;
    drop(walk);

    let Joined { text, misread } = match joined {
        Ok(joined) => joined,
        Err(token) => {
            let mut conflicts = Conflicts::default();
            conflicts.stop_at(token as u32);
            return Attempt {
                text: None,
                conflicts,
                tokens,
            };
        }
    };
    let mut conflicts = verify(memo, rule, &text, Walk::new(value, choices));
    // The parser stops at the first word that it misreads, and the joiner has seen the others.
    if let Some(stop) = conflicts.stopped_at {
        let later = misread.into_iter().filter(|&word| word > stop);
        later.for_each(|word| conflicts.add(word..word + 1));
    }
    Attempt {
        text: Some(text),
        conflicts,
        tokens,
    }
}

struct Trial {
    choices: Choices,
    conflicts: Conflicts,
    /// How far it is from a solution: the tokens that were not verified, and the conflicts' weight.
    distance: usize,
    /// How many moves have led to it since the last that was an improvement.
    detours: usize,
}

impl Trial {
    fn new(choices: Choices, attempt: Attempt, detours: usize) -> Self {
        let Attempt {
            conflicts, tokens, ..
        } = attempt;
        let unverified = conflicts
            .stopped_at
            .map_or(0, |stop| tokens.saturating_sub(stop));
        // A word that is misread is worse than whatever conflicts it may hide in the next.
        let distance = 4 * unverified as usize + conflicts.weight;
        Self {
            choices,
            conflicts,
            distance,
            detours,
        }
    }

    fn priority(&self) -> usize {
        self.distance + 4 * self.detours
    }
}

/// Where a move is made.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// At one site of its kind in each conflict.
    EachConflict,
    /// At its own site.
    Site,
    /// At all the sites of its kind in conflicts, or where conflicts may have gone unseen.
    Everywhere,
}

enum Outcome {
    Solved(Choices, String),
    Improved,
    Exhausted,
    OutOfTrials,
}

struct Search<'s, 'a> {
    memo: &'s Memo,
    value: &'s mut Labelled<'a>,
    /// The trials whose moves have not all been made.
    queue: Vec<Trial>,
    /// A hash of each set of choices that has been tried.
    seen: FxHashSet<u64>,
    least_distance: usize,
    improvements: usize,
    /// The most trials in a row that may improve nothing.
    max_fruitless: usize,
    /// The number of the trial after which the search gives up.
    deadline: usize,
}

/// A text that the parser reads as the value.
pub(super) fn repair(memo: &Memo, value: &mut Labelled<'_>) -> Option<String> {
    let choices = Choices::default();
    let first = attempt(memo, value, Some(&choices));
    if first.conflicts.is_empty() {
        return first.text;
    }
    let max_fruitless = FRUITLESS_TOKENS / (first.tokens as usize + 1);
    let max_fruitless = max_fruitless.clamp(FRUITLESS_TRIALS.start, FRUITLESS_TRIALS.end);
    let first = Trial::new(choices, first, 0);
    let mut search = Search {
        memo,
        value,
        seen: FxHashSet::default(),
        least_distance: first.distance,
        queue: vec![first],
        improvements: 0,
        max_fruitless,
        deadline: max_fruitless,
    };
    while let Some(trial) = search.queue.pop() {
        match search.expand(&trial) {
            Outcome::Solved(choices, text) => return Some(search.simplify(choices, text)),
            // The improvement may be a dead end.
            Outcome::Improved => search.enqueue(trial),
            Outcome::Exhausted => {}
            Outcome::OutOfTrials => break,
        }
    }
    None
}

impl Search<'_, '_> {
    /// Makes the moves from a trial, until one is an improvement.
    fn expand(&mut self, from: &Trial) -> Outcome {
        let sites = self.sites_near_first_conflict(from);
        let scopes = if self.improvements < FEW_IMPROVEMENTS {
            [Scope::EachConflict, Scope::Site, Scope::Everywhere]
        } else {
            [Scope::Everywhere, Scope::EachConflict, Scope::Site]
        };
        let most_options = sites.iter().map(|site| site.options).max().unwrap_or(0);
        let mut kinds_moved = FxHashSet::default();
        for option in 1..most_options {
            for scope in scopes {
                kinds_moved.clear();
                for site in sites.iter().filter(|site| option < site.options) {
                    if scope != Scope::Site && !kinds_moved.insert(site.kind) {
                        continue;
                    }
                    let choices = from.choices.with(self.targets(from, site, scope), option);
                    if let Some(outcome) = self.try_out(choices, from) {
                        return outcome;
                    }
                }
            }
        }
        Outcome::Exhausted
    }

    /// `None` if the search should go on with the next move.
    fn try_out(&mut self, choices: Choices, from: &Trial) -> Option<Outcome> {
        if !self.seen.insert(FxBuildHasher.hash_one(&choices)) {
            return None;
        }
        if self.seen.len() > self.deadline {
            return Some(Outcome::OutOfTrials);
        }
        let attempt = attempt(self.memo, self.value, Some(&choices));
        if attempt.conflicts.is_empty() {
            return attempt.text.map(|text| Outcome::Solved(choices, text));
        }
        let mut trial = Trial::new(choices, attempt, from.detours + 1);
        let is_improvement = trial.distance < self.least_distance;
        if is_improvement {
            trial.detours = 0;
            self.least_distance = trial.distance;
            self.improvements += 1;
            self.deadline = MAX_TRIALS.min(self.seen.len() + self.max_fruitless);
        }
        self.enqueue(trial);
        is_improvement.then_some(Outcome::Improved)
    }

    /// Takes back each choice that a solution can do without, if it has few enough to try.
    fn simplify(&mut self, mut choices: Choices, mut text: String) -> String {
        if !(2..=MAX_SIMPLIFIED).contains(&choices.len()) {
            return text;
        }
        for site in choices.clone().sites() {
            let fewer = choices.with(vec![site], 0);
            let attempt = attempt(self.memo, self.value, Some(&fewer));
            if let Some(simpler) = attempt.text.filter(|_| attempt.conflicts.is_empty()) {
                choices = fewer;
                text = simpler;
            }
        }
        text
    }

    /// Keeps the queue sorted with the best last, and drops the worst if it grows too large.
    fn enqueue(&mut self, trial: Trial) {
        let at = self
            .queue
            .partition_point(|other| other.priority() > trial.priority());
        self.queue.insert(at, trial);
        let size = |trial: &Trial| 1 + trial.choices.len() + trial.conflicts.ranges.len();
        let mut total: usize = self.queue.iter().map(size).sum();
        while total > MAX_QUEUED && self.queue.len() > 1 {
            total -= size(&self.queue.remove(0));
        }
    }

    /// The sites inside the conflict from the widest, and then those around it from the nearest.
    fn sites_near_first_conflict(&mut self, trial: &Trial) -> Vec<Site> {
        let Some(conflict) = trial.conflicts.ranges.first() else {
            return Vec::new();
        };
        let lexer_erred = trial
            .conflicts
            .stopped_at
            .is_some_and(|stop| conflict.contains(&stop));
        let rank = |Site { tokens, kind, .. }: &Site| {
            let before = conflict.start.saturating_sub(tokens.start);
            let overhang = before + tokens.end.saturating_sub(conflict.end);
            // Another text for a token changes less than brackets do.
            let is_plan = matches!(kind, SiteKind::Plan(_));
            (
                overhang,
                lexer_erred && is_plan,
                std::cmp::Reverse(tokens.len()),
            )
        };
        let keep_nearest = |sites: &mut Vec<Site>| {
            sites.sort_by_key(rank);
            sites.truncate(MAX_SITES);
        };
        // Gaps matter only to the lexer, which may read a soft or an immediate token beside the one
        // that was meant.
        let has_rivals = |token: &Token| token.is_soft() || token.immediate;
        let gaps_matter = lexer_erred || self.memo.grammar.tokens.iter().any(has_rivals);
        let mut sites = Vec::new();
        Walk::visit_sites(self.value, &trial.choices, &mut |site| {
            if gaps_matter || !matches!(site.kind, SiteKind::Gap(_)) {
                sites.push(site);
            }
            if sites.len() == 8 * MAX_SITES {
                keep_nearest(&mut sites);
            }
        });
        keep_nearest(&mut sites);
        sites
    }

    /// The sites at which to move along with `model`.
    fn targets(&mut self, trial: &Trial, model: &Site, scope: Scope) -> Vec<SiteId> {
        let Conflicts {
            ranges,
            stopped_at,
            has_hidden_ties,
            ..
        } = &trial.conflicts;
        let mut targets = vec![model.id];
        if scope == Scope::Site || (scope == Scope::EachConflict && ranges.len() == 1) {
            return targets;
        }
        // A site beside the first conflict stands for the sites beside the others.
        let is_beside = model.tokens.end <= ranges[0].start || ranges[0].end <= model.tokens.start;
        let reach = u32::from(is_beside);
        let unseen_from = if *has_hidden_ties {
            Some(0)
        } else {
            *stopped_at
        };
        let mut is_served = vec![false; ranges.len()];
        is_served[0] = true;
        Walk::visit_sites(self.value, &trial.choices, &mut |site| {
            if site.kind != model.kind || site.id == model.id || trial.choices.option(site.id) != 0
            {
                return;
            }
            let next = ranges.partition_point(|range| range.end + reach <= site.tokens.start);
            let touches = |at: &usize| {
                ranges
                    .get(*at)
                    .is_some_and(|range| range.start < site.tokens.end + reach)
            };
            let mut conflicts = (next..next + 3).filter(touches);
            let is_target = match scope {
                Scope::Everywhere => {
                    let is_unseen = unseen_from.is_some_and(|from| site.tokens.end > from);
                    is_unseen || conflicts.next().is_some()
                }
                _ => conflicts.any(|at| !std::mem::replace(&mut is_served[at], true)),
            };
            targets.extend(is_target.then_some(site.id));
        });
        targets
    }
}
