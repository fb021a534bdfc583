//! Lines and columns as editors count them.

use super::buffer::Buffer;
use derivant_engine::error::Locate;
use ropey::Rope;
#[cfg(feature = "miette")]
use {derivant_engine::support::span::Span, std::borrow::Cow};

/// A place as editors name it. Both numbers count from 0, and LF, CRLF and CR each end a line.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The code units before it on its line.
    pub column: usize,
}

/// What a [`Position`]'s column counts.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum PositionEncoding {
    /// Bytes.
    Utf8,
    /// Units of 16 bits, as the Language Server Protocol does by default.
    Utf16,
    /// Characters.
    Utf32,
}

impl PositionEncoding {
    fn units_before(self, rope: &Rope, character: usize) -> usize {
        match self {
            Self::Utf8 => rope.char_to_byte(character),
            Self::Utf16 => rope.char_to_utf16_cu(character),
            Self::Utf32 => character,
        }
    }

    fn character_at(self, rope: &Rope, units: usize) -> usize {
        match self {
            Self::Utf8 => rope.byte_to_char(units),
            Self::Utf16 => rope.utf16_cu_to_char(units),
            Self::Utf32 => units,
        }
    }
}

/// The number of the character that starts at an offset, or of the end.
pub(super) fn character(rope: &Rope, offset: usize) -> Option<usize> {
    rope.try_byte_to_char(offset)
        .ok()
        .filter(|&character| rope.char_to_byte(character) == offset)
}

pub(super) fn position(
    buffer: &Buffer,
    offset: usize,
    encoding: PositionEncoding,
) -> Option<Position> {
    let rope = buffer.lines();
    let character = character(rope, offset)?;
    let line = rope.char_to_line(character);
    let line_start = encoding.units_before(rope, rope.line_to_char(line));
    Some(Position {
        line,
        column: encoding.units_before(rope, character) - line_start,
    })
}

pub(super) fn offset(
    buffer: &Buffer,
    Position { line, column }: Position,
    encoding: PositionEncoding,
) -> Option<usize> {
    let rope = buffer.lines();
    let text = rope.get_line(line)?;
    let start = rope.line_to_char(line);
    let breaks = text
        .chars_at(text.len_chars())
        .reversed()
        .take_while(|c| matches!(c, '\r' | '\n'))
        .count();
    let [start, end] =
        [start, start + text.len_chars() - breaks].map(|at| encoding.units_before(rope, at));
    let units = start.saturating_add(column).min(end);
    let found = encoding.character_at(rope, units);
    (encoding.units_before(rope, found) == units).then(|| rope.char_to_byte(found))
}

impl Locate for &Buffer {
    fn position(&mut self, at: usize) -> derivant_engine::support::text::Position {
        let Position { line, column } =
            position(self, at, PositionEncoding::Utf32).unwrap_or_default();
        // A byte-order mark is no part of the first line.
        let mark = usize::from(line == 0 && column > 0 && self.text().char(0) == '\u{FEFF}');
        derivant_engine::support::text::Position {
            line: line + 1,
            column: column + 1 - mark,
        }
    }

    #[cfg(feature = "miette")]
    fn extent(&self) -> Span {
        Span::new(0, self.text().len_bytes())
    }

    #[cfg(feature = "miette")]
    fn bytes(&self, span: Span) -> Cow<'_, [u8]> {
        self.text().bytes_at(span.start).take(span.len()).collect()
    }
}
