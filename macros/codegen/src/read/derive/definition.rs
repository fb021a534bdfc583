//! One view of a user's struct or enum, for the derive to read and to strip of its attributes.

use super::aliases::Aliases;
use crate::read::{attributes, fields};
use crate::rust::mentions;
use crate::rust::{arguments, last_ident};
use proc_macro2::Ident;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Field, Fields, GenericArgument, Generics, Visibility};

/// A struct or an enum.
pub struct Definition<'a> {
    pub attrs: &'a mut Vec<Attribute>,
    pub name: &'a Ident,
    pub vis: &'a Visibility,
    pub generics: &'a Generics,
    pub variants: Vec<Variant<'a>>,
}

/// An enum's variant with its name and attributes, or all of a struct.
pub type Variant<'a> = (Option<(&'a Ident, &'a mut Vec<Attribute>)>, &'a mut Fields);

impl<'a> Definition<'a> {
    pub fn of_struct(item: &'a mut syn::ItemStruct) -> Self {
        let syn::ItemStruct {
            attrs,
            ident: name,
            vis,
            generics,
            fields,
            ..
        } = item;
        Self {
            attrs,
            name,
            vis,
            generics,
            variants: vec![(None, fields)],
        }
    }

    pub fn of_enum(item: &'a mut syn::ItemEnum) -> Self {
        let syn::ItemEnum {
            attrs,
            ident: name,
            vis,
            generics,
            variants,
            ..
        } = item;
        let variants = variants
            .iter_mut()
            .map(|v| (Some((&v.ident, &mut v.attrs)), &mut v.fields));
        Self {
            attrs,
            name,
            vis,
            generics,
            variants: variants.collect(),
        }
    }

    pub fn is_annotated(&self) -> bool {
        let mut variants = self
            .variants
            .iter()
            .filter_map(|(variant, _)| variant.as_ref());
        has(self.attrs, "parse")
            || variants.any(|(_, attrs)| has(attrs, "parse"))
            || self.fields().any(|f| has(&f.attrs, "token"))
    }

    /// Whether one of its fields is a match of the type `name`, or has that as an argument.
    pub fn names(&self, name: &Ident, aliases: &Aliases) -> bool {
        let is_filled = |field: &&Field| !has(&field.attrs, "token") && !has(&field.attrs, "parse");
        self.fields().filter(is_filled).any(|field| {
            let ty = aliases.resolve(&field.ty);
            let inner = fields::innermost(&ty);
            let is_argument = |argument: &&GenericArgument| {
                mentions(argument.to_token_stream(), &name.to_string())
            };
            last_ident(inner) == Some(name) || arguments(inner).iter().any(is_argument)
        })
    }

    pub fn is_generic(&self) -> bool {
        self.generics.params.len() > self.generics.lifetimes().count()
    }

    /// The name of each `#[token]`: that of its field or, for a tuple field, of its variant or
    /// type.
    pub fn token_names(&self) -> impl Iterator<Item = Ident> {
        self.variants.iter().flat_map(|(variant, fields)| {
            let owner = variant.as_ref().map_or(self.name, |(name, _)| name);
            let tokens = fields.iter().filter(|field| has(&field.attrs, "token"));
            tokens.map(move |field| field.ident.as_ref().unwrap_or(owner).unraw())
        })
    }

    fn fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|(_, fields)| fields.iter())
    }
}

/// Whether one of the attributes has this name.
pub fn has(attrs: &[Attribute], word: &str) -> bool {
    attrs.iter().any(|attr| attributes::word(attr) == word)
}
