//! Chooses the rule by which a message names what may come next.
//!
//! The rule that a production asks for is often a detail of the grammar: `MultiplicativeExpression`
//! after `+`, or `VariableInitializer` after `=`. A reader knows both as an expression. So a rule is named
//! after the most used of those that are nearly the same: one derives the other by *unit productions*,
//! whose other symbols can all be empty, and the two start with nearly the same tokens.
//!
//! All this only words a message. The exact set of tokens never depends on it.

use super::analysis::Edge;
use super::{Atom, Grammar, RuleId, Symbol};
use crate::support::set::Set;
use crate::support::words::words;
use std::sync::OnceLock;

/// A rule that starts with at most so many tokens is better shown by those.
const FEW_TOKENS: usize = 2;

pub struct Parts {
    /// By rule: the tokens that it starts with.
    first: Vec<Set>,
    /// By rule: the symbols that its productions start with.
    corners: Vec<Vec<Atom>>,
    /// By rule: the rules that it derives by a unit production, and those that derive it so.
    narrower: Vec<Vec<RuleId>>,
    wider: Vec<Vec<RuleId>>,
    /// By rule: how many other declared rules use it.
    users: Vec<usize>,
    /// The rules that may be named without an `#[expected]`.
    nameable: Set,
    /// By rule. Each is found on first use.
    chosen: Vec<OnceLock<Option<RuleId>>>,
}

impl Parts {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let count = grammar.rules.len();
        let nullable = grammar.nullable();
        let mut parts = Self {
            first: grammar.edge_tokens(&nullable, Edge::First),
            corners: vec![Vec::new(); count],
            narrower: vec![Vec::new(); count],
            wider: vec![Vec::new(); count],
            users: users(grammar),
            nameable: Set::default(),
            chosen: vec![OnceLock::new(); count],
        };
        for production in &grammar.productions {
            let (rule, symbols) = (production.rule, &production.symbols);
            parts.corners[rule.index()].extend(Edge::First.atoms(symbols, &nullable));
            let mut required = symbols.iter().filter(|symbol| !symbol.nullable(&nullable));
            if let (Some(&Symbol::One(Atom::Rule(only))), None) = (required.next(), required.next())
            {
                parts.narrower[rule.index()].push(only);
                parts.wider[only.index()].push(rule);
            }
        }
        let lists = plain_lists(grammar);
        let is_list = |rule: usize| match parts.corners[rule][..] {
            [Atom::Rule(only)] => lists.contains(only.index()) && parts.narrower[rule] == [only],
            _ => false,
        };
        let is_nameable = |&rule: &usize| {
            let is_plumbing = grammar.rules[rule].is_plumbing() || nullable[rule] || is_list(rule);
            !is_plumbing && has_many_starts(grammar, &parts.first[rule])
        };
        parts.nameable = (0..count).filter(is_nameable).collect();
        parts
    }

    /// The tokens that a rule starts with.
    pub fn first(&self, rule: RuleId) -> &Set {
        &self.first[rule.index()]
    }

    /// The symbols that a rule's productions start with.
    pub fn corners(&self, rule: RuleId) -> &[Atom] {
        &self.corners[rule.index()]
    }

    /// The rule to name in the place of this one. `None` if its [`corners`](Self::corners) say more.
    pub fn named_after(&self, grammar: &Grammar, rule: RuleId) -> Option<RuleId> {
        *self.chosen[rule.index()].get_or_init(|| self.choose(grammar, rule))
    }

    fn choose(&self, grammar: &Grammar, rule: RuleId) -> Option<RuleId> {
        let is_annotated = |rule: RuleId| grammar.rules[rule.index()].expected.is_some();
        let is_nameable = |rule: RuleId| self.nameable.contains(rule.index());
        if is_annotated(rule) {
            return Some(rule);
        }
        let own = self.first(rule);
        let users = |rule: RuleId| self.users[rule.index()];
        let narrower = reach(&self.narrower, rule).filter(|&other| {
            users(other) > users(rule) && own.difference(self.first(other)).len() <= FEW_TOKENS
        });
        let wider = reach(&self.wider, rule).filter(|&other| {
            let (tokens, theirs) = (own.len(), self.first(other).len());
            let is_alike = 3 * tokens >= 2 * theirs;
            (users(other) > users(rule) && is_alike)
                || (users(other) == users(rule) && tokens == theirs)
        });
        // Of equals the last wins, which is the widest.
        let best = (narrower.chain([rule]).chain(wider))
            .filter(|&other| is_annotated(other) || (is_nameable(rule) && is_nameable(other)))
            .filter(|_| !grammar.rules[rule.index()].is_plumbing())
            .max_by_key(|&other| (is_annotated(other), users(other)))?;
        match is_annotated(best) {
            true => Some(best),
            false => Some(self.with_shorter_name(grammar, best).unwrap_or(best)),
        }
    }

    /// `Statement` for `BlockStatement`: a rule whose name ends this one's, and which starts much as it does.
    fn with_shorter_name(&self, grammar: &Grammar, rule: RuleId) -> Option<RuleId> {
        let name = |rule: usize| words(&grammar.rules[rule].name);
        let (own_name, own) = (name(rule.index()), self.first(rule));
        let is_alike = |&other: &usize| {
            let shared = own.intersection(&self.first[other]).len();
            3 * shared >= 2 * own.len().max(self.first[other].len())
        };
        let shorter = (self.nameable.iter().filter(is_alike))
            .map(|other| (name(other), other))
            .filter(|(name, _)| own_name.ends_with(&format!(" {name}")));
        let (_, shortest) = shorter.min_by_key(|(name, _)| name.len())?;
        Some(RuleId(shortest as u32))
    }
}

/// Whether these tokens are too many to list in a rule's place. Signs alone are operators, which need no name.
fn has_many_starts(grammar: &Grammar, first: &Set) -> bool {
    let tokens = || first.iter().map(|token| &grammar.tokens[token]);
    let has_name = tokens().any(|token| token.class.is_name());
    // Where a name is expected, a soft keyword is most likely there only as one.
    let hard = tokens().filter(|token| !(has_name && token.class.is_word() && token.is_soft()));
    let signs = tokens().filter(|token| token.is_sign());
    let has_pattern = tokens().any(|token| !token.class.is_literal());
    hard.count() > FEW_TOKENS && (has_pattern || 2 * signs.count() <= first.len())
}

/// The repetitions with no separator, or with `,` or `;`. Another one may be a layer of operators.
fn plain_lists(grammar: &Grammar) -> Set {
    let is_plain = |symbols: &[Symbol]| match *symbols {
        [_, Symbol::One(Atom::Token(between)), _] => grammar.tokens[between.index()].is_separator(),
        _ => symbols.len() == 2,
    };
    let productions = grammar.productions.iter();
    productions
        .filter(|production| {
            grammar.extends_repetition(production) && is_plain(&production.symbols)
        })
        .map(|production| production.rule.index())
        .collect()
}

/// For each rule, how many other declared rules use it, directly or through helpers.
fn users(grammar: &Grammar) -> Vec<usize> {
    let mut used = vec![Vec::new(); grammar.rules.len()];
    for production in &grammar.productions {
        used[production.rule.index()].extend(production.children(u32::MAX).filter_map(Atom::rule));
    }
    let mut users = vec![0; grammar.rules.len()];
    for user in (0..users.len()).filter(|&rule| !grammar.rules[rule].is_plumbing()) {
        let (mut seen, mut pending) = (Set::from_iter([user]), used[user].clone());
        while let Some(rule) = pending.pop() {
            if !seen.contains(rule.index()) {
                seen.insert(rule.index());
                users[rule.index()] += 1;
                if grammar.rules[rule.index()].is_plumbing() {
                    pending.extend(&used[rule.index()]);
                }
            }
        }
    }
    users
}

/// The other rules that `edges` lead to from `rule`, the nearest first.
fn reach(edges: &[Vec<RuleId>], rule: RuleId) -> impl Iterator<Item = RuleId> {
    let (mut found, mut seen) = (vec![rule], Set::from_iter([rule.index()]));
    let mut done = 0;
    while let Some(&next) = found.get(done) {
        for &other in &edges[next.index()] {
            if !seen.contains(other.index()) {
                seen.insert(other.index());
                found.push(other);
            }
        }
        done += 1;
    }
    found.into_iter().skip(1)
}
