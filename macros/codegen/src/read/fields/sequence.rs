//! A translated sequence of items, and the actions that are written over one.

use super::layout::{Held, Layout};
use crate::model::{Action, Inverse, Item};
use proc_macro2::TokenStream;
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
}

/// An action whose code the macro wrote.
pub fn verbatim(code: TokenStream, fallible: bool, inverse: Inverse) -> Action {
    Action {
        code: Box::new(syn::Expr::Verbatim(code)),
        fallible,
        inverse: Some(Box::new(inverse)),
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
