//! A grammar as the user wrote it. All three front ends produce this.

use derivant_runtime::__private::{Fixity, Pattern, Unit, quote};
use proc_macro2::{Ident, Span, TokenStream};
use std::fmt::{self, Display};
use syn::ext::IdentExt;
use syn::{Attribute, Path, Type, Visibility};

/// In a name that a front end made up, what follows this only makes it unique.
pub const UNIQUE: &str = "__derivant";

/// A name as messages show it.
pub fn shown(name: &Ident) -> String {
    let name = name.unraw().to_string();
    name.split(UNIQUE).next().unwrap_or_default().into()
}

/// A type's name in the methods of a visitor: `HttpHeader` and `HTTPHeader` are `http_header`.
pub fn hook_name(name: &Ident) -> String {
    let letters: Vec<char> = shown(name).chars().collect();
    let mut snake = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let follows = |test: fn(char) -> bool| at > 0 && test(letters[at - 1]);
        let starts_word = follows(|c| c.is_lowercase() || c.is_numeric())
            || (follows(char::is_uppercase)
                && letters.get(at + 1).is_some_and(|next| next.is_lowercase()));
        snake.extend((letter.is_uppercase() && starts_word).then_some('_'));
        snake.extend(letter.to_lowercase());
    }
    snake
}

pub struct Model {
    pub settings: Settings,
    pub tokens: Vec<TokenDef>,
    pub soft: Vec<(Literal, Span)>,
    pub rules: Vec<RuleDef>,
    pub indentation: Option<IndentationDef>,
}

pub struct IndentationDef {
    /// The declaration of the newline token. The indent and the dedent follow it.
    pub first: usize,
    /// `None` for those of `()`, `[]` and `{}` that the grammar has.
    pub brackets: Option<Vec<[Literal; 2]>>,
}

/// What a grammar says at its top.
pub struct Settings {
    /// The path of the `derivant` crate.
    pub krate: TokenStream,
    pub unit: Unit,
    /// The type of the tokens, if another lexer cuts them.
    pub foreign: Option<Type>,
    /// The state's type, and the span that makes `state` visible to actions.
    pub state: Option<(Type, Span)>,
    pub ambiguous: bool,
    pub ebnf: bool,
    /// Where the grammar asks for a printer.
    pub print: Option<Span>,
    /// The name of the visitor's trait.
    pub visit: Option<Ident>,
    pub derives: Vec<Path>,
    /// Attributes for every generated type.
    pub attrs: Vec<Attribute>,
}

pub struct TokenDef {
    /// `None` for a skip.
    pub name: Option<Ident>,
    pub span: Span,
    pub attrs: Vec<Attribute>,
    pub matcher: Matcher,
    pub value: Option<Conversion>,
    pub unreserved: bool,
    pub immediate: bool,
    pub not_before: Option<Pattern>,
    /// The function that prints its value.
    pub print: Option<syn::Expr>,
}

pub enum Matcher {
    Pattern(Pattern, Span),
    /// A function, and what its matches start with.
    Scanner(Path, Pattern),
    /// A Rust pattern over another lexer's tokens, with its guard.
    Foreign(TokenStream),
    /// A newline, an indent or a dedent.
    Layout,
    /// The same token as an earlier one, with another conversion.
    Same(usize),
    /// Stands in after an error.
    Broken,
}

/// How a token's text becomes its value.
pub struct Conversion {
    pub ty: Type,
    /// `None` for `FromStr`.
    pub function: Option<Action>,
}

#[derive(Clone)]
pub struct Action {
    pub code: Box<syn::Expr>,
    pub fallible: bool,
    /// For an action that fills the fields of a type of the user's.
    pub inverse: Option<Box<Inverse>>,
}

/// What the printer needs to undo such an action, as code.
#[derive(Clone)]
pub struct Inverse {
    /// For a struct or a variant: a pattern that takes it apart, and a datum for each field.
    pub fields: Option<(TokenStream, Vec<TokenStream>)>,
    /// The recipe that finds the fields in the value; for a struct or a variant, in their tuple.
    pub value: TokenStream,
    /// Where the fields are in the value of each labelled item.
    pub layouts: Vec<TokenStream>,
}

/// The function that describes a type of the user's to the printer.
pub fn describer(rule: &Ident) -> Ident {
    quote::format_ident!("__describe_{}", rule.unraw())
}

pub struct RuleDef {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub params: Vec<Ident>,
    pub kind: RuleKind,
    /// The function that prints its value.
    pub print: Option<syn::Expr>,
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
}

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

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Target {
    Token(usize),
    Rule(usize),
}

impl Model {
    pub fn new() -> Self {
        let (derives, attrs, tokens, soft, rules) = Default::default();
        let krate = quote::quote!(::derivant);
        let settings = Settings {
            krate,
            unit: Unit::Char,
            foreign: None,
            state: None,
            ambiguous: false,
            ebnf: false,
            print: None,
            visit: None,
            derives,
            attrs,
        };
        Self { settings, tokens, soft, rules, indentation: None }
    }
}

impl TokenDef {
    pub fn new(name: Option<Ident>, span: Span, matcher: Matcher) -> Self {
        let (attrs, value, unreserved, immediate, not_before, print) = Default::default();
        Self { name, span, attrs, matcher, value, unreserved, immediate, not_before, print }
    }
}

impl RuleDef {
    /// Whether the macro declares the type of its value.
    pub fn is_generated(&self) -> bool {
        matches!(self.kind, RuleKind::Struct | RuleKind::Enum)
    }

    /// Whether it is an enum that gets all its variants from its parts.
    pub fn is_only_a_type(&self) -> bool {
        let has = |role| self.alternatives.iter().any(|alternative| alternative.role == role);
        has(Role::Declared) && !has(Role::Matched)
    }

    /// Whether `#![print]` gives its type `Print`.
    pub fn is_printed(&self) -> bool {
        self.is_entry() && (self.is_generated() || matches!(self.kind, RuleKind::Derived(_)))
    }

    pub fn is_entry(&self) -> bool {
        self.params.is_empty()
            && !matches!(self.kind, RuleKind::Hidden(_))
            && !self.is_only_a_type()
    }

    /// Every term of its alternatives, outermost first.
    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        self.alternatives.iter().flat_map(|a| &a.items).for_each(|item| item.term.visit(visit));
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
        Self::new(span, vec![Term { kind: TermKind::Broken, span }.into()], Build::HandOn)
    }
}

/// The positions of the items that give a sequence its values.
pub fn valued(items: &[Item]) -> Vec<usize> {
    let labelled = items.iter().any(|item| item.label.is_some());
    let gives = |item: &Item| if labelled { item.label.is_some() } else { item.term.has_value() };
    (0..items.len()).filter(|&at| gives(&items[at])).collect()
}

impl From<Term> for Item {
    fn from(term: Term) -> Self {
        Self { attrs: Vec::new(), label: None, term }
    }
}

impl Term {
    pub fn name(name: &Ident) -> Self {
        Self { kind: TermKind::Name(name.clone(), Vec::new()), span: name.span() }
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
            TermKind::Repeat(repeat) => {
                [&repeat.item].into_iter().chain(&repeat.separator).collect()
            }
            TermKind::Group(choices) => choices.iter().flatten().map(|item| &item.term).collect(),
            TermKind::Optional(inner)
            | TermKind::Not(inner)
            | TermKind::Text(inner)
            | TermKind::Argument(inner) => vec![inner],
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Term> {
        match &mut self.kind {
            TermKind::Literal(_) | TermKind::Layout(_) | TermKind::Span | TermKind::Broken => {
                Vec::new()
            }
            TermKind::Name(_, arguments) => arguments.iter_mut().collect(),
            TermKind::Repeat(repeat) => {
                [&mut repeat.item].into_iter().chain(&mut repeat.separator).collect()
            }
            TermKind::Group(choices) => {
                choices.iter_mut().flatten().map(|item| &mut item.term).collect()
            }
            TermKind::Optional(inner)
            | TermKind::Not(inner)
            | TermKind::Text(inner)
            | TermKind::Argument(inner) => vec![inner],
        }
    }

    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.visit(visit));
    }

    /// Looks through what stands for a parameter.
    pub fn bare(&self) -> &Term {
        if let TermKind::Argument(inner) = &self.kind { inner.bare() } else { self }
    }
}

impl Literal {
    /// Whether `soft` with this literal speaks of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        self.text == other.text
            || ((self.any_case || other.any_case)
                && self.text.to_lowercase() == other.text.to_lowercase())
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", quote(&self.text), if self.any_case { "i" } else { "" })
    }
}

/// Prints a term as it is written. The alternate form also tells apart all that differs in value, so
/// equal terms have equal keys.
impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alternate = f.alternate();
        let show = |term: &Term| if alternate { format!("{term:#}") } else { term.to_string() };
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
                write!(f, "{}{}", show(&repeat.item), if repeat.at_least_one { '+' } else { '*' })?;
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
                    items.iter().enumerate().map(item).collect::<Vec<_>>().join(" ")
                };
                write!(f, "({})", choices.iter().map(sequence).collect::<Vec<_>>().join(" | "))
            }
            TermKind::Not(inner) => write!(f, "!{}", show(inner)),
            TermKind::Text(inner) => write!(f, "${}", show(inner)),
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
    items.iter().map(|item| item.term.to_string()).collect::<Vec<_>>().join(" ")
}
