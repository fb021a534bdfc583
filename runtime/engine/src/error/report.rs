//! Draws an error with its source line.

use crate::support::span::Span;
use crate::support::text::{
    Position, char_start, last_line_start, mark_len, push_visible, shorten, visible,
};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet, Title};

/// How many bytes of a line are shown before the error, of the error, and after it.
pub(super) const BEFORE: usize = 80;
pub(super) const INSIDE: usize = 80;
pub(super) const AFTER: usize = 40;

/// How far the ends of a line are looked for. A line that reaches further is cut in any case.
const REACH: usize = 2 * (BEFORE + INSIDE + AFTER);

#[derive(Clone)]
pub(super) struct Note {
    pub(super) role: Role,
    pub(super) message: String,
    pub(super) place: Option<(Span, Position)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It stands under the error's source line, with its line and column if it has those.
    Footer,
    /// It is drawn with its own source line.
    Label,
    /// The error itself is drawn at its place.
    Focus,
}

pub(super) fn draw(
    name: &str,
    text: &[u8],
    span: Span,
    position: Position,
    message: &str,
    notes: &[Note],
) -> String {
    let label = |message, place| {
        snippet(
            Level::NOTE.primary_title(message),
            name,
            text,
            place,
            None,
            &[],
        )
    };
    let (mut shown, mut remark) = ((span, position), None);
    let (mut footers, mut drawn) = (Vec::new(), Vec::new());
    for note in notes {
        match (note.role, note.place) {
            (_, None) => footers.push(note.message.clone()),
            (Role::Footer, Some((_, Position { line, column }))) => {
                footers.push(format!("{} at {line}:{column}", note.message));
            }
            (Role::Label, Some(place)) => drawn.push(label(note.message.as_str(), place)),
            (Role::Focus, Some(place)) => {
                let is_news = !message.contains(note.message.trim_end_matches(" here"));
                (shown, remark) = (place, is_news.then_some(&*note.message));
            }
        }
    }
    if shown.1.line != position.line {
        drawn.insert(0, label("noticed here", (span, position)));
    }
    let title = Level::ERROR.primary_title(message);
    drawn.insert(0, snippet(title, name, text, shown, remark, &footers));
    drawn.join("\n")
}

fn snippet(
    title: Title<'_>,
    name: &str,
    text: &[u8],
    (span, position): (Span, Position),
    remark: Option<&str>,
    notes: &[String],
) -> String {
    // The caller may pass another text than the one that was parsed.
    let start = char_start(text, span.start.min(text.len()));
    let line_start = last_line_start(text, start.saturating_sub(REACH)..start);
    let from = line_start.unwrap_or(mark_len(text)).min(start);
    // The LF of a CRLF is shown at the CR.
    let start = if start > from && text[start - 1] == b'\r' {
        start - 1
    } else {
        start
    };
    let ahead = &text[start..text.len().min(start + REACH)];
    let to = memchr::memchr2(b'\n', b'\r', ahead).map_or(text.len(), |len| start + len);
    let end = char_start(text, span.end.clamp(start, to).min(start + INSIDE)).max(start);
    let left = char_start(text, start.saturating_sub(BEFORE)).clamp(from, start);
    let right = char_start(text, to.min(end + AFTER)).max(end);

    let mut line = String::from(if left > from { "…" } else { "" });
    line += &shown(&text[left..start]);
    let marked = line.len();
    line += &shown(&text[start..end]);
    let marked = marked..line.len();
    line += &shown(&text[end..right]);
    line += if right < to { "…" } else { "\n" };

    let snippet = Snippet::source(line)
        .path("?")
        .line_start(position.line)
        .fold(false);
    let group = title
        .element(snippet.annotation(AnnotationKind::Primary.span(marked).label(remark)))
        .elements(notes.iter().map(|note| Level::NOTE.message(note)));
    // The line is already short, so the renderer must not cut it again.
    let drawn = Renderer::plain()
        .term_width(usize::from(u16::MAX))
        .render(&[group]);

    // The renderer counts columns in the cut and escaped line, so its second line is replaced.
    let mut lines: Vec<String> = drawn.lines().map(String::from).collect();
    let margin = " ".repeat(position.line.to_string().len());
    lines[1] = format!(
        "{margin}--> {}:{}:{}",
        visible(name),
        position.line,
        position.column
    );
    lines.join("\n")
}

/// Tabs stay, since the renderer lines them up.
fn shown(bytes: &[u8]) -> String {
    shorten(bytes, bytes.len(), |out, c| {
        if c == '\t' {
            out.push(c)
        } else {
            push_visible(out, c)
        }
    })
}
