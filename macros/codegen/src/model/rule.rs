//! The declaration of a rule, and its alternatives.

use super::action::Action;
use super::term::{Item, Term, TermKind};
use super::used::UseDef;
use derivant_engine::grammar::Fixity;
use proc_macro2::{Ident, Span};
use syn::{Attribute, Type, Visibility};

pub struct RuleDef {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub params: Vec<Ident>,
    pub kind: RuleKind,
    /// The function that prints its value.
    pub print: Option<syn::Expr>,
    /// Its name in messages.
    pub expected: Option<String>,
    /// Where it asks for `FromStr`.
    pub from_str: Option<Span>,
    pub alternatives: Vec<Alternative>,
}

pub enum RuleKind {
    Struct,
    Enum,
    /// `enum Sum -> Expr`: its variants are those of another enum.
    Part(Type),
    /// A rule with actions, and the type of its value.
    Actions(Type),
    /// A type of the user's own, which its actions build.
    Derived(Type),
    /// A part of a derived rule's pattern that needs actions of its own.
    Hidden(Type),
    /// A rule of another grammar. It has no alternatives here.
    Used(Box<UseDef>),
}

pub struct Alternative {
    pub attrs: Vec<Attribute>,
    /// The variant's name.
    pub name: Option<Ident>,
    pub span: Span,
    pub operator: Option<(Fixity, u32, Span)>,
    pub score: i8,
    pub items: Vec<Item>,
    pub build: Build,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Matched,
    /// A variant that only a part of this enum matches.
    Declared,
    /// The `#[error]` variant. It matches nothing, and only recovery builds it.
    Error,
}

pub enum Build {
    /// Makes the struct or the variant.
    Construct,
    /// Makes a variant of another enum: its rule, and its alternative there.
    Variant(usize, usize),
    HandOn,
    Action(Action),
    /// Makes nothing: the text is an error with this message.
    Reject(String),
}

impl RuleDef {
    /// A private rule with no attribute, parameter or alternative.
    pub fn new(name: Ident, kind: RuleKind) -> Self {
        Self {
            attrs: Vec::new(),
            vis: Visibility::Inherited,
            name,
            params: Vec::new(),
            kind,
            print: None,
            expected: None,
            from_str: None,
            alternatives: Vec::new(),
        }
    }

    /// Whether the macro declares the type of its value.
    pub fn is_generated(&self) -> bool {
        matches!(self.kind, RuleKind::Struct | RuleKind::Enum)
    }

    /// Whether it is an enum that gets all its variants from its parts.
    pub fn is_only_a_type(&self) -> bool {
        let has = |role| {
            self.alternatives
                .iter()
                .any(|alternative| alternative.role == role)
        };
        has(Role::Declared) && !has(Role::Matched)
    }

    /// Whether `#![print]` gives its type `Print`.
    pub fn is_printed(&self) -> bool {
        self.is_entry() && (self.is_generated() || matches!(self.kind, RuleKind::Derived(_)))
    }

    pub fn is_entry(&self) -> bool {
        self.params.is_empty()
            && !matches!(self.kind, RuleKind::Hidden(_) | RuleKind::Used(_))
            && !self.is_only_a_type()
    }

    /// Every term of its alternatives, outermost first.
    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        for alternative in &self.alternatives {
            for item in &alternative.items {
                item.term.visit(visit);
            }
        }
    }
}

impl Alternative {
    pub fn new(span: Span, items: Vec<Item>, build: Build) -> Self {
        Self {
            attrs: Vec::new(),
            name: None,
            span,
            operator: None,
            score: 0,
            items,
            build,
            role: Role::Matched,
        }
    }

    /// Stands in for one that could not be read.
    pub fn broken(span: Span) -> Self {
        let term = Term {
            kind: TermKind::Broken,
            span,
        };
        Self::new(span, vec![term.into()], Build::HandOn)
    }
}
