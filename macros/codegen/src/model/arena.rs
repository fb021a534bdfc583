//! What `#![arena(Nodes)]` declares.

use crate::rust::local;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Type;

#[derive(Clone)]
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

/// The code for the pool with this number. It expects the arena in the local `arena`.
pub fn pool_code(number: usize) -> TokenStream {
    let arena = local("arena");
    quote!(__p::Holds::<_, #number>::pool(#arena))
}
