//! Writes the code of guards and effects, as functions for the engine to call.

use super::signature::Implementor;
use crate::lower::Lowered;
use crate::model::{Settings, uses};
use crate::rust::local;
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

/// An expression for the grammar's `HookCode`, if it has hooks.
pub fn code(settings: &Settings, lowered: &Lowered) -> Option<TokenStream> {
    if !lowered.grammar.has_hooks() {
        return None;
    }
    let ty = (settings.context.as_ref()).map_or(quote!(()), |ty| quote!(#ty));
    let [erased, bytes] = ["context", "text"].map(local);
    let (text, shown) = match settings.unit {
        Unit::Char => (
            quote!(__p::hook_text(#bytes)),
            quote!(__p::hook_text(#bytes)),
        ),
        Unit::Byte => (quote!(#bytes), quote!(__p::String::from_utf8_lossy(#bytes))),
    };
    let read = quote!(#erased.get::<#ty>());
    let guards = lowered.guards.iter().map(|def| {
        let code = def.code.to_token_stream();
        let variables = [bind(&code, "context", &read), bind(&code, "text", &text)].concat();
        let holds = closure(
            &variables,
            &quote!(__p::act(|| -> ::core::primitive::bool #code)),
        );
        let why = def.message().map_or(quote!(__p::None), |message| {
            let code = message.to_token_stream();
            let variables = [bind(&code, "context", &read), bind(&code, "text", &shown)].concat();
            let why = closure(
                &variables,
                &quote!(::std::fmt::format(::core::format_args!(#message))),
            );
            quote!(__p::Some(#why))
        });
        quote!(__p::GuardCode { holds: #holds, why: #why })
    });
    let effects = lowered.effects.iter().map(|def| {
        let code = def.code.to_token_stream();
        // Only one variable can borrow it.
        let mut variables = bind(&code, "context", &quote!(#erased.make_mut::<#ty>()));
        variables.truncate(1);
        variables.extend(bind(&code, "text", &text));
        // Its value is dropped, so that `do { context.insert(…) }` needs no semicolon.
        closure(&variables, &quote!(let _ = __p::act(|| #code);))
    });
    // If the type lacks a trait, the error points at it.
    let initial = quote_spanned!(ty.span()=> default_of::<#ty>());
    Some(quote! {
        __p::HookCode {
            initial: __p::UserContext::#initial,
            guards: &[#(#guards),*],
            effects: &[#(#effects),*],
        }
    })
}

/// Statements that give `variable` this value, wherever `code` names it. The first works out the value.
fn bind(code: &TokenStream, variable: &str, value: &TokenStream) -> Vec<TokenStream> {
    let mut value = value.clone();
    let statement = |span| {
        let name = Ident::new(variable, span);
        let value = std::mem::replace(&mut value, name.to_token_stream());
        quote!(#[allow(unused_variables, clippy::redundant_locals)] let #name = #value;)
    };
    uses(code.clone(), variable)
        .into_iter()
        .map(statement)
        .collect()
}

fn closure(variables: &[TokenStream], body: &TokenStream) -> TokenStream {
    let [erased, bytes] = ["context", "text"].map(local);
    quote!(|#erased, #bytes| { #(#variables)* #body })
}

/// Implements `Guarded` for the type of an entry, if the grammar declares a context.
pub fn guarded(settings: &Settings, entry: &Implementor) -> Option<TokenStream> {
    let Implementor {
        ty: entry,
        parameters,
        bounds,
        ..
    } = entry;
    let (krate, ty) = (&settings.krate, settings.context.as_ref()?);
    Some(quote! {
        #[automatically_derived]
        impl<#parameters> #krate::Guarded for #entry where #bounds {
            type Context = #ty;
        }
    })
}
