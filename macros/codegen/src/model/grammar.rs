//! A whole grammar, and what it says at its top.

use super::arena::ArenaDef;
use super::outline::Outline;
use super::parameters::Parameters;
use super::rivals::RivalDef;
use super::rule::{Build, RuleDef, RuleKind};
use super::term::Literal;
use super::token::TokenDef;
use super::used::UseDef;
use crate::rust::free_lifetimes;
use derivant_engine::grammar::Unit;
use derivant_engine::pattern::Pattern;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::{Attribute, Lifetime, Path, Type};

pub struct Model {
    pub settings: Settings,
    pub tokens: Vec<TokenDef>,
    pub rivals: Vec<RivalDef>,
    pub rules: Vec<RuleDef>,
    pub indentation: Option<IndentationDef>,
    /// The user's own types.
    pub outlines: Vec<Outline>,
}

pub struct IndentationDef {
    /// The declaration of the newline token. The indent and the dedent follow it.
    pub first: usize,
    /// `None` for those of `()`, `[]` and `{}` that the grammar has.
    pub brackets: Option<Vec<[Literal; 2]>>,
}

/// What a grammar says at its top.
#[derive(Clone)]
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
    pub parameters: Parameters,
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

    /// The rules of other grammars, each with the index of its declaration. Their order is that of the engine's.
    pub fn uses(&self) -> impl Iterator<Item = (usize, &RuleDef, &UseDef)> {
        self.rules
            .iter()
            .enumerate()
            .filter_map(|(def, rule)| match &rule.kind {
                RuleKind::Used(used) => Some((def, rule, &**used)),
                _ => None,
            })
    }

    /// The position of a declaration among the [`uses`](Self::uses).
    pub fn use_number(&self, def: usize) -> usize {
        self.uses().take_while(|used| used.0 < def).count()
    }

    pub fn has_uses(&self) -> bool {
        self.uses().next().is_some()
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
            parameters: Parameters::default(),
        };
        Self {
            settings,
            tokens: Vec::new(),
            rivals: Vec::new(),
            rules: Vec::new(),
            indentation: None,
            outlines: Vec::new(),
        }
    }
}

impl Settings {
    /// The lifetimes in the state's type that are not the input's.
    pub fn state_lifetimes(&self) -> Vec<Lifetime> {
        let Some((ty, _)) = &self.state else {
            return Vec::new();
        };
        let mut lifetimes = free_lifetimes(ty.to_token_stream());
        lifetimes.retain(|lifetime| lifetime.ident != "src");
        lifetimes
    }

    pub fn pattern(&self, name: &Ident) -> Option<&Pattern> {
        self.patterns
            .iter()
            .find(|(declared, _)| declared == name)
            .map(|(_, pattern)| pattern)
    }
}
