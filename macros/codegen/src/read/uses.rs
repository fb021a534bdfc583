//! Reads `use path::Rule<'src> as Name -> Type;`, which makes a rule of another grammar one of this.

use super::attributes;
use super::input::name;
use crate::model::{Model, RuleDef, RuleKind, UseDef, UsedValue};
use crate::report::Report;
use crate::rust::{arguments, bare, free_lifetimes, rename_lifetimes};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Error, Ident, Result, Token, Type, braced, parse_quote, token};

/// Reads what follows the word `use`.
pub fn declaration(
    mut attrs: Vec<Attribute>,
    input: ParseStream<'_>,
    model: &mut Model,
    report: &mut Report,
) -> Result<()> {
    let expected = attributes::take_words(&mut attrs, "expected", report);
    let mut print = None;
    attributes::take(&mut attrs, report, |word, attr| {
        attributes::printer(&mut print, word, attr)
    });
    attributes::refuse(
        &attrs,
        "a `use` takes `#[print]` and `#[expected(\"…\")]`",
        report,
    );

    let mut rules = Vec::new();
    let result = tree(input, &TokenStream::new(), &mut rules);
    for rule in &mut rules {
        if let RuleKind::Used(used) = &mut rule.kind {
            check_lifetimes(&mut used.rule, model, report);
        }
    }
    model.rules.extend(rules.into_iter().map(|rule| RuleDef {
        attrs: attrs.clone(),
        print: print.clone(),
        expected: expected.clone(),
        ..rule
    }));
    result?;
    input.parse::<Token![;]>().map(drop)
}

/// Refuses a lifetime that the grammar does not have, such as the `'a` that rustc suggests for a missing one.
fn check_lifetimes(rule: &mut Type, model: &Model, report: &mut Report) {
    let of_state = model.settings.state_lifetimes();
    let mut unknown = free_lifetimes(rule.to_token_stream());
    unknown.retain(|lifetime| lifetime.ident != "src" && !of_state.contains(lifetime));
    if let Some(first) = unknown.first() {
        report.error(
            first.ident.span(),
            format!("the lifetime of the text is `'src` here; write that for `{first}`"),
        );
        let mended = rename_lifetimes(rule.to_token_stream(), &unknown, "src");
        *rule = parse_quote!(#mended);
    }
}

/// Reads one rule, or several in braces. `front` is the start of their paths.
fn tree(input: ParseStream<'_>, front: &TokenStream, rules: &mut Vec<RuleDef>) -> Result<()> {
    let mut front = front.clone();
    if let Some(colons) = input.parse::<Option<Token![::]>>()? {
        front.extend(quote!(#colons));
    }
    while input.peek(Ident::peek_any) && input.peek2(Token![::]) {
        let (module, colons) = (input.call(Ident::parse_any)?, input.parse::<Token![::]>()?);
        front.extend(quote!(#module #colons));
    }
    if input.peek(Token![*]) {
        return Err(input.error(
            "a macro cannot see what a module holds; name each rule: `use path::{One, Other};`",
        ));
    }
    if input.peek(token::Brace) {
        let content;
        braced!(content in input);
        while !content.is_empty() {
            tree(&content, &front, rules)?;
            if !content.is_empty() {
                content.parse::<Token![,]>()?;
            }
        }
        return Ok(());
    }

    let last: Type = input.parse()?;
    let last = bare(&last);
    let rule: Type = syn::parse2(quote!(#front #last))?;
    let Type::Path(path) = &rule else {
        return Err(Error::new_spanned(
            last,
            "expected the path of a rule, such as `json::Value<'src>`",
        ));
    };
    let name = match input.parse::<Option<Token![as]>>()? {
        Some(_) => name(input)?,
        None => path.path.segments[path.path.segments.len() - 1]
            .ident
            .clone(),
    };
    let value = match input.parse::<Option<Token![->]>>()? {
        Some(_) => UsedValue::Written(input.parse()?),
        None if arguments(&rule).is_empty() => UsedValue::Output,
        None => UsedValue::Itself,
    };
    rules.push(RuleDef::new(
        name,
        RuleKind::Used(Box::new(UseDef { rule, value })),
    ));
    Ok(())
}
