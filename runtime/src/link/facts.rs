//! What a rule says about itself in constants, so that rustc can refuse some mistakes that span grammars.
//!
//! Rules may use each other, and constants may not. So a rule has its facts three times. The first know nothing
//! of other grammars, and each of the others builds on the one before it of the rules that it uses. They err
//! towards no mistake. The linker finds the rest.

/// The facts of one rule.
#[derive(Clone, Copy)]
pub struct Facts {
    /// Where it is declared, if it can match just a used rule and is not generic.
    pub identity: &'static str,
    /// Whether it is sure to match the empty text.
    pub is_nullable: bool,
    /// The used rules that it can match with nothing else.
    pub alone: &'static [Facts],
}

impl Facts {
    /// Those of a rule that always takes a token of its own.
    pub const SOLID: Self = Self {
        identity: "",
        is_nullable: false,
        alone: &[],
    };

    /// Whether it is the rule with this identity, or can match that one and nothing else.
    pub const fn may_be(&self, identity: &str) -> bool {
        let mut at = 0;
        while at < self.alone.len() {
            if self.alone[at].may_be(identity) {
                return true;
            }
            at += 1;
        }
        are_equal(self.identity.as_bytes(), identity.as_bytes())
    }
}

const fn are_equal(mut one: &[u8], mut other: &[u8]) -> bool {
    while let ([first, rest @ ..], [second, others @ ..]) = (one, other)
        && *first == *second
    {
        (one, other) = (rest, others);
    }
    one.is_empty() && other.is_empty()
}
