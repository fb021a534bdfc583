//! Implements `Parse` for each rule without parameters.

use super::declare::ebnf;
use super::reductions::stack_name;
use super::signature::{input_type, state_type};
use super::{arena, hooks};
use crate::lower::{Entry, Lowered};
use crate::model::{Matcher, RuleKind};
use crate::rust::{is_punct, local, rewrite, with_src};
use crate::types::Types;
use proc_macro2::TokenStream;
use quote::quote;

pub fn real(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let [input, state, source, stacks] = ["input", "state", "source", "stacks"].map(local);
    let entry = |&Entry { def, rule, stack }: &Entry| {
        let rule = rule.0;
        let stack = stack_name(stack);
        let entry = quote!(__p::Entry { language: &__LANGUAGE, rule: __p::RuleId(#rule) });
        let build = quote! {
            let mut #stacks = __Stacks::new(#input, #state);
            __p::built(#source.build(&mut #stacks), &mut #stacks.#stack)
        };
        // A derive cannot add to the docs of a type, only to those of its own `impl`.
        let is_derived = matches!(types.infer.model.rules[def].kind, RuleKind::Derived(_));
        let docs = ebnf(types, Some(lowered).filter(|_| is_derived), def);
        let code = implementation(types, def, &entry, &build, true);
        quote!(#docs #code)
    };
    lowered
        .entries
        .iter()
        .map(entry)
        .chain(classifier(types, lowered))
        .collect()
}

/// Says whether a token of another lexer is one that the grammar declares.
fn classifier(types: &Types<'_>, lowered: &Lowered) -> Option<TokenStream> {
    let model = types.infer.model;
    let [token, kind] = ["token", "kind"].map(local);
    let ty = with_src(model.settings.foreign.as_ref()?);
    let arms = model
        .tokens
        .iter()
        .zip(&lowered.tokens)
        .filter_map(|(def, id)| {
            let Matcher::Foreign(pattern) = &def.matcher else {
                return None;
            };
            let id = id.0;
            Some(quote!(#id => match #token { #pattern => true, _ => false },))
        });
    Some(quote! {
        #[allow(unused_variables, unreachable_patterns, clippy::all, clippy::pedantic)]
        fn __is<'src>(#token: &#ty, #kind: __p::TokenId) -> ::core::primitive::bool {
            match #kind.0 { #(#arms)* _ => false }
        }
    })
}

pub fn stubs(types: &Types<'_>) -> TokenStream {
    let rules = &types.infer.model.rules;
    let never = quote!(::core::unreachable!());
    (0..rules.len())
        .filter(|&def| rules[def].is_entry())
        .map(|def| implementation(types, def, &never, &never, false))
        .collect()
}

fn implementation(
    types: &Types<'_>,
    def: usize,
    entry: &TokenStream,
    build: &TokenStream,
    real: bool,
) -> TokenStream {
    let krate = &types.infer.model.settings.krate;
    let rule = &types.infer.model.rules[def];
    let output = types.infer.rule(def, Vec::new());
    let is_its_output = !matches!(rule.kind, RuleKind::Actions(_) | RuleKind::Part(_));
    let lifetime = (is_its_output && types.borrows(&output)).then(|| quote!(<'_>));
    let name = &rule.name;
    let output = types.render(&output);
    let input_type = input_type(types);
    let state_type = state_type(types);
    let [input, state, source, index, kind] =
        ["input", "state", "source", "index", "kind"].map(local);
    // Tokens borrow their text for longer than a value borrows them.
    let foreign = types.infer.model.settings.foreign.is_some();
    let input_type = rewrite(input_type, &|before, token, _| {
        (is_punct(before, '\'') && token.to_string() == "src").then(|| quote!(__text))
    });
    let generics = foreign.then(|| quote!(<'__text>));
    let bound = foreign.then(|| quote!(where '__text: 'src));
    let classify = (foreign && real).then(|| {
        quote! {
            fn __is(
                #input: &#input_type,
                #index: ::core::primitive::usize,
                #kind: __p::TokenId
            ) -> ::core::primitive::bool {
                __is(#input.__get(#index), #kind)
            }
        }
    });
    let parse_in = arena::entry_point(types, rule, &quote!(#name #lifetime), &input_type, &output);
    let guarded = hooks::guarded(&types.infer.model.settings, &quote!(#name #lifetime));
    quote! {
        #parse_in
        #guarded

        #[automatically_derived]
        impl #generics #krate::Parse<#input_type> for #name #lifetime {
            type Output<'src> = #output #bound;
            type State<'src> = #state_type #bound;

            #classify

            #[inline]
            fn __entry() -> __p::Entry<'static> {
                #entry
            }

            // Few rules are parsed by themselves, and this compiles only those.
            #[inline]
            fn __build<'src>(
                #input: &'src #input_type,
                #state: &mut #state_type,
                #source: __p::Source<'_>,
            ) -> __p::Result<#output, #krate::Error> {
                #build
            }
        }
    }
}
