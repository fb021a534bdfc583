//! Writes the arena's type, each rule's `parse_in`, and the code that moves values into the arena.

use super::declare::widest_visibility;
use super::signature::Implementor;
use crate::lower::{Lowered, Move, Pool};
use crate::model::{Action, RuleDef, pool_code};
use crate::rust::{local, with_src};
use crate::types::Types;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// The arena's type, if the grammar has one.
pub fn declaration(types: &Types<'_>, lowered: Option<&Lowered>) -> TokenStream {
    let model = types.infer.model;
    let Some(arena) = &model.settings.arena else {
        return TokenStream::new();
    };
    let name = &arena.name;
    let shown = name.to_string();
    let vis = widest_visibility(model.rules.iter().map(|rule| &rule.vis));
    let krate = &model.settings.krate;
    let pools = lowered.map_or(&[][..], |lowered| &lowered.pools);
    let tys: Vec<TokenStream> = pools.iter().map(|ty| types.render(ty)).collect();
    let fields: Vec<Ident> = (0..pools.len())
        .map(|at| format_ident!("owners{at}"))
        .collect();
    let numbers = 0..pools.len();
    let [value, items, f] = ["value", "items", "f"].map(local);
    quote! {
        /// The arena that holds the trees of this grammar. Pass it to a rule's `parse_in`.
        ///
        /// It frees nothing until it is dropped, and then drops each of its values.
        #[derive(::core::default::Default)]
        #[allow(dead_code, non_camel_case_types, clippy::all, clippy::pedantic)]
        #vis struct #name<'src> {
            plain: #krate::__private::Plain,
            #(#fields: #krate::__private::Owners<#tys>,)*
            source: ::core::marker::PhantomData<&'src ()>,
        }

        #[allow(dead_code, clippy::all, clippy::pedantic)]
        const _: () = {
            use #krate::__private as __p;

            impl #name<'_> {
                /// Moves a value into the arena.
                #[inline]
                #vis fn alloc<__T, const __N: ::core::primitive::usize>(&self, #value: __T) -> &__T
                where
                    Self: __p::Holds<__T, __N>,
                {
                    __p::Holds::pool(self).alloc(#value)
                }

                /// Moves values into the arena, as one slice.
                #[inline]
                #vis fn alloc_extend<__T, const __N: ::core::primitive::usize>(
                    &self,
                    #items: impl ::core::iter::IntoIterator<Item = __T>,
                ) -> &[__T]
                where
                    Self: __p::Holds<__T, __N>,
                {
                    __p::Holds::pool(self).alloc_extend(#items)
                }
            }

            #(impl<'src> __p::Holds<#tys, #numbers> for #name<'src> {
                #[inline]
                fn pool(&self) -> __p::Pool<'_, #tys> { __p::Pool::new(&self.plain, &self.#fields) }
            })*

            impl ::core::fmt::Debug for #name<'_> {
                fn fmt(&self, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #f.debug_struct(#shown).finish_non_exhaustive()
                }
            }
        };
    }
}

/// `parse_in` for a rule, if the grammar has an arena. `implementor` is the rule's type.
///
/// It is no method of `Parse`, where it would clash with a user's trait that has one of this name.
pub fn entry_point(
    types: &Types<'_>,
    rule: &RuleDef,
    implementor: &Implementor,
    input_type: &TokenStream,
    output_type: &TokenStream,
) -> Option<TokenStream> {
    let settings = &types.infer.model.settings;
    let name = &settings.arena.as_ref()?.name;
    let krate = &settings.krate;
    let vis = &rule.vis;
    let [arena, input] = ["arena", "input"].map(local);
    let text = settings.foreign.is_some().then(|| quote!('__text: 'src));
    // The `for` defers the bound to the call, so a state needs no default unless this is used.
    let bound = settings.state.as_ref().map(|(ty, _)| {
        let ty = implementor.tied(with_src(ty));
        quote!(where for<'__any> #ty: ::core::default::Default)
    });
    let Implementor {
        ty,
        parameters,
        bounds,
        ..
    } = implementor;
    Some(quote! {
        #[allow(dead_code, private_bounds, clippy::all, clippy::pedantic)]
        impl<#parameters> #ty where #bounds {
            /// Parses all of the input, and builds its value in the arena.
            ///
            /// # Errors
            ///
            /// As for `Parse::parse`. What was built before the error stays in the arena.
            #[inline]
            #vis fn parse_in<'src, #text>(
                #arena: &'src #name<'src>,
                #input: &'src #input_type,
            ) -> __p::Result<#output_type, #krate::Error> #bound {
                <Self as #krate::Parse<#input_type>>::parse_with_state(
                    #input,
                    &mut #krate::InArena::new(#arena),
                )
            }
        }
    })
}

/// Binds the local `arena`, which all the code below expects, from the stacks in the local `this`.
pub fn bind(types: &Types<'_>) -> Option<TokenStream> {
    let [this, arena] = ["this", "arena"].map(local);
    let has_arena = types.infer.model.settings.arena.is_some();
    has_arena.then(|| quote!(let #arena = #this.arena;))
}

/// Lets the user's code see `arena`. A label of that name hides it.
pub fn bind_for(types: &Types<'_>, action: &Action) -> Option<TokenStream> {
    let name = Ident::new("arena", types.infer.model.settings.arena.as_ref()?.span);
    let this = local("this");
    let binding = quote!(#[allow(unused_variables)] let #name = #this.arena;);
    action.names_arena().then_some(binding)
}

pub fn pool(pool: Pool) -> TokenStream {
    pool_code(pool.0)
}

/// The value with the index `at` among those of a reduction, after its move.
pub fn moved(moves: &[Option<Move>], at: usize, value: TokenStream) -> TokenStream {
    apply(moves.get(at).and_then(Option::as_ref), value)
}

fn apply(step: Option<&Move>, value: TokenStream) -> TokenStream {
    let part = |at: usize| local(&format!("part{at}"));
    let name = part(0);
    let each = |step: &Move| apply(Some(step), name.to_token_stream());
    let map_vec = |step: &Move| {
        let each = each(step);
        quote!(__p::map_items(#value, |#name| #each))
    };
    match step {
        None => value,
        Some(Move::Ref(target, first)) => {
            let pool = pool(*target);
            let value = apply(first.as_deref(), value);
            quote!(#pool.alloc(#value))
        }
        Some(Move::Slice(target, first)) => {
            let pool = pool(*target);
            let items = first.as_deref().map_or_else(|| value.clone(), map_vec);
            quote!(#pool.alloc_vec(#items))
        }
        Some(Move::InVec(step)) => map_vec(step),
        Some(Move::InOption(step)) => {
            let each = each(step);
            quote!(#value.map(|#name| #each))
        }
        Some(Move::InBox(step)) => {
            let each = each(step);
            quote!({ let #name = *#value; __p::Box::new(#each) })
        }
        Some(Move::InTuple(steps)) => {
            let names = (0..steps.len()).map(part);
            let parts = (0..steps.len()).map(|at| moved(steps, at, part(at).into_token_stream()));
            quote!({ let (#(#names,)*) = #value; (#(#parts,)*) })
        }
    }
}
