//! Walks the generated types.

use super::methods::{Methods, Style};
use crate::emit::arena;
use crate::emit::declare::take_apart;
use crate::lower::Lowered;
use crate::model::Build;
use crate::rust::local;
use crate::types::{Instance, Ty, Types, instances};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::HashMap;

/// Without `lowered`, they walk nothing.
pub fn methods(style: Style<'_>, lowered: Option<&Lowered>) -> Methods {
    let types = style.types;
    let instances = instances(types);
    let numbers = instances
        .iter()
        .map(|(ty, _)| types.key(ty))
        .zip(0..)
        .collect();
    let walker = Walker {
        style,
        types,
        numbers,
        lowered,
    };
    let mut methods = Methods::default();
    for instance in &instances {
        walker.add(instance, &mut methods);
    }
    for (def, rule, _) in types.infer.model.uses() {
        if let ty @ Ty::Used(_) = types.infer.rule(def, Vec::new()) {
            methods.add_used(style, &rule.name, &types.render(&ty));
        }
    }
    methods
}

struct Walker<'a> {
    style: Style<'a>,
    types: &'a Types<'a>,
    /// The number of each instance, by its key.
    numbers: HashMap<String, usize>,
    lowered: Option<&'a Lowered>,
}

impl Walker<'_> {
    fn add(&self, (ty, fields): &Instance, methods: &mut Methods) {
        let Ty::Node(rule, arguments) = ty else {
            unreachable!("an instance is a node")
        };
        let rule = &self.types.infer.model.rules[*rule];
        let node = local("node");
        let built = rule
            .alternatives
            .iter()
            .zip(fields)
            .filter(|(alternative, _)| matches!(alternative.build, Build::Construct));
        let arms = built.map(|(alternative, tys)| {
            let (pattern, names) = take_apart(rule, alternative, &self.style.binding());
            let walks = tys
                .iter()
                .zip(names)
                .map(|(ty, name)| self.walk(ty, &quote!(#name)));
            quote!(#pattern => { #(#walks)* })
        });
        let body = self.lowered.map(|_| quote!(match *#node { #(#arms)* }));
        match arguments[..] {
            [] => methods.add_node(self.style, &rule.name, &self.types.render(ty), body),
            _ => methods.add_hidden(self.style, &self.hook(ty), &self.types.render(ty), body),
        }
    }

    /// Statements that visit all that is behind a reference.
    fn walk(&self, ty: &Ty, value: &TokenStream) -> TokenStream {
        let inner = local("inner");
        match ty {
            Ty::Span | Ty::Node(..) | Ty::Used(_) => {
                let hook = self.hook(ty);
                quote!(self.#hook(#value);)
            }
            Ty::Option(item) | Ty::Vec(item) => {
                let each = self.walk(item, &quote!(#inner));
                quote!(for #inner in ::core::iter::IntoIterator::into_iter(#value) { #each })
            }
            Ty::Ref(_) | Ty::Slice(_) if !ty.is_visited() => TokenStream::new(),
            Ty::Ref(item) | Ty::Slice(item) if self.style.is_mutable => {
                self.walk_copy(ty, item, value)
            }
            Ty::Slice(item) => self.walk(&Ty::Vec(item.clone()), &quote!(&**#value)),
            Ty::Box(item) | Ty::Indirect(item) | Ty::Ref(item) => {
                let mutable = self.style.is_mutable.then(|| quote!(mut));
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
        let name = |rule: usize| &self.types.infer.model.rules[rule].name;
        match ty {
            Ty::Node(rule, arguments) if arguments.is_empty() => self.style.visit(name(*rule)),
            Ty::Used(rule) => self.style.visit(name(*rule)),
            Ty::Node(..) => {
                let number = self.numbers.get(&self.types.key(ty)).copied();
                self.style
                    .method("__walk", &number.unwrap_or_default().to_string())
            }
            _ => self.style.method("visit", "span"),
        }
    }
}
