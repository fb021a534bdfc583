//! Collects errors and warnings, so that independent ones come together.

mod advice;

pub use advice::{nearest, unexpanded};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use std::fmt::Display;

#[derive(Default)]
pub struct Report {
    errors: Vec<syn::Error>,
    warnings: Vec<(Span, &'static str, String)>,
    /// Whether another report has errors about the same source.
    follows_errors: bool,
}

impl Report {
    /// A report for one more grammar from a source that has errors already.
    pub fn after_errors() -> Self {
        Self {
            follows_errors: true,
            ..Self::default()
        }
    }

    pub fn error(&mut self, span: Span, message: impl Display) {
        self.push(syn::Error::new(span, message));
    }

    /// Each use of a parameterised rule is checked, so one mistake can be found several times.
    pub fn push(&mut self, error: syn::Error) {
        let key = |error: &syn::Error| format!("{error} {:?}", error.span());
        if !self.errors.iter().any(|known| key(known) == key(&error)) {
            self.errors.push(error);
        }
    }

    pub fn ok<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub fn warning(&mut self, span: Span, name: &'static str, message: String) {
        self.warnings.push((span, name, message));
    }

    pub fn has_errors(&self) -> bool {
        self.follows_errors || !self.errors.is_empty()
    }

    /// Stable Rust gives a macro no way to warn, other than to use something deprecated.
    pub fn into_tokens(self) -> TokenStream {
        let errors = self.errors.into_iter().map(syn::Error::into_compile_error);
        let warnings = self.warnings.into_iter().map(|(span, name, message)| {
            let used = Ident::new(name, span);
            let name = Ident::new(name, Span::call_site());
            let used = quote_spanned!(span=> #used);
            quote! {
                const _: () = {
                    #[deprecated(note = #message)]
                    const #name: () = ();
                    #used
                };
            }
        });
        errors.chain(warnings).collect()
    }
}
