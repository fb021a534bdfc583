//! The names of a grammar.

use super::grammar::Model;
use proc_macro2::Ident;
use std::collections::HashMap;
use syn::ext::IdentExt;

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Target {
    Token(usize),
    Rule(usize),
}

pub struct Scope(HashMap<String, Target>);

impl Scope {
    /// Of two equal names, the first counts.
    pub fn new(model: &Model) -> Self {
        let mut targets = HashMap::new();
        let mut declare = |name: &Ident, target| {
            targets.entry(name.unraw().to_string()).or_insert(target);
        };
        for (at, token) in model.tokens.iter().enumerate() {
            if let Some(name) = &token.name {
                declare(name, Target::Token(at));
            }
        }
        for (at, rule) in model.rules.iter().enumerate() {
            declare(&rule.name, Target::Rule(at));
        }
        Self(targets)
    }

    pub fn get(&self, name: &Ident) -> Option<Target> {
        self.0.get(&name.unraw().to_string()).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}
