//! Writes the constants by which rustc finds an empty repetition or a cycle that spans grammars. The runtime's
//! `Facts` explains them.

use super::uses::without_lifetimes;
use crate::lower::facts::{Dependence, Ways};
use crate::lower::{Entry, Lowered};
use crate::model::shown;
use crate::rust::respan;
use crate::types::Types;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

/// The facts that know most.
const LAST: usize = 2;

pub struct Facts<'a> {
    types: &'a Types<'a>,
    lowered: &'a Lowered,
    dependence: Dependence,
}

impl<'a> Facts<'a> {
    pub fn new(types: &'a Types<'a>, lowered: &'a Lowered) -> Self {
        Self {
            types,
            lowered,
            dependence: Dependence::new(&lowered.grammar),
        }
    }

    /// The constants for an `impl Parse`. Those that would equal their defaults are left out.
    pub fn of_entry(&self, entry: Entry) -> TokenStream {
        let (ways, alone) = (
            &self.dependence.empty[entry.rule.index()],
            &self.dependence.alone[entry.rule.index()],
        );
        if ways.is_empty() && alone.is_empty() {
            return TokenStream::new();
        }
        let is_always_empty = ways.iter().any(|way| way.is_empty());
        let identity = self.identity(entry).unwrap_or(quote!(""));
        let mut constants = quote! {
            const __FACTS_0: __p::Facts = __p::Facts { identity: #identity, is_nullable: #is_always_empty, alone: &[] };
        };
        for level in (1..=LAST).filter(|_| !is_always_empty || !alone.is_empty()) {
            let name = format_ident!("__FACTS_{level}");
            let is_nullable = self.holds(ways, level - 1);
            let alone = alone.iter().map(|used| self.of_used(used, level - 1));
            constants.extend(quote! {
                #[allow(clippy::all, clippy::pedantic)]
                const #name: __p::Facts =
                    __p::Facts { identity: #identity, is_nullable: #is_nullable, alone: &[#(#alone),*] };
            });
        }
        constants
    }

    /// Assertions that fail for a mistake. A generic type has none, since its arguments are not known here.
    pub fn assertions(&self) -> TokenStream {
        let (model, grammar) = (self.types.infer.model, &self.lowered.grammar);
        let mut assertions = TokenStream::new();
        if !model.has_uses() || !model.settings.parameters.all.is_empty() {
            return assertions;
        }
        for (production, origin) in grammar.productions.iter().zip(&self.lowered.origins) {
            if grammar.extends_repetition(production) {
                let ways = self.dependence.of_sequence(&production.symbols[1..]);
                let message = "this repeats a used rule that can be empty, which gives infinitely many parses; \
                               make the item match at least one token";
                assertions.extend(
                    (!ways.is_empty())
                        .then(|| refuse(&self.holds(&ways, LAST), message, origin.span)),
                );
            }
        }
        for &entry in &self.lowered.entries {
            for (number, (.., used)) in model.uses().enumerate() {
                if !self.dependence.alone[entry.rule.index()].contains(number) {
                    continue;
                }
                let (facts, identity) = (self.of_used(number, LAST), self.identity(entry));
                let message = format!(
                    "through this rule, `{}` can match itself and nothing else, which gives infinitely many \
                     parses; make one step of this cycle match a token too",
                    shown(&model.rules[entry.def].name)
                );
                assertions.extend(refuse(
                    &quote!(#facts.may_be(#identity)),
                    &message,
                    used.rule.span(),
                ));
            }
        }
        assertions
    }

    fn identity(&self, entry: Entry) -> Option<TokenStream> {
        let model = self.types.infer.model;
        let name = shown(&model.rules[entry.def].name);
        let needs_one = model.settings.parameters.all.is_empty()
            && !self.dependence.alone[entry.rule.index()].is_empty();
        needs_one.then(|| {
            quote!(::core::concat!(
                ::core::module_path!(), " ", #name, " ", ::core::file!(), ":", ::core::line!(), ":", ::core::column!()
            ))
        })
    }

    fn of_used(&self, number: usize, level: usize) -> TokenStream {
        let (.., used) = self
            .types
            .infer
            .model
            .uses()
            .nth(number)
            .expect("it is a use");
        let (rule, name) = (
            self.types.as_parse(without_lifetimes(used)),
            format_ident!("__FACTS_{level}"),
        );
        respan(quote!(#rule::#name), used.rule.span())
    }

    /// A condition that holds if the used rules are empty in one of these ways.
    fn holds(&self, ways: &Ways, level: usize) -> TokenStream {
        let each = ways.iter().map(|way| {
            let facts = way.iter().map(|used| self.of_used(used, level));
            quote!(true #(&& #facts.is_nullable)*)
        });
        quote!(false #(|| #each)*)
    }
}

fn refuse(condition: &TokenStream, message: &str, span: Span) -> TokenStream {
    let panic = quote_spanned!(span=> ::core::panic!(#message));
    quote! {
        #[allow(clippy::all, clippy::pedantic)]
        const _: () = if #condition { #panic };
    }
}
