//! The limits of one parse.

/// The limits of one parse.
///
/// The defaults are far above what real files need, and keep hostile ones from exhausting the
/// stack or the heap.
///
/// ```
/// # use derivant::{ErrorKind, Options, Parse, grammar};
/// grammar! { struct Nest = "(" Nest* ")"; }
/// let text = "(".repeat(100) + &")".repeat(100);
/// assert!(Nest::parse(&text).is_ok());
///
/// let error = Nest::parse_with(&text, &Options::new().max_depth(50)).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::DepthLimit);
/// ```
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Options {
    max_depth: usize,
    max_forest: usize,
    max_errors: usize,
}

impl Options {
    /// The default limits.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            max_depth: 16_000,
            max_forest: 256 << 20,
            max_errors: 100,
        }
    }

    /// Sets how deep a value may nest. The default is 16,000 levels; `usize::MAX` lifts the limit.
    ///
    /// Parsing itself never recurses. The limit is there because Rust drops a tree by recursion:
    /// at the default, that fits a 2 MiB stack in a debug build.
    ///
    /// A generated node is one level, and so is each `Vec`, `Option` and tuple around it. A node
    /// that your own action builds is four, since its layout is unknown. The length of a
    /// repetition does not count.
    #[must_use]
    pub const fn max_depth(mut self, levels: usize) -> Self {
        self.max_depth = levels;
        self
    }

    /// Sets how many bytes the undecided readings of a text may take. The default is 256 MiB, and
    /// no more than 16 GiB can be granted.
    ///
    /// Buffers grow by doubling, so up to three times as much can be reserved for a moment.
    #[must_use]
    pub const fn max_forest(mut self, bytes: usize) -> Self {
        // Beyond this, the forest's 32-bit indices could run out.
        const MOST: u64 = 16 << 30;
        self.max_forest = if bytes as u64 > MOST {
            MOST as usize
        } else {
            bytes
        };
        self
    }

    /// Sets how many errors recovery reports. The default is 100, and the least is 1.
    ///
    /// The last is then of the kind [`ErrorLimit`](crate::error::ErrorKind::ErrorLimit).
    #[must_use]
    pub const fn max_errors(mut self, errors: usize) -> Self {
        self.max_errors = if errors == 0 { 1 } else { errors };
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// Reads the limits back. It is a trait so that users, who get the type and not the trait, see only
/// the setters.
pub trait Limits {
    /// See [`Options::max_depth`].
    fn depth_limit(&self) -> usize;

    /// See [`Options::max_forest`].
    fn forest_limit(&self) -> usize;

    /// See [`Options::max_errors`].
    fn error_limit(&self) -> usize;
}

#[doc(hidden)]
impl Limits for Options {
    #[inline]
    fn depth_limit(&self) -> usize {
        self.max_depth
    }

    #[inline]
    fn forest_limit(&self) -> usize {
        self.max_forest
    }

    #[inline]
    fn error_limit(&self) -> usize {
        self.max_errors
    }
}
