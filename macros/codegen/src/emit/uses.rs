//! Writes what a grammar needs to use the rules of others: their list for the linker, and their stacks.

use super::signature::{Generics, has_state};
use crate::model::{UseDef, UsedValue};
use crate::rust::{free_lifetimes, local, rename_lifetimes, respan, with_src};
use crate::types::Types;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use syn::spanned::Spanned;

/// The field of the stacks at which the values of a used rule arrive.
pub fn inlet_name(number: usize) -> Ident {
    format_ident!("inlet{number}")
}

/// A used rule, where it does not matter what it borrows and no lifetime is in scope.
pub fn without_lifetimes(used: &UseDef) -> TokenStream {
    let rule = with_src(&used.rule);
    rename_lifetimes(rule.clone(), &free_lifetimes(rule), "static")
}

/// A closure that lists the used rules.
pub fn list(types: &Types<'_>) -> TokenStream {
    let rules = types
        .infer
        .model
        .uses()
        .map(|(.., used)| types.as_parse(without_lifetimes(used)));
    quote!(|| __p::Vec::from([#(#rules::__entry().used()),*]))
}

/// Lets actions name the used rules, and declares `__open`, which makes the stacks for one of them.
pub fn items(types: &Types<'_>) -> TokenStream {
    let model = types.infer.model;
    let [this, number] = ["this", "number"].map(local);
    if !model.has_uses() {
        return quote!(
            #[allow(unused_imports)]
            use __p::uses_nothing as __open;
        );
    }
    let imports = model
        .uses()
        .filter(|_| model.outlines.is_empty())
        .filter_map(|(_, rule, used)| {
            let name = &rule.name;
            let path = used.path().filter(|path| !path.is_ident(name))?;
            Some(quote!(#[allow(unused_imports)] use #path as #name;))
        });
    let arms = model.uses().enumerate().map(|(at, (.., used))| {
        let (rule, inlet, at) = (
            types.as_parse(with_src(&used.rule)),
            inlet_name(at),
            at as u32,
        );
        let state = match has_state(types) {
            true => quote!(__p::Shares::share(#this.state)),
            false => quote!(__p::Stateless::none()),
        };
        let state = respan(state, used.rule.span());
        let span = match &used.value {
            UsedValue::Written(ty) => ty.span(),
            UsedValue::Itself | UsedValue::Output => used.rule.span(),
        };
        let outlet = respan(quote!(#this.#inlet.outlet()), span);
        let open = respan(
            quote!(#rule::__nested(#this.input, #state, #outlet)),
            used.rule.span(),
        );
        quote!(#at => #open,)
    });
    let Generics {
        lifetimes,
        parameters,
        arguments,
        bounds,
    } = Generics::of(types);
    let type_parameters = model.settings.parameters.types();
    quote! {
        #(#imports)*

        #[allow(clippy::all, clippy::pedantic)]
        fn __open<'src: '__state, '__state, #lifetimes #parameters>(
            #this: &mut __Stacks<'src, '__state, #lifetimes #arguments>,
            #number: ::core::primitive::u32,
        ) -> __p::Nested<'__state>
        where
            #(#type_parameters: '__state,)*
            #bounds
        {
            match #number {
                #(#arms)*
                _ => ::core::unreachable!("each seam has a used rule"),
            }
        }
    }
}
