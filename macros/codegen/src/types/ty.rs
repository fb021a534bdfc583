//! The type of a value, as far as the macro can see into it.

use crate::rust::{is_scalar, last_ident};
use proc_macro2::{Ident, TokenStream};

#[derive(Clone)]
pub enum Ty {
    /// A slice of the input.
    Text,
    Bool,
    Span,
    Tuple(Vec<Ty>),
    Option(Box<Ty>),
    Vec(Box<Ty>),
    /// A box that the user wrote.
    Box(Box<Ty>),
    /// A box that a generated type needs to have a size.
    Indirect(Box<Ty>),
    /// `&'src T`, in a grammar with an arena.
    Ref(Box<Ty>),
    /// `&'src [T]`, in a grammar with an arena.
    Slice(Box<Ty>),
    /// A generated type: its rule, and an argument for each of the rule's parameters.
    Node(usize, Vec<Ty>),
    /// The value of a rule of another grammar, by the index of its declaration.
    Used(usize),
    Param(Ident),
    /// A type of the user's, and what the parameters in it stand for.
    Opaque(TokenStream, Vec<(Ident, Ty)>),
    /// Stands in after an error.
    Broken,
}

impl Ty {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    /// One value as itself, any other number as a tuple.
    pub fn pack(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Tuple(parts)
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Tuple(parts) if parts.is_empty())
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Tuple(parts) | Self::Node(_, parts) => parts.iter().collect(),
            Self::Option(inner)
            | Self::Vec(inner)
            | Self::Box(inner)
            | Self::Indirect(inner)
            | Self::Ref(inner)
            | Self::Slice(inner) => {
                vec![inner]
            }
            Self::Opaque(_, bindings) => bindings.iter().map(|(_, ty)| ty).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it or any type in it passes `test`.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.any(test))
    }

    /// The generated types in it, through containers but not through each other.
    pub fn nodes(&self) -> Vec<&Self> {
        match self {
            Self::Node(..) => vec![self],
            Self::Opaque(..) => Vec::new(),
            _ => self.parts().into_iter().flat_map(Self::nodes).collect(),
        }
    }

    /// Whether a visitor finds anything in it.
    pub fn is_visited(&self) -> bool {
        match self {
            Self::Node(..) | Self::Used(_) | Self::Span => true,
            Self::Opaque(..) => false,
            _ => self.parts().into_iter().any(Self::is_visited),
        }
    }

    /// The last name in the path of a type of the user's.
    pub fn opaque_name(&self) -> Option<String> {
        let Self::Opaque(tokens, _) = self else {
            return None;
        };
        Some(last_ident(&syn::parse2(tokens.clone()).ok()?)?.to_string())
    }

    /// Whether its values cannot nest.
    pub fn is_flat(&self) -> bool {
        match self {
            Self::Text | Self::Bool | Self::Span => true,
            Self::Tuple(parts) => parts.iter().all(Self::is_flat),
            _ => self.opaque_name().is_some_and(|name| is_scalar(&name)),
        }
    }

    /// Whether it is a type of the user's that could hold generated ones.
    pub fn may_hide_nodes(&self) -> bool {
        matches!(self, Self::Opaque(..) | Self::Used(_)) && !self.is_flat()
    }

    pub fn substitute(&self, params: &[Ident], arguments: &[Self]) -> Self {
        let one = |ty: &Self| ty.substitute(params, arguments);
        match self {
            Self::Param(name) => params
                .iter()
                .zip(arguments)
                .find(|(param, _)| *param == name)
                .map_or(self, |(_, ty)| ty)
                .clone(),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(one).collect()),
            Self::Node(rule, parts) => Self::Node(*rule, parts.iter().map(one).collect()),
            Self::Option(inner) => Self::Option(Box::new(one(inner))),
            Self::Vec(inner) => Self::Vec(Box::new(one(inner))),
            Self::Box(inner) => Self::Box(Box::new(one(inner))),
            Self::Indirect(inner) => Self::Indirect(Box::new(one(inner))),
            Self::Ref(inner) => Self::Ref(Box::new(one(inner))),
            Self::Slice(inner) => Self::Slice(Box::new(one(inner))),
            Self::Opaque(tokens, bindings) => Self::Opaque(
                tokens.clone(),
                bindings
                    .iter()
                    .map(|(name, ty)| (name.clone(), one(ty)))
                    .collect(),
            ),
            Self::Text | Self::Bool | Self::Span | Self::Used(_) | Self::Broken => self.clone(),
        }
    }

    /// Whether the two differ. The user's types may be aliases, so unless `strict`, rustc judges
    /// those.
    pub fn clashes(&self, other: &Self, strict: bool) -> bool {
        match (self, other) {
            (Self::Broken, _) | (_, Self::Broken) => false,
            (Self::Opaque(..), _) | (_, Self::Opaque(..)) if !strict => false,
            (Self::Opaque(a, _), Self::Opaque(b, _)) if a.to_string() != b.to_string() => true,
            (Self::Node(a, _), Self::Node(b, _)) if a != b || !strict => a != b,
            (Self::Used(a), Self::Used(b)) => strict && a != b,
            (Self::Param(a), Self::Param(b)) => a != b,
            _ => {
                let a = self.parts();
                let b = other.parts();
                std::mem::discriminant(self) != std::mem::discriminant(other)
                    || a.len() != b.len()
                    || a.into_iter().zip(b).any(|(a, b)| a.clashes(b, strict))
            }
        }
    }
}
