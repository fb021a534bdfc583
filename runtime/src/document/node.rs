//! The lossless tree. It is never stored: a node is an op of the tape or a piece of a gap between two
//! tokens, and finds its relatives by searching the tape.
//!
//! # Invariants
//!
//! - The children of a node cover its span exactly, in order.
//! - A rule starts and ends with a token, so a gap belongs to the smallest node that has tokens on
//!   both its sides. The gaps at the ends of the text belong to the root.

use super::broken::broken_nodes;
use super::cursor::Cursor;
use super::gap::{self, GapKind};
use super::tree::Direction::Backward;
use super::view::{View, moved_into};
use crate::values::partial::Rules;
use derivant_engine::error::{Compose, Error};
use derivant_engine::grammar::{Op, OpKind, Production, RuleId, TokenId};
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;
use std::borrow::Cow;
use std::{fmt, vec};

/// A node of a [`Document`](crate::Document)'s lossless tree.
///
/// The children of a node cover it exactly, so the leaves spell the whole text, errors or not.
/// Groups and repetitions make no node, and neither does an alternative that only hands a value on.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    view: View<'d>,
    place: Place<'d>,
    span: Span,
}

/// What a [`Node`] is.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum NodeKind {
    /// The whole text, with what is skipped at its ends.
    Root,
    /// A match of a rule.
    Rule,
    /// A token. Those of indentation are empty.
    Token,
    /// A comment, or a run of white space.
    Skipped,
    /// A token that recovery assumed. It is empty.
    Missing,
    /// Text that recovery passed over.
    Unexpected,
}

#[derive(Clone, Copy)]
enum Place<'d> {
    Root,
    /// A shift, or the reduction of a visible rule.
    Op(Cursor<'d>),
    Gap(GapKind),
}

impl<'d> Node<'d> {
    pub(super) fn root(view: View<'d>) -> Self {
        Self {
            view,
            place: Place::Root,
            span: Span::new(0, view.rope.len_bytes()),
        }
    }

    /// The token, or the piece of a gap, that holds the byte at `at`.
    pub(super) fn holding(view: View<'d>, at: usize) -> Option<Self> {
        if at >= view.rope.len_bytes() {
            return None;
        }
        let (offset, leaf) = view.tape.leaf_at(at);
        // It narrows to the tokens on both sides of `at`.
        let mut gap = Span::new(offset.bytes, offset.bytes + leaf.measure.bytes);
        let tokens = leaf.tokens(offset.bytes).enumerate();
        for (number, token) in tokens.filter(|(_, token)| !token.is_empty()) {
            if at < token.start {
                gap.end = token.start;
                break;
            }
            if at < token.end {
                let shift = view.tape.shift((offset, leaf), number)?;
                return Some(Self::of_op(view, shift));
            }
            gap.start = token.end;
        }
        Self::in_gap(view, gap).find(|piece| at < piece.span.end)
    }

    fn of_op(view: View<'d>, cursor: Cursor<'d>) -> Self {
        Self {
            view,
            place: Place::Op(cursor),
            span: view.span_of(cursor),
        }
    }

    fn in_gap(view: View<'d>, gap: Span) -> impl DoubleEndedIterator<Item = Self> {
        let pieces = gap::pieces(view, gap).into_iter();
        pieces.map(move |piece| Self {
            view,
            place: Place::Gap(piece.kind),
            span: piece.span,
        })
    }

    /// What it is.
    #[must_use]
    pub fn kind(&self) -> NodeKind {
        match self.place {
            Place::Root => NodeKind::Root,
            Place::Gap(GapKind::Skipped) => NodeKind::Skipped,
            Place::Gap(GapKind::Unexpected) => NodeKind::Unexpected,
            Place::Op(cursor) if cursor.token().is_none() => NodeKind::Rule,
            Place::Op(cursor) => {
                let is_inserted =
                    self.span.is_empty() && cursor.repairs().any(|repair| repair.inserted > 0);
                if is_inserted {
                    NodeKind::Missing
                } else {
                    NodeKind::Token
                }
            }
        }
    }

    /// The name of its rule or token, or the text of its literal. Other nodes have none.
    #[must_use]
    pub fn name(&self) -> Option<&'d str> {
        let grammar = &self.view.tape.memo.grammar;
        match self.op()?.kind() {
            OpKind::Shift(token) => Some(&grammar.tokens[token.index()].name),
            _ => Some(&grammar.rules[self.rule()?.index()].name),
        }
    }

    /// For a rule: the name of its variant. A struct has its own name, and the second alternative of a
    /// rule `R` that names none is `R#2`. A [broken](Self::is_broken) node has the name of its type's
    /// `#[error]` variant, if that has one.
    #[must_use]
    pub fn alternative(&self) -> Option<&'d str> {
        let production = self.production()?;
        let rules = self
            .is_broken()
            .then(|| Rules::new(&self.view.tape.memo.grammar));
        let stand_in = rules.and_then(|rules| rules.error_variant_name(production.rule));
        Some(stand_in.unwrap_or(&production.name))
    }

    /// Whether it is a match of a rule that needs a value which the text lacks. These are the nodes that
    /// `parse_recovering` drops, or replaces by an `#[error]` variant. It also does so where an action
    /// fails, but a document runs none.
    #[must_use]
    pub fn is_broken(&self) -> bool {
        let broken = || {
            self.view
                .broken
                .get_or_init(|| broken_nodes(self.view.tape))
        };
        (self.cursor()).is_some_and(|cursor| broken().contains(&cursor.number()))
    }

    /// The bytes that it covers.
    #[must_use]
    pub fn span(&self) -> Span {
        self.span
    }

    /// The text that it covers.
    #[must_use]
    pub fn text(&self) -> Cow<'d, str> {
        self.view.text(self.span)
    }

    /// The node around it. Only the root has none.
    #[must_use]
    pub fn parent(&self) -> Option<Self> {
        let parent = match self.place {
            Place::Root => return None,
            Place::Op(cursor) => cursor.parent().map(|parent| Self::of_op(self.view, parent)),
            Place::Gap(_) => self.rule_around_gap(),
        };
        Some(parent.unwrap_or(Self::root(self.view)))
    }

    /// For a piece of a gap: the first ancestor of the next token that starts before the piece.
    fn rule_around_gap(&self) -> Option<Self> {
        let (offset, leaf) = self.view.tape.leaf_at(self.span.start);
        let is_after = |token: Span| !token.is_empty() && token.start >= self.span.end;
        let number = leaf.tokens(offset.bytes).position(is_after)?;
        let next_token = self.view.tape.shift((offset, leaf), number);
        std::iter::successors(next_token, |inner| inner.parent())
            .map(|cursor| Self::of_op(self.view, cursor))
            .find(|ancestor| ancestor.span.start < self.span.start)
    }

    /// Its parent, that one's parent, and so on up to the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<'d> {
        std::iter::successors(self.parent(), Self::parent)
    }

    /// Its children, in order.
    pub fn children(&self) -> vec::IntoIter<Self> {
        let view = self.view;
        // The tape is postfix, so they are found from the right, back to the op before the subtree.
        let (mut next, before) = match self.place {
            Place::Root => (view.tape.edge(Backward), None),
            Place::Op(cursor) => (cursor.neighbour(Backward), cursor.before_subtree()),
            Place::Gap(_) => return Vec::new().into_iter(),
        };
        let first_op = before.map_or(0, |before| before.number() + 1);
        let mut children = Vec::new();
        let mut uncovered_end = self.span.end;
        while let Some(cursor) = next.filter(|cursor| cursor.number() >= first_op) {
            if !cursor.is_visible() {
                // The children of a group or a repetition count as this node's.
                next = cursor.neighbour(Backward);
                continue;
            }
            let span = moved_into(view.extent(cursor), self.span);
            debug_assert!(span.end <= uncovered_end, "children do not overlap");
            children.extend(Self::in_gap(view, Span::new(span.end, uncovered_end)).rev());
            children.push(Self {
                view,
                place: Place::Op(cursor),
                span,
            });
            uncovered_end = span.start;
            next = cursor.before_subtree();
        }
        if let Place::Root = self.place {
            children.extend(Self::in_gap(view, Span::new(0, uncovered_end)).rev());
        }
        children.reverse();
        children.into_iter()
    }

    /// It and all the nodes under it, each before its children.
    pub fn descendants(&self) -> impl Iterator<Item = Self> + use<'d> {
        let mut todo = vec![*self];
        std::iter::from_fn(move || {
            let node = todo.pop()?;
            todo.extend(node.children().rev());
            Some(node)
        })
    }

    pub(crate) fn rule(&self) -> Option<RuleId> {
        Some(self.production()?.rule)
    }

    /// Whether it is a node of the same tree as `other`.
    pub(crate) fn is_in_tree_of(&self, other: &Self) -> bool {
        std::ptr::eq(self.view.rope, other.view.rope)
    }

    /// The tape of its subtree, and of an end of the input after it.
    pub(crate) fn tape(&self) -> Tape {
        // The lead puts empty matches at the front where the node starts.
        let mut tape = Tape {
            ops: vec![Op::LEAD],
            tokens: Vec::new(),
        };
        for cursor in self.cursor().into_iter().flat_map(Cursor::subtree) {
            tape.ops.push(cursor.op());
            if let Some((_, span)) = cursor.token() {
                tape.tokens.push(moved_into(span, self.span));
            }
        }
        tape.ops.push(Op::shift(TokenId::END));
        tape.tokens.push(Span::new(self.span.end, self.span.end));
        tape
    }

    /// The first error whose repair touches it, with offsets from the start of the text.
    pub(crate) fn first_error(&self) -> Option<Error> {
        let shifts = self.cursor()?.subtree().filter(|op| op.token().is_some());
        for (number, shift) in shifts.enumerate() {
            // Text that was deleted before its first token is outside it.
            let mut inside = shift
                .repairs()
                .filter(|repair| number > 0 || repair.inserted > 0);
            if let Some(repair) = inside.next() {
                return Some(repair.error.clone().shifted(shift.leaf_start()));
            }
        }
        None
    }

    pub(super) fn op(&self) -> Option<Op> {
        Some(self.cursor()?.op())
    }

    fn cursor(&self) -> Option<Cursor<'d>> {
        match self.place {
            Place::Op(cursor) => Some(cursor),
            Place::Root | Place::Gap(_) => None,
        }
    }

    fn production(&self) -> Option<&'d Production> {
        let OpKind::Reduce(id, _) = self.op()?.kind() else {
            return None;
        };
        Some(&self.view.tape.memo.grammar.productions[id.index()])
    }
}

/// Nodes are equal if they are the same node of the same document.
impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        let is_same_place = match (self.cursor(), other.cursor()) {
            (Some(one), Some(another)) => one.number() == another.number(),
            _ => self.kind() == other.kind(),
        };
        self.is_in_tree_of(other) && self.span == other.span && is_same_place
    }
}

impl Eq for Node<'_> {}

/// One line, such as `Rule Expr::Add 3..8`.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.kind())?;
        match (self.name(), self.alternative()) {
            (Some(rule), Some(variant)) if rule != variant => write!(f, " {rule}::{variant}")?,
            (Some(rule), Some(_)) => write!(f, " {rule}")?,
            (Some(token), None) => write!(f, " {token:?}")?,
            (None, _) => {}
        }
        write!(f, " {:?}", self.span)
    }
}
