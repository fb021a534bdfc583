//! Writes `__Stacks`: one `Vec` for each type of value, and the dispatch to the reductions.

use super::signature::{Generics, any_stacks, has_state, input_type, state_type};
use super::{actions, reductions, uses, workers};
use crate::lower::{Lowered, Stack};
use crate::model::Settings;
use crate::rust::local;
use crate::types::Types;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub fn stacks(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let [input, state, children, mask] = ["input", "state", "children", "mask"].map(local);
    let [production, stack, count] = ["production", "stack", "count"].map(local);

    let model = types.infer.model;
    let (input_type, state_type) = (input_type(types), state_type(types));
    let generics = Generics::of(types);
    let Generics {
        lifetimes,
        parameters,
        arguments,
        bounds,
    } = &generics;
    let names: Vec<Ident> = (0..lowered.stacks.len())
        .map(|at| reductions::stack_name(Stack(at)))
        .collect();
    let numbers = 0..names.len() as u32;
    let stack_types = lowered.stacks.iter().map(|ty| types.render(ty));

    let mut table = Vec::new();
    let mut functions = Vec::new();
    let all = (0..).zip(lowered.reductions.iter().chain(&lowered.invalid));
    for ((number, reduction), function) in all.zip(reductions::function_numbers(lowered)) {
        table.push(function.map(reductions::function_name));
        if function == Some(number) {
            functions.push(reductions::function(
                types, &generics, lowered, number, reduction,
            ));
        }
    }
    for (def, token) in types.infer.model.tokens.iter().enumerate() {
        if let Some(conversion) = &token.value {
            let name = &lowered.grammar.tokens[lowered.tokens[def].index()].name;
            functions.push(actions::converter(types, &generics, def, name, conversion));
        }
    }
    let Dispatch { table, call } = dispatch(&model.settings, &table);
    let workers::Workers { lend, portable } = workers::workers(types, lowered);
    let (inlets, inlet_types): (Vec<_>, Vec<_>) = (model.uses().enumerate())
        .map(|(number, (def, ..))| {
            (
                uses::inlet_name(number),
                types.render(&types.infer.rule(def, Vec::new())),
            )
        })
        .unzip();
    // Stacks without a state can go to other threads.
    let shared = Vec::from_iter(has_state(types).then_some(&state));
    let shared_type = shared.iter().map(|_| &state_type);
    let arena = Vec::from_iter(model.settings.arena.as_ref().map(|arena| &arena.name));
    let arena_value = arena.iter().map(|_| quote!(#state.borrow().arena));
    let unheld = model.settings.parameters.types();

    quote! {
        #[allow(dead_code, clippy::type_complexity, clippy::vec_box)]
        struct __Stacks<'src, '__state, #lifetimes #parameters> where #bounds {
            input: &'src #input_type,
            #(state: __p::Shared<'__state, #shared_type>,)*
            #(arena: &'src #arena<'src>,)*
            #(#names: __p::Vec<#stack_types>,)*
            #(#inlets: __p::Inlet<#inlet_types>,)*
            parameters: __p::PhantomData<fn(&'__state (), #(&#unheld),*)>,
        }

        impl<'src, '__state, #lifetimes #parameters> __Stacks<'src, '__state, #lifetimes #arguments> where #bounds {
            #[inline]
            #[allow(unused_variables)]
            fn new(#input: &'src #input_type, #state: __p::Shared<'__state, #state_type>) -> Self {
                Self {
                    input: #input,
                    #(state: #shared,)*
                    #(arena: #arena_value,)*
                    #(#names: __p::Empty::STACK,)*
                    #(#inlets: __p::Inlet::UNUSED,)*
                    parameters: __p::PhantomData,
                }
            }
        }

        #table

        #[allow(single_use_lifetimes, clippy::all, clippy::pedantic)]
        impl<#lifetimes #parameters> __p::Reduce for __Stacks<'_, '_, #lifetimes #arguments> where #bounds {
            #[inline]
            fn reduce(
                &mut self,
                #children: &mut __p::Children,
                #mask: ::core::primitive::u32,
                #production: __p::ProductionId
            ) -> __p::Result<(), __p::Failure> {
                #call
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

/// How `Reduce::reduce` gets to the function for a production.
struct Dispatch {
    /// Items that the call needs.
    table: TokenStream,
    call: TokenStream,
}

/// `functions` has the name of each production's function, if it has one.
fn dispatch(settings: &Settings, functions: &[Option<Ident>]) -> Dispatch {
    let [children, mask, production, reduction] =
        ["children", "mask", "production", "reduction"].map(local);
    // A static cannot be generic.
    if !settings.parameters.all.is_empty() {
        let arms = (0_u32..)
            .zip(functions)
            .filter(|(_, function)| function.is_some());
        let arms =
            arms.map(|(number, function)| quote!(#number => #function(self, #children, #mask),));
        let call = quote!(match #production.0 { #(#arms)* _ => __p::Ok(()) });
        return Dispatch {
            table: TokenStream::new(),
            call,
        };
    }
    let (stacks, len, none) = (
        any_stacks(settings),
        functions.len(),
        format_ident!("__no_reduction"),
    );
    let functions = functions
        .iter()
        .map(|function| function.as_ref().unwrap_or(&none));
    let table = quote! {
        #[allow(dead_code, clippy::unnecessary_wraps)]
        fn #none(_: &mut #stacks, _: &mut __p::Children, _: ::core::primitive::u32) -> __p::Reduced {
            __p::Ok(())
        }

        #[allow(clippy::type_complexity)]
        static __REDUCTIONS: [
            fn(&mut #stacks, &mut __p::Children, ::core::primitive::u32) -> __p::Result<(), __p::Failure>;
            #len
        ] = [#(#functions),*];
    };
    let call = quote! {
        match __REDUCTIONS.get(#production.index()) {
            __p::Some(#reduction) => #reduction(self, #children, #mask),
            __p::None => __p::Ok(()),
        }
    };
    Dispatch { table, call }
}
