//! The kinds of input.

use super::Tokens;
use crate::span::Span;

/// What a rule can read: `str` or, for a grammar that says so, `[u8]` or [`Tokens`].
///
/// This trait is sealed.
pub trait Input: sealed::Sealed {}

pub(crate) mod sealed {
    pub trait Sealed {
        /// The bytes that spans point into.
        fn bytes(&self) -> &[u8];

        /// The spans of its tokens, if another lexer has cut them.
        #[inline]
        fn spans(&self) -> Option<&[super::Span]> {
            None
        }
    }
}

impl Input for str {}

impl sealed::Sealed for str {
    #[inline]
    fn bytes(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl Input for [u8] {}

impl sealed::Sealed for [u8] {
    #[inline]
    fn bytes(&self) -> &[u8] {
        self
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
