//! Reads `#[derivant::syntax]`: a module of types that name each other.

use super::aliases::Aliases;
use super::definition::Definition;
use super::{Module, read_all};
use crate::model::Model;
use crate::read::input::parse_all;
use crate::read::{attributes, cfg};
use crate::report::Report;
use proc_macro2::{Span, TokenStream};
use syn::{Attribute, Fields, Item, ItemMod, parse_quote};

/// Reads the module, and strips it of derivant's attributes.
pub fn read_module(arguments: TokenStream, module: &mut ItemMod, report: &mut Report) -> Module {
    let mut model = Model::new();
    if !arguments.is_empty()
        && let Some(path) = report.ok(parse_all(
            arguments,
            Span::call_site(),
            attributes::crate_setting,
        ))
    {
        model.settings.krate = path;
    }
    let Some((_, items)) = &mut module.content else {
        report.error(
            module.ident.span(),
            "the module's types must stand here, in braces",
        );
        return Module {
            main: model,
            generic: Vec::new(),
        };
    };
    items.retain_mut(keep_what_is_on);
    let aliases = Aliases::of(items);
    let mut types: Vec<Definition<'_>> = items.iter_mut().filter_map(definition).collect();

    // A type is a rule if it says so, or if a rule has it as a field without a token.
    let mut is_rule: Vec<bool> = types
        .iter_mut()
        .map(|ty| drop_derive(ty.attrs) | ty.is_annotated())
        .collect();
    while let Some(named) = (0..types.len()).find(|&at| {
        !is_rule[at]
            && types
                .iter()
                .zip(&is_rule)
                .any(|(ty, &is_rule)| is_rule && ty.names(types[at].name, &aliases))
    }) {
        is_rule[named] = true;
    }
    let mut is_rule = is_rule.into_iter();
    types.retain(|_| is_rule.next() == Some(true));
    read_all(model, Some(&mut module.attrs), types, &aliases, report)
}

/// Removes the variants and fields that `#[cfg]` turns off. Says whether the item itself stays.
fn keep_what_is_on(item: &mut Item) -> bool {
    let keep_fields = |fields: &mut Fields| {
        let list = match fields {
            Fields::Named(fields) => &mut fields.named,
            Fields::Unnamed(fields) => &mut fields.unnamed,
            Fields::Unit => return,
        };
        *list = std::mem::take(list)
            .into_iter()
            .filter(|field| !cfg::is_off(&field.attrs))
            .collect();
    };
    match item {
        Item::Struct(item) => {
            keep_fields(&mut item.fields);
            !cfg::is_off(&item.attrs)
        }
        Item::Enum(item) => {
            let variants = std::mem::take(&mut item.variants).into_iter();
            item.variants = variants
                .filter(|variant| !cfg::is_off(&variant.attrs))
                .collect();
            for variant in &mut item.variants {
                keep_fields(&mut variant.fields);
            }
            !cfg::is_off(&item.attrs)
        }
        Item::Type(alias) => !cfg::is_off(&alias.attrs),
        _ => true,
    }
}

fn definition(item: &mut Item) -> Option<Definition<'_>> {
    match item {
        Item::Struct(item) => Some(Definition::of_struct(item)),
        Item::Enum(item) => Some(Definition::of_enum(item)),
        _ => None,
    }
}

/// Removes `Parse` from the derives, since the module implements it. Says whether it was there.
fn drop_derive(attrs: &mut [Attribute]) -> bool {
    let mut found = false;
    let derives = attrs
        .iter_mut()
        .filter(|attr| attributes::word(attr) == "derive");
    for attr in derives {
        let Ok(list) = attributes::derive_list(attr) else {
            continue;
        };
        let (ours, others): (Vec<_>, Vec<_>) = list.into_iter().partition(|path| {
            path.segments
                .last()
                .is_some_and(|last| last.ident == "Parse")
        });
        if !ours.is_empty() {
            *attr = parse_quote!(#[derive(#(#others),*)]);
            found = true;
        }
    }
    found
}
