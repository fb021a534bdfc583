//! `Error` as a diagnostic of miette.
//!
//! miette's graphical handler draws no label at the very end of a text, and panics on one that is
//! indented by more than 65,535 columns. It sees the text only later, so an error keeps what it
//! needs to get around both when it is located: see [`Drawing`].

use super::Error;
use super::locate::Locate;
use super::report::{AFTER, BEFORE, INSIDE};
use crate::support::span::Span;
use crate::support::text::{Position, char_start};
use miette::{
    Diagnostic, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents,
};
use std::fmt::Display;

/// The last column at which miette is left to draw the line. A tab can be eight columns wide.
const LAST_COLUMN: usize = 8_000;

/// The most bytes of a character.
const CHAR_BYTES: usize = 4;

const ELLIPSIS: &str = "…";

/// The error holds no text. Add that with `miette::Report::new(error).with_source_code(text)`.
///
/// An error at the end of the input has a further label, on the last character. In an empty text, and
/// past column 8,000, the error brings the part of the line around it, which has no file name.
impl Diagnostic for Error {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        let plain = self.0.notes.iter().filter(|note| note.place.is_none());
        let plain = plain.map(|note| &*note.message);
        let help = plain.collect::<Vec<_>>().join("\n");
        (!help.is_empty()).then(|| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        match &self.0.drawing {
            Drawing::Excerpts(excerpts) => Some(excerpts),
            Drawing::Plain | Drawing::AtEnd(_) => None,
        }
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let drawing = &self.0.drawing;
        let primary = drawing.shown(self.span()).range();
        let mut labels = vec![LabeledSpan::new_primary_with_span(
            Some("here".into()),
            primary,
        )];
        for (span, message) in self.related() {
            labels.push(LabeledSpan::at(drawing.shown(span).range(), message));
        }
        if let Drawing::AtEnd(last) = drawing {
            labels.push(LabeledSpan::at(last.range(), "the input ends here"));
        }
        Some(Box::new(labels.into_iter()))
    }
}

/// How miette is to draw an error.
#[derive(Clone, Default)]
pub(super) enum Drawing {
    /// From the user's text.
    #[default]
    Plain,
    /// From the user's text, with a label on this last character or line break.
    AtEnd(Span),
    /// From the error's own copy of the text around its labels.
    Excerpts(Excerpts),
}

impl Drawing {
    /// The way to draw an error that has been located in `text`.
    pub(super) fn of(error: &Error, text: &mut impl Locate) -> Self {
        let extent = text.extent();
        if error
            .places()
            .any(|(span, _)| !(extent.start..=extent.end).contains(&span.start))
        {
            return Self::Plain;
        }
        let is_at_end = error.span().start == extent.end;
        let last = is_at_end.then(|| last_character(text));
        let needs_excerpts = error
            .places()
            .any(|(span, at)| is_far(text, span.start, at))
            || last.is_some_and(|last| {
                let position = text.position(last.start);
                last.is_empty() || is_far(text, last.start, position)
            });
        if needs_excerpts {
            let excerpts = error
                .places()
                .map(|(span, at)| Excerpt::around(text, span, at));
            return Self::Excerpts(Excerpts(excerpts.collect()));
        }
        last.map_or(Self::Plain, Self::AtEnd)
    }

    /// The part of a label that can be drawn.
    fn shown(&self, span: Span) -> Span {
        let Self::Excerpts(Excerpts(excerpts)) = self else {
            return span;
        };
        let excerpt = excerpts
            .iter()
            .find(|excerpt| excerpt.label.start == span.start);
        excerpt.map_or(span, |excerpt| {
            Span::new(span.start, span.end.min(excerpt.label.end))
        })
    }
}

/// At most `len` bytes that end at `at`.
fn bytes_before(text: &impl Locate, at: usize, len: usize) -> std::borrow::Cow<'_, [u8]> {
    text.bytes(Span::new(
        at.saturating_sub(len).max(text.extent().start),
        at,
    ))
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The last character, or a whole CRLF. It is empty if the text is.
fn last_character(text: &impl Locate) -> Span {
    let end = text.extent().end;
    let tail = bytes_before(text, end, CHAR_BYTES);
    let len = match *tail {
        [] => 0,
        [.., b'\r', b'\n'] => 2,
        _ => tail.len() - char_start(&tail, tail.len() - 1),
    };
    Span::new(end - len, end)
}

/// Whether miette might indent a label at this place too far.
fn is_far(text: &impl Locate, at: usize, position: Position) -> bool {
    // It joins a line to the one before it, whatever its length, if that ends in a CR alone.
    let follows_lone_return = || {
        let before = bytes_before(text, at, CHAR_BYTES * position.column);
        let last_break = memchr::memrchr2(b'\n', b'\r', &before);
        last_break.is_some_and(|found| before[found] == b'\r')
    };
    position.column > LAST_COLUMN || (at > LAST_COLUMN && follows_lone_return())
}

/// One excerpt for each label. Offsets in them are those of the whole text.
#[derive(Clone)]
pub(super) struct Excerpts(Box<[Excerpt]>);

/// The part of a line around a label.
#[derive(Clone)]
struct Excerpt {
    /// The offset of the first byte.
    start: usize,
    bytes: Box<[u8]>,
    /// As much of the label as it holds.
    label: Span,
    /// Where the label starts.
    position: Position,
}

impl Excerpt {
    fn around(text: &impl Locate, span: Span, position: Position) -> Self {
        let before = bytes_before(text, span.start, BEFORE);
        let mut bytes = Vec::new();
        match before.iter().rposition(is_break) {
            Some(found) => bytes.extend(&before[found + 1..]),
            None if before.len() < BEFORE => bytes.extend(&*before),
            None => {
                // The ellipsis takes the place of as many bytes, so that offsets stay as they are.
                let kept = char_start(&before, ELLIPSIS.len() + CHAR_BYTES);
                bytes.extend(ELLIPSIS.as_bytes());
                bytes.extend(&before[kept..]);
            }
        }
        let start = span.start - bytes.len();

        let reach = text.extent().end.min(span.start + INSIDE + AFTER + 1);
        let rest = text.bytes(Span::new(span.start, reach));
        let line_len = rest.iter().position(is_break).unwrap_or(rest.len());
        let label_len = char_start(&rest, span.len().min(INSIDE).min(line_len));
        let shown_len = char_start(&rest, line_len.min(label_len + AFTER));
        bytes.extend(&rest[..shown_len]);
        // The space gives a label at the end of the line something to stand under.
        bytes.extend(if shown_len < line_len { ELLIPSIS } else { " " }.as_bytes());

        let label = Span::new(span.start, span.start + label_len);
        Self {
            start,
            bytes: bytes.into(),
            label,
            position,
        }
    }

    fn holds(&self, span: &SourceSpan) -> bool {
        self.start <= span.offset() && span.offset() + span.len() < self.start + self.bytes.len()
    }
}

impl SourceCode for Excerpts {
    /// It fails for a span over labels that are far apart, so miette draws each by itself.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let fits = |excerpt: &&Excerpt| excerpt.label.start == span.offset() && excerpt.holds(span);
        let excerpt = self.0.iter().find(fits).ok_or(MietteError::OutOfBounds)?;
        let Position { line, column } = excerpt.position;
        // Without context, miette asks for the place of the span itself. It counts from 0.
        let (start, column) = if lines_before == 0 {
            (span.offset(), column - 1)
        } else {
            (excerpt.start, 0)
        };
        let bytes = &excerpt.bytes[start - excerpt.start..];
        let covered = SourceSpan::from((start, bytes.len()));
        Ok(Box::new(MietteSpanContents::new(
            bytes,
            covered,
            line - 1,
            column,
            1,
        )))
    }
}
