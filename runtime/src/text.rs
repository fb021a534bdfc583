//! Lines and columns, and users' text made safe to print.

use std::fmt::Write;

/// The most characters of a token or a phrase that a message quotes.
const EXCERPT: usize = 40;

const MARK: &[u8] = "\u{FEFF}".as_bytes();

/// A place in a text. Both count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Default for Position {
    fn default() -> Self {
        Self { line: 1, column: 1 }
    }
}

/// Where a buffer starts in a longer text. That is never between a CR and its LF.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    pub(crate) offset: usize,
    position: Position,
}

impl Origin {
    /// The position of an offset of the buffer.
    pub(crate) fn position(self, buffer: &[u8], at: usize) -> Position {
        let (Position { line, column }, own) =
            (Position::of(buffer, at.min(buffer.len())), self.position);
        let mark = usize::from(self.offset > 0 && at > 0 && buffer.starts_with(MARK));
        let column = if line == 1 { own.column + mark + column - 1 } else { column };
        Position { line: own.line + line - 1, column }
    }

    /// Moves over at most `most` bytes of the buffer, and returns how many.
    pub(crate) fn advance(&mut self, buffer: &[u8], most: usize) -> usize {
        let len = most - usize::from(buffer[..most].ends_with(b"\r"));
        *self = Self { offset: self.offset + len, position: self.position(buffer, len) };
        len
    }
}

impl Position {
    /// The position of an offset. LF, CRLF and CR each end a line.
    pub(crate) fn of(text: &[u8], at: usize) -> Self {
        let breaks = memchr::memchr2_iter(b'\n', b'\r', &text[..at]);
        let line = 1 + breaks.filter(|&found| ends_line(text, found)).count();
        let column = 1 + count_chars(&text[line_start(text, at).min(at)..at]);
        Self { line, column }
    }
}

fn ends_line(text: &[u8], at: usize) -> bool {
    text[at] == b'\n' || text.get(at + 1) != Some(&b'\n')
}

/// Where the line that holds `at` starts. A byte-order mark is no part of the first line.
pub(crate) fn line_start(text: &[u8], at: usize) -> usize {
    let mut breaks = memchr::memrchr2_iter(b'\n', b'\r', &text[..at]);
    let first = if text.starts_with(MARK) { MARK.len() } else { 0 };
    breaks.find(|&found| ends_line(text, found)).map_or(first, |found| found + 1)
}

fn count_chars(bytes: &[u8]) -> usize {
    bytes.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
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
pub(crate) fn visible(text: &str) -> String {
    let mut out = String::new();
    text.chars().for_each(|c| push_visible(&mut out, c));
    out
}

/// The start of `bytes`, short and on one line.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    shorten(bytes, EXCERPT, push_visible)
}

/// The start of `bytes`, as a string literal.
pub(crate) fn quote_start(bytes: &[u8]) -> String {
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
    let mut units = window
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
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
