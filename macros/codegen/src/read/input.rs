//! Steps over a `ParseStream` that the front ends share.

use crate::model::Action;
use crate::report::unexpanded;
use crate::rust::keep_expressions_whole;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Expr, Token};

/// How deep brackets and suffixes may nest. Every later stage recurses on that.
pub const MAX_NESTING: usize = 64;

/// Reads a name. Rust's keywords are allowed, as raw identifiers.
pub fn name(input: ParseStream<'_>) -> syn::Result<Ident> {
    // syn takes `gen` for a plain name, as editions before 2024 do.
    let is_gen = input
        .cursor()
        .ident()
        .is_some_and(|(name, _)| name == "gen");
    if (input.peek(syn::Ident) && !is_gen) || !input.peek(Ident::peek_any) {
        return input.parse();
    }
    let name = input.call(Ident::parse_any)?;
    match &*name.to_string() {
        text @ ("_" | "self" | "Self" | "super" | "crate") => Err(syn::Error::new(
            name.span(),
            format!("`{text}` cannot be a name here"),
        )),
        text => Ok(Ident::new_raw(text, name.span())),
    }
}

/// Reads an expression of the user's with `read`, so that it keeps its meaning when it is emitted.
pub fn expression(
    input: ParseStream<'_>,
    read: fn(ParseStream<'_>) -> syn::Result<syn::Expr>,
) -> syn::Result<syn::Expr> {
    let mut expression = read(input)?;
    while let syn::Expr::Group(group) = expression {
        expression = *group.expr;
    }
    let whole = keep_expressions_whole(expression.to_token_stream());
    Ok(syn::parse2(whole).unwrap_or(expression))
}

/// Refuses the call of a macro that makes a string, since macros are expanded from the outside in.
pub fn refuse_macro_call(input: ParseStream<'_>) -> syn::Result<()> {
    match input.fork().parse::<syn::Macro>() {
        Ok(call) => Err(syn::Error::new_spanned(&call.path, unexpanded(&call.path))),
        Err(_) => Ok(()),
    }
}

/// Takes the tokens up to and including the first that passes `last`.
pub fn take_through(
    input: ParseStream<'_>,
    mut last: impl FnMut(&TokenTree) -> bool,
) -> TokenStream {
    let mut taken = TokenStream::new();
    while let Ok(token) = input.parse::<TokenTree>() {
        let is_last = last(&token);
        taken.extend([token]);
        if is_last {
            break;
        }
    }
    taken
}

/// Reads all of `tokens`. An error about their end points at `end`.
pub fn parse_all<T>(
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

/// Reads `=> code` or `=>? code`.
pub fn action(input: ParseStream<'_>) -> syn::Result<Action> {
    input.parse::<Token![=>]>()?;
    let fallible = input.parse::<Option<Token![?]>>()?.is_some();
    Ok(Action {
        fallible,
        inverse: None,
        slices: Vec::new(),
        makes_default: false,
        code: Box::new(expression(input, Expr::parse_with_earlier_boundary_rule)?),
    })
}
