//! What the builder of a partial tree asks of the grammar.

use super::flaw::Flaw;
use derivant_engine::grammar::{Atom, Building, Grammar, ProductionId, RuleId, Symbol, Values};
use derivant_engine::support::set::Set;
use std::cell::OnceCell;

pub(crate) struct Rules<'a> {
    grammar: &'a Grammar,
    /// The rules that can be inside a value which is its text. Found on first use.
    inside_text: OnceCell<Set>,
}

/// The place of one child in a production.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    /// Where the child's value waits.
    pub(super) values: Values,
    /// Whether the reduction uses that value.
    pub(super) is_read: bool,
    /// Its bit in the reduction's mask if it is optional, and otherwise 0.
    pub(super) mask_bit: u32,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            inside_text: OnceCell::new(),
        }
    }

    pub(crate) fn rule_of(&self, id: ProductionId) -> RuleId {
        self.grammar.productions[id.index()].rule
    }

    pub(super) fn is_repetition(&self, rule: RuleId) -> bool {
        matches!(self.values(rule), Values::Items(_))
    }

    /// Whether the production adds an item to a repetition, which is then its first child.
    pub(crate) fn extends_repetition(&self, id: ProductionId) -> bool {
        let production = &self.grammar.productions[id.index()];
        let itself = Symbol::One(Atom::Rule(production.rule));
        self.is_repetition(production.rule) && production.symbols.first() == Some(&itself)
    }

    /// Whether the production's value is all its text.
    pub(super) fn yields_text(&self, id: ProductionId) -> bool {
        self.grammar.building.reads[id.index()] & Building::TEXT != 0
    }

    /// The slots of the children that a reduction with this mask has, from the left.
    pub(crate) fn slots(&self, id: ProductionId, mask: u32) -> impl Iterator<Item = Slot> {
        let reads = self.grammar.building.reads[id.index()];
        // The earlier items of a repetition have no bit in `reads`.
        let unnumbered = usize::from(self.extends_repetition(id));
        let mut next_mask_bit = 1;
        let symbols = self.grammar.productions[id.index()].symbols.iter();
        let children = symbols.filter_map(|symbol| Some((symbol, symbol.atom()?)));
        let slots = children.enumerate().map(move |(position, (symbol, atom))| {
            let mut mask_bit = 0;
            if let Symbol::Optional(_) = symbol {
                mask_bit = next_mask_bit;
                next_mask_bit <<= 1;
            }
            let is_read = position
                .checked_sub(unnumbered)
                .is_some_and(|number| reads >> number.min(Building::LAST_CHILD) & 1 == 1);
            let values = atom.rule().map_or(Values::Text, |rule| self.values(rule));
            Slot {
                values,
                is_read,
                mask_bit,
            }
        });
        slots.filter(move |slot| mask & slot.mask_bit == slot.mask_bit)
    }

    /// The reduction that makes the `#[error]` variant of the rule's type.
    pub(crate) fn error_variant(&self, rule: RuleId) -> Option<ProductionId> {
        let values = self.values(rule);
        let mut variants = self.grammar.building.invalid.iter();
        let &(_, reduction) = variants.find(|&&(stack, _)| Values::One(stack) == values)?;
        Some(reduction)
    }

    /// Whether a match of the rule takes no choice, so that to assume one invents nothing: it has one
    /// production, and is no alternative of another rule. A repetition has only one way to start.
    pub(super) fn takes_no_choice(&self, rule: RuleId) -> bool {
        if self.is_repetition(rule) {
            return true;
        }
        let symbol = Symbol::One(Atom::Rule(rule));
        let ways = self.grammar.productions.iter().filter(|production| {
            let passes_it_up = !production.reduces && production.symbols.contains(&symbol);
            (production.rule == rule || passes_it_up) && self.grammar.marker(production).is_none()
        });
        ways.count() == 1
    }

    /// Whether some parent could mind this flaw in a match of the rule. Any flaw spoils a value that is its text.
    pub(crate) fn may_mind(&self, rule: RuleId, flaw: Flaw) -> bool {
        let inside_text = || {
            self.inside_text
                .get_or_init(|| rules_inside_text(self.grammar))
        };
        !flaw.is_usable() || inside_text().contains(rule.index())
    }

    /// The name of the `#[error]` variant of the rule's type.
    pub(crate) fn error_variant_name(&self, rule: RuleId) -> Option<&'a str> {
        let Building {
            invalid,
            invalid_names,
            ..
        } = &self.grammar.building;
        let reduction = self.error_variant(rule)?;
        Some(&invalid_names[invalid.iter().position(|own| own.1 == reduction)?])
    }

    fn values(&self, rule: RuleId) -> Values {
        self.grammar.building.values[rule.index()]
    }
}

/// The rules at any depth under the productions whose value is their text.
fn rules_inside_text(grammar: &Grammar) -> Set {
    let mut rules = Set::default();
    loop {
        let productions = grammar.productions.iter().zip(&grammar.building.reads);
        let in_text = productions.filter(|(production, reads)| {
            *reads & Building::TEXT != 0 || rules.contains(production.rule.index())
        });
        let children: Set = in_text
            .flat_map(|(production, _)| production.children(u32::MAX))
            .filter_map(|atom| Some(atom.rule()?.index()))
            .collect();
        if !rules.add_all(&children) {
            return rules;
        }
    }
}
