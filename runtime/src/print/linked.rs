//! The recipes of a grammar that uses others: those of all the grammars, with their variants numbered in turn.

use super::recipe::Recipe;
use derivant_engine::grammar::GrammarId;
use derivant_engine::grammar::link::Link;

/// What generated code knows about printing one grammar.
#[derive(Clone, Copy)]
pub struct Printers {
    /// One for each production.
    pub recipes: &'static [Recipe],
    /// The name of each variant.
    pub variants: &'static [&'static str],
    /// The same for each rule that it uses, unless that is dropped or has a function to print it.
    pub uses: fn() -> Vec<Option<Printers>>,
}

/// The same for a whole language.
pub(super) struct Recipes {
    pub(super) recipes: &'static [Recipe],
    pub(super) variants: Vec<&'static str>,
    /// By grammar.
    pub(super) first_variants: Vec<u32>,
}

impl Recipes {
    /// They are made once for a language, and never freed.
    pub(super) fn new(root: Printers, link: Option<&Link>, productions: usize) -> Self {
        let Some(link) = link else {
            return Self {
                recipes: root.recipes,
                variants: root.variants.to_vec(),
                first_variants: vec![0],
            };
        };
        let mut recipes = vec![Recipe::Never; productions];
        let mut variants = Vec::new();
        let mut first_variants = vec![None; link.members.len()];
        let mut pending = vec![(GrammarId::ROOT, root)];
        while let Some((grammar, own)) = pending.pop() {
            if first_variants[grammar.index()].is_some() {
                continue;
            }
            let (member, first) = (&link.members[grammar.index()], variants.len() as u32);
            first_variants[grammar.index()] = Some(first);
            variants.extend(own.variants);
            let slots = recipes.iter_mut().skip(member.productions.start as usize);
            slots
                .zip(own.recipes)
                .for_each(|(slot, &recipe)| *slot = renumbered(recipe, first));
            let uses = member.uses.iter().zip((own.uses)());
            pending.extend(uses.filter_map(|(&used, printers)| Some((used, printers?))));
        }
        Self {
            recipes: recipes.leak(),
            variants,
            first_variants: first_variants
                .into_iter()
                .map(Option::unwrap_or_default)
                .collect(),
        }
    }
}

fn renumbered(recipe: Recipe, first_variant: u32) -> Recipe {
    match recipe {
        Recipe::Node(variant, fields) => Recipe::Node(first_variant + variant, fields),
        Recipe::Fields(&node @ Recipe::Node(..), items) => {
            Recipe::Fields(Box::leak(Box::new(renumbered(node, first_variant))), items)
        }
        _ => recipe,
    }
}
