//! Reads what declares tokens, in `grammar!` and in attributes alike.

use super::input::{action, name};
use super::items::Reader;
use super::{hooks, patterns};
use crate::model::{IndentationDef, Matcher, Model, Settings, TokenDef};
use proc_macro2::Span;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Error, Result, Token, parse_quote};

mod keyword {
    syn::custom_keyword!(brackets);
}

/// Reads what a token matches, its guards and effects, and the function that converts it.
pub fn body(token: &mut TokenDef, settings: &Settings, input: ParseStream<'_>) -> Result<()> {
    token.matcher = patterns::matcher(input, settings)?;
    while hooks::is_next(input) {
        if token.name.is_none() {
            let message = "a `skip` is no part of any reading, so it has no guard or effect; \
                           a scanner can keep a state";
            return Err(input.error(message));
        }
        token.hooks.push(hooks::hook(input)?);
    }
    if input.peek(Token![=>]) {
        let Some(conversion) = &mut token.value else {
            return Err(input.error("a conversion needs the token's type: `token Name: Type = …`"));
        };
        conversion.function = Some(action(input)?);
    }
    Ok(())
}

/// Adds a token of a derive. If an earlier one matches the same, the two are one to the lexer.
pub fn declare(mut token: TokenDef, tokens: &mut Vec<TokenDef>) {
    let flags = |token: &TokenDef| {
        let hooks: Vec<String> = token.hooks.iter().map(|hook| format!("{hook:#}")).collect();
        (
            token.name.is_some(),
            token.unreserved,
            token.immediate,
            token.not_before.clone(),
            hooks,
        )
    };
    let matches_alike = |other: &TokenDef| match (&other.matcher, &token.matcher) {
        (Matcher::Pattern(a, _), Matcher::Pattern(b, _)) => a == b,
        (Matcher::Scanner(a, _), Matcher::Scanner(b, _)) => {
            a.to_token_stream().to_string() == b.to_token_stream().to_string()
        }
        _ => false,
    };
    if let Some(first) = tokens
        .iter()
        .position(|other| matches_alike(other) && flags(other) == flags(&token))
    {
        token.matcher = Matcher::Same(first);
    }
    tokens.push(token);
}

/// Reads `Newline Indent Dedent brackets "(" ")"`.
pub fn indentation(model: &mut Model, span: Span, input: ParseStream<'_>) -> Result<()> {
    if model.indentation.is_some() || model.settings.foreign.is_some() {
        return Err(Error::new(
            span,
            "a grammar over text or bytes can have one `indentation`",
        ));
    }
    let first = model.tokens.len();
    for _ in 0..3 {
        let usage = |error: Error| {
            Error::new(
                error.span(),
                "expected three names: `indentation Newline Indent Dedent;`",
            )
        };
        let name = name(input).map_err(usage)?;
        input.parse::<Option<Token![,]>>()?;
        let span = name.span();
        let attrs = vec![parse_quote!(#[allow(unused)])];
        model.tokens.push(TokenDef {
            attrs,
            ..TokenDef::new(Some(name), span, Matcher::Layout)
        });
    }
    let reader = Reader::new(model.settings.unit, false);
    let mut brackets = None;
    if input.peek(keyword::brackets) {
        input.parse::<keyword::brackets>()?;
        let pairs = brackets.insert(Vec::new());
        while input.peek(syn::Lit) {
            pairs.push([reader.literal(input)?, reader.literal(input)?]);
            input.parse::<Option<Token![,]>>()?;
        }
    }
    model.indentation = Some(IndentationDef { first, brackets });
    Ok(())
}
