//! Where the fields are in the values of a pattern's items.

use super::info::Wrapper;
use crate::syntax_tree::local;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// Where the fields are in a term's value.
pub enum Layout {
    /// A field, with its place in the pattern.
    Field(usize, Span),
    Tuple(Vec<Layout>),
    Wrapped(Wrapper, Box<Layout>),
    /// The value of a choice, with the fields that are first met in each of its ways.
    Choice(Vec<Vec<usize>>, Box<Layout>),
}

/// A field, its shape and its place in the pattern.
pub type Held = (usize, Vec<Wrapper>, Span);

impl Layout {
    pub fn held(&self) -> Vec<Held> {
        match self {
            Self::Field(field, span) => vec![(*field, Vec::new(), *span)],
            Self::Tuple(parts) => parts.iter().flat_map(Self::held).collect(),
            Self::Choice(_, inner) => inner.held(),
            Self::Wrapped(wrapper, inner) => {
                let mut held = inner.held();
                held.iter_mut()
                    .for_each(|(_, shape, _)| shape.insert(0, *wrapper));
                held
            }
        }
    }

    /// The same for the printer, which puts the fields together again.
    pub fn for_printer(&self) -> TokenStream {
        match self {
            Self::Field(field, _) => quote!(__p::Layout::Field(#field)),
            Self::Tuple(parts) => {
                let parts = parts.iter().map(Self::for_printer);
                quote!(__p::Layout::Tuple(&[#(#parts),*]))
            }
            Self::Wrapped(_, inner) => {
                let inner = inner.for_printer();
                quote!(__p::Layout::Zip(&#inner))
            }
            Self::Choice(ways, inner) => {
                let inner = inner.for_printer();
                quote!(__p::Layout::Choice(&[#(&[#(#ways),*]),*], &#inner))
            }
        }
    }

    /// Statements that take `value` apart into one variable for each field.
    pub fn unpack(&self, value: &Ident) -> TokenStream {
        let names: Vec<Ident> = self.held().iter().map(|held| variable(held.0)).collect();
        match (self, &names[..]) {
            (_, [only]) => quote!(let #only = #value;),
            (Self::Wrapped(wrapper, inner), _) => {
                let (part, all) = (
                    local("part"),
                    names.iter().map(|name| local(&format!("all{name}"))),
                );
                let (all, unpack): (Vec<Ident>, _) = (all.collect(), inner.unpack(&part));
                let (empty, add) = match wrapper {
                    Wrapper::Vec => (quote!(__p::Vec::new()), quote!(#(#all.push(#names);)*)),
                    _ => (quote!(__p::None), quote!(#(#all = __p::Some(#names);)*)),
                };
                quote! {
                    let (#(#names,)*) = {
                        #(let mut #all = #empty;)*
                        for #part in ::core::iter::IntoIterator::into_iter(#value) { #unpack #add }
                        (#(#all,)*)
                    };
                }
            }
            (Self::Tuple(parts), _) => {
                let values: Vec<Ident> = parts
                    .iter()
                    .map(|p| local(&format!("from{}", p.held()[0].0)))
                    .collect();
                let unpack = parts
                    .iter()
                    .zip(&values)
                    .map(|(part, value)| part.unpack(value));
                quote!(let (#(#values,)*) = #value; #(#unpack)*)
            }
            (Self::Choice(_, inner), _) => inner.unpack(value),
            (Self::Field(..), _) => unreachable!("it holds one field"),
        }
    }
}

pub fn variable(field: usize) -> Ident {
    local(&format!("field{field}"))
}
