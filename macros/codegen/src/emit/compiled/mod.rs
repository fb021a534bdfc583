//! Writes what the macro works out ahead: a lexer as branches and, for a small grammar, its steps.
//!
//! That takes time, and so does compiling the result, which a debug build would not optimise anyway.
//! A macro cannot see `debug_assertions`. So each expansion only holds a [`call`] of a second macro,
//! under `#[cfg]`, which reads the same grammar again and writes these [`items`] into the same scope.

mod bytes;
mod lexer;
mod states;
mod steps;

use super::signature::{Generics, any_stacks};
use crate::lower::Lowered;
use crate::rust::local;
use crate::types::Types;
use derivant_engine::compile::lexer::{Automaton, StateId, contested, skippable};
use derivant_engine::memo::Language;
use proc_macro2::TokenStream;
use quote::quote;

/// The bytes of derivatives that compiling may take.
const MEMO: usize = 64 << 20;

/// Defines `__LEXER`, and implements `Compile` for the stacks. `source` is the argument of the second
/// macro.
pub fn call(types: &Types<'_>, source: &TokenStream) -> TokenStream {
    let model = types.infer.model;
    let [lexer, implementation] = nothing(types);
    // What such a grammar matches is known only once it is linked.
    if model.has_uses() || !model.settings.parameters.all.is_empty() {
        return quote!(#lexer #implementation);
    }
    let krate = &model.settings.krate;
    quote! {
        #[cfg(not(debug_assertions))]
        #krate::__private::compile! { #source }
        #[cfg(debug_assertions)]
        #lexer
        #[cfg(debug_assertions)]
        #implementation
    }
}

/// The expansion of the second macro.
pub fn items(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let stacks = any_stacks(&types.infer.model.settings);
    if lowered.grammar.foreign {
        return nothing(types).into_iter().collect();
    }
    let language = Language::with_limit(lowered.grammar.clone(), MEMO);
    let memo = language.memo();
    let steps = steps::take(&memo, lowered);
    let in_context = steps.as_ref().map_or(&[][..], |steps| &steps.in_context);
    let Ok(automaton) = Automaton::new(&memo, in_context) else {
        return nothing(types).into_iter().collect();
    };
    let functions = lexer::functions(&automaton);
    let contested = contested(&memo.grammar).0;
    let skippable = skippable(&memo.grammar).0;
    let ties = automaton.ties.iter().map(|tokens| {
        let numbers = tokens.iter().map(|token| token.0);
        quote!(&[#(#numbers),*])
    });
    let code = steps
        .as_ref()
        .map(|steps| steps::code(&memo, steps, lowered, &stacks));
    let steps::Code {
        items,
        methods,
        closed,
    } = code.unwrap_or_default();
    let has_hooks = lowered.grammar.has_hooks();
    let name = lexer::start_name(StateId::START);
    let [children, machine, bytes, start] = ["children", "machine", "bytes", "start"].map(local);
    // Passed by its name, the function would not be inlined.
    let next = quote!(#[inline(always)] |#bytes, #start| #name(#bytes, #start));
    quote! {
        const __LEXER: __p::Option<__p::CompiledLexer> = __p::Some(__p::CompiledLexer {
            next: #name,
            contested: __p::ByteSet([#(#contested),*]),
            skippable: __p::ByteSet([#(#skippable),*]),
            ties: &[#(#ties),*],
            closed: &[#(#closed),*],
        });
        #functions
        #items

        impl __p::Compile for #stacks {
            #methods

            fn run_lexer(&mut self, #children: &mut __p::Children, #machine: &mut __p::Machine<'_>) -> __p::Ran {
                __p::run_lexer::<#has_hooks>(self, #children, #machine, #next)
            }
        }
    }
}

/// The two items for a grammar of which nothing is compiled.
fn nothing(types: &Types<'_>) -> [TokenStream; 2] {
    let Generics {
        lifetimes,
        parameters,
        arguments,
        bounds,
    } = Generics::of(types);
    [
        quote!(
            const __LEXER: __p::Option<__p::CompiledLexer> = __p::None;
        ),
        quote! {
            #[allow(single_use_lifetimes, clippy::all, clippy::pedantic)]
            impl<#lifetimes #parameters> __p::Compile for __Stacks<'_, '_, #lifetimes #arguments> where #bounds {}
        },
    ]
}
