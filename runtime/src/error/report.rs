//! Draws an error with its source line.

use crate::span::Span;
use crate::text::{Position, line_start, push_visible, shorten, visible};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// How many bytes of a line are shown before the error, of the error, and after it.
const BEFORE: usize = 80;
const INSIDE: usize = 80;
const AFTER: usize = 40;

pub(super) fn draw(
    name: &str,
    text: &[u8],
    span: Span,
    position: Position,
    message: &str,
    notes: &[String],
) -> String {
    // The caller may pass another text than the one that was parsed.
    let start = boundary(text, span.start.min(text.len()));
    let from = line_start(text, start).min(start);
    // The LF of a CRLF is shown at the CR.
    let start = if start > from && text[start - 1] == b'\r' { start - 1 } else { start };
    let to = memchr::memchr2(b'\n', b'\r', &text[start..]).map_or(text.len(), |len| start + len);
    let end = boundary(text, span.end.clamp(start, to).min(start + INSIDE)).max(start);
    let left = boundary(text, start.saturating_sub(BEFORE)).clamp(from, start);
    let right = boundary(text, to.min(end + AFTER)).max(end);

    let mut line = String::from(if left > from { "…" } else { "" });
    line += &shown(&text[left..start]);
    let marked = line.len();
    line += &shown(&text[start..end]);
    let marked = marked..line.len();
    line += &shown(&text[end..right]);
    line += if right < to { "…" } else { "\n" };

    let snippet = Snippet::source(line).path("?").line_start(position.line).fold(false);
    let group = Level::ERROR
        .primary_title(message)
        .element(snippet.annotation(AnnotationKind::Primary.span(marked)))
        .elements(notes.iter().map(|note| Level::NOTE.message(note)));
    // The line is already short, so the renderer must not cut it again.
    let drawn = Renderer::plain().term_width(usize::from(u16::MAX)).render(&[group]);

    // The renderer counts columns in the cut and escaped line, so its second line is replaced.
    let mut lines: Vec<String> = drawn.lines().map(String::from).collect();
    let margin = " ".repeat(position.line.to_string().len());
    lines[1] = format!("{margin}--> {}:{}:{}", visible(name), position.line, position.column);
    lines.join("\n")
}

/// Tabs stay, since the renderer lines them up.
fn shown(bytes: &[u8]) -> String {
    shorten(bytes, bytes.len(), |out, c| if c == '\t' { out.push(c) } else { push_visible(out, c) })
}

/// The start of the character that holds `at`.
fn boundary(text: &[u8], at: usize) -> usize {
    let starts = |&at: &usize| text.get(at).is_none_or(|byte| byte & 0xC0 != 0x80);
    (at.saturating_sub(3)..=at).rev().find(starts).unwrap_or(at)
}
