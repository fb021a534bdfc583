//! Searches and rewrites streams of tokens.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// A variable of generated code. A unit struct of the same name would capture even a hygienic one.
pub fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

/// Rewrites tokens at any depth. `replace` is given a token with those before and after it.
pub fn rewrite(
    tokens: TokenStream,
    replace: &impl Fn(Option<&TokenTree>, &TokenTree, Option<&TokenTree>) -> Option<TokenStream>,
) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let one = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group) => {
            let mut inner = Group::new(group.delimiter(), rewrite(group.stream(), replace));
            inner.set_span(group.span());
            inner.into_token_stream()
        }
        _ => replace(tokens[..at].last(), token, tokens.get(at + 1))
            .unwrap_or_else(|| token.to_token_stream()),
    };
    tokens.iter().enumerate().flat_map(one).collect()
}

pub fn is_punct(token: Option<&TokenTree>, c: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == c)
}

/// Whether the word occurs at any depth.
pub fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), word),
        token => matches!(token, TokenTree::Ident(name) if name == word),
    })
}
