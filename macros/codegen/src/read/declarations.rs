//! Cuts `grammar!` into declarations, so that a mistake in one does not spoil the next.

use crate::rust::is_punct;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Token, Visibility, token};

/// The tokens of one declaration, and the span of the last.
pub fn declaration_tokens(input: ParseStream<'_>) -> (TokenStream, Span) {
    let mut end = input.span();
    let mut keyword = None;
    let mut tokens = TokenStream::new();
    // A missing `;` must not swallow the next declaration.
    while !(input.is_empty() || (keyword.is_some() && starts_declaration(input)))
        && let Ok(token) = input.parse::<TokenTree>()
    {
        end = token.span();
        let last = match &token {
            TokenTree::Ident(word) if keyword.is_none() && word != "pub" => {
                keyword = Some(word.to_string());
                false
            }
            TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => {
                matches!(keyword.as_deref(), Some("enum" | "rule"))
            }
            _ => is_punct(Some(&token), ';'),
        };
        tokens.extend([token]);
        if last {
            break;
        }
    }
    (tokens, end)
}

fn starts_declaration(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    if ahead.call(Attribute::parse_outer).is_err() || ahead.parse::<Visibility>().is_err() {
        return false;
    }
    let (Ok(keyword), Ok(_)) = (ahead.call(Ident::parse_any), ahead.call(Ident::parse_any)) else {
        return false;
    };
    match &*keyword.to_string() {
        "token" | "pattern" | "struct" => ahead.peek(Token![=]) && !ahead.peek(Token![=>]),
        "enum" | "rule" => ahead.peek(token::Brace) || ahead.peek(Token![->]),
        _ => false,
    }
}
