//! The alphabet that the engine derives by.
//!
//! A terminal is a token in a role. Most tokens have only their plain role. There are three reasons
//! for more:
//!
//! - A token that can start an infix or postfix operator has a terminal for each [`Binding`] that it
//!   starts. Precedence can then forbid "`+` as an operator of this rule" after an operand, and
//!   leave every other use of `+` alone.
//! - A token whose text may also be read as some `X` has a terminal for "this token, where `X` could
//!   be read too". Whatever takes the token takes that terminal as well, but `!X` forbids it.
//! - A token that starts a used rule comes after the skips of the grammar that uses it. It has a terminal for
//!   each such [gap](super::gaps).
//!
//! The lexer yields the roles that the parser can accept, which is nearly always one.

use super::{Grammar, GrammarId, RuleId, Token, TokenId};
use crate::support::intern::id;
use crate::support::set::Set;
use smallvec::SmallVec;

id! {
    /// A token in a role. The plain role has the token's own number.
    pub Terminal
}
id! {
    /// One of a token's sets of [lookalikes](Token::lookalikes), counted from 1.
    pub Lookalikes
}

impl Terminal {
    pub const END: Self = Self(0);

    #[inline(always)]
    pub fn plain(token: TokenId) -> Self {
        Self(token.0)
    }
}

impl Lookalikes {
    /// The text can be read as no forbidden token.
    pub(crate) const NONE: Self = Self(0);

    /// The largest of the token's sets that has only members of `found`.
    pub fn within(found: &Set, token: &Token) -> Self {
        let largest = token
            .lookalikes
            .iter()
            .rposition(|set| set.difference(found).is_empty());
        largest.map_or(Self::NONE, |at| Self(at as u32 + 1))
    }
}

/// How tightly an operator holds its left operand.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Binding {
    /// The [family](super::operands) of the operator's rule.
    pub family: RuleId,
    pub power: u64,
    pub nonassoc: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Role {
    token: TokenId,
    binding: Option<Binding>,
    lookalikes: Lookalikes,
    gap: GrammarId,
}

/// The roles of all tokens.
#[derive(Debug)]
pub struct Terminals {
    roles: Vec<Role>,
    by_token: Vec<Set>,
    /// The tokens that have more than their plain role.
    has_other_roles: Set,
    /// Those of `by_token` that have no lookalikes, which the plain loop asks for.
    usual: Vec<SmallVec<[Terminal; 4]>>,
}

impl Terminals {
    pub fn new(tokens: &[Token]) -> Self {
        let mut terminals = Self {
            roles: Vec::new(),
            by_token: vec![Set::default(); tokens.len()],
            has_other_roles: Set::default(),
            usual: vec![SmallVec::new(); tokens.len()],
        };
        let plain = |at: usize| Role {
            token: TokenId(at as u32),
            binding: None,
            lookalikes: Lookalikes::NONE,
            gap: tokens[at].gap,
        };
        (0..tokens.len()).for_each(|at| terminals.push(plain(at)));
        for (at, token) in tokens.iter().enumerate() {
            for number in 1..=token.lookalikes.len() as u32 {
                terminals.push(Role {
                    lookalikes: Lookalikes(number),
                    ..plain(at)
                });
            }
        }
        terminals
    }

    /// Lets a token start an operator with this binding.
    pub fn add(&mut self, token: TokenId, binding: Binding) {
        for terminal in self.unbound(Terminal::plain(token)).iter() {
            let role = Role {
                binding: Some(binding),
                ..self.roles[terminal]
            };
            if self.find(role).is_none() {
                self.push(role);
            }
        }
    }

    /// The same terminal after another gap. No token may gain a binding after this.
    pub(super) fn after_gap(&mut self, terminal: Terminal, gap: GrammarId) -> Terminal {
        let moved = |role: Role| Role { gap, ..role };
        for other in self.of(self.token(terminal)).clone().iter() {
            let role = moved(self.roles[other]);
            if self.find(role).is_none() {
                self.push(role);
            }
        }
        let found = self.find(moved(self.roles[terminal.index()]));
        Terminal(found.expect("it has been added") as u32)
    }

    /// These terminals, and those that differ from them only in their gap.
    pub(super) fn after_any_gap(&self, terminals: &Set) -> Set {
        let alike = |terminal: usize| {
            let own = self.roles[terminal];
            let others = self.of(own.token).iter();
            others.filter(move |&other| {
                Role {
                    gap: own.gap,
                    ..self.roles[other]
                } == own
            })
        };
        terminals.iter().flat_map(alike).collect()
    }

    /// The grammar whose skips may stand before a terminal.
    pub(crate) fn gap(&self, terminal: Terminal) -> GrammarId {
        self.roles[terminal.index()].gap
    }

    /// Whether it starts no operator, and its text has no lookalike.
    pub(crate) fn is_ordinary(&self, terminal: Terminal) -> bool {
        let role = self.roles[terminal.index()];
        role.binding.is_none() && role.lookalikes == Lookalikes::NONE
    }

    pub fn len(&self) -> usize {
        self.roles.len()
    }

    #[inline]
    pub fn token(&self, terminal: Terminal) -> TokenId {
        self.roles[terminal.index()].token
    }

    pub fn lookalikes(&self, terminal: Terminal) -> Lookalikes {
        self.roles[terminal.index()].lookalikes
    }

    /// All the roles of a token.
    pub fn of(&self, token: TokenId) -> &Set {
        &self.by_token[token.index()]
    }

    /// Whether a token has a role among `terminals`. Unlike [`of`](Self::of), that mostly takes
    /// the same time however many terminals there are.
    pub(crate) fn has_role_in(&self, token: TokenId, terminals: &Set) -> bool {
        terminals.contains(token.index())
            || (self.has_other_roles.contains(token.index()) && self.of(token).meets(terminals))
    }

    /// Adds the roles of a token to `terminals`.
    pub(crate) fn add_roles(&self, token: TokenId, terminals: &mut Set) {
        terminals.insert(token.index());
        if self.has_other_roles.contains(token.index()) {
            terminals.add_all(self.of(token));
        }
    }

    /// The roles of a token whose text has these lookalikes.
    pub(crate) fn with_lookalikes(
        &self,
        token: TokenId,
        lookalikes: Lookalikes,
    ) -> impl Iterator<Item = Terminal> {
        let all = self
            .of(token)
            .iter()
            .map(|terminal| Terminal(terminal as u32));
        all.filter(move |&terminal| self.lookalikes(terminal) == lookalikes)
    }

    /// The roles of a token whose text has no lookalike.
    #[inline]
    pub(crate) fn without_lookalikes(&self, token: TokenId) -> &[Terminal] {
        &self.usual[token.index()]
    }

    /// The terminals that an item takes: the roles of its token after the same gap, in which it starts no operator.
    pub(crate) fn unbound(&self, item: Terminal) -> Set {
        let Role { token, gap, .. } = self.roles[item.index()];
        let is_taken = |role: Role| role.binding.is_none() && role.gap == gap;
        self.of(token)
            .iter()
            .filter(|&terminal| is_taken(self.roles[terminal]))
            .collect()
    }

    /// The terminals that `!X` rules out, for each `X` in `forbidden`.
    pub(crate) fn forbidden_by(&self, forbidden: &Set, tokens: &[Token]) -> Set {
        let is_forbidden = |&terminal: &usize| {
            let Role {
                token, lookalikes, ..
            } = self.roles[terminal];
            let sets = &tokens[token.index()].lookalikes;
            let looks_forbidden = lookalikes
                .index()
                .checked_sub(1)
                .is_some_and(|at| sets[at].meets(forbidden));
            forbidden.contains(token.index()) || looks_forbidden
        };
        (0..self.len()).filter(is_forbidden).collect()
    }

    /// Of some terminals that match the same text, keeps those that are read. The best come first.
    pub(crate) fn keep_read(&self, tied: &mut Vec<Terminal>, grammar: &Grammar) {
        let read = grammar.read_among(tied.iter().map(|&terminal| self.token(terminal)));
        let rank = |terminal| read.iter().position(|&token| token == self.token(terminal));
        tied.retain(|&terminal| rank(terminal).is_some());
        tied.sort_by_key(|&terminal| rank(terminal));
    }

    /// The tokens behind some terminals.
    pub fn tokens(&self, terminals: &Set) -> Set {
        terminals
            .iter()
            .map(|terminal| self.roles[terminal].token.index())
            .collect()
    }

    /// The same tokens as `terminals`, where they start an operator of `binding`.
    pub fn bound(&self, terminals: &Set, binding: Binding) -> Set {
        let bind = |terminal: usize| Role {
            binding: Some(binding),
            ..self.roles[terminal]
        };
        terminals
            .iter()
            .filter_map(|terminal| self.find(bind(terminal)))
            .collect()
    }

    /// The terminals that start an operator whose binding passes `test`.
    pub fn operators(&self, test: impl Fn(Binding) -> bool) -> Set {
        (0..self.len())
            .filter(|&terminal| self.roles[terminal].binding.is_some_and(&test))
            .collect()
    }

    fn push(&mut self, role: Role) {
        if role.token.index() != self.roles.len() {
            self.has_other_roles.insert(role.token.index());
        }
        self.by_token[role.token.index()].insert(self.roles.len());
        if role.lookalikes == Lookalikes::NONE {
            self.usual[role.token.index()].push(Terminal(self.roles.len() as u32));
        }
        self.roles.push(role);
    }

    fn find(&self, role: Role) -> Option<usize> {
        self.of(role.token)
            .iter()
            .find(|&terminal| self.roles[terminal] == role)
    }
}
