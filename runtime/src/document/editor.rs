//! A document without its type.

use super::cursor::Tape;
use super::lines::{self, Position, PositionEncoding};
use super::node::{Node, View};
use super::splice::Splice;
use super::tree::{Direction, Offset, Tree};
use crate::engine::Entry;
use crate::error::Error;
use crate::memo::{Frame, Handle, Memo};
use crate::options::Options;
use crate::recover::{Incident, Policy, opening, too_many};
use crate::span::Span;
#[cfg(feature = "parallel")]
use crate::summary::parallel::{Division, Job, Output, Rework};
use crate::summary::{STRETCH, Summarizer, Summary, Text};
use ropey::Rope;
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
    rope: Rope,
    /// `None` only during an edit.
    tree: Option<Tree>,
    changed: Vec<Span>,
    text: OnceLock<String>,
    errors: OnceLock<Vec<Error>>,
}

impl<'l> Editor<'l> {
    /// Parses `text`.
    pub fn new(entry: Entry<'l>, text: &str, options: &Options) -> Self {
        Self::open(entry, text, options, |memo, frame| {
            let mut summarizer = Summarizer::new(memo, frame, Policy::Repair, options);
            let next = || {
                (!summarizer.is_done)
                    .then(|| summarizer.next(Text::whole(text), STRETCH, usize::MAX).ok())?
            };
            (std::iter::from_fn(next).collect(), Rope::from_str(text))
        })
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
        let editor = Self::open(entry, text, options, |memo, entry| {
            let (mut output, mut rope) = (Output::Summaries(Vec::new()), Rope::new());
            rayon_core::in_place_scope(|scope| {
                scope.spawn(|_| rope = Rope::from_str(text));
                rework = Job { memo, entry, text, options }
                    .run(division, &mut output)
                    .expect("a whole text is repaired");
            });
            let Output::Summaries(leaves) = output else { unreachable!("it keeps its kind") };
            (leaves, rope)
        });
        (editor, rework)
    }

    fn open(
        entry: Entry<'l>,
        text: &str,
        options: &Options,
        summarize: impl FnOnce(&Memo, Frame) -> (Vec<Summary>, Rope),
    ) -> Self {
        assert!(text.len() <= Summary::MAX_BYTES, "{}", EditError::TooLong);
        // A memo that has just become full is retired, and a fresh one has room for one frame.
        let first_frame = |memo: Handle<'l>| Some((memo.entry(entry.rule).ok()?, memo));
        let found = (0..2).find_map(|_| first_frame(entry.language.memo()));
        let (frame, memo) = found.expect("the grammar fits its memo");
        let (leaves, rope) = summarize(&memo, frame);
        let (options, tree, changed) =
            (options.clone(), Tree::of(leaves), vec![Span::new(0, text.len())]);
        Self {
            entry,
            memo,
            frame,
            options,
            rope,
            tree,
            changed,
            text: OnceLock::new(),
            errors: OnceLock::new(),
        }
    }

    /// Replaces a range of bytes.
    pub fn edit(&mut self, range: Range<usize>, text: &str) -> Result<(), EditError> {
        if range.start > range.end || range.end > self.len() {
            return Err(EditError::OutOfBounds);
        }
        let character = |at| lines::character(&self.rope, at).ok_or(EditError::InsideCharacter(at));
        let (start, end) = (character(range.start)?, character(range.end)?);
        if text.len() > Summary::MAX_BYTES - (self.len() - range.len()) {
            return Err(EditError::TooLong);
        }
        self.rope.remove(start..end);
        self.rope.insert(start, text);
        (self.text, self.errors) = Default::default();
        let Some(tree) = self.tree.take().filter(|_| !self.memo.is_retired()) else {
            *self = Self::new(self.entry, self.text(), &self.options);
            return Ok(());
        };
        let summarizer = Summarizer::new(&self.memo, self.frame, Policy::Repair, &self.options);
        let mut splice = Splice::new(summarizer, &self.rope, range.into(), text.len());
        self.tree = splice.rewrite(tree, 0);
        self.changed = splice.changed;
        Ok(())
    }

    /// The number of bytes.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.rope.len_bytes()
    }

    /// The text, joined on demand.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| String::from(&self.rope))
    }

    /// What the last edit derived again.
    pub fn changed(&self) -> &[Span] {
        &self.changed
    }

    /// The root of the lossless tree.
    pub fn root(&self) -> Node<'_> {
        self.view().root()
    }

    /// The leaf that holds a byte.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        self.view().leaf_at(offset)
    }

    pub(crate) fn position(&self, offset: usize, encoding: PositionEncoding) -> Option<Position> {
        lines::position(&self.rope, offset, encoding)
    }

    pub(crate) fn offset(&self, position: Position, encoding: PositionEncoding) -> Option<usize> {
        lines::offset(&self.rope, position, encoding)
    }

    /// The syntax errors; failing that, an ambiguity.
    pub fn errors(&self) -> &[Error] {
        self.errors.get_or_init(|| {
            let (Tape { tree, .. }, limit) = (self.view().tape, self.options.max_errors);
            if tree.measure().errors == 0 && tree.measure().is_ambiguous {
                return Vec::from_iter(
                    self.entry.parse(self.text().into(), &self.options, None).err(),
                );
            }
            let (mut errors, mut from) = (Vec::new(), 0);
            while errors.len() < limit.min(tree.measure().errors) {
                let has_more = &mut |offset: Offset, tree: &Tree| {
                    let own = tree.measure();
                    own.errors > 0 && (own.is_last || offset.bytes + own.bytes > from)
                };
                let Some(found @ (offset, leaf)) =
                    tree.find(Offset::default(), Direction::Forward, has_more)
                else {
                    break;
                };
                errors.extend(
                    leaf.incidents
                        .iter()
                        .take(limit - errors.len())
                        .map(|own| self.error(found, own)),
                );
                from = offset.bytes + leaf.measure.bytes;
            }
            if let Some(last) = errors.get_mut(limit - 1) {
                *last = too_many(last.span(), &self.options);
            }
            errors.into_iter().map(|error| self.place(error)).collect()
        })
    }

    /// Sets an error's line and column.
    pub(crate) fn place(&self, error: Error) -> Error {
        error.moved(0, |at| lines::of_error(&self.rope, at))
    }

    /// Whether the tree is balanced, and its summaries compose alike in any order.
    pub fn is_sound(&self) -> bool {
        self.view().tape.tree.is_sound()
    }

    /// The incident's error, which also points at a bracket that was not closed.
    fn error(&self, leaf: (Offset, &Summary), incident: &Incident) -> Error {
        let error = incident.error.clone().moved(leaf.0.bytes, |_| Default::default());
        let label = incident.closer.and_then(|(number, closer)| {
            let closer_op = self.view().tape.shift(leaf, number)?;
            let before =
                std::iter::successors(closer_op.before_subtree(), |own| own.before_subtree());
            opening(&self.memo.grammar, closer, before.map(|own| own.last_child().token()))
        });
        label.into_iter().fold(error, |error, (note, span)| error.label(note, span))
    }

    fn view(&self) -> View<'_> {
        let tree = self.tree.as_ref().expect("a scanner panicked during the last edit");
        View { tape: Tape { memo: &self.memo, tree }, rope: &self.rope }
    }
}
