//! Lines and columns, and users' text made safe to print.

use std::fmt::Write;
use std::ops::Range;

/// The most characters of a token or a phrase that a message quotes.
pub(crate) const EXCERPT: usize = 40;

const MARK: &[u8] = "\u{FEFF}".as_bytes();

/// A place in a text. Both count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Default for Position {
    fn default() -> Self {
        Self { line: 1, column: 1 }
    }
}

impl Position {
    /// The position of an offset. LF, CRLF and CR each end a line.
    pub fn of(text: &[u8], at: usize) -> Self {
        Self::default().advanced(text, mark_len(text).min(at)..at)
    }

    /// The position at the end of `range`, if this is the one at its start. It looks one byte past
    /// the range, for the LF of a CRLF.
    pub(crate) fn advanced(self, text: &[u8], range: Range<usize>) -> Self {
        let Some(line_start) = last_line_start(text, range.clone()) else {
            return Self {
                line: self.line,
                column: self.column + count_chars(&text[range]),
            };
        };
        Self {
            line: self.line + count_lines(&text[range.start..line_start]),
            column: 1 + count_chars(&text[line_start..range.end]),
        }
    }
}

/// The length of the byte-order mark that `text` starts with, or 0. It is no part of the first line.
pub(crate) fn mark_len(text: &[u8]) -> usize {
    if text.starts_with(MARK) {
        MARK.len()
    } else {
        0
    }
}

/// The offset after the last line break that ends in `range`.
pub(crate) fn last_line_start(text: &[u8], range: Range<usize>) -> Option<usize> {
    let first = range.start;
    let breaks = memchr::memrchr2_iter(b'\n', b'\r', &text[range]);
    breaks
        .map(|found| first + found)
        .find(|&at| !text[at..].starts_with(b"\r\n"))
        .map(|at| at + 1)
}

/// The start of the character that holds `at`.
pub(crate) fn char_start(text: &[u8], at: usize) -> usize {
    let starts = |&at: &usize| text.get(at).is_none_or(|byte| byte & 0xC0 != 0x80);
    (at.saturating_sub(3)..=at).rev().find(starts).unwrap_or(at)
}

/// The number of lines in `bytes`, which end with a whole line break.
fn count_lines(bytes: &[u8]) -> usize {
    /// So few that their count fits a byte, which lets the compiler use SIMD.
    const BLOCK: usize = 192;
    if memchr::memchr(b'\r', bytes).is_none() {
        return memchr::memchr_iter(b'\n', bytes).count();
    }
    let ends_line = |(&byte, &next): (&u8, &u8)| {
        u8::from((byte == b'\n') | ((byte == b'\r') & (next != b'\n')))
    };
    let blocks = bytes.chunks(BLOCK).zip(bytes[1..].chunks(BLOCK));
    let counts = blocks.map(|(block, next)| block.iter().zip(next).map(ends_line).sum::<u8>());
    // The last byte has no next, and ends a line.
    1 + counts.map(usize::from).sum::<usize>()
}

/// A byte that is not UTF-8 counts as one character.
fn count_chars(bytes: &[u8]) -> usize {
    if bytes.is_ascii() {
        return bytes.len();
    }
    match str::from_utf8(bytes) {
        Ok(text) => text.chars().count(),
        Err(_) => {
            let chunks = bytes.utf8_chunks();
            chunks
                .map(|chunk| chunk.valid().chars().count() + chunk.invalid().len())
                .sum()
        }
    }
}

/// Whether a character would show as nothing, as a blank that is no space, or move the cursor.
fn is_invisible(c: char) -> bool {
    // The standard library knows what prints. It lets a combining mark stand after another
    // character, and does not know that the fillers and the variation selectors are blank.
    let blank = matches!(c, '\u{34F}' | '\u{115F}'..='\u{1160}' | '\u{17B4}'..='\u{17B5}'
        | '\u{180B}'..='\u{180F}' | '\u{2800}' | '\u{3164}' | '\u{FE00}'..='\u{FE0F}' | '\u{FFA0}'
        | '\u{E0100}'..='\u{E01EF}');
    c.is_control() || blank || (!c.is_ascii() && format!("a{c}").escape_debug().count() > 2)
}

/// Appends `c`, as an escape if it is invisible.
pub(crate) fn push_visible(out: &mut String, c: char) {
    match c {
        '\n' | '\r' | '\t' | '\0' => out.extend(c.escape_debug()),
        _ if is_invisible(c) => out.extend(c.escape_unicode()),
        _ => out.push(c),
    }
}

/// `text` on one line, with escapes for what is invisible.
pub fn visible(text: &str) -> String {
    let mut out = String::new();
    text.chars().for_each(|c| push_visible(&mut out, c));
    out
}

/// The start of `bytes`, short and on one line.
pub fn excerpt(bytes: &[u8]) -> String {
    shorten(bytes, EXCERPT, push_visible)
}

/// `text` in at most `most` characters, the ellipsis among them.
pub fn cut(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// The start of `bytes`, as a string literal.
pub fn quote_start(bytes: &[u8]) -> String {
    quote_up_to(bytes, EXCERPT)
}

/// All of `text`, as a string literal.
pub fn quote(text: &str) -> String {
    quote_up_to(text.as_bytes(), text.len())
}

fn quote_up_to(bytes: &[u8], most: usize) -> String {
    let escape = |out: &mut String, c: char| match c {
        // A combining mark would join the opening quote.
        _ if matches!(c, '"' | '\\') || (out.is_empty() && !c.is_ascii() && !is_invisible(c)) => {
            out.extend(c.escape_debug());
        }
        _ => push_visible(out, c),
    };
    format!("\"{}\"", shorten(bytes, most, escape))
}

/// At most `most` characters, then an ellipsis. A byte that is not UTF-8 shows as `\xFF`.
pub(crate) fn shorten(bytes: &[u8], most: usize, push: impl Fn(&mut String, char)) -> String {
    let window = &bytes[..bytes.len().min(4 * (most + 1))];
    let mut units = window.utf8_chunks().flat_map(|chunk| {
        chunk
            .valid()
            .chars()
            .map(Ok)
            .chain(chunk.invalid().iter().map(Err))
    });
    let mut out = String::new();
    for unit in units.by_ref().take(most) {
        match unit {
            Ok(c) => push(&mut out, c),
            Err(byte) => _ = write!(out, "\\x{byte:02X}"),
        }
    }
    out.extend(units.next().map(|_| '…'));
    out
}
