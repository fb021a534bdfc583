//! Implements `Parse` for each rule without parameters.

use super::reductions::stack_name;
use crate::lower::Lowered;
use crate::model::RuleKind;
use crate::syntax_tree::{local, with_src};
use crate::types::Types;
use derivant_runtime::__private::Unit;
use proc_macro2::TokenStream;
use quote::quote;

pub fn real(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let [input, state, source, stacks] = ["input", "state", "source", "stacks"].map(local);
    let entry = |&(def, rule, stack): &(usize, derivant_runtime::__private::RuleId, _)| {
        let (rule, stack) = (rule.0, stack_name(stack));
        let entry = quote!(__p::Entry { language: &__LANGUAGE, rule: __p::RuleId(#rule) });
        let build = quote! {
            let mut #stacks = #source.build(__Stacks::new(#input, #state))?;
            __p::Ok(__p::pop(&mut #stacks.#stack))
        };
        implementation(types, def, &entry, &build)
    };
    lowered.entries.iter().map(entry).collect()
}

pub fn stubs(types: &Types<'_>) -> TokenStream {
    let (rules, never) = (&types.infer.model.rules, quote!(::core::unreachable!()));
    (0..rules.len())
        .filter(|&def| rules[def].is_entry())
        .map(|def| implementation(types, def, &never, &never))
        .collect()
}

pub fn input_type(types: &Types<'_>) -> TokenStream {
    match types.infer.model.settings.unit {
        Unit::Char => quote!(::core::primitive::str),
        Unit::Byte => quote!([::core::primitive::u8]),
    }
}

pub fn state_type(types: &Types<'_>) -> TokenStream {
    types.infer.model.settings.state.as_ref().map_or(quote!(()), |(ty, _)| with_src(ty))
}

fn implementation(
    types: &Types<'_>,
    def: usize,
    entry: &TokenStream,
    build: &TokenStream,
) -> TokenStream {
    let (krate, rule) = (&types.infer.model.settings.krate, &types.infer.model.rules[def]);
    let output = types.infer.rule(def, Vec::new());
    let lifetime = (!matches!(rule.kind, RuleKind::Actions(_)) && types.borrows(&output))
        .then(|| quote!(<'_>));
    let (name, output, input_type, state_type) =
        (&rule.name, types.render(&output), input_type(types), state_type(types));
    let [input, state, source] = ["input", "state", "source"].map(local);
    quote! {
        #[automatically_derived]
        impl #krate::Parse<#input_type> for #name #lifetime {
            type Output<'src> = #output;
            type State<'src> = #state_type;

            #[inline]
            fn __entry() -> __p::Entry<'static> {
                #entry
            }

            fn __build<'src>(
                #input: &'src #input_type,
                #state: &mut <Self as #krate::Parse<#input_type>>::State<'src>,
                #source: __p::Source<'_>,
            ) -> __p::Result<<Self as #krate::Parse<#input_type>>::Output<'src>, #krate::Error> {
                #build
            }
        }
    }
}
