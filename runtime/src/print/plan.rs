//! A *plan* is one way for a rule to derive a term: the steps that a walk then takes.

use derivant_engine::grammar::{Op, RuleId, TokenId};
use derivant_engine::support::intern::id;
use smallvec::SmallVec;

id! {
    /// A step of a plan. A plan is known by its first step, and the others follow it.
    pub(super) StepId
}

/// The way from a term down to a part of it. It is empty for the term itself.
pub(super) type Path = SmallVec<[u16; 4]>;

/// Where a child of a production gets its value.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) enum Source {
    /// The value says nothing about it.
    Dropped,
    Term(Path),
    /// A term's text, by the number of its fit.
    Text(Path, usize),
}

/// One of the answers of a rule for some term.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Goal {
    pub(super) rule: RuleId,
    /// Its position among them.
    pub(super) answer: u32,
}

/// What a derivation does next.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) enum Step {
    Token(TokenId, Source),
    Derive(Goal, Source),
    /// The tokens and reductions that the rule finds in a text.
    Verbatim(RuleId, Source),
    Reduce(Op),
    End,
}
