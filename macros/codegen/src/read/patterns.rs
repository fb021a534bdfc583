//! Reads what a token matches: patterns, combined with `|`, `&`, `!`, suffixes and by writing them
//! in a row.

use super::input::{MAX_NESTING, name, refuse_macro_call};
use crate::model::{Matcher, Settings};
use crate::rust::keep_expressions_whole;
use derivant_engine::grammar::Unit;
use derivant_engine::pattern::{Pattern, read};
use proc_macro2::TokenTree;
use syn::parse::ParseStream;
use syn::{Error, Ident, LitStr, Result, Token, parenthesized, token};

/// The most parts of a named pattern, and how deep they may lie. Each that names another twice
/// doubles.
const MAX_PARTS: usize = 10_000;
const MAX_DEPTH: usize = 200;

/// Reads what follows the word `pattern`.
pub fn declaration(input: ParseStream<'_>, settings: &mut Settings) -> Result<()> {
    named(input, settings)?;
    input.parse::<Token![;]>().map(drop)
}

/// Reads `Name = pattern`.
pub fn named(input: ParseStream<'_>, settings: &mut Settings) -> Result<()> {
    let name = name(input)?;
    if settings.pattern(&name).is_some() {
        return Err(Error::new(
            name.span(),
            format!("`{name}` is declared twice"),
        ));
    }
    let result = input
        .parse::<Token![=]>()
        .and_then(|_| choice(input, settings, 0))
        .and_then(|pattern| within_limits(pattern, &name));
    // After a mistake the name still stands, so that its uses add no errors.
    settings
        .patterns
        .push((name, result.clone().unwrap_or(Pattern::text("\0"))));
    result.map(drop)
}

fn within_limits(pattern: Pattern, name: &Ident) -> Result<Pattern> {
    let (parts, depth) = size(&pattern);
    if parts > MAX_PARTS || depth > MAX_DEPTH {
        let message = format!(
            "this expands too far: a `pattern` can have \
             {MAX_PARTS} parts, {MAX_DEPTH} inside each other"
        );
        return Err(Error::new(name.span(), message));
    }
    Ok(pattern)
}

/// The number of parts, and the depth.
fn size(pattern: &Pattern) -> (usize, usize) {
    let parts = match pattern {
        Pattern::Text(_) | Pattern::Class(_) => &[],
        Pattern::Concat(parts) | Pattern::Or(parts) | Pattern::And(parts) => &parts[..],
        Pattern::Not(inner) | Pattern::Repeat(inner, ..) => std::slice::from_ref(&**inner),
    };
    let mut count = 1;
    let mut depth = 1;
    for (inner_count, inner_depth) in parts.iter().map(size) {
        count += inner_count;
        depth = depth.max(inner_depth + 1);
    }
    (count, depth)
}

pub fn matcher(input: ParseStream<'_>, settings: &Settings) -> Result<Matcher> {
    if settings.foreign.is_some() {
        if input.peek(LitStr) {
            return Err(input.error(
                "this grammar reads another lexer's tokens; write a \
                 Rust pattern, such as `Token::Name`",
            ));
        }
        let pattern = input.call(syn::Pat::parse_multi_with_leading_vert)?;
        let guard = input
            .parse::<Option<Token![if]>>()?
            .map(|_| input.parse::<syn::Expr>())
            .transpose()?
            .into_iter();
        let whole = keep_expressions_whole(quote::quote!(#pattern #(if #guard)*));
        return Ok(Matcher::Foreign(whole));
    }
    if !input.peek(keyword::scan) {
        let start = input.fork();
        let pattern = choice(input, settings, 0)?;
        let before_end =
            || (start.cursor() < input.cursor()).then(|| start.parse::<TokenTree>().ok())?;
        return Ok(Matcher::Pattern(
            pattern,
            std::iter::from_fn(before_end).collect(),
        ));
    }
    input.parse::<keyword::scan>()?;
    let content;
    parenthesized!(content in input);
    let function = content.parse()?;
    let opening = content
        .parse::<Option<Token![,]>>()?
        .map(|_| choice(&content, settings, 0))
        .transpose()?;
    Ok(Matcher::Scanner(
        function,
        opening.unwrap_or(Pattern::text("")),
    ))
}

mod keyword {
    syn::custom_keyword!(scan);
}

pub fn choice(input: ParseStream<'_>, settings: &Settings, depth: usize) -> Result<Pattern> {
    let sequence = || {
        let more = || {
            Ok(input.peek(LitStr)
                || input.peek(token::Paren)
                || input.peek(Token![!])
                || is_at_name(input))
        };
        list(|| unary(input, settings, depth), more, Pattern::Concat)
    };
    let all = || {
        list(
            sequence,
            || Ok(input.parse::<Option<Token![&]>>()?.is_some()),
            Pattern::And,
        )
    };
    list(
        all,
        || Ok(input.parse::<Option<Token![|]>>()?.is_some()),
        Pattern::Or,
    )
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
    Ok(if parts.len() == 1 {
        parts.remove(0)
    } else {
        combine(parts)
    })
}

/// After a missing `;`, the next declaration is no part of the pattern.
fn is_at_name(input: ParseStream<'_>) -> bool {
    let words = ["indentation", "pattern", "rule", "skip", "soft", "token"];
    input
        .fork()
        .parse::<Ident>()
        .is_ok_and(|name| !words.iter().any(|word| name == word))
}

fn unary(input: ParseStream<'_>, settings: &Settings, depth: usize) -> Result<Pattern> {
    if depth == MAX_NESTING {
        return Err(input.error(format!("patterns nest more than {MAX_NESTING} deep")));
    }
    if input.parse::<Option<Token![!]>>()?.is_some() {
        return Ok(unary(input, settings, depth + 1)?.complement());
    }
    let pattern = primary(input, settings, depth)?;
    Ok(if input.parse::<Option<Token![?]>>()?.is_some() {
        pattern.repeat(0, Some(1))
    } else if input.parse::<Option<Token![*]>>()?.is_some() {
        pattern.repeat(0, None)
    } else if input.parse::<Option<Token![+]>>()?.is_some() {
        pattern.repeat(1, None)
    } else {
        pattern
    })
}

fn primary(input: ParseStream<'_>, settings: &Settings, depth: usize) -> Result<Pattern> {
    if input.peek(token::Paren) {
        let content;
        parenthesized!(content in input);
        return choice(&content, settings, depth + 1);
    }
    // A declared name may have `!(…)` after it.
    if input
        .fork()
        .parse::<Ident>()
        .ok()
        .is_none_or(|name| settings.pattern(&name).is_none())
    {
        refuse_macro_call(input)?;
    }
    if is_at_name(input) {
        let name = name(input)?;
        return settings.pattern(&name).cloned().ok_or_else(|| {
            let message = format!(
                "no `pattern` above is named `{name}`; declare a piece of a token as \
                 `pattern {name} = r\"…\";`, or in a derive as `#[pattern({name} = r\"…\")]`"
            );
            Error::new(name.span(), message)
        });
    }
    if !input.peek(LitStr) {
        return Err(input.error("expected a pattern in quotes, such as r\"[a-z]+\""));
    }
    let literal: LitStr = input.parse()?;
    let source = literal.value();
    let bytes = settings.unit == Unit::Byte;
    let pattern = match literal.suffix() {
        "" => read::pattern(&source, bytes),
        "i" => read::any_case_pattern(&source, bytes),
        _ => {
            return Err(Error::new(
                literal.span(),
                "the only suffix of a pattern is `i`",
            ));
        }
    };
    // Signs alone, such as `+` or `||`, are an operator that was meant as text.
    let is_operator = !source.is_empty()
        && literal.suffix().is_empty()
        && source.chars().all(|c| "+*?|()[]{}^$\\".contains(c));
    let message = match pattern {
        Ok(pattern) if !(is_operator && pattern.nullable()) => return Ok(pattern),
        _ if is_operator => {
            let escaped: String = source.chars().flat_map(|c| ['\\', c]).collect();
            format!(
                "this is read as a pattern; for the text itself, write \
                 r\"{escaped}\", or use the literal in a rule with no `token`"
            )
        }
        pattern => format!("bad pattern: {}", pattern.err().unwrap_or_default()),
    };
    Err(Error::new(literal.span(), message))
}
