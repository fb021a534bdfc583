//! How many levels each child adds to the depth of a value, for `Options::max_depth`.
//!
//! A level stands for the stack that dropping it takes in a debug build: at most 96 bytes on x86-64
//! for a boxed node, and as much again for each `Vec`, `Option` or tuple.

use super::plan::{Lowered, Make, Place, Reduction, Value};
use crate::model::RuleDef;
use crate::types::{Ty, Types};
use derivant_engine::grammar::analysis::Components;
use derivant_engine::grammar::{Atom, Grammar, RuleId};

/// A node that an action builds. Its layout is unknown, and its `Clone` and `Debug` recurse.
const ACTION: u32 = 4;

/// A step at which a generated type's `Clone` or `Debug` recurses after all: into a parameterised
/// type's own kind, or through a type of the user's.
const RECURSING: u32 = 11;

const COLLECTIONS: [&str; 8] = [
    "Vec", "VecDeque", "HashMap", "HashSet", "BTreeMap", "BTreeSet", "IndexMap", "SmallVec",
];

pub fn assign(lowered: &mut Lowered, types: &Types<'_>) {
    let depths = Depths {
        types,
        stacks: &lowered.stacks,
        components: components(&lowered.grammar),
    };
    let productions = lowered
        .grammar
        .productions
        .iter()
        .zip(&mut lowered.reductions);
    for (production, reduction) in productions {
        let children: Vec<Atom> = production
            .children(u32::MAX)
            .skip(reduction.extends.into())
            .collect();
        if reduction.result == Place::Text {
            continue;
        }
        // Generated types may hold each other through a used rule, and then their `Clone` and `Debug` recurse.
        if let Make::Used(_) = reduction.make {
            let has_generated = types.infer.model.rules.iter().any(RuleDef::is_generated);
            reduction.slots[0].levels = if has_generated { RECURSING - 1 } else { 0 };
            continue;
        }
        let mut found = vec![0; reduction.slots.len()];
        for (leaf, tuples) in reduction.make.leaves() {
            if let Value::Slot(slot) | Value::OrEmpty(slot) = *leaf {
                let is_option =
                    matches!(leaf, Value::Slot(_)) && reduction.slots[slot].is_optional();
                let node = depths.of_node(production.rule, reduction, slot, children[slot]);
                found[slot] = node + tuples + u32::from(is_option);
            }
        }
        for (slot, levels) in reduction.slots.iter_mut().zip(found) {
            slot.levels = levels;
        }
    }
}

/// For each rule, a number that it shares with just the rules that it is mutually recursive with.
fn components(grammar: &Grammar) -> Vec<usize> {
    let mut edges = vec![Vec::new(); grammar.rules.len()];
    for production in &grammar.productions {
        let rules = production.children(u32::MAX).filter_map(|atom| atom.rule());
        edges[production.rule.index()].extend(rules.map(|rule| rule.index()));
    }
    Components::of(&edges).component
}

struct Depths<'a> {
    types: &'a Types<'a>,
    stacks: &'a [Ty],
    components: Vec<usize>,
}

impl Depths<'_> {
    /// The levels that a reduction of `parent` itself puts around the child in `slot`.
    fn of_node(&self, parent: RuleId, reduction: &Reduction, slot: usize, child: Atom) -> u32 {
        let Some(child_stack) = reduction.slots[slot].place.stack() else {
            return 0;
        };
        let Some(result_stack) = reduction.result.stack() else {
            return 0;
        };
        match reduction.make {
            Make::Rejected | Make::Used(_) => 0,
            Make::Value(_) => u32::from(matches!(reduction.result, Place::Items(_))),
            Make::Construct { rule, .. } => {
                let component = |rule: RuleId| self.components[rule.index()];
                let recurs = child.rule().map(component) == Some(component(parent));
                if recurs && self.hides_recursion(rule, &self.stacks[child_stack.0]) {
                    RECURSING
                } else {
                    1
                }
            }
            Make::Action { .. } => {
                let result = &self.stacks[result_stack.0];
                let count = reduction.slots.len();
                let is_at_an_end = slot == 0 || slot == count - 1;
                if result.is_flat() {
                    0
                } else if count == 1 {
                    1
                } else if is_collection(result) && child == Atom::Rule(parent) && is_at_an_end {
                    // `list:List "," item:Item` adds to a list, and nests nothing.
                    0
                } else {
                    ACTION
                }
            }
        }
    }

    /// Whether `Clone` and `Debug` for the type of the declaration `def` recurse into this field.
    fn hides_recursion(&self, def: usize, field: &Ty) -> bool {
        let is_generic = !self.types.infer.model.rules[def].params.is_empty();
        field.any(&|ty| match ty {
            Ty::Node(other, arguments) => is_generic && !arguments.is_empty() && *other == def,
            _ => ty.may_hide_nodes(),
        })
    }
}

fn is_collection(ty: &Ty) -> bool {
    matches!(ty, Ty::Vec(_))
        || ty
            .opaque_name()
            .is_some_and(|name| COLLECTIONS.contains(&&*name))
}
