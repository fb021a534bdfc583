//! Finds the line and the column of an error's offsets.
//!
//! One error is located by counting from the start of a byte slice. Many errors in one text go
//! through a [`LineIndex`], so that the text is counted once however many there are.

use super::Error;
use crate::error::Compose;
use crate::support::text::{Position, char_start, mark_len};
#[cfg(feature = "miette")]
use {crate::support::span::Span, std::borrow::Cow};

/// The bytes from one checkpoint to the next. No look-up counts more than these.
const SPACING: usize = 512;

/// A text in which errors can be located. Offsets count from the start of the whole input.
pub trait Locate {
    /// The position of an offset. One past the end stands for the end.
    fn position(&mut self, at: usize) -> Position;

    /// The part of the input that is at hand.
    #[cfg(feature = "miette")]
    fn extent(&self) -> Span;

    /// The bytes of a span within [`extent`](Self::extent). It may cut characters.
    #[cfg(feature = "miette")]
    fn bytes(&self, span: Span) -> Cow<'_, [u8]>;
}

impl Locate for &[u8] {
    fn position(&mut self, at: usize) -> Position {
        Position::of(self, at.min(self.len()))
    }

    #[cfg(feature = "miette")]
    fn extent(&self) -> Span {
        Span::new(0, self.len())
    }

    #[cfg(feature = "miette")]
    fn bytes(&self, span: Span) -> Cow<'_, [u8]> {
        self[span.range()].into()
    }
}

/// The positions in a buffer that holds an input, or the latest part of one.
///
/// The caller keeps the buffer and passes it to each call. It may append to it, and must report any
/// other change through [`drop_front`](Self::drop_front) or [`truncate`](Self::truncate).
#[derive(Clone, Default)]
pub struct LineIndex {
    /// Where the buffer starts in the input. That is never between a CR and its LF.
    offset: usize,
    /// The position of that place.
    start: Position,
    /// Entry `n` is the position of the character that holds byte `(n + 1) * SPACING` of the
    /// buffer. They reach only as far as errors have.
    checkpoints: Vec<Position>,
}

impl LineIndex {
    /// Where the buffer starts in the input.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Locates an error whose offsets count from the start of the buffer. In the result they count
    /// from the start of the input.
    pub fn locate(&mut self, error: Error, buffer: &[u8]) -> Error {
        error.shifted(self.offset).located(&mut Indexed {
            index: self,
            buffer,
        })
    }

    /// Moves the buffer's start over at most `most` bytes, and returns how many.
    pub fn drop_front(&mut self, buffer: &[u8], most: usize) -> usize {
        let len = most - usize::from(buffer[..most].ends_with(b"\r"));
        self.start = self.count_from_checkpoint(0, buffer, len);
        self.offset += len;
        self.checkpoints.clear();
        len
    }

    /// Forgets all but the first `len` bytes of the buffer.
    pub fn truncate(&mut self, len: usize) {
        self.checkpoints.truncate(checkpoints_below(len));
    }

    fn position(&mut self, buffer: &[u8], at: usize) -> Position {
        debug_assert!(self.checkpoints.len() <= checkpoints_below(buffer.len()));
        let needed = checkpoints_below(at);
        while self.checkpoints.len() < needed {
            let known = self.checkpoints.len();
            let next = char_start(buffer, (known + 1) * SPACING);
            self.checkpoints
                .push(self.count_from_checkpoint(known, buffer, next));
        }
        self.count_from_checkpoint(needed, buffer, at)
    }

    /// The position of `at`, counted from the checkpoint with this number. The start is number 0.
    fn count_from_checkpoint(&self, number: usize, buffer: &[u8], at: usize) -> Position {
        let (from, position) = match number.checked_sub(1) {
            Some(index) => (
                char_start(buffer, number * SPACING),
                self.checkpoints[index],
            ),
            None if self.offset == 0 => (mark_len(buffer).min(at), self.start),
            None => (0, self.start),
        };
        position.advanced(buffer, from..at)
    }
}

/// How many checkpoints lie before an offset, the start aside.
fn checkpoints_below(at: usize) -> usize {
    at.saturating_sub(1) / SPACING
}

/// A buffer together with its index.
struct Indexed<'a> {
    index: &'a mut LineIndex,
    buffer: &'a [u8],
}

impl Locate for Indexed<'_> {
    fn position(&mut self, at: usize) -> Position {
        let in_buffer = at.saturating_sub(self.index.offset).min(self.buffer.len());
        self.index.position(self.buffer, in_buffer)
    }

    #[cfg(feature = "miette")]
    fn extent(&self) -> Span {
        Span::new(self.index.offset, self.index.offset + self.buffer.len())
    }

    #[cfg(feature = "miette")]
    fn bytes(&self, span: Span) -> Cow<'_, [u8]> {
        self.buffer[span.start - self.index.offset..span.end - self.index.offset].into()
    }
}

#[cfg(test)]
mod tests {
    use super::{LineIndex, Position, SPACING};

    /// The position of every offset, a byte at a time.
    fn plain_positions(text: &[u8]) -> Vec<Position> {
        let mut line = 1;
        let mut line_start = if text.starts_with("\u{FEFF}".as_bytes()) {
            3
        } else {
            0
        };
        let mut positions = Vec::new();
        for at in 0..=text.len() {
            let chunks = text[line_start.min(at)..at].utf8_chunks();
            let before: usize = chunks
                .map(|chunk| chunk.valid().chars().count() + chunk.invalid().len())
                .sum();
            positions.push(Position {
                line,
                column: before + 1,
            });
            if matches!(text[at..], [b'\n', ..] | [b'\r', ..]) && !text[at..].starts_with(b"\r\n") {
                line += 1;
                line_start = at + 1;
            }
        }
        positions
    }

    #[test]
    fn the_index_agrees_with_counting_in_any_order() {
        let pieces: [&[u8]; 8] = [
            b"a",
            "é".as_bytes(),
            "😀".as_bytes(),
            "\u{FEFF}".as_bytes(),
            b"\x80",
            b"\xF0\x9F",
            b"\r",
            b"\n",
        ];
        let mut rng = fastrand::Rng::with_seed(25);
        for _ in 0..40 {
            let kinds = rng.usize(4..=pieces.len());
            let text = Vec::from_iter((0..SPACING).map(|_| pieces[rng.usize(..kinds)])).concat();
            let expected = plain_positions(&text);
            let mut offsets = Vec::from_iter(0..=text.len());
            rng.shuffle(&mut offsets);

            // What is cut off again must leave no trace.
            let mut index = LineIndex::default();
            let kept = rng.usize(3..text.len());
            let other = [&text[..kept], &[b'\n'; SPACING]].concat();
            index.position(&other, other.len());
            index.truncate(kept);
            for at in offsets {
                assert_eq!(index.position(&text, at), expected[at]);
                assert_eq!(Position::of(&text, at), expected[at]);
            }
        }
    }
}
