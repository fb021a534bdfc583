//! Writes the expansion: the types, then one anonymous scope with all that implements them.
//!
//! Every path is absolute or goes through `__p`, the runtime's hidden module, and every variable is
//! hygienic and starts with `__`, so no name of the user's can change what the code means.

mod actions;
mod arena;
pub mod compiled;
mod declare;
mod deep;
mod entries;
mod facts;
mod grammar;
mod hooks;
mod print;
mod reductions;
mod signature;
mod stacks;
mod uses;
mod visit;
mod workers;

use crate::lower::Lowered;
use crate::types::{Types, families};
use proc_macro2::TokenStream;
use quote::quote;

/// Without `lowered`, the grammar had errors. The types and their `Parse` still appear, so that one
/// mistake does not break every use of them. `source` is what [`compiled`] reads again.
pub fn emit(types: &Types<'_>, lowered: Option<&Lowered>, source: &TokenStream) -> TokenStream {
    let families = families(types);
    let declarations = declare::all(types, &families, lowered);
    let arena = arena::declaration(types, lowered);
    let visitors = visit::traits(types, lowered);
    let printer = print::printer(types, lowered);
    let traits = families.iter().map(|family| deep::family(types, family));
    let parser = match lowered {
        Some(lowered) if lowered.entries.is_empty() => TokenStream::new(),
        Some(lowered) => {
            let grammar = grammar::language(types, lowered);
            let stacks = stacks::stacks(types, lowered);
            let entries = entries::real(types, lowered);
            let compiled = compiled::call(types, source);
            let uses = uses::items(types);
            quote!(#grammar #stacks #uses #entries #compiled)
        }
        None => entries::stubs(types),
    };
    let krate = &types.infer.model.settings.krate;
    quote! {
        #declarations
        #arena
        #visitors
        const _: () = {
            #[allow(unused_imports)]
            use #krate::__private as __p;
            #[allow(unused_imports)]
            use __p::ByFromStr as _;
            #(#traits)*
            #parser
            #printer
        };
    }
}
