//! Which symbols of an operator are its operands, and which rules share their levels.
//!
//! A rule *wraps* another if one of its productions is that rule and nothing else that consumes
//! text, as `Spanned<Expr>` wraps `Expr`, and as `enum Expr { Add = Add, … }` wraps `Add`. An operand
//! is the operator's own rule, or one that wraps it, directly or through others.
//!
//! The rules on the way from an operand to its operator's rule are a *family*. Families that share a
//! rule are one, and levels are compared only within a family. Without wrappers, it is one rule.

use super::analysis::Edge;
use super::{Atom, Grammar, Production, RuleId, Symbol};
use crate::support::set::Set;

/// Answers questions about the operands in a grammar.
pub struct Operands<'g> {
    grammar: &'g Grammar,
    /// The productions of each rule.
    productions: Vec<Vec<&'g Production>>,
    pub(super) nullable: Vec<bool>,
    /// The tokens that each rule can start with.
    pub(super) first: Vec<Set>,
}

/// The family of each rule that is in one. A family is named by one of its rules.
pub struct Families(Vec<Option<RuleId>>);

impl Families {
    /// The family of a rule.
    pub fn of(&self, rule: RuleId) -> Option<RuleId> {
        self.0.get(rule.index()).copied().flatten()
    }

    /// The rules of a family, in their order.
    pub(super) fn members(&self, family: RuleId) -> Vec<RuleId> {
        let rules = (0..self.0.len() as u32).map(RuleId);
        rules
            .filter(|&rule| self.of(rule) == Some(family))
            .collect()
    }

    pub(super) fn all(&self) -> Vec<RuleId> {
        let rules = (0..self.0.len() as u32).map(RuleId);
        rules.filter(|&rule| self.of(rule) == Some(rule)).collect()
    }

    /// Puts `rule`, and whatever family it has, into the family of `member`.
    fn join(&mut self, rule: RuleId, member: RuleId) {
        let family = *self.0[member.index()].get_or_insert(member);
        let old = self.0[rule.index()]
            .replace(family)
            .filter(|&old| old != family);
        if old.is_some() {
            self.0
                .iter_mut()
                .filter(|known| **known == old)
                .for_each(|known| *known = Some(family));
        }
    }
}

impl<'g> Operands<'g> {
    /// Prepares the questions.
    pub fn new(grammar: &'g Grammar) -> Self {
        Self::with_nullable(grammar, grammar.nullable())
    }

    pub(super) fn with_nullable(grammar: &'g Grammar, nullable: Vec<bool>) -> Self {
        let mut productions = vec![Vec::new(); grammar.rules.len()];
        for production in &grammar.productions {
            productions[production.rule.index()].push(production);
        }
        let first = grammar.edge_tokens(&nullable, Edge::First);
        Self {
            grammar,
            productions,
            nullable,
            first,
        }
    }

    /// The productions of a rule.
    pub fn productions(&self, rule: RuleId) -> &[&'g Production] {
        &self.productions[rule.index()]
    }

    /// The one rule of a production in which nothing else consumes text.
    pub fn wrapped(&self, production: &Production) -> Option<RuleId> {
        let mut consuming = production
            .symbols
            .iter()
            .filter(|symbol| match symbol.atom() {
                Some(Atom::Rule(rule)) => !self.first[rule.index()].is_empty(),
                atom => atom.is_some(),
            });
        match (consuming.next(), consuming.next()) {
            (Some(&Symbol::One(Atom::Rule(rule))), None) => Some(rule),
            _ => None,
        }
    }

    /// For the helper of `#[above(n)] X`, the rule `X` and the level `n`.
    pub fn above(&self, rule: RuleId) -> Option<(RuleId, u32)> {
        let level = self.grammar.rules[rule.index()].above?;
        Some((self.wrapped(self.productions(rule).first()?)?, level))
    }

    /// The operand that a production starts with, if it starts with one.
    pub fn left(&self, production: &Production) -> Option<RuleId> {
        let &Symbol::One(Atom::Rule(first)) = production.symbols.first()? else {
            return None;
        };
        Some(self.without_above(first)).filter(|&operand| self.is_operand(operand, production))
    }

    /// The operands that a production can end with, itself or at the end of a group or a repetition.
    /// `skipped` symbols at its start do not count. If its own rule is one, that is the only one.
    pub fn right(&self, production: &Production, skipped: usize) -> Vec<RuleId> {
        let last = self.last_rules(production.symbols.get(skipped..).unwrap_or_default());
        let mut operands: Vec<RuleId> = last.into_iter().map(|r| self.without_above(r)).collect();
        if operands.contains(&production.rule) {
            return vec![production.rule];
        }
        operands.retain(|&operand| self.is_operand(operand, production));
        operands
    }

    /// The rules that can end `symbols`, and those that can end the groups and repetitions among them.
    pub fn last_rules(&self, symbols: &[Symbol]) -> Vec<RuleId> {
        let mut found = Vec::new();
        let mut pending = vec![symbols];
        while let Some(symbols) = pending.pop() {
            let required = symbols
                .iter()
                .rposition(|symbol| matches!(symbol, Symbol::One(_)));
            for rule in symbols[required.unwrap_or(0)..]
                .iter()
                .filter_map(|s| s.atom()?.rule())
            {
                if found.contains(&rule) {
                    continue;
                }
                found.push(rule);
                let declared = &self.grammar.rules[rule.index()];
                if declared.helper && declared.above.is_none() {
                    pending.extend(
                        self.productions(rule)
                            .iter()
                            .map(|inner| &inner.symbols[..]),
                    );
                }
            }
        }
        found
    }

    /// The families of the grammar.
    pub fn families(&self) -> Families {
        let mut families = Families(vec![None; self.grammar.rules.len()]);
        for production in &self.grammar.productions {
            let Some((fixity, _)) = production.operator else {
                continue;
            };
            let left = self.left(production).filter(|_| fixity.opens_left());
            let mut operands = Vec::from_iter(left);
            if fixity.opens_right() {
                operands.extend(self.right(production, operands.len()));
            }
            for operand in operands {
                for rule in self.wrappers(operand, |rule| rule == production.rule) {
                    families.join(rule, production.rule);
                }
            }
        }
        // What `#[above]` stands on may be a wrapper that no operator uses.
        let helpers = (0..self.grammar.rules.len() as u32).map(RuleId);
        for (operand, _) in helpers.filter_map(|helper| self.above(helper)) {
            let way = self.wrappers(operand, |rule| families.of(rule).is_some());
            let mut reached = way.iter().filter_map(|&rule| families.of(rule));
            if let Some(family) = reached
                .next()
                .filter(|&one| reached.all(|other| other == one))
            {
                way.into_iter().for_each(|rule| families.join(rule, family));
            }
        }
        families
    }

    fn without_above(&self, rule: RuleId) -> RuleId {
        self.above(rule).map_or(rule, |(operand, _)| operand)
    }

    fn is_operand(&self, operand: RuleId, production: &Production) -> bool {
        !self
            .wrappers(operand, |rule| rule == production.rule)
            .is_empty()
    }

    /// The rules on all ways from `outer`, through what each wraps, to the first that is a goal.
    pub(super) fn wrappers(&self, outer: RuleId, is_goal: impl Fn(RuleId) -> bool) -> Vec<RuleId> {
        let mut reached = vec![outer];
        let mut edges = Vec::new();
        let mut visited = 0;
        while let Some(&rule) = reached.get(visited) {
            visited += 1;
            if is_goal(rule) || !self.may_wrap(rule) {
                continue;
            }
            for inner in self
                .productions(rule)
                .iter()
                .filter_map(|p| self.wrapped(p))
            {
                edges.push((rule, inner));
                if !reached.contains(&inner) {
                    reached.push(inner);
                }
            }
        }
        let mut way: Vec<RuleId> = reached.into_iter().filter(|&rule| is_goal(rule)).collect();
        while let Some(&(rule, _)) = edges
            .iter()
            .find(|(rule, inner)| way.contains(inner) && !way.contains(rule))
        {
            way.push(rule);
        }
        way
    }

    /// A repetition is no wrapper, although it may have one item. Nor is `#[above]`.
    fn may_wrap(&self, rule: RuleId) -> bool {
        let declared = &self.grammar.rules[rule.index()];
        let repeats = |p: &&Production| p.symbols.first() == Some(&Symbol::One(Atom::Rule(rule)));
        declared.above.is_none() && !(declared.helper && self.productions(rule).iter().any(repeats))
    }
}
