//! The parameters of a generic type of the user's. Such a type is a grammar by itself.

use proc_macro2::Ident;
use syn::{GenericParam, WherePredicate};

#[derive(Clone, Default)]
pub struct Parameters {
    /// Its types and constants, without bounds and defaults.
    pub all: Vec<GenericParam>,
    /// The bounds that the user has written.
    pub bounds: Vec<WherePredicate>,
    /// The types that stand for rules.
    pub rules: Vec<Ident>,
    /// The types that `FromStr` makes of a token.
    pub parsed: Vec<Ident>,
}

impl Parameters {
    /// Its types, without the constants.
    pub fn types(&self) -> impl Iterator<Item = &GenericParam> {
        self.all
            .iter()
            .filter(|own| matches!(own, GenericParam::Type(_)))
    }
}
