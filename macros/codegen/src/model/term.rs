//! The items that an alternative is made of, and how messages spell them.

use super::name::shown;
use derivant_engine::support::text::quote;
use proc_macro2::{Ident, Span};
use std::fmt::{self, Display};
use syn::Attribute;
use syn::ext::IdentExt;

#[derive(Clone)]
pub struct Item {
    pub attrs: Vec<Attribute>,
    pub label: Option<Ident>,
    pub term: Term,
}

#[derive(Clone)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum TermKind {
    Literal(Literal),
    /// A token, a rule or a parameter.
    Name(Ident, Vec<Term>),
    /// A newline, an indent or a dedent. Like a literal, it makes no field.
    Layout(Ident),
    Optional(Box<Term>),
    Repeat(Box<Repeat>),
    /// `()` is one choice with no item.
    Group(Vec<Vec<Item>>),
    Not(Box<Term>),
    /// `$(…)`
    Text(Box<Term>),
    /// `#[above(n)] X`
    Above(u32, Box<Term>),
    /// `@`
    Span,
    /// What stands for a parameter. It has a value even if it is a literal.
    Argument(Box<Term>),
    /// Stands in after an error.
    Broken,
}

#[derive(Clone)]
pub struct Repeat {
    pub item: Term,
    pub at_least_one: bool,
    pub separator: Option<Term>,
    pub trailing: bool,
}

#[derive(Clone, Eq, Hash, PartialEq)]
pub struct Literal {
    /// Over bytes, one character for each.
    pub text: String,
    pub any_case: bool,
}

/// The positions of the items that give a sequence its values.
pub fn valued(items: &[Item]) -> Vec<usize> {
    let labelled = items.iter().any(|item| item.label.is_some());
    let gives = |item: &Item| {
        if labelled {
            item.label.is_some()
        } else {
            item.term.has_value()
        }
    };
    (0..items.len()).filter(|&at| gives(&items[at])).collect()
}

impl From<Term> for Item {
    fn from(term: Term) -> Self {
        Self {
            attrs: Vec::new(),
            label: None,
            term,
        }
    }
}

impl Term {
    pub fn name(name: &Ident) -> Self {
        Self {
            kind: TermKind::Name(name.clone(), Vec::new()),
            span: name.span(),
        }
    }

    /// Whether it makes a field when it has no label.
    pub fn has_value(&self) -> bool {
        match &self.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Not(_) => false,
            TermKind::Group(choices) => !matches!(&choices[..], [only] if only.is_empty()),
            _ => true,
        }
    }

    pub fn children(&self) -> Vec<&Term> {
        match &self.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Span | TermKind::Broken => {
                Vec::new()
            }
            TermKind::Name(_, arguments) => arguments.iter().collect(),
            TermKind::Repeat(repeat) => [&repeat.item]
                .into_iter()
                .chain(&repeat.separator)
                .collect(),
            TermKind::Group(choices) => choices.iter().flatten().map(|item| &item.term).collect(),
            TermKind::Optional(inner)
            | TermKind::Not(inner)
            | TermKind::Text(inner)
            | TermKind::Above(_, inner)
            | TermKind::Argument(inner) => vec![inner],
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Term> {
        match &mut self.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Span | TermKind::Broken => {
                Vec::new()
            }
            TermKind::Name(_, arguments) => arguments.iter_mut().collect(),
            TermKind::Repeat(repeat) => [&mut repeat.item]
                .into_iter()
                .chain(&mut repeat.separator)
                .collect(),
            TermKind::Group(choices) => choices
                .iter_mut()
                .flatten()
                .map(|item| &mut item.term)
                .collect(),
            TermKind::Optional(inner)
            | TermKind::Not(inner)
            | TermKind::Text(inner)
            | TermKind::Above(_, inner)
            | TermKind::Argument(inner) => vec![inner],
        }
    }

    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
        self.children()
            .into_iter()
            .for_each(|child| child.visit(visit));
    }

    /// Looks through what stands for a parameter.
    pub fn bare(&self) -> &Term {
        if let TermKind::Argument(inner) = &self.kind {
            inner.bare()
        } else {
            self
        }
    }
}

impl Literal {
    /// Whether a declaration such as `soft` with this literal speaks of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        self.text == other.text
            || ((self.any_case || other.any_case)
                && self.text.to_lowercase() == other.text.to_lowercase())
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            quote(&self.text),
            if self.any_case { "i" } else { "" }
        )
    }
}

/// Prints a term as it is written. The alternate form also tells apart all that differs in value, so
/// equal terms have equal keys.
impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alternate = f.alternate();
        let show = |term: &Term| {
            if alternate {
                format!("{term:#}")
            } else {
                term.to_string()
            }
        };
        match &self.kind {
            TermKind::Literal(literal) => write!(f, "{literal}"),
            TermKind::Name(name, arguments) if arguments.is_empty() && !alternate => {
                f.write_str(&shown(name))
            }
            TermKind::Name(name, arguments) if arguments.is_empty() => {
                write!(f, "{}", name.unraw())
            }
            TermKind::Name(name, arguments) => {
                write!(
                    f,
                    "{}<{}>",
                    name.unraw(),
                    arguments.iter().map(show).collect::<Vec<_>>().join(", ")
                )
            }
            TermKind::Optional(inner) => write!(f, "{}?", show(inner)),
            TermKind::Repeat(repeat) => {
                write!(
                    f,
                    "{}{}",
                    show(&repeat.item),
                    if repeat.at_least_one { '+' } else { '*' }
                )?;
                let sign = if repeat.trailing { "%%" } else { "%" };
                repeat
                    .separator
                    .iter()
                    .try_for_each(|separator| write!(f, " {sign} {}", show(separator)))
            }
            TermKind::Group(choices) => {
                let sequence = |items: &Vec<Item>| {
                    let valued = if alternate { valued(items) } else { Vec::new() };
                    let item = |(at, item): (usize, &Item)| {
                        format!(
                            "{}{}",
                            if valued.contains(&at) { ":" } else { "" },
                            show(&item.term)
                        )
                    };
                    items
                        .iter()
                        .enumerate()
                        .map(item)
                        .collect::<Vec<_>>()
                        .join(" ")
                };
                write!(
                    f,
                    "({})",
                    choices.iter().map(sequence).collect::<Vec<_>>().join(" | ")
                )
            }
            TermKind::Not(inner) => write!(f, "!{}", show(inner)),
            TermKind::Text(inner) => write!(f, "${}", show(inner)),
            TermKind::Above(level, inner) => write!(f, "#[above({level})] {}", show(inner)),
            TermKind::Layout(name) => f.write_str(&shown(name)),
            TermKind::Span => f.write_str("@"),
            TermKind::Argument(inner) if alternate && !inner.has_value() => {
                write!(f, "{{{inner:#}}}")
            }
            TermKind::Argument(inner) => f.write_str(&show(inner)),
            TermKind::Broken => f.write_str("_"),
        }
    }
}

/// A sequence as it is written, without its labels.
pub fn spell(items: &[Item]) -> String {
    items
        .iter()
        .map(|item| item.term.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}
