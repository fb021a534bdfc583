//! Which tokens and rules can have given the text at some place in a node.
//!
//! Terms are labelled from the leaves up, before it is known which rule wants them. Without this,
//! each text would be tried as every token, and each function of the user's would be called on
//! values that it was not written for.

use super::recipe::{Recipe, is_extension};
use super::shape::Slot;
use derivant_engine::grammar::{Atom, Grammar, Production, ProductionId, RuleId, Symbol, Values};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// A step from a value to a part of it.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Selector {
    /// A field of a node, or a part of a tuple.
    Part(usize),
    /// What a `Vec` or an `Option` holds.
    Item,
}

/// A variant, and the way from it to a text. In a type of the user's, that is just the field.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct FieldPath(pub u32, pub &'static [Selector]);

type Slots = SmallVec<[Slot; 2]>;

pub(super) struct Places {
    grammar: Arc<Grammar>,
    recipes: &'static [Recipe],
    /// The production of each variant of a type of the user's.
    packed: FxHashMap<u32, ProductionId>,
    slots: FxHashMap<FieldPath, Slots>,
    choices: FxHashMap<ProductionId, Arc<[ProductionId]>>,
}

impl Places {
    pub(super) fn new(grammar: Arc<Grammar>, recipes: &'static [Recipe]) -> Self {
        let packed = (0..)
            .map(ProductionId)
            .zip(recipes)
            .filter_map(|(id, recipe)| match recipe {
                Recipe::Fields(..) => Some((recipe.variant()?, id)),
                _ => None,
            });
        let packed = packed.collect();
        Self {
            grammar,
            recipes,
            packed,
            slots: <_>::default(),
            choices: <_>::default(),
        }
    }

    pub(super) fn recipe(&self, production: ProductionId) -> Recipe {
        self.recipes[production.index()]
    }

    pub(super) fn packed_by(&self, variant: u32) -> Option<ProductionId> {
        self.packed.get(&variant).copied()
    }

    pub(super) fn slots(&mut self, path: FieldPath) -> Slots {
        let find = || {
            let FieldPath(variant, selectors) = path;
            let mut search = Search {
                grammar: &self.grammar,
                recipes: self.recipes,
                seen: FxHashSet::default(),
                found: Slots::new(),
            };
            for (production, &recipe) in self.grammar.productions.iter().zip(self.recipes) {
                match (recipe, selectors) {
                    _ if recipe.variant() != Some(variant) => {}
                    (Recipe::Node(_, &fields), _) => {
                        search.recipe(production, fields, Route::Exact(selectors));
                    }
                    (_, &[Selector::Part(field)]) => search.items(production, recipe, field),
                    _ => {}
                }
            }
            search.found
        };
        Slots::from_slice(self.slots.entry(path).or_insert_with(find))
    }

    /// The productions of the choices between fields that stand directly in a production's pattern.
    pub(super) fn choices(&mut self, production: ProductionId) -> Arc<[ProductionId]> {
        let productions = &self.grammar.productions;
        let rules_in = |id: ProductionId| {
            productions[id.index()]
                .symbols
                .iter()
                .filter_map(|symbol| symbol.atom()?.rule())
        };
        let find = || {
            let mut found = Vec::new();
            let mut seen = FxHashSet::default();
            let mut todo: Vec<RuleId> = rules_in(production).collect();
            while let Some(rule) = todo.pop() {
                if !seen.insert(rule) {
                    continue;
                }
                let all = (0..productions.len() as u32).map(ProductionId);
                for id in all.filter(|id| productions[id.index()].rule == rule) {
                    match self.recipes[id.index()] {
                        recipe if recipe.variant().is_some() => {}
                        Recipe::Fields(..) => found.push(id),
                        _ => todo.extend(rules_in(id)),
                    }
                }
            }
            found.into()
        };
        Arc::clone(self.choices.entry(production).or_insert_with(find))
    }
}

/// What is left of the way to a text.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
enum Route {
    Exact(&'static [Selector]),
    /// Wherever this field of a type of the user's may be. That errs towards too many slots.
    Field(usize),
}

impl Route {
    fn after(self, step: Selector) -> Option<Self> {
        match self {
            Self::Exact(selectors) => selectors.strip_prefix(&[step]).map(Self::Exact),
            Self::Field(_) => Some(self),
        }
    }
}

struct Search<'a> {
    grammar: &'a Grammar,
    recipes: &'static [Recipe],
    seen: FxHashSet<(RuleId, Route)>,
    found: Slots,
}

impl Search<'_> {
    fn recipe(&mut self, production: &Production, recipe: Recipe, route: Route) {
        let child = |index: usize| {
            let symbols = production
                .symbols
                .iter()
                .filter(|symbol| symbol.atom().is_some());
            symbols
                .copied()
                .nth(index + usize::from(is_extension(self.grammar, production)))
        };
        let whole = Atom::Rule(production.rule);
        match recipe {
            Recipe::Child(index) | Recipe::OrEmpty(index) => match (recipe, child(index)) {
                (Recipe::Child(_), Some(Symbol::Optional(atom))) => {
                    route
                        .after(Selector::Item)
                        .into_iter()
                        .for_each(|rest| self.atom(atom, rest));
                }
                (_, Some(Symbol::One(atom) | Symbol::Optional(atom))) => self.atom(atom, route),
                _ => {}
            },
            Recipe::Convert(index, function) => {
                if let Some(atom) = child(index).and_then(Symbol::atom) {
                    self.add(
                        Slot {
                            atom,
                            function: Some(function),
                        },
                        route,
                    );
                }
            }
            Recipe::Text => self.add(
                Slot {
                    atom: whole,
                    function: None,
                },
                route,
            ),
            Recipe::Shown(function) => {
                self.add(
                    Slot {
                        atom: whole,
                        function: Some(function),
                    },
                    route,
                );
            }
            Recipe::Tuple(parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    if let Some(rest) = route.after(Selector::Part(index)) {
                        self.recipe(production, part, rest);
                    }
                }
            }
            Recipe::Some(&inner) => {
                if let Some(rest) = route.after(Selector::Item) {
                    self.recipe(production, inner, rest);
                }
            }
            Recipe::Fields(..) if recipe.variant().is_none() => {
                if let Route::Field(field) = route {
                    self.items(production, recipe, field);
                }
            }
            _ => {}
        }
    }

    fn items(&mut self, production: &Production, recipe: Recipe, field: usize) {
        let Recipe::Fields(_, items) = recipe else {
            return;
        };
        for &(_, item) in items.iter().filter(|(layout, _)| layout.holds(field)) {
            self.recipe(production, item, Route::Field(field));
        }
    }

    fn atom(&mut self, atom: Atom, route: Route) {
        let Atom::Rule(rule) = atom else {
            return self.add(
                Slot {
                    atom,
                    function: None,
                },
                route,
            );
        };
        let route = match self.grammar.building.values.get(rule.index()) {
            Some(Values::Items(_)) => route.after(Selector::Item),
            _ => Some(route),
        };
        let Some(route) = route.filter(|&route| self.seen.insert((rule, route))) else {
            return;
        };
        for (production, &recipe) in self.grammar.productions.iter().zip(self.recipes) {
            if production.rule == rule {
                self.recipe(production, recipe, route);
            }
        }
    }

    fn add(&mut self, slot: Slot, route: Route) {
        let has_arrived = matches!(route, Route::Exact([]) | Route::Field(_));
        if has_arrived && !self.found.contains(&slot) {
            self.found.push(slot);
        }
    }
}
