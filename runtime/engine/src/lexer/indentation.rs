//! Newline, indent and dedent tokens, by Python's rules.
//!
//! A line break ends a line unless a bracket is open. Lines that hold only skipped text are blank,
//! and make no token. A tab goes to the next multiple of eight columns, and two lines whose order
//! would change with another tab size are an error.
//!
//! The three tokens have no width, so no node's span takes in a line break or a comment after it.

use super::Lexer;
use crate::grammar::{Indentation, TokenId};
use crate::support::span::Span;
use std::cmp::Ordering;
use std::sync::Arc;

const LINE_END: &str = "end of line";

/// A width with tabs of eight columns, and with tabs of one.
type Width = (usize, usize);

/// The indentation of the open blocks, innermost first. It is shared, so that a clone is cheap.
struct Block {
    width: Width,
    /// Whether recovery made it for a line that fits nowhere. It then ends without a dedent.
    silent: bool,
    outer: Option<Arc<Block>>,
}

impl Drop for Block {
    fn drop(&mut self) {
        while let Some(mut outer) = self.outer.take().and_then(Arc::into_inner) {
            self.outer = outer.outer.take();
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// The lexer is at the start of a line, and has measured this much of it.
    Fresh(Width),
    /// The line has this indentation, and no token yet.
    Indented(Width),
    /// The line has a token.
    Open,
}

impl Default for Line {
    fn default() -> Self {
        Self::Fresh((0, 0))
    }
}

#[derive(Clone, Default)]
pub struct Layout {
    block: Option<Arc<Block>>,
    pub(super) brackets: usize,
    line: Line,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        let same = (self.brackets, self.line) == (other.brackets, other.line);
        same && self.blocks().eq(other.blocks())
    }
}

/// What the layout makes of a place where no skip matches.
pub(super) enum Event {
    /// Nothing: the token there, if any, is the next.
    Pass,
    /// Go on from this offset.
    Skip(usize),
    /// One of the three tokens, what an error calls it and where, and the offset to go on from.
    Token(TokenId, &'static str, Span, usize),
    Misaligned(&'static str),
}

impl Layout {
    /// Whether the next token must wait for the indentation of its line to be judged.
    pub(super) fn is_pending(&self) -> bool {
        self.line != Line::Open
    }

    fn blocks(&self) -> impl Iterator<Item = (Width, bool)> {
        let blocks = std::iter::successors(self.block.as_deref(), |block| block.outer.as_deref());
        blocks.map(|block| (block.width, block.silent))
    }

    fn pop(&mut self) {
        self.block = self.block.take().and_then(|block| block.outer.clone());
    }

    /// For recovery: the line goes on, as if there had been no line break.
    pub(super) fn join(&mut self) {
        self.line = Line::Open;
    }

    /// For recovery: lines as deep as this one belong to the block that the parser is in.
    /// `indented` says that the line has made an indent.
    pub(super) fn tolerate(&mut self, indented: bool) {
        if indented {
            self.pop();
        }
        if let Line::Indented(width) = self.line {
            self.block = Some(Arc::new(Block {
                width,
                silent: true,
                outer: self.block.take(),
            }));
        }
    }

    /// At the start of a line, measures its indentation. Returns the offset after that.
    pub(super) fn measure(&mut self, bytes: &[u8], mut at: usize, is_whole: bool) -> usize {
        if let Line::Fresh(mut width) = self.line {
            loop {
                width = match bytes.get(at) {
                    Some(b' ') => (width.0 + 1, width.1 + 1),
                    Some(b'\t') => (width.0 / 8 * 8 + 8, width.1 + 1),
                    Some(b'\x0C') => (0, 0),
                    _ => break,
                };
                at += 1;
            }
            self.line = if is_whole || at < bytes.len() {
                Line::Indented(width)
            } else {
                Line::Fresh(width)
            };
        }
        at
    }

    #[inline(always)]
    pub(super) fn count(&mut self, (opens, closes): (bool, bool)) {
        self.brackets = (self.brackets + usize::from(opens)).saturating_sub(closes.into());
    }
}

impl Lexer<'_> {
    /// `matched` says whether an acceptable token starts at `at`.
    ///
    /// A line break with no token after it is no newline, unless the parser `needs_newline`. Until that
    /// is known, `owed` holds its place.
    pub(super) fn lay_out(
        &mut self,
        rules: &Indentation,
        at: usize,
        matched: bool,
        needs_newline: bool,
        owed: &mut Option<Span>,
    ) -> Event {
        let (layout, here) = (&mut self.context.layout, Span::new(at, at));
        let line_end = match self.bytes[at..] {
            [b'\r', b'\n', ..] => Some(at + 2),
            [b'\n' | b'\r', ..] => Some(at + 1),
            [] => Some(at),
            _ => None,
        };
        let is_end = at == self.bytes.len();
        let width = match (layout.line, line_end.filter(|_| is_end || !matched)) {
            (Line::Open, None) => return Event::Pass,
            (Line::Open, Some(_)) if layout.brackets > 0 && is_end => return Event::Pass,
            (Line::Open, Some(end)) if layout.brackets > 0 => return Event::Skip(end),
            (Line::Open, Some(end)) => {
                (layout.line, *owed) = (Line::default(), Some(here));
                return if needs_newline {
                    Event::Token(rules.newline, LINE_END, here, end)
                } else {
                    Event::Skip(end)
                };
            }
            (_, None) if owed.is_some() => {
                return Event::Token(rules.newline, LINE_END, owed.unwrap_or(here), at);
            }
            (_, Some(_)) if is_end => (0, 0),
            (_, Some(end)) => {
                layout.line = Line::default();
                return Event::Skip(end);
            }
            (Line::Indented(width), None) => width,
            (Line::Fresh(_), None) => unreachable!("the line has been measured"),
        };

        let level = |layout: &Layout, depth| layout.blocks().nth(depth).unwrap_or_default();
        while let (own, true) = level(layout, 0)
            && (width.0 < own.0 || width == level(layout, 1).0)
        {
            layout.pop();
        }
        let (current, _) = level(layout, 0);
        match (width.0.cmp(&current.0), width.1.cmp(&current.1)) {
            (Ordering::Equal, Ordering::Equal) => {
                layout.line = if is_end { layout.line } else { Line::Open };
                Event::Pass
            }
            (Ordering::Greater, Ordering::Greater) => {
                layout.block = Some(Arc::new(Block {
                    width,
                    silent: false,
                    outer: layout.block.take(),
                }));
                Event::Token(rules.indent, "a deeper indentation", here, at)
            }
            (Ordering::Less, _) => {
                if level(layout, 1).0.0 < width.0 {
                    return Event::Misaligned("this indentation matches no enclosing block");
                }
                layout.pop();
                Event::Token(
                    rules.dedent,
                    if is_end {
                        "end of input"
                    } else {
                        "the end of the block"
                    },
                    here,
                    at,
                )
            }
            _ => Event::Misaligned(
                "this indentation mixes tabs and spaces in another way than its block",
            ),
        }
    }
}
