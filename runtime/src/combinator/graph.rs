//! The graph of parsers. Nodes are never freed, and what a node matches never changes.
//!
//! The graph is also the parse forest: a node stands for the set of its empty parses.

use super::error::Error;
use super::values::{Action, Stack};
use std::cell::{Cell, OnceCell};
use typed_arena::Arena;

pub(super) type Ref<'g, T> = &'g ParserNode<'g, T>;

/// Takes the left side's value off the stack, and says what comes after it.
pub(super) type Continuation<'g, T> = &'g (dyn Fn(&mut Stack) -> Ref<'g, T> + 'g);

pub(super) enum Kind<'g, T> {
    /// ∅
    Empty,
    /// ε, with one parse: this action, if any.
    Epsilon(Option<&'g Action>),
    /// δ(p): the empty parses of `p`, and nothing else of it.
    Null(Ref<'g, T>),
    Token(&'g Test<T>),
    /// p ∪ q
    Or(Ref<'g, T>, Ref<'g, T>),
    /// p ∘ q
    Then(Ref<'g, T>, Ref<'g, T>),
    /// p ↪ f, where `f` puts empty parses at both ends. Unlike closures, these compose flatly.
    Reduce {
        before: Ref<'g, T>,
        inner: Ref<'g, T>,
        after: Ref<'g, T>,
    },
    NonEmpty(Ref<'g, T>),
    /// `expanded` is the union of `next(v)` over the empty parses `v` of `left`.
    Bind {
        left: Ref<'g, T>,
        next: Continuation<'g, T>,
        expanded: Ref<'g, T>,
    },
    /// A node that others point to before it is known: the papers' laziness.
    Pending,
}

impl<T> Clone for Kind<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Kind<'_, T> {}

impl<'g, T> Kind<'g, T> {
    /// The nodes that decide what it matches.
    pub(super) fn children(self) -> impl Iterator<Item = Ref<'g, T>> {
        let both = match self {
            Self::Or(a, b)
            | Self::Then(a, b)
            | Self::Bind {
                left: a,
                expanded: b,
                ..
            } => [Some(a), Some(b)],
            Self::Reduce { inner, .. } | Self::NonEmpty(inner) => [Some(inner), None],
            _ => [None, None],
        };
        both.into_iter().flatten()
    }

    /// Its facts, given those of its children.
    pub(super) fn facts(self) -> Facts {
        let (nullable, consumes) = match self {
            Self::Empty | Self::Pending => (false, false),
            Self::Epsilon(_) | Self::Null(_) => (true, false),
            Self::Token(_) => (false, true),
            Self::Or(a, b) => (a.nullable() || b.nullable(), a.consumes() || b.consumes()),
            Self::Then(a, b) => (
                a.nullable() && b.nullable(),
                (a.consumes() && b.is_alive()) || (a.is_alive() && b.consumes()),
            ),
            Self::Reduce { inner, .. } => (inner.nullable(), inner.consumes()),
            Self::NonEmpty(inner) => (false, inner.consumes()),
            Self::Bind { left, expanded, .. } => {
                (expanded.nullable(), left.consumes() || expanded.consumes())
            }
        };
        Facts { nullable, consumes }
    }
}

/// Accepts a token, and gives the action that pushes its value.
pub(super) struct Test<T> {
    pub(super) label: Box<dyn Fn() -> String>,
    pub(super) accept: Box<Accept<T>>,
}

type Accept<T> = dyn Fn(&T) -> Option<Box<Action>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Facts {
    nullable: bool,
    /// Whether it matches some tokens. Behind a `bind` or a test it errs towards yes.
    consumes: bool,
}

/// What is known about the empty parses of a node.
#[derive(Clone, Copy)]
pub(super) enum Census {
    Unknown,
    /// They are being counted, or are infinitely many.
    Open,
    /// Their number, and the nodes in the largest. Both saturate.
    Finite {
        count: u64,
        size: u32,
    },
}

pub(super) struct ParserNode<'g, T> {
    pub(super) kind: Cell<Kind<'g, T>>,
    /// Until the node is `settled`, these may still turn true.
    pub(super) facts: Cell<Facts>,
    pub(super) settled: Cell<bool>,
    pub(super) census: Cell<Census>,
    /// The number of the latest token that it was derived by, and the result once there is one.
    pub(super) memo: Cell<(u64, Option<Ref<'g, T>>)>,
}

impl<T> ParserNode<'_, T> {
    pub(super) fn nullable(&self) -> bool {
        self.facts.get().nullable
    }

    pub(super) fn consumes(&self) -> bool {
        self.facts.get().consumes
    }

    fn is_alive(&self) -> bool {
        self.nullable() || self.consumes()
    }

    /// Whether it is known to be ∅.
    pub(super) fn is_empty(&self) -> bool {
        self.settled.get() && !self.is_alive()
    }

    /// Whether it is known to match the empty input and nothing else.
    pub(super) fn is_null(&self) -> bool {
        self.settled.get() && self.nullable() && !self.consumes()
    }

    /// Whether it is the ε with no action.
    pub(super) fn is_unit(&self) -> bool {
        matches!(self.kind.get(), Kind::Epsilon(None))
    }
}

pub(super) struct Graph<'g, T> {
    nodes: Arena<ParserNode<'g, T>>,
    actions: Arena<Box<Action>>,
    tests: Arena<Test<T>>,
    /// ∅ and the ε with no action.
    constants: OnceCell<[Ref<'g, T>; 2]>,
    pub(super) max_nodes: usize,
    /// The nodes that the current call has made.
    pub(super) made: Cell<usize>,
    /// The number of tokens that have been derived by.
    pub(super) tokens: Cell<u64>,
}

impl<'g, T> Graph<'g, T> {
    pub(super) fn new(max_nodes: usize) -> Self {
        Self {
            nodes: Arena::new(),
            actions: Arena::new(),
            tests: Arena::new(),
            constants: OnceCell::new(),
            max_nodes,
            made: Cell::new(0),
            tokens: Cell::new(0),
        }
    }

    /// A node of exactly this kind, without compaction.
    pub(super) fn node(&'g self, kind: Kind<'g, T>) -> Ref<'g, T> {
        let settled = match kind {
            Kind::Pending => false,
            Kind::Bind { left, .. } => left.settled.get() && !left.nullable(),
            _ => kind.children().all(|child| child.settled.get()),
        };
        self.made.set(self.made.get().saturating_add(1));
        self.nodes.alloc(ParserNode {
            kind: kind.into(),
            facts: kind.facts().into(),
            settled: settled.into(),
            census: Census::Unknown.into(),
            memo: (0, None).into(),
        })
    }

    /// Makes a pending node the same parser as `inner`.
    pub(super) fn tie(&'g self, pending: Ref<'g, T>, inner: Ref<'g, T>) {
        pending.kind.set(Kind::Reduce {
            before: self.unit(),
            inner,
            after: self.unit(),
        });
    }

    pub(super) fn empty(&'g self) -> Ref<'g, T> {
        self.constants()[0]
    }

    pub(super) fn unit(&'g self) -> Ref<'g, T> {
        self.constants()[1]
    }

    pub(super) fn epsilon(&'g self, action: Box<Action>) -> Ref<'g, T> {
        self.node(Kind::Epsilon(Some(&**self.actions.alloc(action))))
    }

    pub(super) fn token(&'g self, test: Test<T>) -> Ref<'g, T> {
        self.node(Kind::Token(self.tests.alloc(test)))
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn check_size(&self) -> Result<(), Error> {
        if self.made.get() > self.max_nodes {
            Err(Error::SizeLimit)
        } else {
            Ok(())
        }
    }

    fn constants(&'g self) -> [Ref<'g, T>; 2] {
        *self
            .constants
            .get_or_init(|| [Kind::Empty, Kind::Epsilon(None)].map(|k| self.node(k)))
    }
}
