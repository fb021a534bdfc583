//! A declarator as a list, which is easier to read a type from than the nesting in the text.

use super::Derivation;

/// What a declaration says of one name, beside its specifiers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declarator<'src> {
    /// `None` in an abstract declarator.
    pub name: Option<&'src str>,
    /// From the name outwards: `*a[3]` is an array, and then a pointer.
    pub derivations: Vec<Derivation<'src>>,
}

impl<'src> Declarator<'src> {
    pub(super) fn named(name: &'src str) -> Self {
        Self {
            name: Some(name),
            derivations: Vec::new(),
        }
    }

    pub(super) fn then(mut self, derivation: Derivation<'src>) -> Self {
        self.derivations.push(derivation);
        self
    }
}
