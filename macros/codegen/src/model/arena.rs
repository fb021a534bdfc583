//! What `#![arena(Nodes)]` declares.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, format_ident};
use syn::Type;

pub struct ArenaDef {
    /// The name of its type.
    pub name: Ident,
    /// The span that makes `arena` visible to actions.
    pub span: Span,
    /// What the fields of the user's own types refer to. These have the first pools, in this order.
    pub pointees: Vec<Type>,
}

impl ArenaDef {
    /// The number of the pool for a type that a field refers to.
    pub fn pool_for(&mut self, pointee: &Type) -> usize {
        let spelling = |ty: &Type| ty.to_token_stream().to_string();
        let wanted = spelling(pointee);
        let known = self.pointees.iter().position(|ty| spelling(ty) == wanted);
        known.unwrap_or_else(|| {
            self.pointees.push(pointee.clone());
            self.pointees.len() - 1
        })
    }
}

/// The field of the arena that is the pool with this number.
pub fn pool_name(number: usize) -> Ident {
    format_ident!("pool{number}")
}
