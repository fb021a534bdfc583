//! Makes errors, and adds to them.

use super::cause::Cause;
use super::locate::Locate;
use super::report::{Note, Role};
use super::{Details, Diagnosis, Error, ErrorKind, Expected};
use crate::support::span::Span;
use crate::support::text::{Position, cut, push_visible, shorten};

/// The most characters of a failed action's own message that are shown.
const CAUSE_LENGTH: usize = 500;

/// The most characters of any message or note.
const MESSAGE_LENGTH: usize = 1000;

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

    /// Adds the note that is its [focus](Error::focus), in the place of an earlier one. The error's own
    /// span needs none.
    fn focused(self, note: String, span: Span) -> Self;

    /// Gives it a diagnosis that says only what was found.
    fn finding(self, found: Expected) -> Self;

    /// Its diagnosis, which it must have.
    fn diagnosis_mut(&mut self) -> &mut Diagnosis;

    /// Moves it to another span, and drops its notes.
    fn moved(self, span: Span) -> Self;

    /// Drops the notes that are drawn with a source line.
    fn without_labels(self) -> Self;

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
            message: bounded(message),
            expected: Vec::new(),
            diagnosis: None,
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
        let shift = |span: &mut Span| {
            *span = Span::new(
                span.start.wrapping_add(distance),
                span.end.wrapping_add(distance),
            );
        };
        self.places_mut().for_each(|(span, _)| shift(span));
        let diagnoses = self.0.diagnosis.iter_mut();
        diagnoses.flat_map(|own| own.spans_mut()).for_each(shift);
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

    fn note(self, note: String) -> Self {
        with_note(self, Role::Footer, note, None)
    }

    fn note_at(self, note: String, span: Span) -> Self {
        with_note(self, Role::Footer, note, Some(span))
    }

    fn label(self, note: String, span: Span) -> Self {
        with_note(self, Role::Label, note, Some(span))
    }

    fn focused(mut self, note: String, span: Span) -> Self {
        self.0.notes.retain(|note| note.role != Role::Focus);
        match span == self.span() {
            true => self,
            false => with_note(self, Role::Focus, note, Some(span)),
        }
    }

    fn finding(mut self, found: Expected) -> Self {
        self.0.diagnosis = Some(Box::new(Diagnosis::of(found)));
        self
    }

    fn diagnosis_mut(&mut self) -> &mut Diagnosis {
        self.0.diagnosis.as_mut().expect("it is a syntax error")
    }

    fn moved(mut self, span: Span) -> Self {
        self.0.span = span;
        self.0.notes.clear();
        self
    }

    fn without_labels(mut self) -> Self {
        self.0.notes.retain(|note| note.role == Role::Footer);
        self
    }

    fn reworded(mut self, message: String) -> Self {
        let old = std::mem::replace(&mut self.0.message, bounded(message));
        let mut error = self.note(old);
        error.0.notes.rotate_right(1);
        error
    }

    fn with_message(mut self, message: String) -> Self {
        self.0.message = bounded(message);
        self
    }
}

fn with_note(mut error: Error, role: Role, message: String, span: Option<Span>) -> Error {
    error.0.notes.push(Note {
        role,
        message: bounded(message),
        place: span.map(|span| (span, Position::default())),
    });
    error.0.notes.sort_by_key(|note| note.role == Role::Focus);
    error
}

fn bounded(message: String) -> String {
    match message.chars().nth(MESSAGE_LENGTH) {
        Some(_) => cut(&message, MESSAGE_LENGTH),
        None => message,
    }
}
