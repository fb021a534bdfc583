//! Writes the visitors: a trait over references, and one over mutable references.

use super::arena;
use super::declare::{take_apart, widest_visibility};
use crate::lower::Lowered;
use crate::model::{ArenaDef, Build, hook_name, shown};
use crate::rust::local;
use crate::types::{Instance, Ty, Types, instances};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::HashMap;

/// Without `lowered`, the grammar had errors, and the methods walk nothing.
pub fn traits(types: &Types<'_>, lowered: Option<&Lowered>) -> TokenStream {
    let Some(name) = &types.infer.model.settings.visit else {
        return TokenStream::new();
    };
    let instances = instances(types);
    let keys = instances.iter().map(|(ty, _)| types.key(ty));
    let numbers: HashMap<String, usize> = keys.zip(0..).collect();
    [false, true]
        .into_iter()
        .map(|is_mutable| {
            Visitor {
                types,
                numbers: &numbers,
                is_mutable,
                lowered,
            }
            .declare(name, &instances)
        })
        .collect()
}

struct Visitor<'a> {
    types: &'a Types<'a>,
    /// The number of each instance, by its key.
    numbers: &'a HashMap<String, usize>,
    is_mutable: bool,
    lowered: Option<&'a Lowered>,
}

impl Visitor<'_> {
    fn declare(&self, name: &Ident, instances: &[Instance]) -> TokenStream {
        let model = self.types.infer.model;
        let krate = &self.types.infer.model.settings.krate;
        let widest = widest_visibility(model.rules.iter().filter(|rule| rule.is_generated()));
        let arena = model.settings.arena.as_ref().filter(|_| self.is_mutable);
        let arena = arena.map(|ArenaDef { name, .. }| {
            quote! {
                /// Where changed nodes go. Those in an arena are shared, so a walk visits copies.
                fn arena(&self) -> &'src #name<'src>;
            }
        });
        let borrows = !self.is_mutable
            || arena.is_some()
            || instances.iter().any(|(ty, _)| self.types.borrows(ty));
        let lifetime = borrows.then(|| quote!(<'src>));
        let methods = instances.iter().map(|instance| self.methods(instance));
        let (name, how) = if self.is_mutable {
            (format_ident!("{}Mut", name), "mutable reference")
        } else {
            (name.clone(), "reference")
        };
        let docs = format!(
            "Visits a tree by {how}. Each `visit_` method calls the `walk_` \
             method of its type, which visits the children in order. Override \
             the one, and call the other to go on down."
        );
        let span = self.method("visit", "span");
        let reference = self.reference();
        quote! {
            #[doc = #docs]
            #[allow(
                dead_code, private_interfaces, unused_variables, unused_lifetimes,
                clippy::all, clippy::pedantic
            )]
            #widest trait #name #lifetime {
                #arena
                /// Visits a span.
                fn #span(&mut self, _: #reference #krate::Span) {}
                #(#methods)*
            }
        }
    }

    fn methods(&self, (ty, fields): &Instance) -> TokenStream {
        let Ty::Node(rule, arguments) = ty else {
            unreachable!("an instance is a node")
        };
        let rule = &self.types.infer.model.rules[*rule];
        let node = local("node");
        let binding = if self.is_mutable {
            quote!(ref mut)
        } else {
            quote!(ref)
        };
        let built = rule
            .alternatives
            .iter()
            .zip(fields)
            .filter(|(alternative, _)| matches!(alternative.build, Build::Construct));
        let arms = built.map(|(alternative, tys)| {
            let (pattern, names) = take_apart(rule, alternative, &binding);
            let walks = tys
                .iter()
                .zip(names)
                .map(|(ty, name)| self.walk(ty, &quote!(#name)));
            quote!(#pattern => { #(#walks)* })
        });
        let body = self.lowered.map(|_| quote!(match *#node { #(#arms)* }));
        let hook = self.hook(ty);
        let reference = self.reference();
        let rendered = self.types.render(ty);
        let parameters = quote!((&mut self, #node: #reference #rendered));
        if !arguments.is_empty() {
            return quote!(#[doc(hidden)] fn #hook #parameters { #body });
        }
        let walk = self.method("walk", &hook_name(&rule.name));
        let name = shown(&rule.name);
        let visit_docs = format!("Visits a `{name}`.");
        let walk_docs = format!("Visits the children of a `{name}`.");
        quote! {
            #[doc = #visit_docs]
            fn #hook #parameters { self.#walk(#node) }
            #[doc = #walk_docs]
            fn #walk #parameters { #body }
        }
    }

    /// Statements that visit all that is behind a reference.
    fn walk(&self, ty: &Ty, value: &TokenStream) -> TokenStream {
        let inner = local("inner");
        match ty {
            Ty::Span | Ty::Node(..) => {
                let hook = self.hook(ty);
                quote!(self.#hook(#value);)
            }
            Ty::Option(item) | Ty::Vec(item) => {
                let each = self.walk(item, &quote!(#inner));
                quote!(for #inner in ::core::iter::IntoIterator::into_iter(#value) { #each })
            }
            Ty::Ref(_) | Ty::Slice(_) if !ty.is_visited() => TokenStream::new(),
            Ty::Ref(item) | Ty::Slice(item) if self.is_mutable => self.walk_copy(ty, item, value),
            Ty::Slice(item) => self.walk(&Ty::Vec(item.clone()), &quote!(&**#value)),
            Ty::Box(item) | Ty::Indirect(item) | Ty::Ref(item) => {
                let mutable = self.is_mutable.then(|| quote!(mut));
                self.walk(item, &quote!(& #mutable **#value))
            }
            Ty::Tuple(parts) => {
                let names: Vec<Ident> = (0..parts.len())
                    .map(|at| local(&format!("part{at}")))
                    .collect();
                let walks = parts
                    .iter()
                    .zip(&names)
                    .map(|(part, name)| self.walk(part, &quote!(#name)));
                quote!({ let (#(#names,)*) = #value; #(#walks)* })
            }
            _ => TokenStream::new(),
        }
    }

    /// Visits a copy of the `item` or items that `ty` refers to, and then refers to that copy.
    fn walk_copy(&self, ty: &Ty, item: &Ty, value: &TokenStream) -> TokenStream {
        let Some(pool) = self
            .lowered
            .and_then(|lowered| lowered.pool_of(self.types, item))
        else {
            return TokenStream::new();
        };
        let [arena, place, copy] = ["arena", "place", "copy"].map(local);
        let pool = arena::pool(pool);
        let (owned, cloned, alloc) = if matches!(ty, Ty::Slice(_)) {
            let owned = Ty::Vec(Box::new(item.clone()));
            (owned, quote!(#place.to_vec()), quote!(alloc_vec))
        } else {
            let cloned = quote!(::core::clone::Clone::clone(*#place));
            (item.clone(), cloned, quote!(alloc))
        };
        let walk = self.walk(&owned, &quote!(&mut #copy));
        let krate = &self.types.infer.model.settings.krate;
        quote!({
            use #krate::__private as __p;
            let #place = #value;
            let mut #copy = #cloned;
            #walk
            let #arena = self.arena();
            *#place = #pool.#alloc(#copy);
        })
    }

    /// A type with parameters has no method that users could name, and is walked through.
    fn hook(&self, ty: &Ty) -> Ident {
        match ty {
            Ty::Node(rule, arguments) if arguments.is_empty() => self.method(
                "visit",
                &hook_name(&self.types.infer.model.rules[*rule].name),
            ),
            Ty::Node(..) => {
                let number = self.numbers.get(&self.types.key(ty)).copied();
                self.method("__walk", &number.unwrap_or_default().to_string())
            }
            _ => self.method("visit", "span"),
        }
    }

    fn method(&self, verb: &str, noun: &str) -> Ident {
        format_ident!("{verb}_{noun}{}", if self.is_mutable { "_mut" } else { "" })
    }

    fn reference(&self) -> TokenStream {
        if self.is_mutable {
            quote!(&mut)
        } else {
            quote!(&'src)
        }
    }
}
