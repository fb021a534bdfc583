//! The parts of a syntax error's message, as data.

use super::Expected;
use crate::support::span::Span;

/// What a syntax error's message is made of, so that you can word or translate it.
///
/// Which parts an error has, and which names they take, may improve from one version to the next.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// What is wrong. [`Error::focus`](super::Error::focus) says where.
    pub problem: Problem,
    /// What stands at the error: the start of its text as a literal, a token of indentation, or the end.
    pub found: Expected,
    /// What could stand there, as the message lists it.
    pub expected: Vec<Expected>,
    /// How many further tokens could stand there, which that list leaves out.
    pub unlisted: usize,
    /// What the text lacks: a terminator, or all that recovery assumed.
    pub missing: Vec<Expected>,
    /// The text that recovery passed over.
    pub skipped: Option<Span>,
    /// The bracket that is still open, or the construct that was being read, and where it starts.
    pub open: Option<(Expected, Span)>,
}

/// The kinds of syntax error.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Problem {
    /// What was found cannot stand here.
    Unexpected,
    /// The line before it lacks a terminator, which is in [`Diagnosis::missing`].
    Unterminated,
    /// This token, or a comment, is not closed.
    Unclosed(Expected),
    /// This token cannot hold an escape that is in it.
    InvalidEscape(Expected),
    /// This token cannot hold a character that is in it.
    InvalidCharacter(Expected),
    /// A word is one slip away from this keyword, which would fit.
    Misspelt(Expected),
    /// This keyword stands where a name would fit.
    Keyword(Expected),
    /// A `#[reject]`, a guard, a scanner or the rules of indentation refuse the text, for this reason.
    Refused(String),
}

impl Diagnosis {
    /// One that says only what was found.
    pub(super) fn of(found: Expected) -> Self {
        Self {
            problem: Problem::Unexpected,
            found,
            expected: Vec::new(),
            unlisted: 0,
            missing: Vec::new(),
            skipped: None,
            open: None,
        }
    }

    pub(super) fn spans_mut(&mut self) -> impl Iterator<Item = &mut Span> {
        let open = self.open.as_mut().map(|(_, span)| span);
        self.skipped.iter_mut().chain(open)
    }
}
