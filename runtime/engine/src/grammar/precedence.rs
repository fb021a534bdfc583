//! Turns precedence into plain rules that have exactly a Pratt parser's trees.
//!
//! A rule with operators gets one copy for each binding power at which an operand is parsed. The
//! copy has the rule's primaries and the operators that hold at least that tightly, all left
//! recursive, so it is one loop however many levels there are. A right operand is such a copy,
//! followed by a ban on every operator that the copy could have taken: Pratt's greed, as a
//! lookahead. The ban also makes the frame's choice between going on and ending certain, so
//! precedence never forks. No sentence is lost, because the operand can take what it bans.
//!
//! The rules of a [family](super::operands) are copied together: where one wraps another, its copy
//! wraps the copy of the same power.

use super::analysis::Edge;
use super::draft::Draft;
use super::item::{Alternative, Item};
use super::terminals::Binding;
use super::{Atom, Families, Fixity, Grammar, Operands, Production, RuleId, Symbol, TokenId};
use crate::support::set::Set;
use rustc_hash::FxHashMap;

/// A right operand in a family: it takes the operators that hold with at least `power`.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct Operand {
    family: RuleId,
    power: u64,
    nonassoc: bool,
}

impl Operand {
    /// The operand of `#[above(level)]`.
    fn above(family: RuleId, level: u32) -> Self {
        Self {
            family,
            power: 2 * (u64::from(level) + 1),
            nonassoc: false,
        }
    }

    /// The same, under an `#[above]` of this power.
    fn at_least(self, power: u64) -> Self {
        if power > self.power {
            Self {
                power,
                nonassoc: false,
                ..self
            }
        } else {
            self
        }
    }

    fn bans(self, next: Binding) -> bool {
        let chained = self.nonassoc && next.nonassoc && next.power + 1 == self.power;
        next.family == self.family && (next.power >= self.power || chained)
    }
}

/// Level `n` holds its left operand with `2n`, or `2n + 1` if it groups to the right, and its right
/// operand takes `2n + 1` and up.
fn powers(production: &Production, family: RuleId) -> (Option<Binding>, Option<Operand>) {
    let Some((fixity, level)) = production.operator else {
        return (None, None);
    };
    let base = 2 * u64::from(level);
    let nonassoc = fixity == Fixity::Nonassoc;
    let left = Binding {
        family,
        power: base + u64::from(fixity == Fixity::Right),
        nonassoc,
    };
    let right = Operand {
        family,
        power: base + 1,
        nonassoc,
    };
    (
        fixity.opens_left().then_some(left),
        fixity.opens_right().then_some(right),
    )
}

/// An alternative that the copies of its rule are made from.
struct Template {
    alternative: Alternative,
    /// The item that each copy replaces with a copy of its own power.
    recursive: Option<usize>,
    /// The highest power whose copy has it.
    holds: u64,
}

struct Layers<'a> {
    grammar: &'a Grammar,
    operands: &'a Operands<'a>,
    families: Families,
    draft: &'a mut Draft,
    templates: FxHashMap<RuleId, Vec<Template>>,
    /// The copy of each rule for each power.
    copies: FxHashMap<(RuleId, u64), RuleId>,
    /// The copies that have no alternatives yet.
    unfilled: Vec<(RuleId, u64)>,
    /// The copy of each helper that ends in a right operand.
    endings: FxHashMap<(RuleId, Operand), RuleId>,
}

pub(super) fn apply(grammar: &Grammar, draft: &mut Draft) {
    if grammar
        .productions
        .iter()
        .all(|production| production.operator.is_none())
    {
        return;
    }
    let operands = Operands::with_nullable(grammar, draft.nullable.clone());
    let mut layers = Layers {
        grammar,
        operands: &operands,
        families: operands.families(),
        draft,
        templates: FxHashMap::default(),
        copies: FxHashMap::default(),
        unfilled: Vec::new(),
        endings: FxHashMap::default(),
    };
    // A ban lists terminals, so all of them must exist before the first.
    layers.add_operator_terminals();
    let mut has_wrappers = false;
    for family in layers.families.all() {
        let members = layers.families.members(family);
        has_wrappers |= members.len() > 1;
        members
            .into_iter()
            .for_each(|rule| layers.make_templates(rule, family));
    }
    layers.restrict_above();
    while let Some((rule, power)) = layers.unfilled.pop() {
        layers.fill(rule, power);
    }
    if has_wrappers {
        draft.drop_unproductive();
    }
}

impl Layers<'_> {
    fn add_operator_terminals(&mut self) {
        for production in &self.grammar.productions {
            let Some(family) = self.families.of(production.rule) else {
                continue;
            };
            if let (Some(binding), _) = powers(production, family) {
                for token in self.first_tokens(&production.symbols[1..]).iter() {
                    self.draft.terminals.add(TokenId(token as u32), binding);
                }
            }
        }
    }

    fn make_templates(&mut self, rule: RuleId, family: RuleId) {
        let mut primaries = Vec::new();
        let mut templates = Vec::new();
        for mut alternative in self.draft.rules[rule.index()].alternatives.clone() {
            let id = alternative
                .production
                .expect("nothing has rewritten this rule yet");
            let production = &self.grammar.productions[id.index()];
            let (left, right) = powers(production, family);
            if let Some(operand) = right {
                self.end_with(&mut alternative.items, usize::from(left.is_some()), operand);
            }
            if let Some(binding) = left {
                self.leave_signs_to_infixes(production, family, &mut alternative);
                alternative.items.insert(1, Item::Operator(binding));
                templates.push(Template {
                    alternative,
                    recursive: Some(0),
                    holds: binding.power,
                });
            } else if let Some(inner) = self.wrapped_member(production, family) {
                let recursive = alternative
                    .items
                    .iter()
                    .position(|&i| i == Item::Rule(inner));
                templates.push(Template {
                    alternative,
                    recursive,
                    holds: u64::MAX,
                });
            } else {
                primaries.push(alternative);
            }
        }
        if !primaries.is_empty() {
            // All copies share one rule for these.
            let shared = self.draft.copy_of(rule, true);
            self.draft.rules[shared.index()].alternatives = primaries;
            let items = vec![Item::Rule(shared)];
            let alternative = Alternative {
                items,
                production: None,
                output: None,
            };
            templates.insert(
                0,
                Template {
                    alternative,
                    recursive: None,
                    holds: u64::MAX,
                },
            );
        }
        self.templates.insert(rule, templates);
        self.unfilled.push((rule, 0));
    }

    /// Makes each helper of `#[above(n)] X` an operand of that power.
    fn restrict_above(&mut self) {
        for helper in (0..self.grammar.rules.len() as u32).map(RuleId) {
            let Some((rule, level)) = self.operands.above(helper) else {
                continue;
            };
            let Some(family) = self.families.of(rule) else {
                continue;
            };
            let items = self.operand(rule, Operand::above(family, level));
            for alternative in &mut self.draft.rules[helper.index()].alternatives {
                alternative.items = items.to_vec();
            }
        }
    }

    fn fill(&mut self, rule: RuleId, power: u64) {
        let templates = self.templates[&rule]
            .iter()
            .filter(|template| template.holds >= power);
        let mut alternatives: Vec<_> = templates
            .map(|template| (template.alternative.clone(), template.recursive))
            .collect();
        for (alternative, recursive) in &mut alternatives {
            let Some(item) = recursive.map(|at| &mut alternative.items[at]) else {
                continue;
            };
            let (inner, least) = self.without_above(item.rule().expect("an operand is a rule"));
            *item = Item::Rule(self.copy(inner, power.max(least)));
        }
        let copy = self.copy(rule, power);
        self.draft.rules[copy.index()].alternatives = alternatives
            .into_iter()
            .map(|(alternative, _)| alternative)
            .collect();
    }

    /// The copy of a rule that takes the operators from `power` up. That of power 0 is the rule.
    fn copy(&mut self, rule: RuleId, power: u64) -> RuleId {
        if power == 0 {
            return rule;
        }
        *self.copies.entry((rule, power)).or_insert_with(|| {
            self.unfilled.push((rule, power));
            self.draft
                .copy_of(rule, self.grammar.rules[rule.index()].helper)
        })
    }

    /// A copy of `rule`, and the ban that follows it.
    fn operand(&mut self, rule: RuleId, operand: Operand) -> [Item; 2] {
        let banned = self.draft.terminals.operators(|next| operand.bans(next));
        [
            Item::Rule(self.copy(rule, operand.power)),
            self.draft.ban(banned),
        ]
    }

    /// The rule that an `#[above]` stands on and its power; for any other rule, itself and 0.
    fn without_above(&self, rule: RuleId) -> (RuleId, u64) {
        let above = self.operands.above(rule);
        above.map_or((rule, 0), |(inner, level)| {
            (inner, Operand::above(inner, level).power)
        })
    }

    /// Makes the last consuming item of `items[from..]` a right operand, looking inside helpers.
    fn end_with(&mut self, items: &mut Vec<Item>, from: usize, operand: Operand) {
        let Some(at) = items.iter().rposition(|item| !matches!(item, Item::Not(_))) else {
            return;
        };
        let Item::Rule(last) = items[at] else { return };
        let (inner, least) = self.without_above(last);
        if self.families.of(inner) == Some(operand.family) {
            if at >= from {
                let [copy, ban] = self.operand(inner, operand.at_least(least));
                items.splice(at..=at, [copy, ban]);
            }
        } else if inner == last && self.grammar.rules[last.index()].helper {
            items[at] = Item::Rule(self.ending(last, operand));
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
        let copy = if alternatives == original {
            helper
        } else {
            self.draft.copy_of(helper, true)
        };
        for alternative in &mut alternatives {
            if alternative.items.first() == Some(&Item::Rule(helper)) {
                alternative.items[0] = Item::Rule(copy);
            }
        }
        self.draft.rules[copy.index()].alternatives = alternatives;
        self.endings.insert((helper, operand), copy);
        copy
    }

    /// Juxtaposition leaves a token that is both infix and prefix to the infix form, as a Pratt
    /// parser does: `f - x` is a difference.
    fn leave_signs_to_infixes(
        &mut self,
        production: &Production,
        family: RuleId,
        alternative: &mut Alternative,
    ) {
        if matches!(production.symbols[..], [_, last] if self.is_member(last, family)) {
            let signs = self.infix_and_prefix(family);
            if !signs.is_empty() {
                alternative.items.insert(1, self.draft.ban_tokens(&signs));
            }
        }
    }

    /// The tokens that are both `E t E` and `t E`, and start nothing else.
    fn infix_and_prefix(&self, family: RuleId) -> Set {
        let mut infix = Set::default();
        let mut prefix = Set::default();
        let mut other = Set::default();
        let members = self.families.members(family);
        for &production in members
            .iter()
            .flat_map(|&rule| self.operands.productions(rule))
        {
            let is_sign = |sign, last| self.is_one_token(sign) && self.is_member(last, family);
            let (set, from) = match (production.operator, &production.symbols[..]) {
                (Some((Fixity::Left | Fixity::Right, _)), &[_, sign, last])
                    if is_sign(sign, last) =>
                {
                    (&mut infix, 1)
                }
                (Some((Fixity::Prefix, _)), &[sign, last]) if is_sign(sign, last) => {
                    (&mut prefix, 0)
                }
                (Some((fixity, _)), _) if fixity.opens_left() => continue,
                _ if self.wrapped_member(production, family).is_some() => continue,
                _ => (&mut other, 0),
            };
            set.add_all(&self.first_tokens(&production.symbols[from..]));
        }
        infix.intersection(&prefix).difference(&other)
    }

    /// The rule of the family that a production only wraps.
    fn wrapped_member(&self, production: &Production, family: RuleId) -> Option<RuleId> {
        self.operands
            .wrapped(production)
            .filter(|&inner| self.families.of(inner) == Some(family))
    }

    fn is_member(&self, symbol: Symbol, family: RuleId) -> bool {
        matches!(symbol, Symbol::One(Atom::Rule(rule))
            if self.families.of(self.without_above(rule).0) == Some(family))
    }

    fn is_one_token(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::One(Atom::Token(_)) => true,
            Symbol::One(Atom::Rule(rule)) => (self.operands.productions(rule).iter())
                .all(|production| matches!(production.symbols[..], [Symbol::One(Atom::Token(_))])),
            _ => false,
        }
    }

    fn first_tokens(&self, symbols: &[Symbol]) -> Set {
        Edge::First.tokens(symbols, &self.operands.nullable, &self.operands.first)
    }
}
