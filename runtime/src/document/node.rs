//! The lossless tree. A node is a place on the tape, or a piece of the text between two tokens.

use super::cursor::{Cursor, Tape};
use super::tree::Direction::{Backward, Forward};
use derivant_engine::grammar::{Op, OpKind, Production, RuleId, TokenId};
use derivant_engine::lexer::{Lexer, Subject};
use derivant_engine::support::span::Span;
use derivant_engine::tape;
use ropey::Rope;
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
    Op(Cursor<'d>),
    Skipped,
    Unexpected,
}

/// What all the nodes of a tree share.
#[derive(Clone, Copy)]
pub(super) struct View<'d> {
    pub(super) tape: Tape<'d>,
    pub(super) rope: &'d Rope,
}

impl<'d> View<'d> {
    pub(super) fn root(self) -> Node<'d> {
        Node {
            view: self,
            place: Place::Root,
            span: Span::new(0, self.rope.len_bytes()),
        }
    }

    /// The leaf that holds the byte at `at`.
    pub(super) fn leaf_at(self, at: usize) -> Option<Node<'d>> {
        let (offset, leaf) = self.tape.leaf_at(at);
        let (mut gap, mut number) = (
            Span::new(offset.bytes, offset.bytes + leaf.measure.bytes),
            0,
        );
        for (own, span) in leaf
            .tokens(offset.bytes)
            .enumerate()
            .filter(|(_, span)| !span.is_empty())
        {
            if at < span.end {
                (gap.end, number) = (span.start, own);
                break;
            }
            gap.start = span.end;
        }
        if at < gap.end {
            return self.gap(gap).into_iter().find(|piece| at < piece.span.end);
        }
        self.tape
            .shift((offset, leaf), number)
            .filter(|_| at < self.rope.len_bytes())
            .map(|own| self.node(own))
    }

    fn node(self, cursor: Cursor<'d>) -> Node<'d> {
        let mut span = self.extent(cursor);
        if span.is_empty() {
            // It moves inside the nearest ancestor that has text.
            let ancestors = std::iter::successors(cursor.parent(), |own| own.parent());
            let outer = ancestors
                .map(|own| self.extent(own))
                .find(|outer| !outer.is_empty());
            span = within(span, outer.unwrap_or(span));
        }
        Node {
            view: self,
            place: Place::Op(cursor),
            span,
        }
    }

    /// From a node's first token with text to its last; failing that, the end of the token before it.
    fn extent(self, cursor: Cursor<'d>) -> Span {
        let end = cursor.text_token(Backward).map_or(0, |(_, span)| span.end);
        let first = self
            .first_op(cursor)
            .and_then(|first| first.text_token(Forward));
        Span::new(first.map_or(end, |(_, span)| span.start.min(end)), end)
    }

    fn first_op(self, cursor: Cursor<'d>) -> Option<Cursor<'d>> {
        match cursor.before_subtree() {
            Some(before) => before.neighbour(Forward),
            None => self.tape.edge(Forward),
        }
    }

    /// The pieces of the text between two tokens, which lies in one leaf.
    fn gap(self, gap: Span) -> Vec<Node<'d>> {
        let mut pieces = Vec::new();
        if gap.is_empty() {
            return pieces;
        }
        let (offset, leaf) = self.tape.leaf_at(gap.start);
        let is_unread = leaf.has_failed && gap.end == self.rope.len_bytes();
        let inside = leaf.deleted(offset.bytes, gap).filter(|_| !is_unread);
        let mut at = gap.start;
        for junk in inside.chain(is_unread.then_some(gap)) {
            self.skips(Span::new(at, junk.start), &mut pieces);
            pieces.push(Node {
                view: self,
                place: Place::Unexpected,
                span: junk,
            });
            at = junk.end;
        }
        self.skips(Span::new(at, gap.end), &mut pieces);
        pieces
    }

    /// The tape does not hold skipped text, so it is cut up when it is asked for.
    fn skips(self, span: Span, pieces: &mut Vec<Node<'d>>) {
        let text = self.text(span);
        let subject = Subject {
            starts_input: span.start == 0,
            ..(&*text).into()
        };
        let mut lexer = Lexer::new(self.tape.memo, subject);
        let mut at = 0;
        let mut was_blank = false;
        let is_all_blank = text.trim_start().is_empty();
        while at < text.len() {
            let end = if is_all_blank {
                text.len()
            } else {
                lexer.skip_end(at)
            };
            let is_blank = text[at..end].trim_start().is_empty();
            let joined = pieces.pop_if(|_| was_blank && is_blank);
            was_blank = is_blank;
            let start = joined.map_or(span.start + at, |piece| piece.span.start);
            pieces.push(Node {
                view: self,
                place: Place::Skipped,
                span: Span::new(start, span.start + end),
            });
            at = end;
        }
    }

    fn text(self, span: Span) -> Cow<'d, str> {
        self.rope.byte_slice(span.range()).into()
    }
}

/// An empty span, moved to the start of `outer` if it is before that.
fn within(span: Span, outer: Span) -> Span {
    Span::new(span.start.max(outer.start), span.end.max(outer.start))
}

impl<'d> Node<'d> {
    /// What it is.
    #[must_use]
    pub fn kind(&self) -> NodeKind {
        match self.place {
            Place::Root => NodeKind::Root,
            Place::Skipped => NodeKind::Skipped,
            Place::Unexpected => NodeKind::Unexpected,
            Place::Op(cursor) if cursor.token().is_none() => NodeKind::Rule,
            Place::Op(Cursor { leaf, tokens, .. }) => {
                let is_missing = self.span.is_empty()
                    && leaf.incidents_at(tokens).any(|logged| logged.inserted > 0);
                if is_missing {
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
    /// rule `R` that names none is `R#2`.
    #[must_use]
    pub fn alternative(&self) -> Option<&'d str> {
        Some(&self.production()?.name)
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
        let view = self.view;
        let parent = match self.place {
            Place::Root => return None,
            Place::Op(cursor) => cursor.parent().map(|parent| view.node(parent)),
            // It belongs to the smallest node that has the tokens on both its sides.
            Place::Skipped | Place::Unexpected => {
                let (offset, leaf) = view.tape.leaf_at(self.span.start);
                let next = leaf
                    .tokens(offset.bytes)
                    .position(|own| !own.is_empty() && own.start >= self.span.end);
                let next = next.and_then(|number| view.tape.shift((offset, leaf), number));
                let ancestors = std::iter::successors(next, |own| own.parent());
                ancestors
                    .map(|own| view.node(own))
                    .find(|own| own.span.start < self.span.start)
            }
        };
        Some(parent.unwrap_or(view.root()))
    }

    /// Its parent, that one's parent, and so on up to the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<'d> {
        std::iter::successors(self.parent(), Self::parent)
    }

    /// Its children, in order.
    pub fn children(&self) -> vec::IntoIter<Self> {
        let (view, mut found) = (self.view, Vec::new());
        let (mut next, floor) = match self.place {
            Place::Root => (view.tape.edge(Backward), None),
            Place::Op(cursor) => (
                cursor.neighbour(Backward),
                cursor.before_subtree().map(|own| own.number()),
            ),
            _ => (None, None),
        };
        let mut end = self.span.end;
        while let Some(cursor) = next.filter(|own| Some(own.number()) > floor) {
            if !cursor.is_visible() {
                next = cursor.neighbour(Backward);
                continue;
            }
            let span = within(view.extent(cursor), self.span);
            found.extend(view.gap(Span::new(span.end, end)).into_iter().rev());
            found.push(Self {
                view,
                place: Place::Op(cursor),
                span,
            });
            (next, end) = (cursor.before_subtree(), span.start);
        }
        if matches!(self.place, Place::Root) {
            found.extend(view.gap(Span::new(0, end)).into_iter().rev());
        }
        found.reverse();
        found.into_iter()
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
    pub(crate) fn is_beside(&self, other: &Self) -> bool {
        std::ptr::eq(self.view.rope, other.view.rope)
    }

    /// The tape of its subtree, and of an end of the input after it.
    pub(crate) fn tape(&self) -> tape::Tape {
        let mut tape = tape::Tape {
            ops: vec![Op::LEAD],
            tokens: Vec::new(),
        };
        if let Place::Op(last) = self.place {
            let ops = std::iter::successors(self.view.first_op(last), |own| own.neighbour(Forward));
            for cursor in ops.take_while(|own| own.number() <= last.number()) {
                tape.ops.push(cursor.op());
                tape.tokens
                    .extend(cursor.token().map(|(_, span)| within(span, self.span)));
            }
        }
        tape.ops.push(Op::shift(TokenId::END));
        tape.tokens.push(Span::new(self.span.end, self.span.end));
        tape
    }

    /// The first error whose repair touches it, with offsets from the start of the text.
    pub(crate) fn flaw(&self) -> Option<derivant_engine::error::Error> {
        let Place::Op(last) = self.place else {
            return None;
        };
        let first = self.view.first_op(last)?;
        let mut ops = std::iter::successors(Some(first), |own| own.neighbour(Forward));
        let mut is_first = true;
        ops.by_ref()
            .take_while(|own| own.number() <= last.number())
            .filter(|own| own.token().is_some())
            .find_map(|cursor| {
                // Text that was deleted before its first token is outside it.
                let is_inner = !std::mem::take(&mut is_first);
                let mut logged_errors = cursor.leaf.incidents_at(cursor.tokens);
                let found = logged_errors.find(|logged| is_inner || logged.inserted > 0)?;
                Some(found.error.clone().shifted(cursor.offset.bytes))
            })
    }

    pub(super) fn op(&self) -> Option<Op> {
        if let Place::Op(cursor) = self.place {
            Some(cursor.op())
        } else {
            None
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
        let key = |node: &Self| match node.place {
            Place::Op(cursor) => (node.span, Ok(cursor.number())),
            _ => (node.span, Err(node.kind())),
        };
        self.is_beside(other) && key(self) == key(other)
    }
}

impl Eq for Node<'_> {}

/// One line, such as `Rule Expr::Add 3..8`.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.kind())?;
        match (self.name(), self.alternative()) {
            (Some(rule), Some(own)) if rule != own => write!(f, " {rule}::{own}")?,
            (Some(rule), Some(_)) => write!(f, " {rule}")?,
            (Some(token), None) => write!(f, " {token:?}")?,
            (None, _) => {}
        }
        write!(f, " {:?}", self.span)
    }
}
