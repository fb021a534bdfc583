//! A reduction backwards: from the shape of a value to where the production's children are in it.

use derivant_engine::grammar::{Atom, Grammar, Production, Symbol, Values};

/// What a value must look like for a production to have made it. Numbers are those of its children.
#[derive(Clone, Copy, Debug)]
pub enum Recipe {
    /// Every value.
    Any,
    /// No value.
    Never,
    /// A child's value; an `Option` if the child is optional.
    Child(usize),
    /// An optional repetition, empty if it is absent.
    OrEmpty(usize),
    /// A token, whose text comes from the function with this number.
    Convert(usize, u32),
    /// All the text of the rule.
    Text,
    /// All the text of the rule, from the function with this number.
    Shown(u32),
    /// A tuple.
    Tuple(&'static [Recipe]),
    /// This variant, and its fields as a tuple.
    Node(u32, &'static Recipe),
    /// `Some`, or true.
    Some(&'static Recipe),
    /// `None`.
    None,
    /// A field of a type of the user's.
    Field(usize),
    /// A value whose fields are then put together as the values of the pattern's items.
    Fields(&'static Recipe, &'static [(Layout, Recipe)]),
}

impl Recipe {
    /// The variant that the production builds, if it builds a node.
    pub(super) fn variant(self) -> Option<u32> {
        match self {
            Self::Node(variant, _) | Self::Fields(&Self::Node(variant, _), _) => Some(variant),
            _ => None,
        }
    }
}

/// Whether a production adds an item to a repetition. Its recipe does not count the earlier items.
pub(super) fn is_extension(grammar: &Grammar, production: &Production) -> bool {
    is_repetition(grammar, production)
        && production.symbols.first() == Some(&Symbol::One(Atom::Rule(production.rule)))
}

pub(super) fn is_repetition(grammar: &Grammar, production: &Production) -> bool {
    matches!(
        grammar.building.values.get(production.rule.index()),
        Some(Values::Items(_))
    )
}

/// Where the fields are in the value of an item.
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    /// A field.
    Field(usize),
    /// A tuple.
    Tuple(&'static [Layout]),
    /// An option or a repetition. Each field under it is a list, and these are zipped.
    Zip(&'static Layout),
    /// A choice, with the fields that are first met in each of its ways.
    Choice(&'static [&'static [usize]], &'static Layout),
}

impl Layout {
    pub(super) fn holds(self, field: usize) -> bool {
        match self {
            Self::Field(held) => held == field,
            Self::Tuple(parts) => parts.iter().any(|part| part.holds(field)),
            Self::Zip(inner) | Self::Choice(_, inner) => inner.holds(field),
        }
    }

    /// The first row for a flattened field, when this is zipped. The ways of a choice take turns.
    pub(super) fn first_row(self, field: usize, len: &impl Fn(usize) -> usize) -> usize {
        match self {
            Self::Tuple(parts) => parts.iter().map(|part| part.first_row(field, len)).sum(),
            Self::Choice(ways, _) if self.holds(field) => {
                let earlier = ways.iter().take_while(|way| !way.contains(&field));
                earlier
                    .map(|way| way.iter().map(|&other| len(other)).max().unwrap_or(0))
                    .sum()
            }
            _ => 0,
        }
    }
}
