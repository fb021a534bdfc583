//! Writes the grammar as data, which the user's program decodes on its first parse.
//!
//! It is the lowered grammar itself, so every number means the same in the user's program as here.

use super::{hooks, uses};
use crate::lower::{Lowered, Make, Place, Reduction, Value};
use crate::model::{Matcher, TokenDef};
use crate::rust::local;
use crate::types::Types;
use derivant_engine::grammar::{Building, Grammar, ProductionId, TokenId, Values};
use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

pub fn language(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let model = types.infer.model;
    let whole = Grammar {
        building: building(lowered),
        ..lowered.grammar.clone()
    };
    let (texts, numbers) = whole.encode();
    let numbers = Literal::byte_string(&numbers);
    let grammar = local("grammar");
    let tokens = model.tokens.iter().zip(&lowered.tokens);
    let scanners = tokens.filter_map(|(def, &id)| set_scanner(id, def));
    let hook_code = hooks::code(&model.settings, lowered).into_iter();
    let define = quote! {
        || {
            let mut #grammar = __p::Grammar::decode(#texts, #numbers);
            #grammar.lexer = __LEXER;
            #(#scanners)*
            #(#grammar.hook_code = __p::Some(#hook_code);)*
            #grammar
        }
    };
    if !model.settings.parameters.all.is_empty() {
        quote!(static __LANGUAGES: __p::Generic = __p::Generic::new(#define);)
    } else if model.has_uses() {
        let uses = uses::list(types);
        quote!(static __LANGUAGE: __p::Language = __p::Language::using(#define, #uses);)
    } else {
        quote!(static __LANGUAGE: __p::Language = __p::Language::new(#define);)
    }
}

/// An expression for the `&'static Language`.
pub fn language_reference(types: &Types<'_>) -> TokenStream {
    let parameters = &types.infer.model.settings.parameters;
    if parameters.all.is_empty() {
        return quote!(&__LANGUAGE);
    }
    let arguments = parameters
        .rules
        .iter()
        .map(|rule| types.as_parse(quote!(#rule)));
    let uses = uses::list(types);
    quote!(__LANGUAGES.instance(&[#(#arguments::__entry().used()),*], #uses))
}

fn set_scanner(TokenId(id): TokenId, def: &TokenDef) -> Option<TokenStream> {
    let Matcher::Scanner(function, _) = &def.matcher else {
        return None;
    };
    let [grammar, view] = ["grammar", "view"].map(local);
    // If the function has the wrong type, the error points at its name.
    let scan = quote_spanned!(function.span()=> scan(#view, #function));
    Some(quote!(#grammar.scanner(__p::TokenId(#id), |#view| __p::#scan);))
}

/// What the runtime must know of the typed stacks, to build a value from a parse with errors.
fn building(lowered: &Lowered) -> Building {
    let grammar = &lowered.grammar;
    let mut values = vec![Values::Text; grammar.rules.len()];
    for (production, reduction) in grammar.productions.iter().zip(&lowered.reductions) {
        let stack = stack_number(reduction);
        values[production.rule.index()] = match reduction.result {
            Place::Text => Values::Text,
            Place::Stack(_) => Values::One(stack),
            Place::Items(_) => Values::Items(stack),
        };
    }
    let invalid_stacks = lowered.invalid.iter().map(stack_number);
    let invalid_numbers = (lowered.reductions.len() as u32..).map(ProductionId);
    Building {
        values,
        reads: lowered.reductions.iter().map(reads).collect(),
        invalid: invalid_stacks.zip(invalid_numbers).collect(),
        invalid_names: lowered
            .invalid_names
            .iter()
            .cloned()
            .map(Into::into)
            .collect(),
    }
}

/// A bit for each child whose value a reduction uses, and one for its text.
fn reads(reduction: &Reduction) -> u64 {
    // Recovery has made up the marker, so to read it breaks the node.
    if let Make::Rejected = reduction.make {
        return !Building::TEXT;
    }
    let mut mask = u64::from(matches!(reduction.make, Make::Used(_)));
    for (leaf, _) in reduction.make.leaves() {
        mask |= match *leaf {
            Value::Slot(slot) | Value::OrEmpty(slot) | Value::Convert(slot, _) => {
                1 << slot.min(Building::LAST_CHILD)
            }
            Value::Text => Building::TEXT,
            _ => 0,
        };
    }
    mask
}

fn stack_number(reduction: &Reduction) -> u32 {
    reduction.result.stack().map_or(0, |stack| stack.0 as u32)
}
