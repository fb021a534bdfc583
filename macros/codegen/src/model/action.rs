//! Code that makes a value: the user's, or what a derive wrote to fill fields.

use crate::rust::mentions;
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;

#[derive(Clone)]
pub struct Action {
    pub code: Box<syn::Expr>,
    pub fallible: bool,
    /// For an action that fills the fields of a type of the user's.
    pub inverse: Option<Box<Inverse>>,
    /// The labels whose repetitions it takes as slices in the arena. The user's code has none.
    pub slices: Vec<Ident>,
    /// For an action that fills fields: whether it also makes a default, which may be code of the user's.
    pub makes_default: bool,
}

impl Action {
    /// Whether it is code of the user's that may allocate.
    pub fn names_arena(&self) -> bool {
        self.inverse.is_none() && mentions(self.code.to_token_stream(), "arena")
    }
}

/// What the printer needs to undo such an action, as code.
#[derive(Clone)]
pub struct Inverse {
    /// For a struct or a variant: a pattern that takes it apart, and a datum for each field.
    pub fields: Option<(TokenStream, Vec<TokenStream>)>,
    /// The recipe that finds the fields in the value; for a struct or a variant, in their tuple.
    pub value: TokenStream,
    /// Where the fields are in the value of each labelled item.
    pub layouts: Vec<TokenStream>,
}
