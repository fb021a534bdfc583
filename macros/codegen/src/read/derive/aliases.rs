//! The type aliases of a module, which the macro can see through.

use crate::rust::{arguments, is_punct, last_ident, may_be_local, replace_names, rewrite};
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::{GenericArgument, GenericParam, Item, ItemType, PathArguments, Type};

/// Aliases may name each other in a cycle, which rustc reports.
const MAX_DEPTH: usize = 16;

#[derive(Default)]
pub struct Aliases(Vec<ItemType>);

impl Aliases {
    pub fn of(items: &[Item]) -> Self {
        let aliases = items.iter().filter_map(|item| match item {
            Item::Type(alias) => Some(alias.clone()),
            _ => None,
        });
        Self(aliases.collect())
    }

    /// The type with each alias spelled out, also in its arguments.
    pub fn resolve(&self, ty: &Type) -> Type {
        let mut ty = ty.clone();
        self.spell_out(&mut ty, MAX_DEPTH);
        ty
    }

    fn spell_out(&self, ty: &mut Type, depth: usize) {
        if let Some(meant) = self.meaning(ty).filter(|_| depth > 0) {
            *ty = meant;
            return self.spell_out(ty, depth - 1);
        }
        match ty {
            Type::Group(inner) => self.spell_out(&mut inner.elem, depth),
            Type::Reference(inner) => self.spell_out(&mut inner.elem, depth),
            Type::Slice(inner) => self.spell_out(&mut inner.elem, depth),
            Type::Path(path) => {
                let Some(PathArguments::AngleBracketed(list)) = path
                    .path
                    .segments
                    .last_mut()
                    .map(|last| &mut last.arguments)
                else {
                    return;
                };
                for argument in &mut list.args {
                    if let GenericArgument::Type(inner) = argument {
                        self.spell_out(inner, depth);
                    }
                }
            }
            _ => {}
        }
    }

    fn meaning(&self, ty: &Type) -> Option<Type> {
        let name = last_ident(ty).filter(|_| may_be_local(ty))?;
        let alias = self.0.iter().find(|alias| alias.ident == *name)?;
        let given = arguments(ty);
        if given.len() != alias.generics.params.len() {
            return None;
        }
        let pairs = || alias.generics.params.iter().zip(&given);
        let with_lifetimes = rewrite(alias.ty.to_token_stream(), &|before, token, _| {
            pairs().find_map(|pair| match (pair, token) {
                (
                    (GenericParam::Lifetime(own), GenericArgument::Lifetime(other)),
                    TokenTree::Ident(name),
                ) if is_punct(before, '\'') && own.lifetime.ident == *name => {
                    Some(other.ident.to_token_stream())
                }
                _ => None,
            })
        });
        let meant = replace_names(with_lifetimes, |name| {
            let is_it = |(own, _): &(&GenericParam, _)| matches!(own, GenericParam::Type(own) if own.ident == *name);
            pairs()
                .find(is_it)
                .map(|(_, argument)| argument.to_token_stream())
        });
        syn::parse2(meant).ok()
    }
}
