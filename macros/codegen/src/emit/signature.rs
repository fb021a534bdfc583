//! The types of a grammar's input and state, which entry points and reductions both name.

use crate::rust::with_src;
use crate::types::Types;
use derivant_engine::grammar::Unit;
use proc_macro2::TokenStream;
use quote::quote;

pub fn input_type(types: &Types<'_>) -> TokenStream {
    let settings = &types.infer.model.settings;
    match (
        settings.foreign.as_ref().map(with_src),
        settings.unit,
        &settings.krate,
    ) {
        (Some(token), _, krate) => quote!(#krate::Tokens<'src, #token>),
        (_, Unit::Char, _) => quote!(::core::primitive::str),
        (_, Unit::Byte, _) => quote!([::core::primitive::u8]),
    }
}

pub fn state_type(types: &Types<'_>) -> TokenStream {
    types
        .infer
        .model
        .settings
        .state
        .as_ref()
        .map_or(quote!(()), |(ty, _)| with_src(ty))
}
