//! A translated sequence of items, and the actions that are written over one.

use super::info::{FieldInfo, Wrapper};
use super::layout::{Held, Layout};
use crate::model::{Action, Inverse, Item};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

#[derive(Default)]
pub struct Sequence {
    /// Those that hold fields have labels, and no other has.
    pub items: Vec<Item>,
    /// One for each label.
    pub layouts: Vec<Layout>,
    pub held: Vec<Held>,
    /// Statements that take the labels apart into fields.
    pub unpack: TokenStream,
}

impl Sequence {
    pub fn holds(&self, field: usize) -> bool {
        self.held.iter().any(|held| held.field == field)
    }

    /// The labels that are the value of one field once their repetitions are slices, and those
    /// fields. Such a list goes to the arena with no `Vec` on the way.
    pub fn slices(&self, fields: &[FieldInfo]) -> Vec<(Ident, usize)> {
        let labels = self.items.iter().filter_map(|item| item.label.clone());
        let sliced = |(label, layout): (Ident, &Layout)| {
            let field = layout.held().first()?.field;
            let wrappers = &fields[field].wrappers;
            let has_slice = wrappers
                .iter()
                .any(|wrapper| matches!(wrapper, Wrapper::Slice(_)));
            (has_slice && is_sliced_as(layout, wrappers)).then_some((label, field))
        };
        labels.zip(&self.layouts).filter_map(sliced).collect()
    }
}

/// Whether a layout is one field in just these wrappers, with a repetition for each slice.
fn is_sliced_as(layout: &Layout, wrappers: &[Wrapper]) -> bool {
    match (layout, wrappers) {
        (Layout::Field(..), []) => true,
        (Layout::Wrapped(Wrapper::Option, inner), [Wrapper::Option, rest @ ..])
        | (Layout::Wrapped(Wrapper::Vec, inner), [Wrapper::Slice(_), rest @ ..]) => {
            is_sliced_as(inner, rest)
        }
        _ => false,
    }
}

/// An action whose code the macro wrote.
pub fn verbatim(code: TokenStream, fallible: bool, inverse: Inverse) -> Action {
    Action {
        code: Box::new(syn::Expr::Verbatim(code)),
        fallible,
        inverse: Some(Box::new(inverse)),
        slices: Vec::new(),
        makes_default: false,
    }
}

/// How the printer undoes such an action. `recipe` is a variant of the runtime's `Recipe`.
pub fn inverse(recipe: TokenStream, layouts: &[Layout]) -> Inverse {
    Inverse {
        fields: None,
        value: quote!(__p::Recipe::#recipe),
        layouts: layouts.iter().map(Layout::for_printer).collect(),
    }
}
