//! The types of a grammar's input and state, which entry points and reductions both name.

use crate::rust::with_src;
use crate::types::Types;
use derivant_engine::grammar::Unit;
use proc_macro2::TokenStream;
use quote::quote;

pub fn input_type(types: &Types<'_>) -> TokenStream {
    let settings = &types.infer.model.settings;
    if let Some(token) = &settings.foreign {
        let krate = &settings.krate;
        let token = with_src(token);
        return quote!(#krate::Tokens<'src, #token>);
    }
    match settings.unit {
        Unit::Char => quote!(::core::primitive::str),
        Unit::Byte => quote!([::core::primitive::u8]),
    }
}

pub fn state_type(types: &Types<'_>) -> TokenStream {
    let settings = &types.infer.model.settings;
    let krate = &settings.krate;
    let state = (settings.state.as_ref()).map_or(quote!(()), |(ty, _)| with_src(ty));
    match settings.arena.as_ref().map(|arena| &arena.name) {
        Some(arena) => quote!(#krate::InArena<'src, #arena<'src>, #state>),
        None => state,
    }
}
