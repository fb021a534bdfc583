//! A grammar as the user wrote it. All three front ends produce this.

mod name;
mod rivals;
mod term;

pub use name::{UNIQUE, describer, hook_name, shown};
pub use rivals::{Effect, RivalDef, Subject};
pub use term::{Item, Literal, Repeat, Term, TermKind, spell, valued};

use derivant_engine::grammar::{Fixity, Unit};
use derivant_engine::pattern::Pattern;
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Path, Type, Visibility};

pub struct Model {
    pub settings: Settings,
    pub tokens: Vec<TokenDef>,
    pub rivals: Vec<RivalDef>,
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
    /// The `pattern` declarations so far.
    pub patterns: Vec<(Ident, Pattern)>,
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
    /// A pattern, and how it is written.
    Pattern(Pattern, TokenStream),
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

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Target {
    Token(usize),
    Rule(usize),
}

impl Model {
    pub fn new() -> Self {
        let (derives, attrs, tokens, rivals, rules) = Default::default();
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
            patterns: Vec::new(),
            derives,
            attrs,
        };
        Self {
            settings,
            tokens,
            rivals,
            rules,
            indentation: None,
        }
    }
}

impl Settings {
    pub fn pattern(&self, name: &Ident) -> Option<&Pattern> {
        self.patterns
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, pattern)| pattern)
    }
}

impl TokenDef {
    pub fn new(name: Option<Ident>, span: Span, matcher: Matcher) -> Self {
        let (attrs, value, unreserved, immediate, not_before, print) = Default::default();
        Self {
            name,
            span,
            attrs,
            matcher,
            value,
            unreserved,
            immediate,
            not_before,
            print,
        }
    }
}

impl RuleDef {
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
            && !matches!(self.kind, RuleKind::Hidden(_))
            && !self.is_only_a_type()
    }

    /// Every term of its alternatives, outermost first.
    pub fn visit(&self, visit: &mut impl FnMut(&Term)) {
        self.alternatives
            .iter()
            .flat_map(|a| &a.items)
            .for_each(|item| item.term.visit(visit));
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
        Self::new(
            span,
            vec![
                Term {
                    kind: TermKind::Broken,
                    span,
                }
                .into(),
            ],
            Build::HandOn,
        )
    }
}
