//! Writes what lets the workers of a parallel parse build values.
//!
//! All of it stands in `if_parallel!`, which drops it unless the runtime has the feature `parallel`.
//! The macro cannot have that feature itself: Cargo may share it between two builds of the runtime.

use super::reductions::stack_name;
use super::signature::has_state;
use crate::lower::{Lowered, Stack, nesting, purity};
use crate::model::RuleKind;
use crate::rust::local;
use crate::types::{Ty, Types};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// What the stacks of a grammar gain. Both parts are empty if its workers only record tapes.
#[derive(Default)]
pub struct Workers {
    /// The method `Reduce::lend`.
    pub lend: TokenStream,
    /// The implementation of `Portable`.
    pub portable: TokenStream,
}

pub fn workers(types: &Types<'_>, lowered: &Lowered) -> Workers {
    let settings = &types.infer.model.settings;
    // Only text is parsed in parallel, and a worker has no state to give its stacks.
    let is_text = settings.unit == Unit::Char && settings.foreign.is_none();
    let is_alone = !types.infer.model.has_uses() && settings.parameters.all.is_empty();
    if !is_text || !is_alone || has_state(types) || !nesting::is_shallow(lowered) {
        return Workers::default();
    }
    Workers {
        lend: lend(),
        portable: portable(types, lowered),
    }
}

fn lend() -> TokenStream {
    let [input, parse] = ["input", "parse"].map(local);
    quote!(__p::if_parallel! {
        fn lend(&mut self, #parse: &mut dyn ::core::ops::FnMut(__p::Crew<'_>)) {
            #[allow(unused_imports)]
            use __p::NotSend as _;
            let #input = self.input;
            __p::Lender(self, &|| Self::new(#input, __p::Shared::NONE)).lend(#parse);
        }
    })
}

fn portable(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let [production, heights, to, stack, count] =
        ["production", "heights", "to", "stack", "count"].map(local);
    let names: Vec<Ident> = (0..lowered.stacks.len())
        .map(Stack)
        .map(stack_name)
        .collect();
    let (stacks, numbers) = (names.len(), 0..names.len() as u32);
    let constructed = constructed_types(types).map(|ty| types.render(&ty));
    let purity = purity_arms(types, lowered);
    quote!(__p::if_parallel! {
        #[allow(unused_imports)]
        use __p::Unknown as _;

        #[allow(single_use_lifetimes, clippy::all, clippy::pedantic)]
        impl<'src> __p::Portable for __Stacks<'src, '_> {
            const STACKS: ::core::primitive::usize = #stacks;

            fn has_drop() -> ::core::primitive::bool {
                false #(| __p::TypeFacts::<#constructed>::HAS_DROP)*
            }

            fn is_pure(#production: __p::ProductionId) -> ::core::primitive::bool {
                match #production.0 { #(#purity)* _ => true }
            }

            fn heights(&self, #heights: &mut [::core::primitive::usize]) {
                #heights.copy_from_slice(&[#(self.#names.len()),*]);
            }

            fn transfer(
                &mut self,
                #to: &mut Self,
                #stack: ::core::primitive::u32,
                #count: ::core::primitive::usize
            ) {
                match #stack {
                    #(#numbers => __p::transfer(&mut self.#names, &mut #to.#names, #count),)*
                    _ => {}
                }
            }
        }
    })
}

/// The generated and the derived types. A `Drop` holds for all arguments of a type, so any will do.
fn constructed_types<'t>(types: &'t Types<'_>) -> impl Iterator<Item = Ty> + 't {
    let rules = types.infer.model.rules.iter().enumerate();
    rules
        .filter(|(_, def)| def.is_generated() || matches!(def.kind, RuleKind::Derived(_)))
        .map(|(at, def)| types.infer.rule(at, vec![Ty::UNIT; def.params.len()]))
}

/// A match arm for each reduction that is not simply pure.
fn purity_arms(types: &Types<'_>, lowered: &Lowered) -> Vec<TokenStream> {
    let mut arms = Vec::new();
    for (number, reduction) in (0u32..).zip(&lowered.reductions) {
        match purity::conditions(types, lowered, reduction).as_deref() {
            None => arms.push(quote!(#number => false,)),
            Some([]) => {}
            Some(conditions) => {
                let tys = conditions.iter().map(|ty| types.render(ty));
                arms.push(quote!(#number => #(__p::TypeFacts::<#tys>::IS_STANDARD)&*,));
            }
        }
    }
    arms
}
