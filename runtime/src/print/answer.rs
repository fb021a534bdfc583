//! What a parent needs to know of a derivation.
//!
//! Lookaheads and precedence tie a derivation to its neighbours in two ways: it starts with some
//! terminal, and it forbids some terminals to follow. So a rule has several answers for one term,
//! and none of them is both dearer and harder to place than another.

use derivant_engine::grammar::bnf::Bnf;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{RuleId, TokenId};
use derivant_engine::support::intern::{Interner, id};
use derivant_engine::support::set::Set;
use smallvec::SmallVec;
use std::cell::RefCell;

id! {
    /// A set of terminals that must not come next.
    pub(super) Forbidden
}

impl Forbidden {
    pub(super) const NOTHING: Self = Self(0);
}

/// How a derivation starts.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum First {
    /// It has no tokens.
    Empty,
    /// With a token that nothing forbids. Not telling these apart saves many states.
    Free,
    Terminal(Terminal),
}

/// What a parent needs to know of a derivation.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Answer {
    pub(super) rule: RuleId,
    /// Its tokens, less a number that is the same for all the answers of its term.
    pub(super) cost: u32,
    pub(super) first: First,
    pub(super) forbidden: Forbidden,
}

/// The sets of terminals that answers forbid.
pub(super) struct Lookaheads {
    sets: RefCell<Interner<Forbidden, Set>>,
    /// That of each ban in the grammar.
    pub(super) bans: Vec<Forbidden>,
    /// The tokens that some ban forbids in some role.
    tokens: Set,
}

impl Lookaheads {
    pub(super) fn new(bnf: &Bnf) -> Self {
        let mut sets = Interner::default();
        sets.intern(Set::default());
        let bans = bnf
            .bans
            .iter()
            .map(|ban| sets.intern(ban.clone()))
            .collect();
        let terminals = bnf
            .bans
            .iter()
            .fold(Set::default(), |all, ban| all.union(ban));
        Self {
            sets: RefCell::new(sets),
            bans,
            tokens: bnf.terminals.tokens(&terminals),
        }
    }

    pub(super) fn may_end(&self, answer: &Answer) -> bool {
        !self.forbids(answer.forbidden, Terminal::END)
    }

    pub(super) fn first(&self, token: TokenId, terminal: Terminal) -> First {
        if self.tokens.contains(token.index()) {
            First::Terminal(terminal)
        } else {
            First::Free
        }
    }

    pub(super) fn forbids(&self, set: Forbidden, terminal: Terminal) -> bool {
        self.sets.borrow()[set].contains(terminal.index())
    }

    pub(super) fn union(&self, a: Forbidden, b: Forbidden) -> Forbidden {
        if a == b || a == Forbidden::NOTHING || b == Forbidden::NOTHING {
            return a.max(b);
        }
        let mut sets = self.sets.borrow_mut();
        let both = sets[a].union(&sets[b]);
        sets.intern(both)
    }

    /// `left` and then `right`, unless the one forbids the other.
    pub(super) fn concat(&self, left: &Answer, right: &Answer) -> Option<Answer> {
        let forbidden = match right.first {
            First::Empty => self.union(left.forbidden, right.forbidden),
            First::Terminal(next) if self.forbids(left.forbidden, next) => return None,
            _ => right.forbidden,
        };
        let first = if left.first == First::Empty {
            right.first
        } else {
            left.first
        };
        Some(Answer {
            first,
            forbidden,
            cost: left.cost.saturating_add(right.cost),
            ..*right
        })
    }

    /// Whether `a` may stand wherever `b` may.
    pub(super) fn can_replace(&self, a: &Answer, b: &Answer) -> bool {
        let starts_as_well =
            a.first == b.first || matches!((a.first, b.first), (First::Free, First::Terminal(_)));
        starts_as_well && self.union(a.forbidden, b.forbidden) == b.forbidden
    }

    /// Adds `new` to `all` unless one of them is as good, and drops those that it beats.
    pub(super) fn offer<T: AsRef<Answer>>(&self, all: &mut SmallVec<[T; 2]>, new: T) -> bool {
        let answer = *new.as_ref();
        let is_as_good = |old: &Answer| old.cost <= answer.cost && self.can_replace(old, &answer);
        if all.iter().map(T::as_ref).any(is_as_good) {
            return false;
        }
        let is_beaten = |old: &Answer| answer.cost < old.cost && self.can_replace(&answer, old);
        all.retain(|old| !is_beaten(old.as_ref()));
        all.push(new);
        true
    }
}
