//! The text between two tokens: white space, comments, and what recovery passed over.
//!
//! The tape does not hold it, so it is cut into pieces when it is asked for. A chunk ends right
//! after a token, so a gap lies within one leaf. The pieces of a gap cover it exactly.

use super::view::View;
use derivant_engine::lexer::{Lexer, Subject};
use derivant_engine::support::span::Span;

#[derive(Clone, Copy)]
pub(super) enum GapKind {
    /// A comment, or a run of white space.
    Skipped,
    /// Text that recovery passed over.
    Unexpected,
}

pub(super) struct Piece {
    pub(super) kind: GapKind,
    pub(super) span: Span,
}

/// The pieces of the text between two tokens, in order.
pub(super) fn pieces(view: View<'_>, gap: Span) -> Vec<Piece> {
    let mut pieces = Vec::new();
    if gap.is_empty() {
        return pieces;
    }
    let unexpected = |span| Piece {
        kind: GapKind::Unexpected,
        span,
    };
    let (offset, leaf) = view.tape.leaf_at(gap.start);
    let is_unparsed_rest = leaf.has_failed && gap.end == view.rope.len_bytes();
    if is_unparsed_rest {
        return vec![unexpected(gap)];
    }
    let mut at = gap.start;
    for deleted in leaf.deleted(offset.bytes, gap) {
        push_skipped(view, Span::new(at, deleted.start), &mut pieces);
        pieces.push(unexpected(deleted));
        at = deleted.end;
    }
    push_skipped(view, Span::new(at, gap.end), &mut pieces);
    debug_assert!(
        pieces
            .windows(2)
            .all(|pair| pair[0].span.end == pair[1].span.start)
    );
    pieces
}

/// Cuts skipped text as the lexer did, but keeps white space in a row together.
fn push_skipped(view: View<'_>, span: Span, pieces: &mut Vec<Piece>) {
    if span.is_empty() {
        return;
    }
    let skipped = |span| Piece {
        kind: GapKind::Skipped,
        span,
    };
    let text = view.text(span);
    if is_blank(&text) {
        pieces.push(skipped(span));
        return;
    }
    let subject = Subject {
        starts_input: span.start == 0,
        ..(&*text).into()
    };
    let mut lexer = Lexer::new(view.tape.memo, subject);
    let mut at = 0;
    let mut follows_blank = false;
    while at < text.len() {
        let end = lexer.skip_end(at);
        let piece = Span::new(span.start + at, span.start + end);
        let blank = is_blank(&text[at..end]);
        match pieces.last_mut() {
            Some(last) if follows_blank && blank => last.span.end = piece.end,
            _ => pieces.push(skipped(piece)),
        }
        follows_blank = blank;
        at = end;
    }
}

fn is_blank(text: &str) -> bool {
    text.trim_start().is_empty()
}
