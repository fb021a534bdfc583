//! The declaration of a token or a skip.

use super::action::Action;
use super::hook::HookDef;
use derivant_engine::pattern::Pattern;
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Path, Type};

#[derive(Clone)]
pub struct TokenDef {
    /// `None` for a skip.
    pub name: Option<Ident>,
    pub span: Span,
    pub attrs: Vec<Attribute>,
    pub matcher: Matcher,
    /// They run at each of its uses.
    pub hooks: Vec<HookDef>,
    pub value: Option<Conversion>,
    pub unreserved: bool,
    pub immediate: bool,
    pub not_before: Option<Pattern>,
    /// The function that prints its value.
    pub print: Option<syn::Expr>,
    /// Its name in messages.
    pub expected: Option<String>,
}

#[derive(Clone)]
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
#[derive(Clone)]
pub struct Conversion {
    pub ty: Type,
    /// `None` for `FromStr`.
    pub function: Option<Action>,
}

impl TokenDef {
    pub fn new(name: Option<Ident>, span: Span, matcher: Matcher) -> Self {
        Self {
            name,
            span,
            attrs: Vec::new(),
            matcher,
            hooks: Vec::new(),
            value: None,
            unreserved: false,
            immediate: false,
            not_before: None,
            print: None,
            expected: None,
        }
    }
}
