//! Writes `Clone`, `PartialEq` and `Debug` for recursive types, one node at a time. The runtime's
//! `deep` module has the loops that drive them.
//!
//! Each function is `#[inline]`, as those of the standard derives are, so that it is compiled only
//! where it is used.

use super::declare::is_named;
use crate::model::{Alternative, Build, shown, valued};
use crate::rust::local;
use crate::types::{Family, Ty, Types};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::HashMap;

pub fn family(types: &Types<'_>, family: &Family) -> TokenStream {
    let nodes = || family.members.iter().map(|(node, _)| node);
    let fields = family
        .members
        .iter()
        .flat_map(|(_, fields)| fields.iter().flatten());
    let emitter = Emitter {
        types,
        members: nodes().map(|node| types.key(node)).zip(0..).collect(),
        reenters: fields.into_iter().any(|ty| ty.any(&Ty::may_hide_nodes)),
        lifetime: types.lifetimes_in(&family.members[0].0),
    };
    let lifetime = &emitter.lifetime;
    let tys: Vec<TokenStream> = nodes().map(|node| types.render(node)).collect();
    let names: Vec<Ident> = (0..tys.len()).map(member).collect();

    let mut implementations = TokenStream::new();
    for (((node, fields), name), ty) in family.members.iter().zip(&names).zip(&tys) {
        implementations.extend(emitter.deep_node(ty, name, &emitter.variants(node, fields)));
        // A type with parameters keeps its derives.
        if matches!(node, Ty::Node(_, arguments) if arguments.is_empty()) {
            implementations.extend(standard_traits(ty, name, lifetime));
        }
    }
    quote! {
        #[allow(non_snake_case, unused_variables, clippy::all, clippy::pedantic)]
        const _: () = {
            struct __Copies<#lifetime> { #(#names: __p::Vec<#tys>,)* }

            impl<#lifetime> ::core::default::Default for __Copies<#lifetime> {
                #[inline]
                fn default() -> Self { Self { #(#names: __p::Empty::STACK,)* } }
            }

            #implementations
        };
    }
}

/// `Clone`, `PartialEq` and `Debug` for the member `name` of a family.
fn standard_traits(ty: &TokenStream, name: &Ident, lifetime: &TokenStream) -> TokenStream {
    let [b, f] = ["b", "f"].map(local);
    quote! {
        #[automatically_derived]
        impl<#lifetime> ::core::clone::Clone for #ty {
            #[inline]
            fn clone(&self) -> Self {
                __p::pop(&mut __p::deep::copy::<__Copies<#lifetime>>(self).#name)
            }
        }

        #[automatically_derived]
        impl<#lifetime> ::core::cmp::PartialEq for #ty {
            #[inline]
            fn eq(&self, #b: &Self) -> ::core::primitive::bool {
                __p::deep::equal::<__Copies<#lifetime>, Self>(self, #b)
            }
        }

        #[automatically_derived]
        impl<#lifetime> ::core::fmt::Debug for #ty {
            #[inline]
            fn fmt(&self, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                __p::deep::show::<__Copies<#lifetime>>(self, #f)
            }
        }
    }
}

fn member(at: usize) -> Ident {
    format_ident!("Member{at}")
}

fn variable(side: &str, at: usize) -> Ident {
    local(&format!("{side}{at}"))
}

struct Variant<'a> {
    path: TokenStream,
    name: String,
    alternative: &'a Alternative,
    fields: &'a [Ty],
}

impl Variant<'_> {
    fn members(&self) -> impl Iterator<Item = syn::Member> {
        let items = &self.alternative.items;
        valued(items).into_iter().enumerate().map(|(at, item)| {
            items[item]
                .label
                .clone()
                .map_or(at.into(), syn::Member::Named)
        })
    }

    /// A pattern or an expression with these fields.
    fn with(&self, fields: impl Iterator<Item = impl quote::ToTokens>) -> TokenStream {
        let path = &self.path;
        let members = self.members();
        quote!(#path { #(#members: #fields),* })
    }

    fn pattern(&self, side: &str) -> TokenStream {
        self.with((0..self.fields.len()).map(|at| variable(side, at)))
    }
}

/// In all that it writes, a value is a variable that holds a reference.
struct Emitter<'a> {
    types: &'a Types<'a>,
    /// The number of each type in the family, by its key.
    members: HashMap<String, usize>,
    /// Whether a type of the user's may lead back into the family, by recursion.
    reenters: bool,
    /// Those that the types have, each with a comma.
    lifetime: TokenStream,
}

impl<'a> Emitter<'a> {
    fn variants(&self, node: &Ty, fields: &'a [Vec<Ty>]) -> Vec<Variant<'a>> {
        let Ty::Node(rule, _) = node else {
            unreachable!("a family has generated types")
        };
        let rule = &self.types.infer.model.rules[*rule];
        let built = rule
            .alternatives
            .iter()
            .zip(fields)
            .filter(|(alternative, _)| matches!(alternative.build, Build::Construct));
        let variant = |(alternative, fields): (&'a Alternative, &'a Vec<Ty>)| {
            let ty = &rule.name;
            let variant_name = alternative.name.iter();
            Variant {
                path: quote!(#ty #(::#variant_name)*),
                name: shown(alternative.name.as_ref().unwrap_or(ty)),
                alternative,
                fields,
            }
        };
        built.map(variant).collect()
    }

    /// Lets the runtime walk the fields of one node, and copy it once its children are copied.
    fn deep_node(&self, ty: &TokenStream, name: &Ident, variants: &[Variant<'_>]) -> TokenStream {
        let [walk, copies, a, b] = ["walk", "copies", "a", "b"].map(local);
        let lifetime = &self.lifetime;
        let zipped = variants.iter().map(|variant| self.zip_variant(variant));
        let others = (variants.len() > 1).then(|| quote!(_ => {}));
        let copy = self.copy_node(variants);
        quote! {
            impl<#lifetime> __p::deep::DeepNode<__Copies<#lifetime>> for #ty {
                #[inline]
                fn zip<'__a, const __PURPOSE: ::core::primitive::u8>(
                    &'__a self,
                    #b: &'__a Self,
                    #walk: &mut __p::deep::Walk<'__a, __Copies<#lifetime>, __PURPOSE>
                ) {
                    match (self, #b) { #(#zipped)* #others }
                }

                #[inline]
                fn copy(&self, #copies: &mut __Copies<#lifetime>) {
                    let #a = #copy;
                    #copies.#name.push(#a);
                }
            }
        }
    }

    /// The copy of `self`. Where that can recurse, each variant has a function, so that the frame
    /// does not grow with their number.
    fn copy_node(&self, variants: &[Variant<'_>]) -> TokenStream {
        let [a, copies] = ["a", "copies"].map(local);
        let patterns = variants.iter().map(|variant| variant.pattern("a"));
        let bodies = variants.iter().map(|variant| {
            let fields = variant.fields.iter().enumerate();
            variant.with(fields.map(|(at, ty)| self.copy(ty, &variable("a", at))))
        });
        if !self.reenters || variants.len() == 1 {
            return quote!(match self { #(#patterns => #bodies,)* });
        }
        let paths = variants.iter().map(|variant| &variant.path);
        quote! {
            __p::deep::call((self, &mut *#copies), match self {
                #(#paths { .. } => |(#a, #copies)| match #a {
                    #patterns => #bodies,
                    _ => __p::deep::never()
                },)*
            })
        }
    }

    /// The stack for the copies of `ty`, if that is in the family.
    fn member(&self, ty: &Ty) -> Option<Ident> {
        let Ty::Node(..) = ty else { return None };
        self.members.get(&self.types.key(ty)).copied().map(member)
    }

    /// The same, for the type in a box.
    fn boxed_member(&self, ty: &Ty) -> Option<Ident> {
        match ty {
            Ty::Box(inner) | Ty::Indirect(inner) => self.member(inner),
            _ => None,
        }
    }

    fn is_leaf(&self, ty: &Ty) -> bool {
        let mut nodes = ty.nodes().into_iter();
        nodes.all(|node| !self.members.contains_key(&self.types.key(node)))
    }

    fn zip_variant(&self, variant: &Variant<'_>) -> TokenStream {
        let walk = local("walk");
        let [left, right] = ["a", "b"].map(|side| variant.pattern(side));
        let name = &variant.name;
        let open = if is_named(variant.alternative) {
            quote!(named)
        } else {
            quote!(unnamed)
        };
        let fields = variant.members().zip(variant.fields).enumerate();
        let fields = fields.map(|(at, (member, ty))| {
            let name = match member {
                syn::Member::Named(name) => shown(&name),
                syn::Member::Unnamed(_) => String::new(),
            };
            self.zip(ty, &quote!(#name), &variable("a", at), &variable("b", at))
        });
        quote!((#left, #right) => { #walk.#open(#name); #(#fields)* })
    }

    /// Statements that show the walk a field of this type, whose values are `a` and `b`.
    fn zip(&self, ty: &Ty, name: &TokenStream, a: &Ident, b: &Ident) -> TokenStream {
        let walk = local("walk");
        if let Some(method) = self.zip_method(ty) {
            return quote!(#walk.#method(#name, #a, #b););
        }
        let (method, inner) = match ty {
            Ty::Option(inner) => (quote!(option), self.zip_function(inner)),
            Ty::Vec(inner) => (quote!(list), self.zip_function(inner)),
            Ty::Ref(inner) => (quote!(shared), self.zip_function(inner)),
            Ty::Slice(inner) => (quote!(shared), self.zip_function(&Ty::Vec(inner.clone()))),
            Ty::Tuple(tys) => {
                let side = |side| (0..tys.len()).map(move |at| variable(side, at));
                let (left, right) = (side("a"), side("b"));
                let fields = tys.iter().zip(side("a").zip(side("b")));
                let fields = fields.map(|(ty, (a, b))| self.zip(ty, &quote!(""), &a, &b));
                return quote!({
                    let ((#(#left,)*), (#(#right,)*)) = (#a, #b);
                    #walk.tuple(#name);
                    #(#fields)*
                    #walk.close();
                });
            }
            _ => {
                let inner = self.zip(ty.parts()[0], name, a, b);
                return quote!({ let (#a, #b) = (&**#a, &**#b); #inner });
            }
        };
        quote!(#walk.#method(#name, #a, #b, #inner);)
    }

    /// The method of the walk that takes a field of this type as it is.
    fn zip_method(&self, ty: &Ty) -> Option<TokenStream> {
        if !self.is_leaf(ty) {
            let child = self.member(ty).map(|_| quote!(child));
            child.or_else(|| self.boxed_member(ty).map(|_| quote!(boxed)))
        } else if self.reenters && ty.any(&Ty::may_hide_nodes) {
            Some(quote!(opaque))
        } else {
            Some(quote!(leaf))
        }
    }

    /// [`zip`](Self::zip) as a function. A closure takes rustc much longer than a path.
    fn zip_function(&self, ty: &Ty) -> TokenStream {
        if let Some(method) = self.zip_method(ty) {
            return quote!(__p::deep::Walk::#method);
        }
        let [walk, name, a, b] = ["walk", "name", "a", "b"].map(local);
        let body = self.zip(ty, &quote!(#name), &a, &b);
        quote!(|#walk, #name, #a, #b| { #body })
    }

    fn copy(&self, ty: &Ty, value: &Ident) -> TokenStream {
        if self.is_leaf(ty) {
            return quote!(::core::clone::Clone::clone(#value));
        }
        let copies = local("copies");
        if let Some((pop, stack)) = self.pop_function(ty) {
            return quote!(#pop(&mut #copies.#stack));
        }
        let x = local("x");
        let inner = || self.copy(ty.parts()[0], &x);
        match ty {
            Ty::Ref(_) | Ty::Slice(_) => quote!(*#value),
            Ty::Option(item) => match self.pop_function(item) {
                Some((pop, stack)) => {
                    quote!(__p::deep::pop_option(#value, &mut #copies.#stack, #pop))
                }
                None => {
                    let inner = inner();
                    quote!(#value.as_ref().map(|#x| #inner))
                }
            },
            Ty::Vec(item) => match self.member(item) {
                Some(stack) => quote!(__p::deep::pop_list(#value, &mut #copies.#stack)),
                None => {
                    let inner = inner();
                    quote!(__p::deep::map(#value, |#x| #inner))
                }
            },
            Ty::Tuple(tys) => {
                let names: Vec<Ident> = (0..tys.len()).map(|at| variable("x", at)).collect();
                let inner = tys.iter().zip(&names).map(|(ty, name)| self.copy(ty, name));
                quote!({ let (#(#names,)*) = #value; (#(#inner,)*) })
            }
            _ => {
                let inner = inner();
                quote!({ let #x = &**#value; __p::Box::new(#inner) })
            }
        }
    }

    /// For a node, or one in a box: the function that takes its copy off a stack, and that stack.
    fn pop_function(&self, ty: &Ty) -> Option<(TokenStream, Ident)> {
        match self.member(ty) {
            Some(stack) => Some((quote!(__p::pop), stack)),
            None => Some((quote!(__p::deep::pop_box), self.boxed_member(ty)?)),
        }
    }
}
