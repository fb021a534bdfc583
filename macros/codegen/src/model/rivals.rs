//! The declarations that change how a token treats its rivals.

use super::name::shown;
use super::term::Literal;
use super::token::TokenDef;
use proc_macro2::{Ident, Span};
use std::collections::HashMap;
use std::fmt;

/// One literal or name after `soft`, `fallback`, `glued` or `reserved`.
#[derive(Clone)]
pub struct RivalDef {
    pub effect: Effect,
    pub subject: Subject,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Soft,
    Fallback,
    Glued,
    Reserved,
}

#[derive(Clone)]
pub enum Subject {
    Literal(Literal),
    Token(Ident),
}

/// What the declarations say of each literal.
pub struct LiteralEffects(HashMap<String, Vec<(Literal, Effect)>>);

impl LiteralEffects {
    pub fn new(rivals: &[RivalDef]) -> Self {
        let mut by_text = HashMap::<_, Vec<_>>::new();
        for rival in rivals {
            if let Subject::Literal(literal) = &rival.subject {
                let alike = by_text.entry(literal.folded()).or_default();
                alike.push((literal.clone(), rival.effect));
            }
        }
        Self(by_text)
    }

    /// In the order of their declarations.
    pub fn of(&self, literal: &Literal) -> Vec<Effect> {
        let alike = self.0.get(&literal.folded()).into_iter().flatten();
        let covering = alike.filter(|(declared, _)| declared.covers(literal));
        covering.map(|&(_, effect)| effect).collect()
    }
}

impl Effect {
    const ALL: [Self; 4] = [Self::Soft, Self::Fallback, Self::Glued, Self::Reserved];

    /// The effect that this word declares.
    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|effect| effect.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Soft => "soft",
            Self::Fallback => "fallback",
            Self::Glued => "glued",
            Self::Reserved => "reserved",
        }
    }

    /// Whether it can be said of a named token, and not only of a literal.
    pub fn takes_names(self) -> bool {
        matches!(self, Self::Soft | Self::Fallback)
    }
}

impl Subject {
    /// In a derive, a token has the name of its field, and a suffix that makes that unique.
    pub fn is_token(&self, token: &TokenDef) -> bool {
        let (Self::Token(name), Some(declared)) = (self, &token.name) else {
            return false;
        };
        let field = shown(declared);
        name == declared || *name == field || *name == format!("r#{field}")
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(literal) => literal.fmt(f),
            Self::Token(name) => write!(f, "`{}`", shown(name)),
        }
    }
}
