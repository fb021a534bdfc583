//! Writes `__Stacks`: one `Vec` for each type of value, and the dispatch to the reductions.

use super::signature::{input_type, state_type};
use super::{actions, reductions, workers};
use crate::lower::{Lowered, Stack};
use crate::rust::local;
use crate::types::Types;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub fn stacks(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let [input, state, children, mask] = ["input", "state", "children", "mask"].map(local);
    let [production, stack, count] = ["production", "stack", "count"].map(local);
    let reduction = local("reduction");
    let input_type = input_type(types);
    let state_type = state_type(types);
    let names: Vec<Ident> = (0..lowered.stacks.len())
        .map(|at| reductions::stack_name(Stack(at)))
        .collect();
    let numbers = 0..names.len() as u32;
    let stack_types = lowered.stacks.iter().map(|ty| types.render(ty));

    let mut table = Vec::new();
    let mut functions = Vec::new();
    let all = (0..).zip(lowered.reductions.iter().chain(&lowered.invalid));
    for ((number, reduction), function) in all.zip(reductions::function_numbers(lowered)) {
        table.push(function.map_or(format_ident!("__no_reduction"), reductions::function_name));
        if function == Some(number) {
            functions.push(reductions::function(types, lowered, number, reduction));
        }
    }
    for (def, token) in types.infer.model.tokens.iter().enumerate() {
        if let Some(conversion) = &token.value {
            let name = &lowered.grammar.tokens[lowered.tokens[def].index()].name;
            functions.push(actions::converter(types, def, name, conversion));
        }
    }
    let len = table.len();
    let workers::Workers { lend, portable } = workers::workers(types, lowered);
    quote! {
        #[allow(dead_code, clippy::type_complexity, clippy::vec_box)]
        struct __Stacks<'src, '__state> {
            input: &'src #input_type,
            state: &'__state mut #state_type,
            #(#names: __p::Vec<#stack_types>,)*
        }

        impl<'src, '__state> __Stacks<'src, '__state> {
            #[inline]
            fn new(#input: &'src #input_type, #state: &'__state mut #state_type) -> Self {
                Self { input: #input, state: #state, #(#names: __p::Empty::STACK,)* }
            }
        }

        #[allow(dead_code, clippy::unnecessary_wraps)]
        fn __no_reduction(
            _: &mut __Stacks<'_, '_>,
            _: &mut __p::Children,
            _: ::core::primitive::u32
        ) -> __p::Reduced {
            __p::Ok(())
        }

        #[allow(clippy::type_complexity)]
        static __REDUCTIONS: [
            fn(
                &mut __Stacks<'_, '_>,
                &mut __p::Children,
                ::core::primitive::u32
            ) -> __p::Result<(), __p::Failure>;
            #len
        ] = [#(#table),*];

        impl __p::Reduce for __Stacks<'_, '_> {
            #[inline]
            fn reduce(
                &mut self,
                #children: &mut __p::Children,
                #mask: ::core::primitive::u32,
                #production: __p::ProductionId
            ) -> __p::Result<(), __p::Failure> {
                match __REDUCTIONS.get(#production.index()) {
                    __p::Some(#reduction) => #reduction(self, #children, #mask),
                    __p::None => __p::Ok(()),
                }
            }

            fn discard(
                &mut self,
                #stack: ::core::primitive::u32,
                #count: ::core::primitive::usize
            ) {
                match #stack {
                    #(#numbers => __p::discard(&mut self.#names, #count),)*
                    _ => {}
                }
            }

            #lend
        }

        #portable
        #(#functions)*
    }
}
