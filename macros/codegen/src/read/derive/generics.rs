//! The lifetimes and the parameters of a type of the user's.

use crate::model::{Model, Parameters, Settings};
use crate::rust::{last_ident, mentions, rename};
use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Error, GenericParam, Generics, Result, Type, WherePredicate, parse_quote};

/// A type, with `'src` for the lifetime that it has for the input.
pub struct OwnType {
    pub ty: Type,
    input: Option<Ident>,
}

impl OwnType {
    pub fn new(name: &Ident, generics: &Generics, settings: &Settings) -> Result<Self> {
        let of_state = settings.state_lifetimes();
        let mut others = generics
            .lifetimes()
            .filter(|own| !of_state.contains(&own.lifetime));
        let input = others.next().map(|own| own.lifetime.ident.clone());
        if let Some(second) = others.next() {
            let message = "a type that is a rule has one lifetime for the input; any other must be one of its `#[state]`";
            return Err(Error::new(second.span(), message));
        }
        let (_, arguments, _) = generics.split_for_impl();
        let mut own = Self {
            ty: parse_quote!(#name #arguments),
            input,
        };
        own.ty = own.spell_out(&own.ty);
        Ok(own)
    }

    /// Calls the input's lifetime `'src`, and spells out `Self`.
    pub fn spell_out<T: ToTokens + syn::parse::Parse + Clone>(&self, written: &T) -> T {
        let renamed = rename(written.to_token_stream(), self.input.as_ref(), &self.ty);
        syn::parse2(renamed).unwrap_or_else(|_| written.clone())
    }
}

/// The parameters of the one type of `model`, once its fields have been read.
///
/// A type stands for a rule if a field without a token has it, unless the user asks `FromStr` of it.
pub fn parameters(generics: &Generics, own: &OwnType, model: &Model) -> Parameters {
    let mut parameters = Parameters::default();
    let mut bounds: Vec<WherePredicate> = generics
        .where_clause
        .iter()
        .flat_map(|all| all.predicates.clone())
        .collect();
    for parameter in generics
        .type_params()
        .filter(|parameter| !parameter.bounds.is_empty())
    {
        let (name, own) = (&parameter.ident, &parameter.bounds);
        bounds.push(parse_quote!(#name: #own));
    }
    bounds.retain(|bound| matches!(bound, WherePredicate::Type(_)));
    parameters.bounds = bounds.iter().map(|bound| own.spell_out(bound)).collect();

    for parameter in &generics.params {
        match parameter {
            GenericParam::Lifetime(_) => {}
            GenericParam::Const(constant) => {
                let (name, ty) = (&constant.ident, &constant.ty);
                parameters.all.push(parse_quote!(const #name: #ty));
            }
            GenericParam::Type(syn::TypeParam { ident: name, .. }) => {
                parameters.all.push(parse_quote!(#name));
                let asks_from_str = bounds.iter().any(|bound| {
                    matches!(bound, WherePredicate::Type(own) if last_ident(&own.bounded_ty) == Some(name))
                        && mentions(quote!(#bound), "FromStr")
                });
                let mut conversions = model.tokens.iter().filter_map(|token| token.value.as_ref());
                if asks_from_str
                    || conversions
                        .any(|own| own.function.is_none() && last_ident(&own.ty) == Some(name))
                {
                    parameters.parsed.push(name.clone());
                } else if model
                    .uses()
                    .any(|(.., used)| mentions(used.rule.to_token_stream(), &name.to_string()))
                {
                    parameters.rules.push(name.clone());
                }
            }
        }
    }
    parameters
}
