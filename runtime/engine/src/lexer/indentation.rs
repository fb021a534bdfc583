//! Newline, indent and dedent tokens, by Python's rules.
//!
//! A line break ends a line unless a bracket is open. Lines that hold only skipped text are blank,
//! and make no token. A tab goes to the next multiple of eight columns, and two lines whose order
//! would change with another tab size are an error.
//!
//! The three tokens have no width, so no node's span takes in a line break or a comment after it.

use crate::grammar::{Indentation, TokenId};
use crate::memo::run::skip_ranges;
use crate::support::span::Span;
use std::cmp::Ordering;
use std::sync::Arc;

/// How far a line is indented.
#[derive(Clone, Copy, Default, PartialEq)]
struct Width {
    /// With tabs that go to the next multiple of eight.
    columns: usize,
    /// With tabs that count as one.
    characters: usize,
}

impl Width {
    fn advance_to(&mut self, column: usize) {
        self.columns = column;
        self.characters += 1;
    }
}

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
        Self::Fresh(Width::default())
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
    Token(LayoutToken),
    /// The line fits no block, for this reason.
    Misaligned(&'static str),
}

/// A newline, an indent or a dedent.
pub(super) struct LayoutToken {
    pub(super) token: TokenId,
    /// What an error calls it, and where that points.
    pub(super) description: &'static str,
    pub(super) span: Span,
    /// The offset to go on from.
    pub(super) next: usize,
}

/// What decides whether a line break is a newline.
///
/// One with no token after it is none, unless the parser needs it. So a grammar may end its last
/// line with a newline or without.
pub(super) struct LineBreaks<'a> {
    /// Whether an acceptable token starts here. It beats a line break.
    pub(super) token_starts: bool,
    /// Whether the parser accepts a newline, and not the end of the input.
    pub(super) needs_newline: bool,
    /// The place of a line break that becomes a newline if a token follows.
    pub(super) owed: &'a mut Option<Span>,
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

    /// The width of the block that is `depth` levels out from the innermost. The top level has none.
    fn width(&self, depth: usize) -> Width {
        self.blocks().nth(depth).unwrap_or_default().0
    }

    fn push(&mut self, width: Width, silent: bool) {
        let outer = self.block.take();
        self.block = Some(Arc::new(Block {
            width,
            silent,
            outer,
        }));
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
            self.push(width, true);
        }
    }

    /// For recovery: measures the last line of `bytes`, going on from `at`, so that later blanks still add to
    /// its indentation. Says whether that line has only blanks.
    pub(super) fn measure_on(&mut self, bytes: &[u8], mut at: usize) -> bool {
        if let Some(line_break) = memchr::memrchr2(b'\n', b'\r', &bytes[at..]) {
            (self.line, at) = (Line::default(), at + line_break + 1);
        }
        let is_blank = self.measure(bytes, at, true) == bytes.len();
        if let Line::Indented(width) = self.line {
            self.line = Line::Fresh(width);
        }
        is_blank
    }

    /// At the start of a line, measures its indentation. Returns the offset after that.
    #[inline]
    pub(super) fn measure(&mut self, bytes: &[u8], mut at: usize, is_whole: bool) -> usize {
        if let Line::Fresh(mut width) = self.line {
            let spaces = skip_ranges::<true, 1>(bytes, at, [(b' ', b' ')]) - at;
            width.columns += spaces;
            width.characters += spaces;
            at += spaces;
            loop {
                match bytes.get(at) {
                    Some(b' ') => width.advance_to(width.columns + 1),
                    Some(b'\t') => width.advance_to(width.columns / 8 * 8 + 8),
                    Some(b'\x0C') => width = Width::default(),
                    _ => break,
                }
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

    /// Counts a token that may open or close a bracket.
    #[inline(always)]
    pub(crate) fn count(&mut self, (opens, closes): (bool, bool)) {
        self.brackets = (self.brackets + usize::from(opens)).saturating_sub(closes.into());
    }

    /// What the layout makes of the place `at`, where no skip matches.
    #[inline(always)]
    pub(super) fn event(
        &mut self,
        rules: &Indentation,
        bytes: &[u8],
        at: usize,
        breaks: LineBreaks<'_>,
    ) -> Event {
        let is_end = at == bytes.len();
        let next_line = match bytes[at..] {
            [] => Some(at),
            _ if breaks.token_starts => None,
            [b'\r', b'\n', ..] => Some(at + 2),
            [b'\n' | b'\r', ..] => Some(at + 1),
            _ => None,
        };
        let newline = |span: Span, next: usize| {
            Event::Token(LayoutToken {
                token: rules.newline,
                description: "end of line",
                span,
                next,
            })
        };
        match (self.line, next_line) {
            (Line::Open, None) => Event::Pass,
            (Line::Open, Some(_)) if self.brackets > 0 && is_end => Event::Pass,
            (Line::Open, Some(next)) if self.brackets > 0 => Event::Skip(next),
            (Line::Open, Some(next)) => {
                self.line = Line::default();
                *breaks.owed = Some(Span::new(at, at));
                if breaks.needs_newline {
                    newline(Span::new(at, at), next)
                } else {
                    Event::Skip(next)
                }
            }
            // The end of the input closes every block.
            (_, Some(_)) if is_end => self.align(rules, Width::default(), at, true),
            // A blank line.
            (_, Some(next)) => {
                self.line = Line::default();
                Event::Skip(next)
            }
            (line, None) => match (*breaks.owed, line) {
                (Some(span), _) => newline(span, at),
                (None, Line::Indented(width)) => self.align(rules, width, at, false),
                (None, _) => unreachable!("the line has been measured"),
            },
        }
    }

    /// Opens or closes one block for a line of this width, or passes if it fits the innermost.
    fn align(&mut self, rules: &Indentation, width: Width, at: usize, is_end: bool) -> Event {
        while self.block.as_ref().is_some_and(|block| block.silent)
            && (width.columns < self.width(0).columns || width == self.width(1))
        {
            self.pop();
        }
        let token = |token, description| {
            Event::Token(LayoutToken {
                token,
                description,
                span: Span::new(at, at),
                next: at,
            })
        };
        let current = self.width(0);
        let by_columns = width.columns.cmp(&current.columns);
        let by_characters = width.characters.cmp(&current.characters);
        match (by_columns, by_characters) {
            (Ordering::Equal, Ordering::Equal) => {
                if !is_end {
                    self.line = Line::Open;
                }
                Event::Pass
            }
            (Ordering::Greater, Ordering::Greater) => {
                self.push(width, false);
                token(rules.indent, "a deeper indentation")
            }
            (Ordering::Less, _) if self.width(1).columns < width.columns => {
                Event::Misaligned("this indentation matches no enclosing block")
            }
            (Ordering::Less, _) => {
                self.pop();
                let description = if is_end {
                    "end of input"
                } else {
                    "the end of the block"
                };
                token(rules.dedent, description)
            }
            _ => Event::Misaligned(
                "this indentation mixes tabs and spaces in another way than its block",
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Layout, Line};

    #[test]
    fn a_line_is_measured_the_same_in_pieces() {
        let text = b" \t  x";
        for cut in 0..text.len() {
            let mut layout = Layout::default();
            let at = layout.measure(&text[..cut], 0, false);
            assert_eq!(layout.measure(text, at, true), 4);
            let Line::Indented(width) = layout.line else {
                panic!("the line is not measured");
            };
            assert_eq!((width.columns, width.characters), (10, 4));
        }
    }
}
