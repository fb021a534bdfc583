//! The macros of [derivant](https://docs.rs/derivant). Use that crate: it has their manual.

#![expect(
    missing_docs,
    reason = "derivant documents each macro where it exports it"
)]

mod check;
mod emit;
mod expand;
mod lower;
mod model;
mod read;
mod report;
mod scope;
mod syntax_tree;
mod types;

use proc_macro::TokenStream;

#[proc_macro]
pub fn grammar(input: TokenStream) -> TokenStream {
    expand::grammar(input.into()).into()
}

#[proc_macro_derive(
    Parse,
    attributes(
        above, ambiguous, avoid, derivant, ebnf, error, fallback, glued, immediate, input, left,
        nonassoc, not_before, parse, postfix, prefer, prefix, print, reserved, right, skip, soft,
        token, unreserved
    )
)]
pub fn derive_parse(input: TokenStream) -> TokenStream {
    expand::derive(input.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

#[proc_macro_attribute]
pub fn syntax(arguments: TokenStream, input: TokenStream) -> TokenStream {
    expand::syntax(arguments.into(), input.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
