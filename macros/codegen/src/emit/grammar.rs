//! Writes the calls that construct the grammar at run time. No table is emitted.

use crate::lower::{Lowered, Place, Reduction, Value};
use crate::model::{Matcher, Model};
use crate::rust::local;
use derivant_engine::grammar::{Atom, Building, Production, Rule, RuleId, Symbol, Token, TokenId};
use derivant_engine::pattern::Pattern;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::fmt::Debug;
use syn::spanned::Spanned;

pub fn language(model: &Model, lowered: &Lowered) -> TokenStream {
    let (grammar, g, view) = (&lowered.grammar, local("grammar"), local("view"));
    let scanners = model
        .tokens
        .iter()
        .zip(&lowered.tokens)
        .filter_map(|(def, id)| {
            let (Matcher::Scanner(function, _), id) = (&def.matcher, token(*id)) else {
                return None;
            };
            let scan = quote_spanned!(function.span()=> scan(#view, #function));
            Some(quote!(#g.scanner(#id, |#view| __p::#scan);))
        });
    let indentation = grammar.indentation.iter().map(|rules| {
        let [newline, indent, dedent] = [rules.newline, rules.indent, rules.dedent].map(token);
        let (open, close): (Vec<_>, Vec<_>) = rules.brackets.iter().map(|pair| (token(pair.0), token(pair.1))).unzip();
        let brackets = quote!([#((#open, #close)),*].to_vec());
        quote!(#g.indentation = __p::Some(__p::Indentation { newline: #newline, indent: #indent, dedent: #dedent, brackets: #brackets });)
    });
    let (foreign, building) = (grammar.foreign, building(lowered));
    let tokens =
        grammar.tokens[1..].iter().map(|Token { name, class, pattern: own, immediate, not_before, .. }| {
            let (class, own) = (variant(class), pattern(own));
            let not_before = not_before.iter().map(pattern);
 quote!(#g.token(#name, __p::TokenClass::#class, #own, #immediate); #(#g.not_before(#not_before);)*)
        });
    let rivals = grammar
        .numbered_tokens()
        .map(|(id, declared)| rivals(&g, id, declared));
    let rules = (0u32..).zip(&grammar.rules).map(
        |(
            id,
            Rule {
                name,
                helper,
                above,
            },
        )| {
            let above = above.iter();
            quote!(#g.rule(#name, #helper); #(#g.above(__p::RuleId(#id), #above);)*)
        },
    );
    let productions = grammar.productions.iter().map(|Production { rule, name, symbols, reduces, operator, score }| {
        let (rule, symbols) = (rule.0, symbols.iter().map(|&own| symbol(own)));
        let operator = option(operator.map(|(fixity, level)| {
            let fixity = variant(&fixity);
            quote!((__p::Fixity::#fixity, #level))
        }));
        quote!(#g.production(__p::RuleId(#rule), #name, &[#(#symbols),*], #reduces, #operator, #score);)
    });
    let (unit, spans) = (variant(&grammar.unit), grammar.spans);
    quote! {
        static __LANGUAGE: __p::Language = __p::Language::new(|| {
            let mut #g = __p::Grammar::new(__p::Unit::#unit, #spans);
            #g.foreign = #foreign;
            #g.building = #building;
            #(#tokens)*
            #(#rivals)*
            #(#scanners)*
            #(#indentation)*
            #(#rules)*
            #(#productions)*
            #g
        });
    }
}

/// The calls that say how a token treats its rivals, and which forbidden tokens it may look like.
fn rivals(grammar: &Ident, id: TokenId, declared: &Token) -> TokenStream {
    let (id, divisible) = (token(id), declared.divisible);
    let rivalry = declared
        .is_soft()
        .then(|| variant(&declared.rivalry))
        .into_iter();
    let lookalikes = declared.lookalikes.iter().map(|set| {
        let members = set.iter().map(|member| token(TokenId(member as u32)));
        quote!(#grammar.lookalikes(#id, &[#(#members),*]);)
    });
    quote!(#(#grammar.rivalry(#id, __p::Rivalry::#rivalry, #divisible);)* #(#lookalikes)*)
}

fn building(
    Lowered {
        grammar,
        reductions,
        invalid,
        ..
    }: &Lowered,
) -> TokenStream {
    let mut values = vec![quote!(Text); grammar.rules.len()];
    for (production, reduction) in grammar.productions.iter().zip(reductions) {
        values[production.rule.index()] = match (reduction.result, stack_number(reduction)) {
            (Place::Text, _) => quote!(Text),
            (Place::Stack(_), stack) => quote!(One(#stack)),
            (Place::Items(_), stack) => quote!(Items(#stack)),
        };
    }
    let reads = reductions.iter().map(|reduction| {
        let mut reads = 0;
        for value in reduction.make.values() {
            value.leaves(0, &mut |leaf, _| {
                reads |= match *leaf {
                    Value::Slot(slot) | Value::OrEmpty(slot) | Value::Convert(slot, _) => {
                        1 << slot.min(Building::LAST_CHILD)
                    }
                    Value::Text => Building::TEXT,
                    _ => 0,
                }
            });
        }
        reads
    });
    let (stacks, numbers) = (invalid.iter().map(stack_number), reductions.len() as u32..);
    quote!(__p::Building {
        values: &[#(__p::Values::#values),*],
        reads: &[#(#reads),*],
        invalid: &[#((#stacks, __p::ProductionId(#numbers))),*],
    })
}

fn stack_number(reduction: &Reduction) -> u32 {
    match reduction.result {
        Place::Stack(stack) | Place::Items(stack) => stack.0 as u32,
        Place::Text => 0,
    }
}

fn token(TokenId(id): TokenId) -> TokenStream {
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
        Symbol::Not(id) => (quote!(Not), token(id)),
    };
    quote!(__p::Symbol::#kind(#inner))
}

fn pattern(own: &Pattern) -> TokenStream {
    let list = |make: TokenStream, parts: &[Pattern]| {
        let parts = parts.iter().map(pattern);
        quote!(__p::Pattern::#make([#(#parts),*]))
    };
    match own {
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
            let (inner, max) = (pattern(inner), option(max.map(|max| quote!(#max))));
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
