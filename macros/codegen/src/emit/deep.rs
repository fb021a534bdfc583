//! Writes `Clone`, `PartialEq` and `Debug` for recursive types, one node at a time. The runtime's
//! `deep` module has the loops that drive them.

use super::declare::is_named;
use crate::model::{Alternative, Build, shown, valued};
use crate::rust::local;
use crate::types::{Family, Ty, Types};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub fn family(types: &Types<'_>, family: &Family) -> TokenStream {
    let keys = family
        .members
        .iter()
        .map(|(node, _)| types.key(node))
        .collect();
    let fields = family
        .members
        .iter()
        .flat_map(|(_, fields)| fields.iter().flatten());
    let reenters = fields.into_iter().any(|ty| ty.any(&Ty::may_hide_nodes));
    let emitter = Emitter {
        types,
        keys,
        reenters,
    };
    let lifetime = types.borrows(&family.members[0].0).then(|| quote!('src,));
    let tys: Vec<TokenStream> = family
        .members
        .iter()
        .map(|(node, _)| types.render(node))
        .collect();
    let names: Vec<Ident> = (0..tys.len()).map(member).collect();
    let [pairs, pair, a, b] = ["pairs", "pair", "a", "b"].map(local);

    let mut implementations = TokenStream::new();
    for ((node, fields), name) in family.members.iter().zip(&names) {
        let ty = types.render(node);
        let variants = emitter.variants(node, fields);
        implementations.extend(emitter.deep_node(&ty, name, &variants, lifetime.as_ref()));
        // A type with parameters keeps its derives.
        if matches!(node, Ty::Node(_, arguments) if arguments.is_empty()) {
            implementations.extend(standard_traits(&ty, name, &names, lifetime.as_ref()));
        }
    }
    let comparisons = family
        .members
        .iter()
        .zip(&names)
        .map(|((node, fields), name)| {
            let variants = emitter.variants(node, fields);
            let compare = emitter.by_variant(&variants, &[&b, &pairs], |variant| {
                let other = variant.pattern("b");
                let all = emitter.compare_all(variant.fields);
                quote!(::core::matches!(#b, #other if #all))
            });
            quote!(__Pair::#name(#a, #b) => #compare,)
        });
    quote! {
        #[allow(non_snake_case, unused_variables, clippy::all, clippy::pedantic)]
        const _: () = {
            struct __Copies<#lifetime> { #(#names: __p::Vec<#tys>,)* }

            enum __Pair<'__a, #lifetime> { #(#names(&'__a #tys, &'__a #tys),)* }

            fn __compare<'__a, #lifetime>(
                #pair: __Pair<'__a, #lifetime>,
                #pairs: &mut __p::Vec<__Pair<'__a, #lifetime>>
            ) -> ::core::primitive::bool {
                match #pair { #(#comparisons)* }
            }

            #implementations
        };
    }
}

/// `Clone`, `PartialEq` and `Debug` for the member `name` of a family that has all these `names`.
fn standard_traits(
    ty: &TokenStream,
    name: &Ident,
    names: &[Ident],
    lifetime: Option<&TokenStream>,
) -> TokenStream {
    let [copies, b, f] = ["copies", "b", "f"].map(local);
    quote! {
        #[automatically_derived]
        impl<#lifetime> ::core::clone::Clone for #ty {
            fn clone(&self) -> Self {
                let mut #copies = __Copies { #(#names: __p::Vec::new(),)* };
                __p::deep::copy(self, &mut #copies);
                __p::pop(&mut #copies.#name)
            }
        }

        #[automatically_derived]
        impl<#lifetime> ::core::cmp::PartialEq for #ty {
            fn eq(&self, #b: &Self) -> ::core::primitive::bool {
                __p::deep::equal(__Pair::#name(self, #b), __compare)
            }
        }

        #[automatically_derived]
        impl<#lifetime> ::core::fmt::Debug for #ty {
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
    keys: Vec<String>,
    /// Whether a type of the user's may lead back into the family, by recursion.
    reenters: bool,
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

    /// Lets the runtime list the parts of one node, and copy it once its children are copied.
    fn deep_node(
        &self,
        ty: &TokenStream,
        name: &Ident,
        variants: &[Variant<'_>],
        lifetime: Option<&TokenStream>,
    ) -> TokenStream {
        let [parts, copies, a] = ["parts", "copies", "a"].map(local);
        let listed = variants.iter().map(|variant| self.list_variant(variant));
        let copy = self.by_variant(variants, &[&copies], |variant| self.copy_variant(variant));
        quote! {
            impl<#lifetime> __p::deep::DeepNode<__Copies<#lifetime>> for #ty {
                fn parts<'__a>(
                    &'__a self,
                    #parts: &mut __p::deep::Parts<'__a, __Copies<#lifetime>>
                ) {
                    match self { #(#listed)* }
                }

                fn copy(&self, #copies: &mut __Copies<#lifetime>) {
                    let #a = self;
                    let #a = { let #copies = &mut *#copies; #copy };
                    #copies.#name.push(#a);
                }
            }
        }
    }

    /// Matches `__a`, and evaluates `body` with its fields. Where that can recurse, each arm is a
    /// function of `__a` and `inputs`, so that the frame does not grow with the number of variants.
    fn by_variant(
        &self,
        variants: &[Variant<'_>],
        inputs: &[&Ident],
        body: impl Fn(&Variant<'_>) -> TokenStream,
    ) -> TokenStream {
        let a = local("a");
        let (patterns, bodies): (Vec<_>, Vec<_>) =
            variants.iter().map(|v| (v.pattern("a"), body(v))).unzip();
        if !self.reenters || variants.len() == 1 {
            return quote!(match #a { #(#patterns => #bodies,)* });
        }
        let paths = variants.iter().map(|variant| &variant.path);
        let inputs = quote!((#a, #(#inputs),*));
        quote! {
            __p::deep::call(#inputs, match #a {
                #(#paths { .. } => |#inputs| match #a {
                    #patterns => #bodies,
                    _ => __p::deep::never()
                },)*
            })
        }
    }

    fn member(&self, node: &Ty) -> Option<Ident> {
        let key = self.types.key(node);
        self.keys.iter().position(|known| *known == key).map(member)
    }

    fn is_leaf(&self, ty: &Ty) -> bool {
        ty.nodes()
            .into_iter()
            .all(|node| self.member(node).is_none())
    }

    fn list_variant(&self, variant: &Variant<'_>) -> TokenStream {
        let parts = local("parts");
        let pattern = variant.pattern("a");
        let name = &variant.name;
        let open = if is_named(variant.alternative) {
            quote!(record)
        } else {
            quote!(tuple)
        };
        let fields = variant
            .members()
            .zip(variant.fields)
            .enumerate()
            .map(|(at, (member, ty))| {
                let name = if let syn::Member::Named(name) = member {
                    shown(&name)
                } else {
                    String::new()
                };
                let value = self.list(ty, &variable("a", at));
                quote!(#parts.field(#name); #value)
            });
        quote!(#pattern => { #parts.#open(#name); #(#fields)* #parts.close(); })
    }

    fn list(&self, ty: &Ty, value: &Ident) -> TokenStream {
        let parts = local("parts");
        let x = local("x");
        match ty {
            _ if self.is_leaf(ty) => quote!(#parts.leaf(#value);),
            Ty::Box(inner) | Ty::Indirect(inner) => {
                let inner = self.list(inner, &x);
                quote!({ let #x = &**#value; #inner })
            }
            Ty::Ref(inner) | Ty::Slice(inner) => {
                let owned = if matches!(ty, Ty::Ref(_)) {
                    inner
                } else {
                    &Ty::Vec(inner.clone())
                };
                let inner = self.list(owned, &x);
                quote!(if #parts.follows_references() { let #x = *#value; #inner })
            }
            Ty::Option(inner) => {
                let inner = self.list(inner, &x);
                quote! {
                    if let __p::Some(#x) = #value {
                        #parts.tuple("Some");
                        #parts.field("");
                        #inner
                    } else {
                        #parts.tuple("None");
                    }
                    #parts.close();
                }
            }
            Ty::Vec(inner) => {
                let inner = self.list(inner, &x);
                quote!(#parts.list(); for #x in #value { #parts.field(""); #inner } #parts.close();)
            }
            Ty::Tuple(tys) => {
                let names: Vec<Ident> = (0..tys.len()).map(|at| variable("x", at)).collect();
                let inner = tys.iter().zip(&names).map(|(ty, name)| self.list(ty, name));
                quote!({
                    let (#(#names,)*) = #value;
                    #parts.tuple("");
                    #(#parts.field(""); #inner)*
                    #parts.close();
                })
            }
            _ => quote!(#parts.child(#value);),
        }
    }

    fn copy_variant(&self, variant: &Variant<'_>) -> TokenStream {
        let fields = variant
            .fields
            .iter()
            .enumerate()
            .map(|(at, ty)| self.copy(ty, &variable("a", at)));
        variant.with(fields)
    }

    fn copy(&self, ty: &Ty, value: &Ident) -> TokenStream {
        let copies = local("copies");
        let x = local("x");
        let inner = || self.copy(ty.parts()[0], &x);
        match ty {
            _ if self.is_leaf(ty) => quote!(::core::clone::Clone::clone(#value)),
            Ty::Ref(_) | Ty::Slice(_) => quote!(*#value),
            Ty::Box(_) | Ty::Indirect(_) => {
                let inner = inner();
                quote!({ let #x = &**#value; __p::Box::new(#inner) })
            }
            Ty::Option(_) => {
                let inner = inner();
                quote!(#value.as_ref().map(|#x| #inner))
            }
            Ty::Vec(_) => {
                let inner = inner();
                quote!(__p::deep::map(#value, |#x| #inner))
            }
            Ty::Tuple(tys) => {
                let names: Vec<Ident> = (0..tys.len()).map(|at| variable("x", at)).collect();
                let inner = tys.iter().zip(&names).map(|(ty, name)| self.copy(ty, name));
                quote!({ let (#(#names,)*) = #value; (#(#inner,)*) })
            }
            _ => {
                let stack = self.member(ty);
                quote!(__p::pop(&mut #copies.#stack))
            }
        }
    }

    fn compare_all(&self, tys: &[Ty]) -> TokenStream {
        let each = tys
            .iter()
            .enumerate()
            .map(|(at, ty)| self.compare(ty, &variable("a", at), &variable("b", at)));
        quote!(true #(&& #each)*)
    }

    fn compare(&self, ty: &Ty, a: &Ident, b: &Ident) -> TokenStream {
        let [pairs, x, y] = ["pairs", "x", "y"].map(local);
        let inner = || self.compare(ty.parts()[0], &x, &y);
        match ty {
            _ if self.is_leaf(ty) => quote!(*#a == *#b),
            Ty::Slice(_) => {
                let inner = inner();
                quote!(__p::deep::pairwise(*#a, *#b, |#x, #y| #inner))
            }
            Ty::Box(_) | Ty::Indirect(_) | Ty::Ref(_) => {
                let inner = inner();
                quote!(({ let (#x, #y) = (&**#a, &**#b); #inner }))
            }
            Ty::Option(_) | Ty::Vec(_) => {
                let inner = inner();
                quote!(__p::deep::pairwise(#a.as_slice(), #b.as_slice(), |#x, #y| #inner))
            }
            Ty::Tuple(tys) => {
                let left = (0..tys.len()).map(|at| variable("a", at));
                let right = (0..tys.len()).map(|at| variable("b", at));
                let all = self.compare_all(tys);
                quote!(({ let ((#(#left,)*), (#(#right,)*)) = (#a, #b); #all }))
            }
            _ => {
                let member = self.member(ty);
                quote!(({ #pairs.push(__Pair::#member(#a, #b)); true }))
            }
        }
    }
}
