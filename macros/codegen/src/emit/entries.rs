//! Implements `Parse` for each rule without parameters.

use super::declare::ebnf;
use super::facts::Facts;
use super::grammar::language_reference;
use super::reductions::stack_name;
use super::signature::{Generics, Implementor, has_state, input_type, state_type};
use super::{arena, hooks};
use crate::lower::{Entry, Lowered};
use crate::model::{Matcher, RuleDef, RuleKind};
use crate::rust::{local, rename_lifetimes, with_src};
use crate::types::{Types, source};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// What the hidden items of `Parse` do.
struct Bodies {
    entry: TokenStream,
    build: TokenStream,
    /// Only a rule that another grammar can use has this.
    nested: Option<TokenStream>,
    /// Whole items.
    others: TokenStream,
    /// The docs of the `impl`.
    docs: TokenStream,
}

pub fn real(types: &Types<'_>, lowered: &Lowered) -> TokenStream {
    let model = types.infer.model;
    let [input, state, source, stacks] = ["input", "state", "source", "stacks"].map(local);
    let [cell, outlet, index, kind] = ["cell", "outlet", "index", "kind"].map(local);
    let (emitter, facts) = (Emitter::new(types), Facts::new(types, lowered));
    let (krate, input_type) = (&model.settings.krate, &emitter.input_type);
    let language = language_reference(types);
    let arguments = &emitter.generics.arguments;
    let new_stacks = quote!(__Stacks::<#arguments>::new(#input, #state));
    let share = match has_state(types) {
        true => {
            quote!(let #cell = __p::RefCell::new(#state); let #state = __p::Shared::new(&#cell);)
        }
        false => quote!(let #state = __p::Shared::NONE;),
    };
    let classify = model.settings.foreign.as_ref().map(|_| {
        quote! {
            fn __is(#input: &#input_type, #index: ::core::primitive::usize, #kind: __p::TokenId) -> ::core::primitive::bool {
                __is(#input.__get(#index), #kind)
            }
        }
    });

    let implement = |&entry: &Entry| {
        let (rule, stack, facts) = (entry.rule.0, stack_name(entry.stack), facts.of_entry(entry));
        let nested =
            quote!(__p::Nested::new(#new_stacks, |#stacks| &mut #stacks.#stack, __open, #outlet));
        let build = match model.has_uses() {
            true => {
                quote!(__p::build_linked(#source, <Self as #krate::Parse<#input_type>>::__entry(), |#outlet| #nested))
            }
            false => quote! {
                let mut #stacks = #new_stacks;
                __p::built(#source.build(&mut #stacks), &mut #stacks.#stack)
            },
        };
        // A derive cannot add to the docs of a type, only to those of its own `impl`.
        let is_derived = matches!(model.rules[entry.def].kind, RuleKind::Derived(_));
        let bodies = Bodies {
            entry: quote!(__p::Entry { language: #language, rule: __p::RuleId(#rule) }),
            build: quote!(#share #build),
            nested: classify.is_none().then_some(nested),
            others: quote!(#facts #classify),
            docs: ebnf(types, Some(lowered).filter(|_| is_derived), entry.def),
        };
        emitter.entry(entry.def, &bodies)
    };
    let entries = lowered.entries.iter().map(implement);
    entries
        .chain(classifier(types, lowered))
        .chain([facts.assertions()])
        .collect()
}

/// Says whether a token of another lexer is one that the grammar declares.
fn classifier(types: &Types<'_>, lowered: &Lowered) -> Option<TokenStream> {
    let model = types.infer.model;
    let [token, kind] = ["token", "kind"].map(local);
    let ty = with_src(model.settings.foreign.as_ref()?);
    let arms = model
        .tokens
        .iter()
        .zip(&lowered.tokens)
        .filter_map(|(def, id)| {
            let Matcher::Foreign(pattern) = &def.matcher else {
                return None;
            };
            let id = id.0;
            Some(quote!(#id => match #token { #pattern => true, _ => false },))
        });
    Some(quote! {
        #[allow(unused_variables, unreachable_patterns, clippy::all, clippy::pedantic)]
        fn __is<'src>(#token: &#ty, #kind: __p::TokenId) -> ::core::primitive::bool {
            match #kind.0 { #(#arms)* _ => false }
        }
    })
}

pub fn stubs(types: &Types<'_>) -> TokenStream {
    let (rules, emitter) = (&types.infer.model.rules, Emitter::new(types));
    let never = quote!(::core::unreachable!());
    let bodies = Bodies {
        entry: never.clone(),
        build: never,
        nested: None,
        others: TokenStream::new(),
        docs: TokenStream::new(),
    };
    let entries = (0..rules.len()).filter(|&def| rules[def].is_entry());
    entries.map(|def| emitter.entry(def, &bodies)).collect()
}

struct Emitter<'a> {
    types: &'a Types<'a>,
    generics: Generics,
    input_type: TokenStream,
    state_type: TokenStream,
    /// For another lexer's tokens, which borrow their text for longer than a value borrows them: `'__text,`.
    text: Option<TokenStream>,
}

impl<'a> Emitter<'a> {
    fn new(types: &'a Types<'a>) -> Self {
        Self {
            types,
            generics: Generics::of(types),
            input_type: rename_lifetimes(input_type(types), &[source()], "__text"),
            state_type: state_type(types),
            text: types
                .infer
                .model
                .settings
                .foreign
                .as_ref()
                .map(|_| quote!('__text,)),
        }
    }

    /// All the `impl`s for a rule.
    fn entry(&self, def: usize, bodies: &Bodies) -> TokenStream {
        let rule = &self.types.infer.model.rules[def];
        let implementor = Implementor::of(self.types, &self.generics, def);
        let output = self.types.render(&self.types.infer.rule(def, Vec::new()));
        let mut code = self.parse(&implementor, &output, bodies);
        code.extend(arena::entry_point(
            self.types,
            rule,
            &implementor,
            &self.input_type,
            &output,
        ));
        code.extend(
            rule.from_str
                .and_then(|_| self.by_from_str(def, &implementor)),
        );
        if !implementor.missing.is_empty() {
            code.extend(self.with_state(def, rule, &implementor, &output, bodies));
        }
        code
    }

    fn parse(
        &self,
        implementor: &Implementor,
        output: &TokenStream,
        bodies: &Bodies,
    ) -> TokenStream {
        let settings = &self.types.infer.model.settings;
        let [input, state, source, outlet] = ["input", "state", "source", "outlet"].map(local);
        let (
            krate,
            Self {
                input_type, text, ..
            },
        ) = (&settings.krate, self);
        let Implementor {
            ty,
            parameters,
            bounds,
            ..
        } = implementor;
        let Bodies {
            entry,
            build,
            nested,
            others,
            docs,
        } = bodies;
        let state_type = implementor.tied(self.state_type.clone());
        let outlives = text.as_ref().map(|_| quote!(where '__text: 'src));
        let guarded = hooks::guarded(settings, implementor);
        let nested = nested.iter();
        quote! {
            #guarded

            #docs
            #[automatically_derived]
            impl<#text #parameters> #krate::Parse<#input_type> for #ty where #bounds {
                type Output<'src> = #output #outlives;
                type State<'src> = #state_type #outlives;

                #others

                #[inline]
                fn __entry() -> __p::Entry<'static> {
                    #entry
                }

                // Few rules are parsed by themselves or used elsewhere, and this compiles only those.
                #[inline]
                fn __build<'src>(
                    #input: &'src #input_type,
                    #state: &mut Self::State<'src>,
                    #source: __p::Source<'_>,
                ) -> __p::Result<#output, #krate::Error> {
                    #build
                }

                #(
                    #[inline]
                    fn __nested<'src: '__state, '__state>(
                        #input: &'src #input_type,
                        #state: __p::Shared<'__state, Self::State<'src>>,
                        #outlet: __p::Outlet<'__state, #output>,
                    ) -> __p::Nested<'__state>
                    where
                        Self: '__state,
                    {
                        #nested
                    }
                )*
            }
        }
    }

    /// `None` where the checks have refused it.
    fn by_from_str(&self, def: usize, implementor: &Implementor) -> Option<TokenStream> {
        let settings = &self.types.infer.model.settings;
        let is_possible = self.input_type.to_string() == quote!(::core::primitive::str).to_string()
            && settings.arena.is_none()
            && !self.types.borrows(&self.types.infer.rule(def, Vec::new()));
        let (krate, input) = (&settings.krate, local("input"));
        let Implementor {
            ty,
            parameters,
            bounds,
            ..
        } = implementor;
        let is_owned = (!settings.parameters.all.is_empty()).then(|| {
            quote!(Self: for<'__any> #krate::Parse<Output<'__any> = Self, State<'__any>: ::core::default::Default>)
        });
        is_possible.then(|| quote! {
            #[automatically_derived]
            impl<#parameters> ::core::str::FromStr for #ty where #bounds #is_owned {
                type Err = #krate::Error;

                #[inline]
                fn from_str(#input: &::core::primitive::str) -> __p::Result<Self, #krate::Error> {
                    <Self as #krate::Parse>::parse(#input)
                }
            }
        })
    }

    /// The calls that take a state, for a type that lacks a lifetime of that state.
    ///
    /// Its own `impl Parse` has to tie that lifetime to the input. So a hidden type has another, and
    /// inherent methods, which Rust prefers to a trait's, go there.
    fn with_state(
        &self,
        def: usize,
        rule: &RuleDef,
        implementor: &Implementor,
        output: &TokenStream,
        bodies: &Bodies,
    ) -> TokenStream {
        let (krate, vis) = (&self.types.infer.model.settings.krate, &rule.vis);
        let [input, state] = ["input", "state"].map(local);
        let Self {
            input_type,
            state_type,
            text,
            ..
        } = self;
        let Implementor {
            ty,
            parameters,
            missing,
            ..
        } = implementor;
        let lifetimes = self.types.infer.model.settings.state_lifetimes();
        let name = format_ident!("__WithState{def}");
        let hidden = Implementor {
            ty: quote!(#name<#(#lifetimes),*>),
            parameters: self.generics.lifetimes.clone(),
            bounds: TokenStream::new(),
            missing: Vec::new(),
        };
        let (parse, hidden) = (self.parse(&hidden, output, bodies), &hidden.ty);
        let call = quote!(<#hidden as #krate::Parse<#input_type>>);
        let signature = quote!(<'src, #text #(#missing),*>(#input: &'src #input_type, #state: &mut #state_type));
        quote! {
            #[doc(hidden)]
            #[derive(::core::fmt::Debug)]
            #vis struct #hidden(__p::PhantomData<(#(&#lifetimes (),)*)>);

            #parse

            #[allow(dead_code, private_interfaces, clippy::all, clippy::pedantic)]
            impl<#parameters> #ty {
                /// `Parse::parse_builder`, for a state that may outlive the input.
                #vis fn parse_builder<#text #(#missing),*>() -> #krate::ParseBuilder<#hidden, #input_type> {
                    #call::parse_builder()
                }

                /// `Parse::parse_with_state`, for a state that may outlive the input.
                ///
                /// # Errors
                ///
                /// As for `Parse::parse`.
                #vis fn parse_with_state #signature -> __p::Result<#output, #krate::Error> {
                    #call::parse_with_state(#input, #state)
                }

                /// `Parse::parse_recovering_with_state`, for a state that may outlive the input.
                #vis fn parse_recovering_with_state #signature -> (__p::Option<#output>, __p::Vec<#krate::Error>) {
                    #call::parse_recovering_with_state(#input, #state)
                }
            }
        }
    }
}
