//! The last tokens before an error, and the way back to each of them.

use derivant_engine::grammar::{TokenClass, TokenId};
use derivant_engine::parser::{Checkpoint, Driver, Ignore, Stop};
use derivant_engine::support::span::Span;

/// How many tokens before an error its cause, or its repair, may lie. That takes in most whole lines.
pub(crate) const BACK: usize = 32;

/// The most bytes after a string in which quotes are counted.
const LONGEST_LINE: usize = 1000;

/// Places are counted *back* from the error: 0 is right before the token that was refused.
pub(crate) struct Recent {
    /// The driver's state before the first of them.
    first: Checkpoint,
    /// The last is the one at the error.
    tokens: Vec<Token>,
}

#[derive(Clone, Copy)]
struct Token {
    /// `None` for the one at the error.
    kind: Option<TokenId>,
    span: Span,
    /// The end of the last token before it that has text.
    after: usize,
}

impl Recent {
    /// Reads the `count` tokens up to the one that is `refused`, and leaves the driver before that.
    pub(super) fn read(driver: &mut Driver<'_>, count: usize, refused: Span) -> Result<Self, Stop> {
        let first = driver.checkpoint();
        let mut tokens = Vec::with_capacity(count + 1);
        for _ in 0..count {
            let after = driver.last_end();
            let (kind, span) = driver
                .advance_one()?
                .expect("the error comes before the end");
            tokens.push(Token {
                kind: Some(kind),
                span,
                after,
            });
        }
        tokens.push(Token {
            kind: None,
            span: refused,
            after: driver.last_end().min(refused.start),
        });
        Ok(Self { first, tokens })
    }

    /// The place of the first.
    pub(crate) fn reach(&self) -> usize {
        self.tokens.len() - 1
    }

    /// Puts the driver at a place. Its later checkpoints become invalid.
    pub(crate) fn go_to(&self, driver: &mut Driver<'_>, back: usize) -> Result<(), Stop> {
        self.go_to_first(driver);
        driver.advance(&mut Ignore, self.reach() - back).map(drop)
    }

    pub(crate) fn go_to_first(&self, driver: &mut Driver<'_>) {
        driver.restore(&self.first);
    }

    /// The token that follows a place.
    pub(crate) fn span(&self, back: usize) -> Span {
        self.tokens[self.reach() - back].span
    }

    /// What the token that follows a place was read as, unless it was refused.
    pub(crate) fn kind(&self, back: usize) -> Option<TokenId> {
        self.tokens[self.reach() - back].kind
    }

    /// If the token that follows a place may be a string that lacks its closing quote, and so has run on
    /// to the next string's opening quote: the text in which its real end lies, at some line break or at
    /// the end. The signs are that it holds several lines, or that its line has an odd number of quotes.
    pub(crate) fn runaway(&self, driver: &mut Driver<'_>, back: usize) -> Option<Span> {
        let (span, text) = (self.span(back), driver.text());
        let token = &driver.memo().grammar.tokens[self.kind(back)?.index()];
        if token.class != TokenClass::Raw || token.is_raw_text() || driver.memo().grammar.foreign {
            return None;
        }
        if text[span].trim_ascii().iter().any(is_break) {
            return Some(span);
        }
        let quote = *text[span]
            .last()
            .filter(|last| matches!(last, b'"' | b'\'' | b'`'))?;
        let end = driver.line_end(span.end, LONGEST_LINE)?;
        let is_quote = |&at: &usize| text[at] == quote && text[at - 1] != b'\\';
        let is_odd = (span.end..end).filter(is_quote).count() % 2 == 1;
        (is_odd && self.span(0).start < end).then_some(Span::new(end, end))
    }

    /// The empty span at the end of the text before a place.
    pub(crate) fn end_before(&self, back: usize) -> Span {
        let end = self.tokens[self.reach() - back].after;
        Span::new(end, end)
    }

    /// Whether a place is right after the last token of a line.
    pub(crate) fn ends_line(&self, text: &[u8], back: usize) -> bool {
        let Token { span, after, .. } = self.tokens[self.reach() - back];
        let follows_text = back < self.reach() && !self.span(back + 1).is_empty();
        // An error may point at the line break itself.
        let reach = text.len().min(span.start + usize::from(span.is_empty()));
        follows_text && text[after..reach].iter().any(is_break)
    }
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The indentation of the line that a token starts, given the text between it and the token before.
/// `None` if that has no line break.
pub(crate) fn indentation(gap: &[u8], starts_input: bool) -> Option<usize> {
    const TAB: usize = 8;
    let after_break = gap.iter().rposition(is_break).map(|at| at + 1);
    let line = &gap[after_break.or(starts_input.then_some(0))?..];
    let blanks = line.iter().take_while(|byte| matches!(byte, b' ' | b'\t'));
    Some(blanks.fold(0, |column, &blank| match blank {
        b'\t' => column / TAB * TAB + TAB,
        _ => column + 1,
    }))
}
