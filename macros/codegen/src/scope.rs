//! The names of a grammar.

use crate::model::{Model, Target};
use proc_macro2::Ident;
use std::collections::HashMap;
use syn::ext::IdentExt;

pub struct Scope(HashMap<String, Target>);

impl Scope {
    /// Of two equal names, the first counts.
    pub fn new(model: &Model) -> Self {
        let tokens = model.tokens.iter().enumerate();
        let tokens =
            tokens.filter_map(|(at, token)| Some((token.name.as_ref()?, Target::Token(at))));
        let rules = model
            .rules
            .iter()
            .enumerate()
            .map(|(at, rule)| (&rule.name, Target::Rule(at)));
        Self(
            tokens
                .chain(rules)
                .rev()
                .map(|(name, target)| (name.unraw().to_string(), target))
                .collect(),
        )
    }

    pub fn get(&self, name: &Ident) -> Option<Target> {
        self.0.get(&name.unraw().to_string()).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

/// The name that `wrong` is most likely a slip for.
pub fn nearest<'a>(wrong: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |name: &str| strsim::osa_distance(&wrong.to_lowercase(), &name.to_lowercase());
    let close = names.map(|name| (distance(name), name));
    close
        .filter(|&(distance, _)| distance <= wrong.len().div_ceil(3))
        .min()
        .map(|(_, name)| name)
}
