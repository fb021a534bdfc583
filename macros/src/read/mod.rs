//! The front ends: each reads its own syntax into the one [`Model`](crate::model::Model).

mod attributes;
pub mod derive;
mod fields;
pub mod grammar;
mod items;
mod patterns;
pub mod syntax;

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::ParseStream;

/// How deep brackets and suffixes may nest. Every later stage recurses on that.
const MAX_NESTING: usize = 64;

/// Reads a name. Rust's keywords are allowed, as raw identifiers.
fn name(input: ParseStream<'_>) -> syn::Result<Ident> {
    if input.peek(syn::Ident) || !input.peek(Ident::peek_any) {
        return input.parse();
    }
    let name = input.call(Ident::parse_any)?;
    match &*name.to_string() {
        text @ ("_" | "self" | "Self" | "super" | "crate") => {
            Err(syn::Error::new(name.span(), format!("`{text}` cannot be a name here")))
        }
        text => Ok(Ident::new_raw(text, name.span())),
    }
}

/// Takes the tokens up to and including the first that passes `last`.
fn take_through(input: ParseStream<'_>, mut last: impl FnMut(&TokenTree) -> bool) -> TokenStream {
    let mut done = false;
    let next = || {
        let token: TokenTree = if done { None } else { input.parse().ok() }?;
        done = last(&token);
        Some(token)
    };
    std::iter::from_fn(next).collect()
}

/// Reads all of `tokens`. An error about their end points at `end`.
fn parse_all<T>(
    tokens: TokenStream,
    end: proc_macro2::Span,
    read: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<T> {
    let mut group = proc_macro2::Group::new(proc_macro2::Delimiter::Parenthesis, tokens);
    group.set_span(end);
    let parser = |input: ParseStream<'_>| {
        let content;
        syn::parenthesized!(content in input);
        read(&content)
    };
    syn::parse::Parser::parse2(parser, TokenTree::Group(group).into())
}
