//! Declares the generated types.

use crate::lower::{Lowered, RuleRole};
use crate::model::{
    Alternative, Build, Role, RuleDef, RuleKind, TermKind, show_sequence, shown, valued,
};
use crate::rust::local;
use crate::types::{Family, Ty, Types};
use derivant_engine::grammar::{RuleId, notation};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use std::collections::HashSet;
use syn::punctuated::Punctuated;
use syn::{Attribute, Member, Path, Token, Visibility};

pub fn all(types: &Types<'_>, families: &[Family], lowered: Option<&Lowered>) -> TokenStream {
    let mut is_recursive = vec![false; types.infer.model.rules.len()];
    for (node, _) in families.iter().flat_map(|family| &family.members) {
        if let Ty::Node(rule, arguments) = node {
            is_recursive[*rule] = arguments.is_empty();
        }
    }
    let declare = |(at, rule): (usize, &RuleDef)| match rule.kind {
        RuleKind::Struct | RuleKind::Enum => {
            generated(types, at, is_recursive[at], &ebnf(types, lowered, at))
        }
        RuleKind::Actions(_) | RuleKind::Part(_) if rule.is_entry() => {
            marker(types, rule, &ebnf(types, lowered, at))
        }
        _ => TokenStream::new(),
    };
    types
        .infer
        .model
        .rules
        .iter()
        .enumerate()
        .map(declare)
        .collect()
}

/// The unit struct that stands for a rule with actions. It has the lifetimes of the state.
fn marker(types: &Types<'_>, rule: &RuleDef, ebnf: &TokenStream) -> TokenStream {
    let RuleDef {
        attrs, vis, name, ..
    } = rule;
    // A unit struct with a lower-case name would turn a label of that name into a pattern.
    let upper = shown(name).starts_with(char::is_uppercase);
    let lifetimes = types.infer.model.settings.state_lifetimes();
    let body = match (&lifetimes[..], upper) {
        ([], true) => quote!(;),
        ([], false) => quote!({}),
        _ => {
            quote!(<#(#lifetimes),*> { state: ::core::marker::PhantomData<(#(&#lifetimes (),)*)> })
        }
    };
    let docs = documented(attrs, || format!("The rule `{}`.", shown(name)));
    quote! {
        #docs
        #ebnf
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        #[allow(dead_code, non_camel_case_types)]
        #vis struct #name #body
    }
}

fn generated(types: &Types<'_>, at: usize, recursive: bool, ebnf: &TokenStream) -> TokenStream {
    let settings = &types.infer.model.settings;
    let rule = &types.infer.model.rules[at];
    let mut attrs = [&settings.attrs[..], &rule.attrs].concat();
    let derives = take_derives(&mut attrs, &settings.derives);
    let standard = (!recursive).then(|| {
        quote!(
            ::core::fmt::Debug,
            ::core::clone::Clone,
            ::core::cmp::PartialEq,
        )
    });

    let vis = &rule.vis;
    let ty = types.render(&types.declared(at));
    let built = rule
        .alternatives
        .iter()
        .zip(&types.fields[at])
        .filter(|(alternative, _)| matches!(alternative.build, Build::Construct));
    let body = if matches!(rule.kind, RuleKind::Enum) {
        let variants = built.map(|(alternative, tys)| {
            let name = &alternative.name;
            let fields = fields(types, alternative, tys, &quote!());
            let docs = documented(&alternative.attrs, || match alternative.role {
                Role::Error => "A part that has an error. Only recovery makes it.".into(),
                _ => code(&show_sequence(&alternative.items)),
            });
            quote!(#docs #name #fields)
        });
        quote!(enum #ty { #(#variants,)* })
    } else {
        let only = built.into_iter().next();
        let fields = only.map(|(alternative, tys)| fields(types, alternative, tys, &quote!(pub)));
        let end = (!only.is_some_and(|(alternative, _)| is_named(alternative))).then(|| quote!(;));
        quote!(struct #ty #fields #end)
    };
    let docs = documented(&attrs, || {
        format!("A match of the rule `{}`.", shown(&rule.name))
    });
    quote! {
        #[derive(#standard #(#derives),*)]
        #docs
        #ebnf
        #[allow(dead_code, non_camel_case_types, clippy::all, clippy::pedantic)]
        #vis #body
    }
}

/// Removes the derives from `attrs`, and returns them after those that all types have in `common`.
///
/// Users may name a derive that the type has anyway, or name one twice. Those are left out.
fn take_derives(attrs: &mut Vec<Attribute>, common: &[Path]) -> Vec<Path> {
    let mut derives = common.to_vec();
    for attr in std::mem::take(attrs) {
        match attr.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated) {
            Ok(list) if attr.path().is_ident("derive") => derives.extend(list),
            _ => attrs.push(attr),
        }
    }
    let is_standard = |name: &Ident| name == "Debug" || name == "Clone" || name == "PartialEq";
    derives.retain(|path| {
        !path
            .segments
            .last()
            .is_some_and(|last| is_standard(&last.ident))
    });
    let mut seen = HashSet::new();
    derives.retain(|path| seen.insert(path.to_token_stream().to_string()));
    derives
}

/// The docs that show a rule, its uses with arguments and its parts as EBNF, if the grammar asks
/// for that.
pub fn ebnf(types: &Types<'_>, lowered: Option<&Lowered>, def: usize) -> TokenStream {
    let model = types.infer.model;
    let Some(Lowered { grammar, rules, .. }) = lowered.filter(|_| model.settings.ebnf) else {
        return TokenStream::new();
    };
    let is_part = |other: usize| {
        matches!(model.rules[other].kind, RuleKind::Part(_))
            && matches!(types.infer.rule(other, Vec::new()), Ty::Node(whole, _) if whole == def)
    };
    let mut definitions = Vec::new();
    for (id, rule) in (0..).map(RuleId).zip(rules) {
        if let RuleRole::Declared(other) = rule.kind
            && (other == def || is_part(other))
        {
            definitions.push(notation::ebnf(grammar, id));
        }
    }
    if !definitions.is_empty() {
        let mut named = Vec::new();
        model.rules[def].visit(&mut |term| {
            if let TermKind::Name(name, _) = &term.kind {
                named.push(name.clone());
            }
        });
        for (_, rule, used) in model
            .uses()
            .filter(|(_, rule, _)| named.contains(&rule.name))
        {
            let path = used.rule.to_token_stream().to_string().replace(' ', "");
            definitions.push(format!("{} ::= /* the rule {path} */", shown(&rule.name)));
        }
    }
    let text = definitions.join("\n\n");
    let fence = "`".repeat(text.matches('`').count() + 3);
    // Other lines of docs start with a space, which rustdoc takes off all of them.
    let lines = ["", &format!("{fence}text"), &text, &fence].join("\n");
    let lines = lines
        .lines()
        .filter(|_| !text.is_empty())
        .map(|line| format!(" {line}"));
    quote!(#(#[doc = #lines])*)
}

/// A pattern that binds each field of an alternative by `binding`, as `ref`, and the names that it
/// gives them.
pub fn take_apart(
    rule: &RuleDef,
    alternative: &Alternative,
    binding: &TokenStream,
) -> (TokenStream, Vec<Ident>) {
    let name = &rule.name;
    let variant = alternative.name.iter();
    let valued = valued(&alternative.items);
    let member = |(at, &item): (usize, &usize)| {
        alternative.items[item]
            .label
            .clone()
            .map_or(Member::from(at), Member::Named)
    };
    let members = valued.iter().enumerate().map(member);
    let names: Vec<Ident> = (0..valued.len())
        .map(|at| local(&format!("field{at}")))
        .collect();
    (
        quote!(#name #(::#variant)* { #(#members: #binding #names),* }),
        names,
    )
}

/// The visibility for an item that serves others with these.
pub fn widest_visibility<'r>(all: impl Iterator<Item = &'r Visibility>) -> Option<&'r Visibility> {
    all.max_by_key(|vis| match vis {
        Visibility::Public(_) => 3,
        Visibility::Restricted(within) if within.path.is_ident("crate") => 2,
        Visibility::Restricted(_) => 1,
        Visibility::Inherited => 0,
    })
}

pub fn is_named(alternative: &Alternative) -> bool {
    alternative.items.iter().any(|item| item.label.is_some())
}

fn fields(
    types: &Types<'_>,
    alternative: &Alternative,
    tys: &[Ty],
    vis: &TokenStream,
) -> TokenStream {
    let fields = valued(&alternative.items)
        .into_iter()
        .zip(tys)
        .map(|(at, ty)| {
            let item = &alternative.items[at];
            let ty = types.render(ty);
            let docs = documented(&item.attrs, || code(&item.term.to_string()));
            let label = item.label.iter();
            quote!(#docs #vis #(#label:)* #ty)
        });
    match (is_named(alternative), tys) {
        (true, _) => quote!({ #(#fields,)* }),
        (false, []) => TokenStream::new(),
        (false, _) => quote!((#(#fields,)*)),
    }
}

/// The attributes, with docs of our own if the user wrote none.
fn documented(attrs: &[Attribute], docs: impl FnOnce() -> String) -> TokenStream {
    let docs = (!attrs.iter().any(|attr| attr.path().is_ident("doc")))
        .then(docs)
        .into_iter();
    quote!(#(#[doc = #docs])* #(#attrs)*)
}

/// Markdown for text that stays text, whatever backticks it holds.
fn code(text: &str) -> String {
    let fence = "`".repeat(text.matches('`').count() + 1);
    format!("Matches {fence} {text} {fence}.")
}
