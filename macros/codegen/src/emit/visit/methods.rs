//! The names and the signatures of a visitor's methods.

use crate::model::{hook_name, shown};
use crate::rust::{free_lifetimes, local};
use crate::types::Types;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// Which of the two traits is written.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub types: &'a Types<'a>,
    pub is_mutable: bool,
}

#[derive(Default)]
pub struct Methods {
    pub code: TokenStream,
    /// Whether one of their types has `'src`.
    pub borrows: bool,
}

impl Style<'_> {
    pub fn method(self, verb: &str, noun: &str) -> Ident {
        format_ident!("{verb}_{noun}{}", if self.is_mutable { "_mut" } else { "" })
    }

    pub fn visit(self, name: &Ident) -> Ident {
        self.method("visit", &hook_name(name))
    }

    pub fn reference(self) -> TokenStream {
        if self.is_mutable {
            quote!(&mut)
        } else {
            quote!(&'src)
        }
    }

    /// How a pattern binds a field.
    pub fn binding(self) -> TokenStream {
        if self.is_mutable {
            quote!(ref mut)
        } else {
            quote!(ref)
        }
    }
}

impl Methods {
    /// Adds `visit_` and `walk_` for a type. `body` has the node in the local `node`.
    pub fn add_node(
        &mut self,
        style: Style<'_>,
        name: &Ident,
        ty: &TokenStream,
        body: Option<TokenStream>,
    ) {
        let (visit, walk) = (style.visit(name), style.method("walk", &hook_name(name)));
        let (node, signature) = (local("node"), self.signature(style, ty));
        let visit_docs = format!("Visits a `{}`.", shown(name));
        let walk_docs = format!("Visits the children of a `{}`.", shown(name));
        self.code.extend(quote! {
            #[doc = #visit_docs]
            fn #visit #signature { self.#walk(#node) }
            #[doc = #walk_docs]
            fn #walk #signature { #body }
        });
    }

    /// Adds `visit_` for the value of a rule of another grammar, which has a visitor of its own.
    pub fn add_used(&mut self, style: Style<'_>, name: &Ident, ty: &TokenStream) {
        let (visit, signature) = (style.visit(name), self.signature(style, ty));
        let docs = format!(
            "Visits a `{}`. It is of another grammar, so its children are not visited.",
            shown(name)
        );
        self.code
            .extend(quote!(#[doc = #docs] fn #visit #signature {}));
    }

    /// Adds a method that users do not name.
    pub fn add_hidden(
        &mut self,
        style: Style<'_>,
        name: &Ident,
        ty: &TokenStream,
        body: Option<TokenStream>,
    ) {
        let signature = self.signature(style, ty);
        self.code
            .extend(quote!(#[doc(hidden)] fn #name #signature { #body }));
    }

    /// Each method has the lifetimes of the state that its type has.
    fn signature(&mut self, style: Style<'_>, ty: &TokenStream) -> TokenStream {
        let (source, others): (Vec<_>, Vec<_>) = free_lifetimes(ty.clone())
            .into_iter()
            .partition(|own| own.ident == "src");
        self.borrows |= !source.is_empty();
        let (node, reference) = (local("node"), style.reference());
        quote!(<#(#others),*>(&mut self, #node: #reference #ty))
    }
}
