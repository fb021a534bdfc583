//! A document without its type.
//!
//! Between edits, the leaves of the tree cover the buffer exactly, and each fits after the one before
//! it. The joined text, the worded errors and the broken nodes are caches, which an edit clears.

use super::buffer::Buffer;
use super::closed::closed_by;
use super::cursor::JoinedTape;
use super::lines::{self, Position, PositionEncoding};
use super::node::Node;
use super::splice::Splice;
use super::tree::{Offset, Tree};
use super::view::View;
#[cfg(feature = "parallel")]
use crate::chunks::parallel::{Division, Job, Rework};
use crate::chunks::{CHUNK_TOKENS, Summarizer, Summary, Text};
use crate::chunks::{LoggedError, Policy};
use crate::diagnose::open::Claim;
use crate::recover::too_many;
use derivant_engine::error::{Compose, Error, ErrorKind};
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::memo::{Frame, Handle, Memo};
use derivant_engine::parser::{Entry, Subject, Target};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

/// Why an edit was refused. The document is as it was.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum EditError {
    /// The range ends before it starts, or past the end of the text.
    OutOfBounds,
    /// This end of the range is inside a character.
    InsideCharacter(usize),
    /// The text would be longer than 4 GiB.
    TooLong,
}

impl fmt::Display for EditError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds => f.write_str("the range of the edit is not within the text"),
            Self::InsideCharacter(at) => write!(f, "byte {at} is inside a character"),
            Self::TooLong => f.write_str("a document cannot be longer than 4 GiB"),
        }
    }
}

impl std::error::Error for EditError {}

/// A document without its type.
#[derive(Clone)]
pub struct Editor<'l> {
    entry: Entry<'l>,
    /// Frames mean something only in the memo that they come from.
    memo: Handle<'l>,
    frame: Frame,
    pub(crate) options: Options,
    /// What the hooks start with, if not the default.
    pub(crate) context: Option<UserContext>,
    /// The longest text that is parsed.
    max_bytes: usize,
    buffer: Buffer,
    /// `None` only during an edit.
    tree: Option<Tree>,
    changed: Vec<Span>,
    text: OnceLock<String>,
    errors: OnceLock<Vec<Error>>,
    broken: OnceLock<BTreeSet<usize>>,
}

impl<'l> Editor<'l> {
    /// Parses `text`.
    pub fn new(entry: Entry<'l>, text: &str, options: &Options) -> Self {
        Self::starting_with(entry, text, options, None)
    }

    /// Parses `text`, with this context for the hooks.
    pub fn starting_with(
        entry: Entry<'l>,
        text: &str,
        options: &Options,
        context: Option<UserContext>,
    ) -> Self {
        Self::with_limit(entry, text, options, context, Summary::MAX_BYTES)
    }

    /// Parses `text` if it has at most `max_bytes`. A longer one is only kept, with one error.
    pub(crate) fn with_limit(
        entry: Entry<'l>,
        text: &str,
        options: &Options,
        context: Option<UserContext>,
        max_bytes: usize,
    ) -> Self {
        let editor = Self::open(entry, text, options, |memo, frame| {
            if text.len() > max_bytes {
                return (
                    vec![Summary::unparsed(text.len(), too_long())],
                    Buffer::new(text),
                );
            }
            let mut summarizer = Summarizer::new(memo, frame, Policy::Repair, options)
                .starting_with(context.as_ref());
            let mut leaves = Vec::new();
            while !summarizer.is_done {
                let leaf = summarizer.next(Text::whole(text), CHUNK_TOKENS, usize::MAX);
                leaves.push(leaf.expect("a whole text is repaired"));
            }
            (leaves, Buffer::new(text))
        });
        Self {
            context,
            max_bytes,
            ..editor
        }
    }

    /// Parses `text` in pieces.
    #[cfg(feature = "parallel")]
    pub fn in_pieces(
        entry: Entry<'l>,
        text: &str,
        options: &Options,
        division: Division,
    ) -> (Self, Rework) {
        let mut rework = Rework::default();
        if text.len() > Summary::MAX_BYTES {
            return (Self::new(entry, text, options), rework);
        }
        let editor = Self::open(entry, text, options, |memo, entry| {
            let mut leaves = Vec::new();
            let mut buffer = Buffer::default();
            rayon_core::in_place_scope(|scope| {
                scope.spawn(|_| buffer = Buffer::new(text));
                let job = Job {
                    memo,
                    entry,
                    text,
                    options,
                };
                (leaves, rework) = job.summarize(division).expect("a whole text is repaired");
            });
            (leaves, buffer)
        });
        (editor, rework)
    }

    fn open(
        entry: Entry<'l>,
        text: &str,
        options: &Options,
        summarize: impl FnOnce(&Memo, Frame) -> (Vec<Summary>, Buffer),
    ) -> Self {
        // A memo that has just become full is retired, and a fresh one has room for one frame.
        let first_frame = |memo: Handle<'l>| Some((memo.entry(entry.rule).ok()?, memo));
        let found = (0..2).find_map(|_| first_frame(entry.language.memo()));
        let (frame, memo) = found.expect("the grammar fits its memo");
        let (leaves, buffer) = summarize(&memo, frame);
        Self {
            entry,
            memo,
            frame,
            options: options.clone(),
            context: None,
            max_bytes: Summary::MAX_BYTES,
            buffer,
            tree: Tree::of(leaves),
            changed: vec![Span::new(0, text.len())],
            text: OnceLock::new(),
            errors: OnceLock::new(),
            broken: OnceLock::new(),
        }
    }

    /// Replaces a range of bytes.
    pub fn edit(&mut self, range: Range<usize>, text: &str) -> Result<(), EditError> {
        if range.start > range.end || range.end > self.len() {
            return Err(EditError::OutOfBounds);
        }
        let character =
            |at| lines::character(self.buffer.text(), at).ok_or(EditError::InsideCharacter(at));
        let characters = character(range.start)?..character(range.end)?;
        if (self.len() - range.len()).saturating_add(text.len()) > self.max_bytes {
            return Err(EditError::TooLong);
        }
        let is_reusable = !self.is_too_long() && !self.memo.is_retired();
        self.buffer.replace(characters, text);
        self.text = OnceLock::new();
        self.errors = OnceLock::new();
        self.broken = OnceLock::new();
        let Some(tree) = self.tree.take().filter(|_| is_reusable) else {
            let context = self.context.clone();
            *self = Self::with_limit(
                self.entry,
                self.text(),
                &self.options,
                context,
                self.max_bytes,
            );
            return Ok(());
        };
        let summarizer = Summarizer::new(&self.memo, self.frame, Policy::Repair, &self.options)
            .starting_with(self.context.as_ref());
        let mut splice = Splice::new(summarizer, self.buffer.text(), range.into(), text.len());
        self.tree = splice.rewrite(tree, 0);
        self.changed = splice.changed;
        debug_assert_eq!(self.tree().measure().bytes, self.len());
        Ok(())
    }

    /// The number of bytes.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.buffer.text().len_bytes()
    }

    /// Whether the text is too long to be parsed. The one error then says so.
    pub(crate) fn is_too_long(&self) -> bool {
        self.len() > self.max_bytes
    }

    /// Whether the kept tape is the one best reading of the text, with no repair in it.
    pub(crate) fn has_one_reading(&self) -> bool {
        let measure = self.tree().measure();
        measure.errors == 0 && !measure.is_ambiguous
    }

    /// Hands `target` the ops that a parse of the text would, until it refuses one.
    pub(crate) fn replay(&self, target: &mut dyn Target) {
        debug_assert!(self.has_one_reading());
        let leaves = self.tree().leaves();
        if self.memo.bnf.hidden_recursion {
            // A deferred match can belong in an earlier chunk, so the tape is needed in one piece.
            let mut whole = Tape::default();
            for (offset, leaf) in leaves {
                whole.ops.extend_from_slice(&leaf.ops);
                whole.tokens.extend(leaf.tokens(offset.bytes));
            }
            whole.replay(&self.memo.grammar, target);
            return;
        }
        let mut tokens = Vec::new();
        for (offset, leaf) in leaves {
            tokens.clear();
            tokens.extend(leaf.tokens(offset.bytes));
            if target.replay(&leaf.ops, &tokens).is_err() {
                return;
            }
        }
    }

    /// The text, joined on demand.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| String::from(self.buffer.text()))
    }

    /// What the last edit derived again.
    pub fn changed(&self) -> &[Span] {
        &self.changed
    }

    /// The root of the lossless tree.
    pub fn root(&self) -> Node<'_> {
        Node::root(self.view())
    }

    /// The lossless tree as one of rowan's, whose offsets have the same limit as ours.
    #[cfg(feature = "rowan")]
    pub(crate) fn to_rowan(&self) -> rowan::GreenNode {
        if self.is_too_long() {
            return super::rowan::empty_tree();
        }
        super::rowan::tree(self.root(), &self.memo.grammar)
    }

    /// The leaf that holds a byte.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        Node::holding(self.view(), offset)
    }

    pub(crate) fn position(&self, offset: usize, encoding: PositionEncoding) -> Option<Position> {
        lines::position(&self.buffer, offset, encoding)
    }

    pub(crate) fn offset(&self, position: Position, encoding: PositionEncoding) -> Option<usize> {
        lines::offset(&self.buffer, position, encoding)
    }

    /// The syntax errors; failing that, an ambiguity.
    pub fn errors(&self) -> &[Error] {
        self.errors.get_or_init(|| {
            if self.is_too_long() {
                return vec![self.place(too_long())];
            }
            let measure = self.tree().measure();
            if measure.errors == 0 && measure.is_ambiguous {
                // The tape has only one of the readings, so it takes a parse to show both.
                let subject = Subject {
                    context: self.context.as_ref(),
                    ..self.text().into()
                };
                let parsed = self.entry.parse(subject, &self.options, None);
                return Vec::from_iter(parsed.err());
            }
            self.syntax_errors()
        })
    }

    /// The logged errors up to the limit.
    fn syntax_errors(&self) -> Vec<Error> {
        let limit = self.options.error_limit();
        let logged = self.tree().leaves_with_errors().flat_map(|(offset, leaf)| {
            let own = leaf.logged_errors.iter();
            own.map(move |logged| self.labelled((offset, leaf), logged))
        });
        let mut errors: Vec<Error> = logged.take(limit).collect();
        if let Some(last) = errors.get_mut(limit - 1) {
            *last = too_many(last.span(), &self.options);
        }
        errors.into_iter().map(|error| self.place(error)).collect()
    }

    /// Sets an error's line and column.
    pub(crate) fn place(&self, error: Error) -> Error {
        error.located(&mut &self.buffer)
    }

    /// Whether the tree is balanced, and its summaries compose alike in any order.
    pub fn is_sound(&self) -> bool {
        self.tree().is_sound()
    }

    /// A logged error of a leaf, which also points at the bracket that was not closed, if one was not.
    fn labelled(&self, (offset, leaf): (Offset, &Summary), logged: &LoggedError) -> Error {
        let error = logged.error.clone().shifted(offset.bytes);
        let tape = self.view().tape;
        let closer = logged
            .closer
            .and_then(|number| tape.shift((offset, leaf), number));
        match closer.and_then(|shift| closed_by(&self.memo, shift)) {
            Some(open) => open.label(error, Claim::NotClosed, &self.memo),
            None => error,
        }
    }

    fn tree(&self) -> &Tree {
        self.tree
            .as_ref()
            .expect("a scanner, a guard or an effect panicked during the last edit")
    }

    fn view(&self) -> View<'_> {
        let tape = JoinedTape {
            memo: &self.memo,
            tree: self.tree(),
        };
        View {
            tape,
            rope: self.buffer.text(),
            broken: &self.broken,
        }
    }
}

fn too_long() -> Error {
    let message = "this text is longer than 4 GiB, the limit of a `Document`; it is not parsed";
    Error::unplaced(ErrorKind::SizeLimit, Span::default(), message.into())
}
