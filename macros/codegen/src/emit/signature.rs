//! The types of a grammar's input, state and stacks, and their parameters. Entry points and reductions both name them.

use crate::model::{RuleKind, Settings};
use crate::rust::{free_lifetimes, mentions, rename_lifetimes, with_src};
use crate::types::{Types, source};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericParam, Lifetime};

pub fn input_type(types: &Types<'_>) -> TokenStream {
    let settings = &types.infer.model.settings;
    let krate = &settings.krate;
    match settings.foreign.as_ref().map(with_src) {
        Some(token) => quote!(#krate::Tokens<'src, #token>),
        None => types.text_type(),
    }
}

/// A generic type that declares no state has that of its first rule.
pub fn state_type(types: &Types<'_>) -> TokenStream {
    let settings = &types.infer.model.settings;
    let krate = &settings.krate;
    let state = match (&settings.state, settings.parameters.rules.first()) {
        (Some((ty, _)), _) => with_src(ty),
        (None, Some(first)) if settings.arena.is_none() => {
            let rule = types.as_parse(quote!(#first));
            quote!(#rule::State<'src>)
        }
        (None, _) => quote!(()),
    };
    match settings.arena.as_ref().map(|arena| &arena.name) {
        Some(arena) => quote!(#krate::InArena<'src, #arena<'src>, #state>),
        None => state,
    }
}

pub fn has_state(types: &Types<'_>) -> bool {
    state_type(types).to_string() != "()"
}

/// The parameters that the stacks have beside their own two lifetimes. Each part is a list with a comma at its end.
pub struct Generics {
    /// Those of the state.
    pub lifetimes: TokenStream,
    /// Those of a generic type, as they are declared and as they are passed on.
    pub parameters: TokenStream,
    pub arguments: TokenStream,
    pub bounds: TokenStream,
}

impl Generics {
    pub fn of(types: &Types<'_>) -> Self {
        let settings = &types.infer.model.settings;
        let (lifetimes, all) = (settings.state_lifetimes(), &settings.parameters.all);
        let arguments = all.iter().map(|parameter| match parameter {
            GenericParam::Const(constant) => constant.ident.to_token_stream(),
            _ => parameter.to_token_stream(),
        });
        Self {
            lifetimes: quote!(#(#lifetimes,)*),
            parameters: quote!(#(#all,)*),
            arguments: quote!(#(#arguments,)*),
            bounds: bounds(types),
        }
    }

    /// The start of a function over the stacks, up to its parameters.
    pub fn function(&self, name: impl ToTokens) -> TokenStream {
        let Self {
            lifetimes,
            parameters,
            ..
        } = self;
        quote!(fn #name<'src, #lifetimes #parameters>)
    }

    /// The type of the stacks in such a function.
    pub fn stacks(&self) -> TokenStream {
        let Self {
            lifetimes,
            arguments,
            ..
        } = self;
        quote!(__Stacks<'src, '_, #lifetimes #arguments>)
    }
}

/// The type on which a rule's traits are implemented.
pub struct Implementor {
    pub ty: TokenStream,
    /// Those of the `impl`, each with a comma.
    pub parameters: TokenStream,
    pub bounds: TokenStream,
    /// The lifetimes of the state that the type lacks. An `impl` for it cannot have them.
    pub missing: Vec<Lifetime>,
}

impl Implementor {
    pub fn of(types: &Types<'_>, generics: &Generics, def: usize) -> Self {
        let (settings, rule) = (&types.infer.model.settings, &types.infer.model.rules[def]);
        let ty = match &rule.kind {
            RuleKind::Derived(ty) => ty.to_token_stream(),
            RuleKind::Struct | RuleKind::Enum => types.render(&types.declared(def)),
            _ => {
                let (name, lifetimes) = (&rule.name, &generics.lifetimes);
                if lifetimes.is_empty() {
                    quote!(#name)
                } else {
                    quote!(#name<#lifetimes>)
                }
            }
        };
        let held = free_lifetimes(ty.clone());
        let (held, missing): (Vec<_>, _) = settings
            .state_lifetimes()
            .into_iter()
            .partition(|own| held.contains(own));
        let parameters = &generics.parameters;
        Self {
            ty: rename_lifetimes(ty, &[source()], "_"),
            parameters: quote!(#(#held,)* #parameters),
            bounds: generics.bounds.clone(),
            missing,
        }
    }

    /// Ties the missing lifetimes to the input.
    pub fn tied(&self, tokens: TokenStream) -> TokenStream {
        if self.missing.is_empty() {
            tokens
        } else {
            rename_lifetimes(tokens, &self.missing, "src")
        }
    }
}

/// The type of the stacks, for any lifetimes. The grammar must not be a generic type.
pub fn any_stacks(settings: &Settings) -> TokenStream {
    let lifetimes = settings.state_lifetimes().into_iter().map(|_| quote!('_));
    quote!(__Stacks<'_, '_, #(#lifetimes),*>)
}

/// What the user asks of a parameter must hold of its value too, since the type's own value holds that.
fn bounds(types: &Types<'_>) -> TokenStream {
    let settings = &types.infer.model.settings;
    let (krate, parameters) = (&settings.krate, &settings.parameters);
    let (any, input) = (
        Lifetime::new("'__any", Span::call_site()),
        types.text_type(),
    );
    let mut bounds = TokenStream::new();
    for bound in &parameters.bounds {
        bounds.extend(quote!(#bound,));
        if parameters
            .rules
            .iter()
            .any(|rule| mentions(bound.to_token_stream(), &rule.to_string()))
        {
            let of_values = types.with_outputs(bound.to_token_stream(), &any);
            bounds.extend(quote!(for<#any> #of_values,));
        }
    }
    let lends_state = settings.state.is_none() && settings.arena.is_none();
    for (at, rule) in parameters.rules.iter().enumerate() {
        let first = types.as_parse(parameters.rules[0].to_token_stream());
        bounds.extend(match (lends_state, at) {
            (true, 0) => quote!(#rule: #krate::Parse<#input>,),
            (true, _) => {
                quote!(#rule: for<#any> #krate::Parse<#input, State<#any> = #first::State<#any>>,)
            }
            (false, _) => quote!(#rule: for<#any> #krate::Parse<#input, State<#any> = ()>,),
        });
    }
    for parsed in &parameters.parsed {
        bounds.extend(quote! {
            #parsed: ::core::str::FromStr,
            <#parsed as ::core::str::FromStr>::Err: ::core::fmt::Display,
        });
    }
    bounds
}
