//! Walks the user's own types, by how their fields are written.

use super::methods::{Methods, Style};
use crate::model::{Outline, hook_name};
use crate::rust::{arguments, bare, last_ident, local, may_be_local, replace_names, sole_argument};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericArgument, Type};

/// Bounds the walk where a generic type holds itself with ever larger arguments.
const MAX_INSTANCES: usize = 256;

/// Unless the grammar `is_sound`, they walk nothing.
pub fn methods(style: Style<'_>, is_sound: bool) -> Methods {
    let outlines = &style.types.infer.model.outlines;
    let mut walker = Walker {
        style,
        outlines,
        instances: Vec::new(),
        used: Vec::new(),
    };
    let mut methods = Methods::default();
    for outline in outlines.iter().filter(|outline| !is_generic(&outline.ty)) {
        let body = walker.body(outline, &[]);
        methods.add_node(
            style,
            &outline.name,
            &outline.ty.to_token_stream(),
            is_sound.then_some(body),
        );
    }
    let mut done = 0;
    while let Some((outline, ty)) = walker.instances.get(done).cloned() {
        let types = arguments(&ty)
            .into_iter()
            .filter(|own| matches!(own, GenericArgument::Type(_)));
        let bindings: Vec<_> = outline.params.iter().zip(types).collect();
        let body = walker.body(outline, &bindings);
        methods.add_hidden(
            style,
            &style.method("__walk", &done.to_string()),
            &ty.to_token_stream(),
            is_sound.then_some(body),
        );
        done += 1;
    }
    for (name, ty) in &walker.used {
        methods.add_used(style, name, &ty.to_token_stream());
    }
    methods
}

struct Walker<'a> {
    style: Style<'a>,
    outlines: &'a [Outline],
    /// The uses of generic types that have been met.
    instances: Vec<(&'a Outline, Type)>,
    /// The rules of other grammars that have been met, by the last name in their path.
    used: Vec<(Ident, Type)>,
}

impl Walker<'_> {
    fn body(&mut self, outline: &Outline, bindings: &[(&Ident, &GenericArgument)]) -> TokenStream {
        let (node, binding) = (local("node"), self.style.binding());
        let argument = |name: &Ident| {
            bindings
                .iter()
                .find(|pair| pair.0 == name)
                .map(|pair| pair.1.to_token_stream())
        };
        let mut arms = TokenStream::new();
        for (path, fields) in &outline.variants {
            let members = fields.iter().map(|(member, _)| member);
            let names: Vec<Ident> = (0..fields.len())
                .map(|at| local(&format!("field{at}")))
                .collect();
            let mut walks = TokenStream::new();
            for ((_, ty), name) in fields.iter().zip(&names) {
                if let Ok(ty) = syn::parse2(replace_names(ty.to_token_stream(), argument)) {
                    walks.extend(self.walk(&ty, &quote!(#name)));
                }
            }
            arms.extend(quote!(#path { #(#members: #binding #names,)* .. } => { #walks }));
        }
        quote!(match *#node { #arms })
    }

    /// Statements that visit all that is behind a reference.
    fn walk(&mut self, ty: &Type, value: &TokenStream) -> TokenStream {
        let inner = local("inner").into_token_stream();
        let mutable = self.style.is_mutable.then(|| quote!(mut));
        let container = sole_argument(ty).map(|(name, item)| (name.to_string(), item));
        match (
            bare(ty),
            container
                .as_ref()
                .map(|(name, item)| (name.as_str(), *item)),
        ) {
            (Type::Slice(syn::TypeSlice { elem: item, .. }), _) => self.each(item, value),
            (_, Some(("Option" | "Vec", item))) => self.each(item, value),
            (_, Some((pointer @ ("Rc" | "Arc"), target))) if self.style.is_mutable => {
                let pointer = if pointer == "Rc" {
                    quote!(::std::rc::Rc)
                } else {
                    quote!(::std::sync::Arc)
                };
                let walk = self.walk(target, &inner);
                quote!(if let ::core::option::Option::Some(#inner) = #pointer::get_mut(#value) { #walk })
            }
            (_, Some(("Box" | "Rc" | "Arc", target))) => {
                self.walk(target, &quote!(& #mutable **#value))
            }
            (Type::Reference(reference), _) => self.walk(&reference.elem, &quote!(&**#value)),
            _ => self
                .hook(ty)
                .map(|hook| quote!(self.#hook(#value);))
                .unwrap_or_default(),
        }
    }

    fn each(&mut self, item: &Type, value: &TokenStream) -> TokenStream {
        let inner = local("inner").into_token_stream();
        let walk = self.walk(item, &inner);
        quote!(for #inner in ::core::iter::IntoIterator::into_iter(#value) { #walk })
    }

    /// The method for a type. One of another grammar has none if its name would not tell it from others.
    fn hook(&mut self, ty: &Type) -> Option<Ident> {
        let name = last_ident(ty)?;
        let is_alike = |other: &Type| spelling(other) == spelling(ty);
        let own = self.outlines.iter().find(|outline| outline.name == *name);
        match own.filter(|_| may_be_local(ty)) {
            Some(outline) if is_generic(&outline.ty) => {
                let known = self
                    .instances
                    .iter()
                    .position(|instance| is_alike(&instance.1));
                let number = known.or_else(|| {
                    let has_room = self.instances.len() < MAX_INSTANCES;
                    has_room.then(|| self.instances.push((outline, ty.clone())))?;
                    Some(self.instances.len() - 1)
                })?;
                Some(self.style.method("__walk", &number.to_string()))
            }
            Some(_) => Some(self.style.visit(name)),
            None if name == "Span" => Some(self.style.visit(name)),
            None if is_generic(ty)
                || self
                    .outlines
                    .iter()
                    .any(|own| hook_name(&own.name) == hook_name(name)) =>
            {
                None
            }
            None => {
                if !self
                    .used
                    .iter()
                    .any(|used| hook_name(&used.0) == hook_name(name))
                {
                    self.used.push((name.clone(), ty.clone()));
                }
                self.used
                    .iter()
                    .any(|used| is_alike(&used.1))
                    .then(|| self.style.visit(name))
            }
        }
    }
}

fn is_generic(ty: &Type) -> bool {
    arguments(ty)
        .iter()
        .any(|argument| !matches!(argument, GenericArgument::Lifetime(_)))
}

fn spelling(ty: &Type) -> String {
    bare(ty).to_token_stream().to_string()
}
