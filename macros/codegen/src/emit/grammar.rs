//! Writes the calls that construct the grammar at run time.
//!
//! Tokens, rules and productions get their numbers from the order of the calls. They are written in
//! the order of the lowered grammar, so every number means the same in the user's program as here.

use crate::lower::{Lowered, Place, Reduction, Value};
use crate::model::{Matcher, Model, TokenDef};
use crate::rust::local;
use derivant_engine::grammar::{
    Atom, Building, Indentation, Production, Rule, RuleId, Symbol, Token, TokenId,
};
use derivant_engine::pattern::Pattern;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::fmt::Debug;
use syn::spanned::Spanned;

pub fn language(model: &Model, lowered: &Lowered) -> TokenStream {
    let grammar = &lowered.grammar;
    let builder = builder();
    let unit = variant(&grammar.unit);
    let spans = grammar.spans;
    let foreign = grammar.foreign;
    let building = building(lowered);
    // A new grammar has the first token already: the end of the input.
    let tokens = grammar.tokens[1..].iter().map(add_token);
    let rivals = grammar
        .numbered_tokens()
        .map(|(id, token)| set_rivals(id, token));
    let scanners = model
        .tokens
        .iter()
        .zip(&lowered.tokens)
        .filter_map(|(def, &id)| set_scanner(id, def));
    let indentation = grammar.indentation.as_ref().map(set_indentation);
    let rules = (0..)
        .zip(&grammar.rules)
        .map(|(id, rule)| add_rule(id, rule));
    let productions = grammar.productions.iter().map(add_production);
    quote! {
        static __LANGUAGE: __p::Language = __p::Language::new(|| {
            let mut #builder = __p::Grammar::new(__p::Unit::#unit, #spans);
            #builder.foreign = #foreign;
            #builder.building = #building;
            #builder.lexer = __LEXER;
            #(#tokens)*
            #(#rivals)*
            #(#scanners)*
            #indentation
            #(#rules)*
            #(#productions)*
            #builder
        });
    }
}

/// The variable that holds the grammar while the generated code constructs it.
fn builder() -> Ident {
    local("grammar")
}

fn add_token(token: &Token) -> TokenStream {
    let builder = builder();
    let name = &token.name;
    let class = variant(&token.class);
    let matches = pattern(&token.pattern);
    let immediate = token.immediate;
    let not_before = token.not_before.iter().map(pattern);
    quote! {
        #builder.token(#name, __p::TokenClass::#class, #matches, #immediate);
        #(#builder.not_before(#not_before);)*
    }
}

/// The calls that say how a token treats its rivals, and which forbidden tokens it may look like.
fn set_rivals(id: TokenId, token: &Token) -> TokenStream {
    let builder = builder();
    let id = token_id(id);
    let mut calls = TokenStream::new();
    if token.is_soft() {
        let rivalry = variant(&token.rivalry);
        let divisible = token.divisible;
        calls.extend(quote!(#builder.rivalry(#id, __p::Rivalry::#rivalry, #divisible);));
    }
    for set in &token.lookalikes {
        let members = set.iter().map(|member| token_id(TokenId(member as u32)));
        calls.extend(quote!(#builder.lookalikes(#id, &[#(#members),*]);));
    }
    calls
}

fn set_scanner(id: TokenId, def: &TokenDef) -> Option<TokenStream> {
    let Matcher::Scanner(function, _) = &def.matcher else {
        return None;
    };
    let builder = builder();
    let id = token_id(id);
    let view = local("view");
    // If the function has the wrong type, the error points at its name.
    let scan = quote_spanned!(function.span()=> scan(#view, #function));
    Some(quote!(#builder.scanner(#id, |#view| __p::#scan);))
}

fn set_indentation(indentation: &Indentation) -> TokenStream {
    let builder = builder();
    let newline = token_id(indentation.newline);
    let indent = token_id(indentation.indent);
    let dedent = token_id(indentation.dedent);
    let opening = indentation.brackets.iter().map(|pair| token_id(pair.0));
    let closing = indentation.brackets.iter().map(|pair| token_id(pair.1));
    quote! {
        #builder.indentation = __p::Some(__p::Indentation {
            newline: #newline,
            indent: #indent,
            dedent: #dedent,
            brackets: [#((#opening, #closing)),*].to_vec()
        });
    }
}

fn add_rule(id: u32, rule: &Rule) -> TokenStream {
    let builder = builder();
    let Rule {
        name,
        helper,
        above,
    } = rule;
    let above = above.iter();
    quote! {
        #builder.rule(#name, #helper);
        #(#builder.above(__p::RuleId(#id), #above);)*
    }
}

fn add_production(production: &Production) -> TokenStream {
    let builder = builder();
    let Production {
        rule: RuleId(rule),
        name,
        symbols,
        reduces,
        operator,
        score,
    } = production;
    let symbols = symbols.iter().copied().map(symbol);
    let operator = option(operator.map(|(fixity, level)| {
        let fixity = variant(&fixity);
        quote!((__p::Fixity::#fixity, #level))
    }));
    quote! {
        #builder.production(
            __p::RuleId(#rule), #name, &[#(#symbols),*], #reduces, #operator, #score
        );
    }
}

/// What the runtime must know of the typed stacks, to build a value from a parse with errors.
fn building(lowered: &Lowered) -> TokenStream {
    let grammar = &lowered.grammar;
    let mut values = vec![quote!(Text); grammar.rules.len()];
    for (production, reduction) in grammar.productions.iter().zip(&lowered.reductions) {
        let stack = stack_number(reduction);
        values[production.rule.index()] = match reduction.result {
            Place::Text => quote!(Text),
            Place::Stack(_) => quote!(One(#stack)),
            Place::Items(_) => quote!(Items(#stack)),
        };
    }
    let reads = lowered.reductions.iter().map(reads);
    let invalid_stacks = lowered.invalid.iter().map(stack_number);
    let invalid_numbers = lowered.reductions.len() as u32..;
    quote!(__p::Building {
        values: &[#(__p::Values::#values),*],
        reads: &[#(#reads),*],
        invalid: &[#((#invalid_stacks, __p::ProductionId(#invalid_numbers))),*],
    })
}

/// A mask, as a literal: a bit for each child whose value a reduction uses, and one for its text.
fn reads(reduction: &Reduction) -> TokenStream {
    let mut mask = 0;
    for (leaf, _) in reduction.make.leaves() {
        mask |= match *leaf {
            Value::Slot(slot) | Value::OrEmpty(slot) | Value::Convert(slot, _) => {
                1 << slot.min(Building::LAST_CHILD)
            }
            Value::Text => Building::TEXT,
            _ => 0,
        };
    }
    quote!(#mask)
}

fn stack_number(reduction: &Reduction) -> u32 {
    reduction.result.stack().map_or(0, |stack| stack.0 as u32)
}

fn token_id(TokenId(id): TokenId) -> TokenStream {
    quote!(__p::TokenId(#id))
}

fn symbol(symbol: Symbol) -> TokenStream {
    let atom = |atom| match atom {
        Atom::Token(TokenId(id)) => quote!(__p::Atom::Token(__p::TokenId(#id))),
        Atom::Rule(RuleId(id)) => quote!(__p::Atom::Rule(__p::RuleId(#id))),
    };
    let (kind, inner) = match symbol {
        Symbol::One(inner) => (quote!(One), atom(inner)),
        Symbol::Optional(inner) => (quote!(Optional), atom(inner)),
        Symbol::Not(id) => (quote!(Not), token_id(id)),
    };
    quote!(__p::Symbol::#kind(#inner))
}

fn pattern(whole: &Pattern) -> TokenStream {
    let list = |make: TokenStream, parts: &[Pattern]| {
        let parts = parts.iter().map(pattern);
        quote!(__p::Pattern::#make([#(#parts),*]))
    };
    match whole {
        Pattern::Text(text) => quote!(__p::Pattern::text(#text)),
        Pattern::Class(ranges) => {
            let bounds: String = ranges.iter().flat_map(|&(from, to)| [from, to]).collect();
            quote!(__p::Pattern::class(#bounds))
        }
        Pattern::Concat(parts) => list(quote!(concat), parts),
        Pattern::Or(parts) => list(quote!(or), parts),
        Pattern::And(parts) => list(quote!(and), parts),
        Pattern::Not(inner) => {
            let inner = pattern(inner);
            quote!(#inner.complement())
        }
        Pattern::Repeat(inner, min, max) => {
            let inner = pattern(inner);
            let max = option(max.map(|max| quote!(#max)));
            quote!(#inner.repeat(#min, #max))
        }
    }
}

fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(__p::None), |value| quote!(__p::Some(#value)))
}

/// The name of a variant without fields.
fn variant(value: &impl Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}
