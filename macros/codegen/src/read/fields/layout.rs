//! Where the fields are in the values of a pattern's items.

use super::info::Wrapper;
use crate::rust::local;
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

/// One use of a field in a pattern.
#[derive(Clone)]
pub struct Held {
    pub field: usize,
    /// The options and repetitions around it, outermost first.
    pub shape: Vec<Wrapper>,
    pub span: Span,
}

impl Layout {
    /// The layout of a sequence, from those of its items that hold fields.
    pub fn of_sequence(mut layouts: Vec<Self>) -> Option<Self> {
        if layouts.len() > 1 {
            Some(Self::Tuple(layouts))
        } else {
            layouts.pop()
        }
    }

    pub fn wrapped(self, wrapper: Wrapper) -> Self {
        debug_assert!(wrapper != Wrapper::Box, "no pattern makes a box");
        Self::Wrapped(wrapper, Box::new(self))
    }

    /// The fields in it, from left to right. There is at least one.
    pub fn held(&self) -> Vec<Held> {
        match self {
            Self::Field(field, span) => vec![Held {
                field: *field,
                shape: Vec::new(),
                span: *span,
            }],
            Self::Tuple(parts) => parts.iter().flat_map(Self::held).collect(),
            Self::Choice(_, inner) => inner.held(),
            Self::Wrapped(wrapper, inner) => {
                let mut all = inner.held();
                for held in &mut all {
                    held.shape.insert(0, *wrapper);
                }
                all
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
        let names: Vec<Ident> = self
            .held()
            .iter()
            .map(|held| variable(held.field))
            .collect();
        match (self, &names[..]) {
            (_, [only]) => quote!(let #only = #value;),
            (Self::Wrapped(wrapper, inner), _) => {
                let part = local("part");
                let all: Vec<Ident> = names
                    .iter()
                    .map(|name| local(&format!("all{name}")))
                    .collect();
                let unpack = inner.unpack(&part);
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
                    .map(|part| local(&format!("from{}", part.held()[0].field)))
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
