//! The items that an alternative is made of.
//!
//! Every exhaustive match on [`TermKind`] is in this file. There are three, and they say which
//! terms a term holds (`children!`), what its value is ([`Term::yields`]), and how it is written
//! (`Display`). Type inference and the checks work from those answers, so a new kind does not
//! change them.

use super::hook::HookDef;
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
    /// A guard or an effect. It stands only right in a sequence.
    Hook(Box<HookDef>),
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

/// What a term's value is made of. Its type follows from this.
pub enum Yield<'t> {
    /// The text that it matches.
    Text,
    /// Whether it is there.
    Flag,
    Span,
    Nothing,
    /// The value of a token, a parameter, or a rule with these arguments.
    Named(&'t Ident, &'t [Term]),
    /// The value of its only child, unchanged.
    Same(&'t Term),
    /// The value of what stands for a parameter, which the rule may leave unused.
    Argument(&'t Term),
    Option(&'t Term),
    List(&'t Term),
    /// The value of the choice that matches.
    Choice(&'t [Vec<Item>]),
    Broken,
}

/// The one traversal of terms: the children of a term, borrowed with `&` or with `&mut`.
macro_rules! children {
    ($term:expr, $($borrow:tt)+) => {{
        let mut children = Vec::new();
        match $($borrow)+ $term.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Span | TermKind::Broken => {}
            TermKind::Hook(_) => {}
            TermKind::Name(_, arguments) => children.extend(arguments),
            TermKind::Repeat(repeat) => {
                children.push($($borrow)+ repeat.item);
                children.extend($($borrow)+ repeat.separator);
            }
            TermKind::Group(choices) => {
                for items in choices {
                    for item in items {
                        children.push($($borrow)+ item.term);
                    }
                }
            }
            TermKind::Optional(inner)
            | TermKind::Not(inner)
            | TermKind::Text(inner)
            | TermKind::Above(_, inner)
            | TermKind::Argument(inner) => children.push($($borrow)+ **inner),
        }
        children
    }};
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
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Not(_) | TermKind::Hook(_) => {
                false
            }
            TermKind::Group(choices) => {
                !matches!(&choices[..], [only] if only.iter().all(|item| item.term.is_hook()))
            }
            _ => true,
        }
    }

    pub fn yields(&self) -> Yield<'_> {
        match &self.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Text(_) => Yield::Text,
            TermKind::Name(name, arguments) => Yield::Named(name, arguments),
            TermKind::Optional(inner) if inner.is_literal() => Yield::Flag,
            TermKind::Optional(inner) => Yield::Option(inner),
            TermKind::Repeat(repeat) => Yield::List(&repeat.item),
            TermKind::Group(choices) => Yield::Choice(choices),
            TermKind::Not(_) | TermKind::Hook(_) => Yield::Nothing,
            TermKind::Above(_, inner) => Yield::Same(inner),
            TermKind::Span => Yield::Span,
            TermKind::Argument(inner) => Yield::Argument(inner),
            TermKind::Broken => Yield::Broken,
        }
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.kind, TermKind::Literal(_))
    }

    pub fn is_hook(&self) -> bool {
        matches!(self.kind, TermKind::Hook(_))
    }

    pub fn children(&self) -> Vec<&Term> {
        children!(self, &)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Term> {
        children!(self, &mut)
    }

    /// Calls `visit` with this term and every term in it, outermost first.
    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
        for child in self.children() {
            child.visit(visit);
        }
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
            || ((self.any_case || other.any_case) && self.folded() == other.folded())
    }

    /// A text that it shares with each literal that it covers.
    pub fn folded(&self) -> String {
        self.text.to_lowercase()
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = if self.any_case { "i" } else { "" };
        write!(f, "{}{suffix}", quote(&self.text))
    }
}

/// Prints a term as it is written. The alternate form also tells apart all that differs in value,
/// so equal terms have equal keys.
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
                let arguments: Vec<String> = arguments.iter().map(show).collect();
                write!(f, "{}<{}>", name.unraw(), arguments.join(", "))
            }
            TermKind::Optional(inner) => write!(f, "{}?", show(inner)),
            TermKind::Repeat(repeat) => {
                let count = if repeat.at_least_one { '+' } else { '*' };
                write!(f, "{}{count}", show(&repeat.item))?;
                if let Some(separator) = &repeat.separator {
                    let sign = if repeat.trailing { "%%" } else { "%" };
                    write!(f, " {sign} {}", show(separator))?;
                }
                Ok(())
            }
            TermKind::Group(choices) => {
                let show = if alternate {
                    sequence_key
                } else {
                    show_sequence
                };
                let choices: Vec<String> = choices.iter().map(|items| show(items)).collect();
                write!(f, "({})", choices.join(" | "))
            }
            TermKind::Not(inner) => write!(f, "!{}", show(inner)),
            TermKind::Text(inner) => write!(f, "${}", show(inner)),
            TermKind::Above(level, inner) => write!(f, "#[above({level})] {}", show(inner)),
            TermKind::Layout(name) => f.write_str(&shown(name)),
            TermKind::Span => f.write_str("@"),
            TermKind::Hook(def) => def.fmt(f),
            TermKind::Argument(inner) if alternate && !inner.has_value() => {
                write!(f, "{{{inner:#}}}")
            }
            TermKind::Argument(inner) => f.write_str(&show(inner)),
            TermKind::Broken => f.write_str("_"),
        }
    }
}

/// A sequence as it is written, without its labels.
pub fn show_sequence(items: &[Item]) -> String {
    let terms: Vec<String> = items.iter().map(|item| item.term.to_string()).collect();
    terms.join(" ")
}

/// The alternate form of a sequence. It has a `:` in front of each item that gives a value.
fn sequence_key(items: &[Item]) -> String {
    let mut keys: Vec<String> = items
        .iter()
        .map(|item| format!("{:#}", item.term))
        .collect();
    for at in valued(items) {
        keys[at].insert(0, ':');
    }
    keys.join(" ")
}
