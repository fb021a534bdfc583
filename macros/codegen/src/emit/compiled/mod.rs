//! Writes what the macro works out ahead: a lexer as branches and, for a small grammar, its steps.
//!
//! That takes time, and so does compiling the result, which a debug build would not optimise anyway.
//! A macro cannot see `debug_assertions`. So each expansion only holds a [`call`] of a second macro,
//! under `#[cfg]`, which reads the same grammar again and writes these [`items`] into the same scope.

mod lexer;
mod steps;

use crate::lower::Lowered;
use crate::rust::local;
use derivant_engine::compile::lexer::{Automaton, contested, skippable};
use derivant_engine::memo::Language;
use proc_macro2::TokenStream;
use quote::quote;

/// The bytes of derivatives that compiling may take.
const MEMO: usize = 64 << 20;

/// Defines `__LEXER` and `__run_compiled`. `source` is the argument of the second macro.
pub fn call(krate: &TokenStream, source: &TokenStream) -> TokenStream {
    let [lexer, run] = [no_lexer(), run_compiled(&no_steps())];
    quote! {
        #[cfg(not(debug_assertions))]
        #krate::__private::compile! { #source }
        #[cfg(debug_assertions)]
        #lexer
        #[cfg(debug_assertions)]
        #run
    }
}

/// The expansion of the second macro.
pub fn items(lowered: &Lowered) -> TokenStream {
    if lowered.grammar.foreign {
        return without_lexer();
    }
    let language = Language::with_limit(lowered.grammar.clone(), MEMO);
    let memo = language.memo();
    let Ok(automaton) = Automaton::new(&memo) else {
        return without_lexer();
    };
    let functions = lexer::functions(&automaton);
    let contested = contested(&memo.grammar).0;
    let skippable = skippable(&memo.grammar).0;
    let run = run_compiled(&steps::body(&memo, lowered).unwrap_or_else(no_steps));
    quote! {
        const __LEXER: __p::Option<__p::CompiledLexer> = __p::Some(__p::CompiledLexer {
            next: __next_token,
            contested: __p::ByteSet([#(#contested),*]),
            skippable: __p::ByteSet([#(#skippable),*]),
        });
        #functions
        #run
    }
}

fn without_lexer() -> TokenStream {
    [no_lexer(), run_compiled(&no_steps())].into_iter().collect()
}

fn no_lexer() -> TokenStream {
    quote!(const __LEXER: __p::Option<__p::CompiledLexer> = __p::None;)
}

fn no_steps() -> TokenStream {
    quote!(__p::Compiled::Absent)
}

fn run_compiled(body: &TokenStream) -> TokenStream {
    let [this, children, rule, bytes] = ["this", "children", "rule", "bytes"].map(local);
    quote! {
        #[inline(always)]
        fn __run_compiled(
            #this: &mut __Stacks<'_, '_>,
            #children: &mut __p::Children,
            #rule: __p::RuleId,
            #bytes: &[::core::primitive::u8],
        ) -> __p::Compiled {
            #body
        }
    }
}
