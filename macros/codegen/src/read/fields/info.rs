//! What is known about a field of a type of the user's.

use crate::model::{Item, Repeat, Settings, Term, TermKind};
use crate::read::modifiers::Modifiers;
use crate::rust::{Pointee, is_text, last_ident, pointee, sole_argument};
use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Member, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    Box,
    Option,
    Vec,
    /// `&'src T`, with the number of its pool in the arena.
    Ref(usize),
    /// `&'src [T]`, likewise.
    Slice(usize),
}

impl Wrapper {
    /// What stands for it without an arena.
    pub fn owned(self) -> Self {
        match self {
            Self::Ref(_) => Self::Box,
            Self::Slice(_) => Self::Vec,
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
}

/// What a field's name stands for in a pattern.
pub enum Core {
    Token(Ident),
    Rule(Ident),
    /// Nothing, unless a label gives it a value.
    Unknown {
        lone: bool,
    },
    Broken,
}

/// The wrappers of a field's type, and what is inside them. The arena gains a pool for each
/// reference.
pub fn peel<'t>(mut ty: &'t Type, settings: &mut Settings) -> (Vec<Wrapper>, &'t Type) {
    let mut wrappers = Vec::new();
    loop {
        let arena = settings
            .arena
            .as_mut()
            .filter(|_| !is_text(ty, settings.unit));
        let layer = match arena.zip(pointee(ty)) {
            Some((arena, Pointee::One(inner))) => {
                Some((Wrapper::Ref(arena.pool_for(inner)), inner))
            }
            Some((arena, Pointee::Many(item))) => {
                Some((Wrapper::Slice(arena.pool_for(item)), item))
            }
            None => container(ty),
        };
        let Some((wrapper, inner)) = layer else {
            return (wrappers, ty);
        };
        wrappers.push(wrapper);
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

fn container(ty: &Type) -> Option<(Wrapper, &Type)> {
    let (name, inner) = sole_argument(ty)?;
    let wrapper = match &*name.to_string() {
        "Box" => Wrapper::Box,
        "Option" => Wrapper::Option,
        "Vec" => Wrapper::Vec,
        _ => return None,
    };
    Some((wrapper, inner))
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
            Wrapper::Box | Wrapper::Ref(_) => item,
            Wrapper::Option => term(TermKind::Optional(Box::new(item))),
            Wrapper::Vec | Wrapper::Slice(_) => term(TermKind::Repeat(Box::new(Repeat {
                item,
                at_least_one: false,
                separator: None,
                trailing: false,
            }))),
        };
        self.wrappers.iter().rfold(Term::name(&name), wrap).into()
    }

    pub(super) fn is(&self, name: &str) -> bool {
        last_ident(&self.ty).is_some_and(|last| last == name)
    }

    pub(super) fn describe(&self) -> String {
        format!("field `{}`", self.member.to_token_stream())
    }
}
