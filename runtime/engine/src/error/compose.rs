//! Makes errors, and adds to them.

use super::cause::Cause;
use super::locate::Locate;
use super::report::Note;
use super::{Details, Error, ErrorKind, Expected};
use crate::support::span::Span;
use crate::support::text::{Position, push_visible, shorten};

/// The most characters of a failed action's own message that are shown.
const CAUSE_LENGTH: usize = 500;

/// What derivant's own crates can do to an [`Error`]. It is a trait so that users, who get the
/// type and not the trait, see none of it.
pub trait Compose {
    /// An error that is located in `text`.
    fn new(kind: ErrorKind, text: &[u8], span: Span, message: String) -> Self;

    /// An error whose line and column are yet to be set.
    fn unplaced(kind: ErrorKind, span: Span, message: String) -> Self;

    /// Locates it by counting from the start of `text`. For many errors, use a [`LineIndex`](super::LineIndex).
    fn within(self, text: &[u8]) -> Self;

    /// Sets the line and the column of each place that it is about.
    fn located(self, text: &mut impl Locate) -> Self;

    /// Adds `distance` to its offsets, wrapping. It must then be located again.
    fn shifted(self, distance: usize) -> Self;

    /// An error with a cause, whose line and column are yet to be set.
    fn caused(kind: ErrorKind, span: Span, lead: &str, cause: Cause) -> Self;

    /// Sets its line and column.
    fn placed(self, position: Position) -> Self;

    /// Sets what could have come next.
    fn expecting(self, expected: Vec<Expected>) -> Self;

    /// Adds a note with no place.
    fn note(self, note: String) -> Self;

    /// Adds a note that ends with the line and column of `span`.
    fn note_at(self, note: String, span: Span) -> Self;

    /// Adds a note that is drawn with its source line.
    fn label(self, note: String, span: Span) -> Self;

    /// Gives it another message. The old one becomes its first note.
    fn reworded(self, message: String) -> Self;

    /// Replaces its message.
    fn with_message(self, message: String) -> Self;
}

#[doc(hidden)]
impl Compose for Error {
    #[cold]
    fn new(kind: ErrorKind, text: &[u8], span: Span, message: String) -> Self {
        Self::unplaced(kind, span, message).within(text)
    }

    #[cold]
    fn unplaced(kind: ErrorKind, span: Span, message: String) -> Self {
        Self(Box::new(Details {
            kind,
            span,
            position: Position::default(),
            message,
            expected: Vec::new(),
            notes: Vec::new(),
            source: None,
            #[cfg(feature = "miette")]
            drawing: super::diagnostic::Drawing::default(),
        }))
    }

    fn within(self, mut text: &[u8]) -> Self {
        self.located(&mut text)
    }

    fn located(mut self, text: &mut impl Locate) -> Self {
        for (span, position) in self.places_mut() {
            *position = text.position(span.start);
        }
        #[cfg(feature = "miette")]
        {
            self.0.drawing = super::diagnostic::Drawing::of(&self, text);
        }
        self
    }

    fn shifted(mut self, distance: usize) -> Self {
        for (span, _) in self.places_mut() {
            *span = Span::new(
                span.start.wrapping_add(distance),
                span.end.wrapping_add(distance),
            );
        }
        self
    }

    fn caused(kind: ErrorKind, span: Span, lead: &str, cause: Cause) -> Self {
        let message = shorten(cause.message.as_bytes(), CAUSE_LENGTH, push_visible);
        let mut error = Self::unplaced(kind, span, format!("{lead}{message}"));
        error.0.source = cause.source;
        error
    }

    fn placed(mut self, position: Position) -> Self {
        self.0.position = position;
        self
    }

    fn expecting(mut self, expected: Vec<Expected>) -> Self {
        self.0.expected = expected;
        self
    }

    fn note(mut self, note: String) -> Self {
        self.0.notes.push(Note::Plain(note));
        self
    }

    fn note_at(mut self, note: String, span: Span) -> Self {
        self.0.notes.push(Note::At(note, span, Position::default()));
        self
    }

    fn label(mut self, note: String, span: Span) -> Self {
        self.0
            .notes
            .push(Note::Drawn(note, span, Position::default()));
        self
    }

    fn reworded(mut self, message: String) -> Self {
        let old = std::mem::replace(&mut self.0.message, message);
        self.0.notes.insert(0, Note::Plain(old));
        self
    }

    fn with_message(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }
}
