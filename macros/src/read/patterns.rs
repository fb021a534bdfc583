//! Reads what a token matches: patterns, combined with `|`, `&`, `!` and by writing them in a row.

use super::MAX_NESTING;
use crate::model::{Matcher, Settings};
use derivant_runtime::__private::{Pattern, Unit, read};
use syn::parse::ParseStream;
use syn::{Error, LitStr, Result, Token, parenthesized, token};

pub fn matcher(input: ParseStream<'_>, settings: &Settings) -> Result<Matcher> {
    let (span, unit) = (input.span(), settings.unit);
    if settings.foreign.is_some() {
        if input.peek(LitStr) {
            return Err(input.error("this grammar reads another lexer's tokens; write a Rust pattern, such as `Token::Name`"));
        }
        let pattern = input.call(syn::Pat::parse_multi_with_leading_vert)?;
        let guard = input
            .parse::<Option<Token![if]>>()?
            .map(|_| input.parse::<syn::Expr>())
            .transpose()?
            .into_iter();
        return Ok(Matcher::Foreign(quote::quote!(#pattern #(if #guard)*)));
    }
    if !input.peek(keyword::scan) {
        return Ok(Matcher::Pattern(choice(input, unit, 0)?, span));
    }
    input.parse::<keyword::scan>()?;
    let content;
    parenthesized!(content in input);
    let function = content.parse()?;
    let opening =
        content.parse::<Option<Token![,]>>()?.map(|_| choice(&content, unit, 0)).transpose()?;
    Ok(Matcher::Scanner(function, opening.unwrap_or(Pattern::text(""))))
}

mod keyword {
    syn::custom_keyword!(scan);
}

pub fn choice(input: ParseStream<'_>, unit: Unit, depth: usize) -> Result<Pattern> {
    let sequence = || {
        let more = || Ok(input.peek(LitStr) || input.peek(token::Paren) || input.peek(Token![!]));
        list(|| unary(input, unit, depth), more, Pattern::Concat)
    };
    let all = || list(sequence, || Ok(input.parse::<Option<Token![&]>>()?.is_some()), Pattern::And);
    list(all, || Ok(input.parse::<Option<Token![|]>>()?.is_some()), Pattern::Or)
}

fn list(
    part: impl Fn() -> Result<Pattern>,
    more: impl Fn() -> Result<bool>,
    combine: fn(Vec<Pattern>) -> Pattern,
) -> Result<Pattern> {
    let mut parts = vec![part()?];
    while more()? {
        parts.push(part()?);
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { combine(parts) })
}

fn unary(input: ParseStream<'_>, unit: Unit, depth: usize) -> Result<Pattern> {
    if depth == MAX_NESTING {
        return Err(input.error(format!("patterns nest more than {MAX_NESTING} deep")));
    }
    if input.parse::<Option<Token![!]>>()?.is_some() {
        return Ok(unary(input, unit, depth + 1)?.complement());
    }
    if input.peek(token::Paren) {
        let content;
        parenthesized!(content in input);
        return choice(&content, unit, depth + 1);
    }
    if !input.peek(LitStr) {
        return Err(input.error("expected a pattern in quotes, such as r\"[a-z]+\""));
    }
    let literal: LitStr = input.parse()?;
    let source = match literal.suffix() {
        "" => literal.value(),
        "i" => format!("(?i){}", literal.value()),
        _ => return Err(Error::new(literal.span(), "the only suffix of a pattern is `i`")),
    };
    read::pattern(&source, unit == Unit::Byte)
        .map_err(|message| Error::new(literal.span(), format!("bad pattern: {message}")))
}
