//! A whole grammar, and what it says at its top.

use super::arena::ArenaDef;
use super::rivals::RivalDef;
use super::rule::{Build, RuleDef};
use super::term::Literal;
use super::token::TokenDef;
use derivant_engine::grammar::Unit;
use derivant_engine::pattern::Pattern;
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Path, Type};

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
    /// The type that guards read and effects change.
    pub context: Option<Type>,
    pub arena: Option<ArenaDef>,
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

impl Model {
    /// A rule's `#[expected]`. The parts of an enum that is no rule itself take that enum's.
    pub fn expected<'m>(&'m self, rule: &'m RuleDef) -> Option<&'m str> {
        let whole = rule
            .alternatives
            .iter()
            .find_map(|alternative| match alternative.build {
                Build::Variant(whole, _) => {
                    Some(&self.rules[whole]).filter(|own| own.is_only_a_type())
                }
                _ => None,
            });
        rule.expected
            .as_deref()
            .or_else(|| whole?.expected.as_deref())
    }

    pub fn new() -> Self {
        let settings = Settings {
            krate: quote::quote!(::derivant),
            unit: Unit::Char,
            foreign: None,
            state: None,
            context: None,
            arena: None,
            ambiguous: false,
            ebnf: false,
            print: None,
            visit: None,
            patterns: Vec::new(),
            derives: Vec::new(),
            attrs: Vec::new(),
        };
        Self {
            settings,
            tokens: Vec::new(),
            rivals: Vec::new(),
            rules: Vec::new(),
            indentation: None,
        }
    }
}

impl Settings {
    pub fn pattern(&self, name: &Ident) -> Option<&Pattern> {
        self.patterns
            .iter()
            .find(|(declared, _)| declared == name)
            .map(|(_, pattern)| pattern)
    }
}
