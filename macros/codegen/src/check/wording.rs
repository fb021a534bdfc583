//! What the messages of the searches share: how this grammar is written, and whether it wants warnings.

use crate::lower::Lowered;
use crate::model::{Model, RuleKind};
use crate::rust::mentions;
use derivant_engine::grammar::{TokenId, Unit};
use derivant_engine::pattern::Pattern;
use derivant_engine::support::text::quote;
use quote::ToTokens;
use syn::Attribute;

pub struct Wording<'a> {
    pub model: &'a Model,
    pub lowered: &'a Lowered,
    /// Whether declarations are written as attributes.
    is_derived: bool,
}

impl<'a> Wording<'a> {
    pub fn new(model: &'a Model, lowered: &'a Lowered) -> Self {
        let mut rules = model.rules.iter();
        Self {
            model,
            lowered,
            is_derived: rules.any(|rule| matches!(rule.kind, RuleKind::Derived(_))),
        }
    }

    /// Whether the grammar turns the warnings of the searches off.
    pub fn is_allowed(&self) -> bool {
        let mut rules = self.model.rules.iter();
        allows_warnings(&self.model.settings.attrs)
            || (self.is_derived && rules.any(|rule| allows_warnings(&rule.attrs)))
    }

    pub fn declaration(&self, word: &str, parts: &[String]) -> String {
        if self.is_derived {
            format!("#[{word}({})]", parts.join(", "))
        } else {
            format!("{word} {};", parts.join(" "))
        }
    }

    /// A token as the grammar writes it.
    pub fn token(&self, id: TokenId) -> String {
        let grammar = &self.lowered.grammar;
        let token = &grammar.tokens[id.index()];
        match &token.pattern {
            _ if !token.class.is_literal() => token.name.to_string(),
            Pattern::Text(bytes) if grammar.unit == Unit::Byte && !bytes.is_ascii() => {
                format!("b\"{}\"", Unit::Byte.encode(bytes).escape_ascii())
            }
            Pattern::Text(_) => quote(&token.name),
            _ => format!("{}i", quote(&token.name)),
        }
    }
}

fn allows_warnings(attrs: &[Attribute]) -> bool {
    let allows = |attr: &Attribute| mentions(attr.meta.to_token_stream(), "deprecated");
    attrs
        .iter()
        .any(|attr| attr.path().is_ident("allow") && allows(attr))
}
