//! The error of every entry point.

pub mod cause;
mod compose;
mod diagnosis;
#[cfg(feature = "miette")]
mod diagnostic;
mod expected;
mod locate;
mod report;

pub use compose::Compose;
pub use diagnosis::{Diagnosis, Problem};
pub use expected::{Expected, LISTED, describe_token, describe_tokens, one_of};
pub use locate::{LineIndex, Locate};

use crate::support::span::Span;
use crate::support::text::Position;
use cause::Cause;
use report::{Note, Role};
use std::fmt;

/// Why a text has no value, and where.
///
/// It displays as one line, `3:7: expected ";" or Name, found "}"`. [`report`](Self::report) draws
/// it with the source line. It borrows nothing, and is `Send + Sync + 'static`.
///
/// ```
/// # use derivant::{Parse, Span, grammar};
/// grammar! { struct Pair = "(" "a" "," "b" ")"; }
/// let error = Pair::parse("(a)").unwrap_err();
/// assert_eq!(error.to_string(), r#"1:3: expected ",", found ")""#);
/// assert_eq!(error.span(), Span::new(2, 3));
/// assert!(error.report("pair.txt", "(a)").contains("pair.txt:1:3"));
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    span: Span,
    position: Position,
    message: String,
    expected: Vec<Expected>,
    diagnosis: Option<Box<Diagnosis>>,
    notes: Vec<Note>,
    source: Option<cause::SharedError>,
    #[cfg(feature = "miette")]
    drawing: diagnostic::Drawing,
}

/// What kind of [`Error`] it is.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No sentence goes on with this token.
    Syntax,
    /// The text has more than one best reading.
    Ambiguous,
    /// A token's text did not convert to its type.
    Conversion,
    /// An action written with `=>?` failed.
    Action,
    /// The value nests deeper than [`Options::max_depth`](crate::support::options::Options::max_depth).
    DepthLimit,
    /// The undecided readings outgrew [`Options::max_forest`](crate::support::options::Options::max_forest).
    ForestLimit,
    /// The text needs more of the grammar's derivatives than one memo holds.
    MemoLimit,
    /// The bytes are not text in an encoding that is read.
    Encoding,
    /// The reader failed. The [`source`](std::error::Error::source) is its `io::Error`.
    Io,
    /// Recovery met [`Options::max_errors`](crate::support::options::Options::max_errors) errors, and reports no more.
    ErrorLimit,
    /// The text is longer than the 4 GiB that a `Document` parses.
    SizeLimit,
    /// Grammars that use each other have a mistake that none of them shows alone. Every text gets this error.
    Grammar,
}

impl Error {
    /// An error of your own, such as one from a pass over the tree, to report like any other.
    ///
    /// Its kind is [`ErrorKind::Action`]. `text` is the input that `span` points into.
    ///
    /// Each call counts the lines and the characters before `span`, with SIMD. The error borrows
    /// nothing, so it cannot leave that for later.
    pub fn custom(text: impl AsRef<[u8]>, span: Span, message: impl fmt::Display) -> Self {
        Self::caused(ErrorKind::Action, span, "", Cause::message(&message)).within(text.as_ref())
    }

    /// Its own place, then those of its notes.
    #[cfg(feature = "miette")]
    fn places(&self) -> impl Iterator<Item = (Span, Position)> {
        let others = self.0.notes.iter().filter_map(|note| note.place);
        std::iter::once((self.0.span, self.0.position)).chain(others)
    }

    fn places_mut(&mut self) -> impl Iterator<Item = (&mut Span, &mut Position)> {
        let Details {
            span,
            position,
            notes,
            ..
        } = &mut *self.0;
        let places = notes.iter_mut().filter_map(|note| note.place.as_mut());
        let others = places.map(|(span, position)| (span, position));
        std::iter::once((span, position)).chain(others)
    }

    /// What kind of error it is.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The bytes that it is about. At the end of the input, the empty span there.
    #[must_use]
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The line on which it starts, from 1. LF, CRLF and CR each end a line.
    #[must_use]
    pub fn line(&self) -> usize {
        self.0.position.line
    }

    /// The column at which it starts, from 1, in characters.
    #[must_use]
    pub fn column(&self) -> usize {
        self.0.position.column
    }

    /// What is wrong, without the place.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// For a syntax error, exactly the tokens with which some sentence goes on; otherwise none.
    ///
    /// Literals come first, then named tokens, each sorted, then the end of the input.
    pub fn expected(&self) -> std::slice::Iter<'_, Expected> {
        self.0.expected.iter()
    }

    /// Other places that it is about, such as the opening of a bracket, each with a message.
    pub fn related(&self) -> impl Iterator<Item = (Span, &str)> {
        let notes = self.0.notes.iter();
        notes.filter_map(|note| Some((note.place?.0, &*note.message)))
    }

    /// The place to show: where the text must be mended.
    ///
    /// It is [`span`](Self::span), unless the fault lies elsewhere than where it was noticed, as a
    /// missing `;` at the end of the line before does. It is then also among [`related`](Self::related).
    #[must_use]
    pub fn focus(&self) -> Span {
        let focus = self.0.notes.iter().find(|note| note.role == Role::Focus);
        let place = focus.and_then(|note| note.place);
        place.map_or(self.span(), |(span, _)| span)
    }

    /// For a syntax error, the parts of its message.
    #[must_use]
    pub fn diagnosis(&self) -> Option<&Diagnosis> {
        self.0.diagnosis.as_deref()
    }

    /// Draws the error with its source line, as rustc does.
    ///
    /// `name` is the file's name and `text` is what was parsed. A long line is cut to the part
    /// around the error. Control and invisible characters show as escapes, so the result is safe to
    /// print on a terminal.
    #[must_use]
    pub fn report(&self, name: impl fmt::Display, text: impl AsRef<[u8]>) -> String {
        let Details {
            span,
            position,
            message,
            notes,
            ..
        } = &*self.0;
        report::draw(
            &name.to_string(),
            text.as_ref(),
            *span,
            *position,
            message,
            notes,
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line(), self.column(), self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", &self.kind())
            .field("span", &self.span())
            .field("at", &format_args!("{}:{}", self.line(), self.column()))
            .field("message", &format_args!("{}", self.message()))
            .finish()
    }
}

/// Errors are equal if they say the same about the same place.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&*self.0, &*other.0);
        (a.kind, a.span, a.position, &a.message) == (b.kind, b.span, b.position, &b.message)
    }
}

impl Eq for Error {}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
