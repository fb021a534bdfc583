//! Turns precedence into plain rules that have exactly a Pratt parser's trees.
//!
//! A rule with operators gets one copy for each binding power at which an operand is parsed. The
//! copy has the rule's primaries and the operators that hold at least that tightly, all left
//! recursive, so it is one loop however many levels there are. A right operand is such a copy,
//! followed by a ban on every operator that the copy could have taken: Pratt's greed, as a
//! lookahead. The ban also makes the frame's choice between going on and ending certain, so
//! precedence never forks. No sentence is lost, because the operand can take what it bans.

use super::analysis::Edge;
use super::bnf::{Alternative, Draft, Item};
use super::terminals::Binding;
use super::{Atom, Fixity, Grammar, Production, RuleId, Symbol, TokenId};
use crate::set::Set;
use rustc_hash::FxHashMap;

/// A right operand of `rule`: it takes the operators that hold with at least `power`.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct Operand {
    rule: RuleId,
    power: u64,
    nonassoc: bool,
}

impl Operand {
    fn bans(self, next: Binding) -> bool {
        let chained = self.nonassoc && next.nonassoc && next.power + 1 == self.power;
        next.rule == self.rule && (next.power >= self.power || chained)
    }
}

/// Level `n` holds its left operand with `2n`, or `2n + 1` if it groups to the right, and its right
/// operand takes `2n + 1` and up.
fn powers(production: &Production) -> (Option<Binding>, Option<Operand>) {
    let Some((fixity, level)) = production.operator else { return (None, None) };
    let (rule, base, nonassoc) =
        (production.rule, 2 * u64::from(level), fixity == Fixity::Nonassoc);
    let left = Binding { rule, power: base + u64::from(fixity == Fixity::Right), nonassoc };
    let right = Operand { rule, power: base + 1, nonassoc };
    (fixity.opens_left().then_some(left), fixity.opens_right().then_some(right))
}

struct Layers<'a> {
    grammar: &'a Grammar,
    draft: &'a mut Draft,
    /// The copy of each rule for each power.
    copies: FxHashMap<(RuleId, u64), RuleId>,
    /// The copy of each helper that ends in a right operand.
    endings: FxHashMap<(RuleId, Operand), RuleId>,
}

pub(super) fn apply(grammar: &Grammar, draft: &mut Draft) {
    let mut rules: Vec<RuleId> =
        grammar.productions.iter().filter(|p| p.operator.is_some()).map(|p| p.rule).collect();
    if rules.is_empty() {
        return;
    }
    rules.sort_unstable();
    rules.dedup();
    let first = grammar.edge_tokens(&draft.nullable, Edge::First);
    let (copies, endings) = Default::default();
    let mut layers = Layers { grammar, draft, copies, endings };
    for rule in rules {
        layers.layer(rule, &first);
    }
}

impl Layers<'_> {
    fn layer(&mut self, rule: RuleId, first: &[Set]) {
        let grammar = self.grammar;
        for production in grammar.productions.iter().filter(|p| p.rule == rule) {
            if let (Some(binding), _) = powers(production) {
                let tail = &production.symbols[1..];
                for token in Edge::First.tokens(tail, &self.draft.nullable, first).iter() {
                    self.draft.terminals.add(TokenId(token as u32), binding);
                }
            }
        }

        let primaries = self.draft.copy_of(rule, true);
        self.copies.insert((rule, 0), rule);
        let mut operators = Vec::new();
        for mut alternative in std::mem::take(&mut self.draft.rules[rule.index()].alternatives) {
            let production = alternative.production.map(|id| &grammar.productions[id.index()]);
            let (left, right) = production.map_or((None, None), powers);
            if let Some(operand) = right {
                self.end_with(&mut alternative.items, usize::from(left.is_some()), operand);
            }
            let Some(binding) = left else {
                self.draft.rules[primaries.index()].alternatives.push(alternative);
                continue;
            };
            if production.is_some_and(|p| p.symbols[1..] == [Symbol::One(Atom::Rule(rule))]) {
                let infixes = self.infix_and_prefix(rule, first);
                if !infixes.is_empty() {
                    let ban = self.draft.ban_tokens(&infixes);
                    alternative.items.insert(1, ban);
                }
            }
            alternative.items.insert(1, Item::Operator(binding));
            operators.push((binding.power, alternative));
        }

        for (&(_, power), &copy) in self.copies.iter().filter(|(key, _)| key.0 == rule) {
            let items = vec![Item::Rule(primaries)];
            let mut alternatives = vec![Alternative { items, production: None, output: None }];
            for (_, operator) in operators.iter().filter(|(holds, _)| *holds >= power) {
                let mut operator = operator.clone();
                operator.items[0] = Item::Rule(copy);
                alternatives.push(operator);
            }
            self.draft.rules[copy.index()].alternatives = alternatives;
        }
    }

    /// Makes the last consuming item of `items[from..]` a right operand, looking inside helpers.
    fn end_with(&mut self, items: &mut Vec<Item>, from: usize, operand: Operand) {
        let Some(at) = items.iter().rposition(|item| !matches!(item, Item::Not(_))) else { return };
        match items[at] {
            Item::Rule(last) if at >= from && last == operand.rule => {
                let copy = self.copies.entry((last, operand.power));
                items[at] = Item::Rule(*copy.or_insert_with(|| self.draft.copy_of(last, false)));
                let banned = self.draft.terminals.operators(|next| operand.bans(next));
                items.insert(at + 1, self.draft.ban(banned));
            }
            Item::Rule(last) if self.grammar.rules[last.index()].helper => {
                items[at] = Item::Rule(self.ending(last, operand));
            }
            _ => {}
        }
    }

    /// A helper at the end of an operator, such as `("else" Expr)` or `("and" Expr)+`.
    fn ending(&mut self, helper: RuleId, operand: Operand) -> RuleId {
        if let Some(&known) = self.endings.get(&(helper, operand)) {
            return known;
        }
        let original = self.draft.rules[helper.index()].alternatives.clone();
        let mut alternatives = original.clone();
        for alternative in &mut alternatives {
            self.end_with(&mut alternative.items, 0, operand);
        }
        // A needless copy would keep equal helpers of two productions from merging.
        let copy = if alternatives == original { helper } else { self.draft.copy_of(helper, true) };
        for alternative in &mut alternatives {
            if alternative.items.first() == Some(&Item::Rule(helper)) {
                alternative.items[0] = Item::Rule(copy);
            }
        }
        self.draft.rules[copy.index()].alternatives = alternatives;
        self.endings.insert((helper, operand), copy);
        copy
    }

    /// The tokens that are both `E t E` and `t E`, and start nothing else. Juxtaposition leaves
    /// them to the infix form, as a Pratt parser does: `f - x` is a difference.
    fn infix_and_prefix(&self, rule: RuleId, first: &[Set]) -> Set {
        let operand = Symbol::One(Atom::Rule(rule));
        let (mut infix, mut prefix, mut other) = (Set::default(), Set::default(), Set::default());
        for production in self.grammar.productions.iter().filter(|p| p.rule == rule) {
            let starts =
                |from| Edge::First.tokens(&production.symbols[from..], &self.draft.nullable, first);
            match (production.operator, &production.symbols[..]) {
                (Some((Fixity::Left | Fixity::Right, _)), &[_, sign, last])
                    if last == operand && self.is_one_token(sign) =>
                {
                    infix.add_all(&starts(1))
                }
                (Some((Fixity::Prefix, _)), &[sign, last])
                    if last == operand && self.is_one_token(sign) =>
                {
                    prefix.add_all(&starts(0))
                }
                (Some((fixity, _)), _) if fixity.opens_left() => false,
                _ => other.add_all(&starts(0)),
            };
        }
        infix.intersection(&prefix).difference(&other)
    }

    fn is_one_token(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::One(Atom::Token(_)) => true,
            Symbol::One(Atom::Rule(rule)) => (self.grammar.productions.iter())
                .filter(|production| production.rule == rule)
                .all(|production| matches!(production.symbols[..], [Symbol::One(Atom::Token(_))])),
            _ => false,
        }
    }
}
