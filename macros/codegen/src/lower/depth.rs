//! How many levels each child adds to the depth of a value, for `Options::max_depth`.
//!
//! A level stands for the stack that dropping it takes in a debug build: at most 96 bytes on x86-64
//! for a boxed node, and as much again for each `Vec`, `Option` or tuple.

use super::{Lowered, Make, Place, Value};
use crate::types::{Ty, Types};
use derivant_engine::grammar::Atom;
use derivant_engine::grammar::analysis::Components;

/// A node that an action builds. Its layout is unknown, and its `Clone` and `Debug` recurse.
const ACTION: u32 = 4;

/// A step at which a generated type's `Clone` or `Debug` recurses after all: into a parameterised
/// type's own kind, or through a type of the user's.
const RECURSING: u32 = 11;

const COLLECTIONS: [&str; 8] = [
    "Vec", "VecDeque", "HashMap", "HashSet", "BTreeMap", "BTreeSet", "IndexMap", "SmallVec",
];

pub fn assign(lowered: &mut Lowered, types: &Types<'_>) {
    let Lowered {
        grammar,
        reductions,
        stacks,
        ..
    } = lowered;
    let mut edges = vec![Vec::new(); grammar.rules.len()];
    for production in &grammar.productions {
        edges[production.rule.index()].extend(
            production
                .children(u32::MAX)
                .filter_map(|atom| Some(atom.rule()?.index())),
        );
    }
    let cycles = Components::of(&edges).component;

    for (production, reduction) in grammar.productions.iter().zip(reductions) {
        let (Place::Stack(result) | Place::Items(result)) = reduction.result else {
            continue;
        };
        let (own, count) = (&stacks[result.0], reduction.slots.len());
        let children: Vec<Atom> = production
            .children(u32::MAX)
            .skip(reduction.extends.into())
            .collect();
        let levels = |slot: usize, place: Place| {
            let recurs = children[slot]
                .rule()
                .is_some_and(|rule| cycles[rule.index()] == cycles[production.rule.index()]);
            let (Place::Stack(child) | Place::Items(child)) = place else {
                return 0;
            };
            match &reduction.make {
                Make::Value(_) => u32::from(matches!(reduction.result, Place::Items(_))),
                Make::Construct { rule, .. } => {
                    let generic = !types.infer.model.rules[*rule].params.is_empty();
                    let hides = |ty: &Ty| match ty {
                        Ty::Node(other, arguments) => {
                            generic && !arguments.is_empty() && other == rule
                        }
                        _ => ty.may_hide_nodes(),
                    };
                    if recurs && stacks[child.0].any(&hides) {
                        RECURSING
                    } else {
                        1
                    }
                }
                Make::Action { .. } if own.is_flat() => 0,
                Make::Action { .. } if count == 1 => 1,
                // `list:List "," item:Item` adds to a list, and nests nothing.
                Make::Action { .. }
                    if is_collection(own)
                        && children[slot] == Atom::Rule(production.rule)
                        && (slot == 0 || slot == count - 1) =>
                {
                    0
                }
                Make::Action { .. } => ACTION,
            }
        };
        let mut found = vec![0; count];
        for value in reduction.make.values() {
            value.leaves(0, &mut |leaf, tuples| {
                if let Value::Slot(slot) | Value::OrEmpty(slot) = *leaf {
                    let optional =
                        matches!(leaf, Value::Slot(_)) && reduction.slots[slot].bit.is_some();
                    found[slot] =
                        levels(slot, reduction.slots[slot].place) + tuples + u32::from(optional);
                }
            });
        }
        reduction
            .slots
            .iter_mut()
            .zip(found)
            .for_each(|(slot, levels)| slot.levels = levels);
    }
}

fn is_collection(ty: &Ty) -> bool {
    matches!(ty, Ty::Vec(_))
        || ty
            .opaque_name()
            .is_some_and(|name| COLLECTIONS.contains(&&*name))
}
