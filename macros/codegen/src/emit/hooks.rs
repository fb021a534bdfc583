//! Writes the code of guards and effects, as functions for the engine to call.

use crate::lower::Lowered;
use crate::model::{HookDef, HookKind, Settings};
use crate::rust::local;
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

/// An expression for the grammar's `HookCode`, if it has hooks.
pub fn code(settings: &Settings, lowered: &Lowered) -> Option<TokenStream> {
    if !lowered.grammar.has_hooks() {
        return None;
    }
    let ty = (settings.context.as_ref()).map_or(quote!(()), |ty| quote!(#ty));
    let erased = local("context");
    let read = quote!(#erased.get::<#ty>());
    let guards = lowered.guards.iter().map(|def| {
        let (code, span) = (&def.code, def.span);
        let holds = function(settings, def, &read, &quote!(::core::primitive::bool), code);
        let why = match &def.kind {
            HookKind::Guard(Some(message)) => {
                let format = quote_spanned!(span=> { ::std::format!(#message) });
                let why = function(settings, def, &read, &quote!(__p::String), &format);
                quote!(__p::Some(#why))
            }
            _ => quote!(__p::None),
        };
        quote!(__p::GuardCode { holds: #holds, why: #why })
    });
    let change = quote!(#erased.make_mut::<#ty>());
    let effects = lowered.effects.iter().map(|def| {
        // Its value is dropped, so that `do { context.insert(…) }` needs no semicolon.
        let code = &def.code;
        let statement = quote!({ let _ = __p::act(|| #code); });
        function(settings, def, &change, &quote!(()), &statement)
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

/// A closure that runs `block` with the variables `context` and `text`.
fn function(
    settings: &Settings,
    def: &HookDef,
    context: &TokenStream,
    result: &TokenStream,
    block: &dyn quote::ToTokens,
) -> TokenStream {
    let [erased, bytes] = ["context", "text"].map(local);
    let [own_context, own_text] = ["context", "text"].map(|name| Ident::new(name, def.span));
    let text = def.reads_text().then(|| {
        let value = match settings.unit {
            Unit::Char => quote!(__p::hook_text(#bytes)),
            Unit::Byte => quote!(#bytes),
        };
        quote!(#[allow(unused_variables)] let #own_text = #value;)
    });
    quote! {
        |#erased, #bytes| {
            #[allow(unused_variables)]
            let #own_context = #context;
            #text
            __p::act(|| -> #result #block)
        }
    }
}

/// Implements `Guarded` for the type of an entry, if the grammar declares a context.
pub fn guarded(settings: &Settings, entry: &TokenStream) -> Option<TokenStream> {
    let (krate, ty) = (&settings.krate, settings.context.as_ref()?);
    Some(quote! {
        #[automatically_derived]
        impl #krate::Guarded for #entry {
            type Context = #ty;
        }
    })
}
