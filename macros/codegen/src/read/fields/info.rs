//! What is known about a field of a type of the user's.

use crate::model::{Item, Repeat, Term, TermKind};
use crate::read::modifiers::Modifiers;
use crate::rust::{last_ident, sole_argument};
use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Member, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    Box,
    Option,
    Vec,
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

pub fn peel(mut ty: &Type) -> (Vec<Wrapper>, &Type) {
    let mut wrappers = Vec::new();
    while let Some((name, inner)) = sole_argument(ty) {
        wrappers.push(match &*name.to_string() {
            "Box" => Wrapper::Box,
            "Option" => Wrapper::Option,
            "Vec" => Wrapper::Vec,
            _ => break,
        });
        ty = inner;
    }
    (wrappers, ty)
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
            Wrapper::Box => item,
            Wrapper::Option => term(TermKind::Optional(Box::new(item))),
            Wrapper::Vec => term(TermKind::Repeat(Box::new(Repeat {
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
