//! The kinds of input.

/// What a rule can read: `str`, or `[u8]` for a grammar that says so.
///
/// This trait is sealed.
pub trait Input: sealed::Sealed {}

pub(crate) mod sealed {
    pub trait Sealed {
        /// The bytes that spans point into.
        fn bytes(&self) -> &[u8];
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
