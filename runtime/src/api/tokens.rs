//! Input that another lexer has cut into tokens.

use super::input::{Input, sealed};
use derivant_engine::error::{Compose, Error, ErrorKind};
use derivant_engine::support::span::Span;
use derivant_engine::support::text::quote_start;
use std::ops::{Index, Range};

/// A text, and the tokens that another lexer found in it.
///
/// It is the input of a grammar that says `#![input(Tokens<T>)]`. Spans, lines and columns are those
/// of the text.
///
/// ```
/// # use derivant::{Parse, Tokens, grammar};
/// enum Token { Number(u32), Sign }
///
/// grammar! {
///     #![input(Tokens<Token>)]
///     token Number: u32 = Token::Number(n) => *n;
///     rule Sum -> u32 { a:Number "+" b:Number => a + b }
/// }
/// # fn main() -> Result<(), derivant::Error> {
/// let lexed = [(Token::Number(1), 0..1), (Token::Sign, 2..3), (Token::Number(2), 4..5)];
/// assert_eq!(Sum::parse(&Tokens::new("1 + 2", lexed)?), Ok(3));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Tokens<'t, T> {
    text: &'t str,
    tokens: Vec<T>,
    spans: Vec<Span>,
}

impl<'t, T> Tokens<'t, T> {
    /// Collects the tokens of `text`, each with its range of bytes.
    ///
    /// # Errors
    ///
    /// If a range is outside the text, cuts a character, or starts before the last one ends.
    pub fn new(
        text: &'t str,
        tokens: impl IntoIterator<Item = (T, Range<usize>)>,
    ) -> Result<Self, Error> {
        Self::from_results(
            text,
            tokens
                .into_iter()
                .map(|(token, range)| (Ok::<T, ()>(token), range)),
        )
    }

    /// [`new`](Self::new), for a lexer that can fail, such as the `spanned()` of logos.
    ///
    /// # Errors
    ///
    /// As for `new`, and a syntax error at the first `Err`.
    pub fn from_results<E>(
        text: &'t str,
        tokens: impl IntoIterator<Item = (Result<T, E>, Range<usize>)>,
    ) -> Result<Self, Error> {
        let mut all = Self {
            text,
            tokens: Vec::new(),
            spans: Vec::new(),
        };
        for (token, range) in tokens {
            let last_end = all.spans.last().map_or(0, |last| last.end);
            let error =
                |span, message| Error::new(ErrorKind::Syntax, text.as_bytes(), span, message);
            let Some(written) = text.get(range.clone()).filter(|_| range.start >= last_end) else {
                let message = format!(
                    "the lexer's next token has the range {range:?}, which is not in the rest of the text"
                );
                return Err(error(Span::new(last_end, last_end), message));
            };
            let span = Span::from(range);
            let Ok(token) = token else {
                let message = format!("{} is no token", quote_start(written.as_bytes()));
                return Err(error(span, message));
            };
            all.tokens.push(token);
            all.spans.push(span);
        }
        Ok(all)
    }

    /// The text.
    #[must_use]
    pub fn text(&self) -> &'t str {
        self.text
    }

    #[doc(hidden)]
    pub fn __get(&self, index: usize) -> &T {
        &self.tokens[index]
    }

    /// The tokens that may have been shifted with this span. Only empty ones can share one.
    #[doc(hidden)]
    pub fn __at(&self, span: Span) -> &[T] {
        &self.tokens[self.spans.partition_point(|&other| other < span)..]
    }
}

impl<T> Index<Span> for Tokens<'_, T> {
    type Output = str;

    fn index(&self, span: Span) -> &str {
        &self.text[span]
    }
}

impl<T> Input for Tokens<'_, T> {}

impl<T> sealed::Sealed for Tokens<'_, T> {
    fn bytes(&self) -> &[u8] {
        self.text().as_bytes()
    }

    fn spans(&self) -> Option<&[Span]> {
        Some(&self.spans)
    }
}
