//! What is known about a field of a type of the user's.

use crate::model::{Item, Repeat, Settings, Term, TermKind};
use crate::read::modifiers::Modifiers;
use crate::rust::{
    Pointee, bare, holds_bytes, holds_str, is_scalar, is_text, last_ident, pointee, sole_argument,
};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Member, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    Box,
    Rc,
    Arc,
    Option,
    Vec,
    /// A `Box`, an `Rc` or an `Arc` of `[T]`.
    OwnedSlice,
    /// `&'src T`, with the number of its pool in the arena.
    Ref(usize),
    /// `&'src [T]`, likewise.
    Slice(usize),
}

impl Wrapper {
    /// What stands for it in a pattern: a box, an option or a repetition.
    pub fn owned(self) -> Self {
        match self {
            Self::Ref(_) | Self::Rc | Self::Arc => Self::Box,
            Self::Slice(_) | Self::OwnedSlice => Self::Vec,
            _ => self,
        }
    }
}

pub struct FieldInfo {
    pub member: Member,
    pub span: Span,
    /// What is around `ty`, outermost first.
    pub wrappers: Vec<Wrapper>,
    pub ty: Type,
    pub core: Core,
    pub modifiers: Modifiers,
    /// How a token's value is printed, if a function has made it.
    pub print: Option<Printing>,
}

/// The function from `#[print(…)]`. The checks ask for one where it is missing.
pub struct Printing(pub Option<syn::Expr>);

/// What a field's name stands for in a pattern.
pub enum Core {
    Token(Ident),
    Rule(Ident),
    /// A rule of another grammar, and its position among the uses.
    Used(Ident, usize),
    /// `@`, under its label.
    Span,
    /// Nothing, unless a label gives it a value.
    Unknown,
    Broken,
}

/// The wrappers of a field's type, each with the type inside it. The arena gains a pool for each reference.
pub fn peel<'t>(mut ty: &'t Type, settings: &mut Settings) -> Vec<(Wrapper, &'t Type)> {
    let mut layers = Vec::new();
    loop {
        let unit = settings.unit;
        let arena = settings.arena.as_mut().filter(|_| !is_text(ty, unit));
        let layer = match arena.zip(pointee(ty)) {
            Some((arena, Pointee::One(inner))) => {
                Some((Wrapper::Ref(arena.pool_for(inner)), inner))
            }
            Some((arena, Pointee::Many(item))) => {
                Some((Wrapper::Slice(arena.pool_for(item)), item))
            }
            None if unit == Unit::Byte && holds_bytes(ty) => None,
            None => container(ty),
        };
        let Some((wrapper, inner)) = layer else {
            return layers;
        };
        layers.push((wrapper, inner));
        ty = inner;
    }
}

/// What is inside all the wrappers that a field could have, with an arena or without.
pub fn innermost(ty: &Type) -> &Type {
    match (container(ty), pointee(ty)) {
        (Some((_, inner)), _) | (_, Some(Pointee::One(inner) | Pointee::Many(inner))) => {
            innermost(inner)
        }
        _ => ty,
    }
}

/// The wrapper that a type is, without an arena.
pub fn container(ty: &Type) -> Option<(Wrapper, &Type)> {
    let (name, inner) = sole_argument(ty).filter(|_| !holds_str(ty))?;
    let wrapper = match &*name.to_string() {
        "Box" => Wrapper::Box,
        "Rc" => Wrapper::Rc,
        "Arc" => Wrapper::Arc,
        "Option" => Wrapper::Option,
        "Vec" => Wrapper::Vec,
        _ => return None,
    };
    match bare(inner) {
        Type::Slice(items) => Some((Wrapper::OwnedSlice, &items.elem)),
        _ => Some((wrapper, inner)),
    }
}

impl FieldInfo {
    /// What stands for it where there is no `#[parse]`.
    pub fn default_item(&self) -> Item {
        let name = if let Member::Named(name) = &self.member {
            name.clone()
        } else {
            Ident::new("_", self.span)
        };
        let term = |kind| Term {
            kind,
            span: self.span,
        };
        if self.is("Span") {
            return Item {
                label: Some(name),
                ..term(TermKind::Span).into()
            };
        }
        let wrap = |item: Term, wrapper: &Wrapper| match wrapper {
            Wrapper::Box | Wrapper::Rc | Wrapper::Arc | Wrapper::Ref(_) => item,
            Wrapper::Option => term(TermKind::Optional(Box::new(item))),
            Wrapper::Vec | Wrapper::Slice(_) | Wrapper::OwnedSlice => {
                term(TermKind::Repeat(Box::new(Repeat {
                    item,
                    at_least_one: false,
                    separator: None,
                    trailing: false,
                })))
            }
        };
        self.wrappers.iter().rfold(Term::name(&name), wrap).into()
    }

    /// Whether its type is known to be no rule, and no alias.
    pub fn is_plain(&self) -> bool {
        let is_scalar = last_ident(&self.ty).is_none_or(|name| is_scalar(&name.to_string()));
        is_scalar || holds_str(&self.ty) || holds_bytes(&self.ty) || self.is("Span")
    }

    pub fn is(&self, name: &str) -> bool {
        last_ident(&self.ty).is_some_and(|last| last == name)
    }

    pub(super) fn describe(&self) -> String {
        format!("field `{}`", self.member.to_token_stream())
    }
}
