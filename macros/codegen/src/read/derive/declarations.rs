//! Reads the attributes of a module or a type that speak of the whole grammar.

use crate::model::{Effect, Model, RivalDef, Subject, TokenDef};
use crate::read::{attributes, hooks, patterns, rivals, tokens};
use crate::report::Report;
use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Meta, Result, Token};

/// `tops` are the attributes of the module, if there is one, and then those of each type.
pub fn read(
    model: &mut Model,
    mut tops: Vec<&mut Vec<Attribute>>,
    token_names: &[Ident],
    report: &mut Report,
) {
    // Another derive may have an attribute of one of these names, so the types of a module keep theirs.
    if let Some(attrs) = tops.first_mut() {
        attributes::take(attrs, report, |word, attr| outermost(model, word, attr));
    }
    // The input's unit must be known before any pattern is read, and a named pattern before its uses.
    for attrs in &mut tops {
        attributes::take(attrs, report, |word, attr| {
            attributes::setting(&mut model.settings, word, attr)
        });
    }
    for attrs in &mut tops {
        attributes::take(attrs, report, |word, attr| {
            named_patterns(model, word, attr)
        });
    }
    for attrs in tops {
        attributes::take(attrs, report, |word, attr| {
            lexical(model, token_names, word, attr)
        });
        for attr in attrs
            .iter()
            .filter(|attr| Effect::named(&attributes::word(attr)).is_some())
        {
            let message = "derivant leaves this attribute alone: it takes literals in quotes, and \
                           `fallback` also the names of fields that have a `#[token]`";
            report.warning(attr.path().span(), "IGNORED_ATTRIBUTE", message.into());
        }
    }
}

/// Reads `#[context]` or `#[visit]`.
fn outermost(model: &mut Model, word: &str, attr: &Attribute) -> Result<bool> {
    match word {
        "context" => match attr.parse_args() {
            Ok(ty) => hooks::context(&mut model.settings, ty, attr.path().span()).map(|()| true),
            Err(_) => Ok(false),
        },
        "visit" => {
            model.settings.visit = attributes::visitor(attr).ok();
            Ok(model.settings.visit.is_some())
        }
        _ => Ok(false),
    }
}

/// Reads `#[pattern(Name = …, Other = …)]`.
fn named_patterns(model: &mut Model, word: &str, attr: &Attribute) -> Result<bool> {
    let is_ours =
        matches!(&attr.meta, Meta::List(list) if word == "pattern" && starts_declaration(list));
    let read = |input: ParseStream<'_>| {
        while !input.is_empty() {
            patterns::named(input, &mut model.settings)?;
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(true)
    };
    if is_ours {
        attr.parse_args_with(read)
    } else {
        Ok(false)
    }
}

fn starts_declaration(list: &syn::MetaList) -> bool {
    crate::rust::is_punct(list.tokens.clone().into_iter().nth(1).as_ref(), '=')
}

/// Reads `#[skip]`, `#[indentation]`, `#[soft]`, `#[fallback]`, `#[glued]` or `#[reserved]`.
fn lexical(model: &mut Model, token_names: &[Ident], word: &str, attr: &Attribute) -> Result<bool> {
    let span = attr.path().span();
    if word == "skip" {
        let matcher = attr
            .parse_args_with(|input: ParseStream<'_>| patterns::matcher(input, &model.settings))?;
        model.tokens.push(TokenDef::new(None, span, matcher));
        return Ok(true);
    }
    if word == "indentation" {
        attr.parse_args_with(|input: ParseStream<'_>| tokens::indentation(model, span, input))?;
        return Ok(true);
    }
    let Some(effect) = Effect::named(word) else {
        return Ok(false);
    };
    let unit = model.settings.unit;
    let list = attr.parse_args_with(|input: ParseStream<'_>| rivals::list(input, effect, unit));
    let is_known = |rival: &RivalDef| match &rival.subject {
        Subject::Literal(_) => true,
        Subject::Token(name) => {
            token_names.contains(&name.unraw()) || model.settings.pattern(name).is_some()
        }
    };
    // Another derive may have an attribute of the same name.
    let is_ours =
        effect == Effect::Soft || list.as_ref().is_ok_and(|list| list.iter().all(is_known));
    if is_ours {
        model.rivals.extend(list?);
    }
    Ok(is_ours)
}
