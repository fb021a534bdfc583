//! The kinds of input.

use derivant_engine::support::span::Span;

/// What a rule can read: `str` or, for a grammar that says so, `[u8]` or [`Tokens`](crate::Tokens).
///
/// This trait is sealed.
pub trait Input: sealed::Sealed {}

/// An [`Input`] that can come in pieces: `str` or `[u8]`.
///
/// This trait is sealed.
pub trait Streamable: Input + sealed::FromBytes {}

impl Streamable for str {}

impl sealed::FromBytes for str {
    fn from_bytes(bytes: &[u8]) -> &Self {
        str::from_utf8(bytes).expect("it was checked as it came")
    }
}

impl Streamable for [u8] {}

impl sealed::FromBytes for [u8] {
    fn from_bytes(bytes: &[u8]) -> &Self {
        bytes
    }
}

pub(crate) mod sealed {
    pub trait FromBytes: 'static {
        fn from_bytes(bytes: &[u8]) -> &Self;
    }

    pub trait Sealed {
        /// The bytes that spans point into.
        fn bytes(&self) -> &[u8];

        /// Itself, if it is a `str`.
        fn as_str(&self) -> Option<&str> {
            None
        }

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

    fn as_str(&self) -> Option<&str> {
        Some(self)
    }
}

impl Input for [u8] {}

impl sealed::Sealed for [u8] {
    #[inline]
    fn bytes(&self) -> &[u8] {
        self
    }
}
