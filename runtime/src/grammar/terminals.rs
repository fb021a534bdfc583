//! The alphabet that the engine derives by.
//!
//! A terminal is a token in a role. Most tokens have only their plain role. One that can start an
//! infix or postfix operator has a further terminal for each [`Binding`] that it starts. Precedence
//! can then forbid "`+` as an operator of this rule" after an operand, and leave every other use of
//! `+` alone. The lexer yields the roles that the parser can accept, which is nearly always one.

use super::{RuleId, TokenId};
use crate::intern::id;
use crate::set::Set;

id! {
    /// A token in a role. The plain role has the token's own number.
    pub(crate) Terminal
}

impl Terminal {
    pub(crate) const END: Self = Self(0);

    pub(crate) fn plain(token: TokenId) -> Self {
        Self(token.0)
    }
}

/// How tightly an operator of a rule holds its left operand.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) struct Binding {
    pub(crate) rule: RuleId,
    pub(crate) power: u64,
    pub(crate) nonassoc: bool,
}

#[derive(Debug)]
pub(crate) struct Terminals {
    roles: Vec<(TokenId, Option<Binding>)>,
    by_token: Vec<Set>,
}

impl Terminals {
    pub(crate) fn new(tokens: usize) -> Self {
        Self {
            roles: (0..tokens as u32).map(|token| (TokenId(token), None)).collect(),
            by_token: (0..tokens).map(|token| Set::from_iter([token])).collect(),
        }
    }

    pub(crate) fn add(&mut self, token: TokenId, binding: Binding) {
        if self.find(token, binding).is_none() {
            self.by_token[token.index()].insert(self.roles.len());
            self.roles.push((token, Some(binding)));
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.roles.len()
    }

    #[inline]
    pub(crate) fn token(&self, terminal: Terminal) -> TokenId {
        self.roles[terminal.index()].0
    }

    /// All the roles of a token.
    pub(crate) fn of(&self, token: TokenId) -> &Set {
        &self.by_token[token.index()]
    }

    /// The tokens behind some terminals.
    pub(crate) fn tokens(&self, terminals: &Set) -> Set {
        terminals.iter().map(|terminal| self.roles[terminal].0.index()).collect()
    }

    /// The same tokens as `terminals`, where they start an operator of `binding`.
    pub(crate) fn bound(&self, terminals: &Set, binding: Binding) -> Set {
        terminals.iter().filter_map(|terminal| self.find(self.roles[terminal].0, binding)).collect()
    }

    /// The terminals that start an operator whose binding passes `test`.
    pub(crate) fn operators(&self, test: impl Fn(Binding) -> bool) -> Set {
        (0..self.len()).filter(|&terminal| self.roles[terminal].1.is_some_and(&test)).collect()
    }

    fn find(&self, token: TokenId, binding: Binding) -> Option<usize> {
        self.of(token).iter().find(|&terminal| self.roles[terminal].1 == Some(binding))
    }
}
