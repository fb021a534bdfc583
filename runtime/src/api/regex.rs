//! The lexer's derivatives on their own.

use derivant_engine::pattern::alphabet::Alphabet;
use derivant_engine::pattern::regexes::{Re, Regexes};
use derivant_engine::pattern::{Pattern, read};
use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most derivatives that a search takes. Its work is bounded in proportion.
const BUDGET: usize = 1_000_000;

/// The bytes of derivatives after which a match starts a fresh memo.
const MEMO: usize = 16 << 20;

/// A regular expression with intersection and complement, matched by Brzozowski's derivatives.
///
/// It matches whole texts. To search inside a text, and for speed, use the `regex` crate. A clone
/// is cheap, and shares the derivatives that have been taken.
///
/// ```
/// use derivant::Regex;
///
/// let name = Regex::new("[a-z]+")?.and(&Regex::new("if|else")?.complement());
/// assert!(name.is_match("iffy") && !name.is_match("if"));
/// assert!(name.derive('i').nullable());
///
/// let (one, other) = (Regex::new("(ab)*a")?, Regex::new("a(ba)*")?);
/// assert!(one.is_equivalent(&other)?);
/// assert_eq!(one.shortest_difference(&Regex::new("a(ba)?")?)?.as_deref(), Some("ababa"));
/// # Ok::<(), derivant::RegexError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Regex {
    pool: Arc<Mutex<Regexes>>,
    re: Re,
}

/// Why a [`Regex`] gave no answer.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum RegexError {
    /// The pattern cannot be read, for this reason.
    Syntax(String),
    /// The search needs more than 1,000,000 derivatives, or more work than that many small ones take.
    TooComplex,
}

impl fmt::Display for RegexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax(message) => f.write_str(message),
            Self::TooComplex => write!(
                f,
                "no answer within the limit of {BUDGET} derivatives, or the work of that many"
            ),
        }
    }
}

impl std::error::Error for RegexError {}

impl Regex {
    /// Reads the syntax of the `regex` crate.
    ///
    /// # Errors
    ///
    /// If the pattern is wrong, nests deeper than 100 levels, or has `\b` or an inner anchor.
    pub fn new(pattern: &str) -> Result<Self, RegexError> {
        Ok(Self::of(
            &read::whole_text(pattern).map_err(RegexError::Syntax)?,
        ))
    }

    /// Matches no text at all.
    pub fn empty() -> Self {
        Self::of(&Pattern::class(""))
    }

    /// Matches only the empty text.
    pub fn epsilon() -> Self {
        Self::literal("")
    }

    /// Matches only `text`.
    pub fn literal(text: &str) -> Self {
        Self::of(&Pattern::text(text))
    }

    /// Matches one character of `range`.
    pub fn range(range: RangeInclusive<char>) -> Self {
        Self::of(&Pattern::Class(Vec::from_iter(
            (!range.is_empty()).then(|| range.into_inner()),
        )))
    }

    /// Matches what either does.
    pub fn or(&self, other: &Self) -> Self {
        self.combine(other, |pool, a, b| pool.or(vec![a, b]))
    }

    /// Matches what both do.
    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, |pool, a, b| pool.and(vec![a, b]))
    }

    /// Matches this and then `next`.
    pub fn then(&self, next: &Self) -> Self {
        self.combine(next, Regexes::concat)
    }

    /// Matches every text that this does not.
    pub fn complement(&self) -> Self {
        self.with(|pool| pool.not(self.re))
    }

    /// Matches this a number of times that is in `times`: `0..` is `*`, and `0..=1` is `?`.
    pub fn repeat(&self, times: impl RangeBounds<u32>) -> Self {
        let min = match times.start_bound() {
            Bound::Included(&min) => min,
            Bound::Excluded(&below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let max = match times.end_bound() {
            Bound::Included(&max) => Some(max),
            Bound::Excluded(&above) => Some(above.saturating_sub(1)),
            Bound::Unbounded => None,
        };
        self.with(|pool| {
            if times.contains(&min) {
                pool.repeat(self.re, min, max)
            } else {
                Re::EMPTY
            }
        })
    }

    /// Matches what may follow `c`.
    pub fn derive(&self, c: char) -> Self {
        let derivative = self.with(|pool| pool.derive(self.re, c));
        if self.pool().bytes() > MEMO {
            derivative.moved()
        } else {
            derivative
        }
    }

    /// Whether it matches the empty text.
    #[must_use]
    pub fn nullable(&self) -> bool {
        self.pool().nullable(self.re)
    }

    /// Whether it matches all of `text`, in time linear in the text.
    #[must_use]
    pub fn is_match(&self, text: &str) -> bool {
        let mut rest = self.clone();
        let mut chars = text.chars();
        loop {
            let mut pool = rest.pool();
            let mut re = rest.re;
            // An expression that is large by itself must not be moved at every character.
            let limit = if Arc::ptr_eq(&rest.pool, &self.pool) {
                MEMO
            } else {
                MEMO + 2 * pool.bytes()
            };
            while pool.bytes() <= limit {
                let Some(c) = chars.next().filter(|_| re != Re::EMPTY) else {
                    return pool.nullable(re);
                };
                re = pool.derive(re, c);
            }
            drop(pool);
            rest = Self { re, ..rest }.moved();
        }
    }

    /// A shortest text that it matches, if there is one.
    ///
    /// # Errors
    ///
    /// If the search is [too complex](RegexError::TooComplex), which shows within a second or two in a
    /// release build. So do the three methods below.
    pub fn shortest_match(&self) -> Result<Option<String>, RegexError> {
        let alone = self.moved();
        let mut pool = alone.pool();
        let alphabet = Alphabet::new(&pool, char::MAX);
        pool.witness(alone.re, &alphabet, BUDGET)
            .map_err(|_| RegexError::TooComplex)
    }

    /// Whether it matches no text at all. If it does, [`shortest_match`](Self::shortest_match) shows one.
    pub fn is_empty(&self) -> Result<bool, RegexError> {
        Ok(self.shortest_match()?.is_none())
    }

    /// A shortest text that just one of the two matches, if there is one.
    pub fn shortest_difference(&self, other: &Self) -> Result<Option<String>, RegexError> {
        self.or(other)
            .and(&self.and(other).complement())
            .shortest_match()
    }

    /// Whether the two match the same texts.
    pub fn is_equivalent(&self, other: &Self) -> Result<bool, RegexError> {
        Ok(self.shortest_difference(other)?.is_none())
    }

    fn of(pattern: &Pattern) -> Self {
        Self::fresh(|pool| pool.add(pattern))
    }

    fn fresh(make: impl FnOnce(&mut Regexes) -> Re) -> Self {
        let mut pool = Regexes::new();
        Self {
            re: make(&mut pool),
            pool: Arc::new(pool.into()),
        }
    }

    /// The same expression, in a pool that holds nothing else.
    fn moved(&self) -> Self {
        Self::fresh(|pool| pool.attach(self.pool().detach(self.re)))
    }

    fn with(&self, make: impl FnOnce(&mut Regexes) -> Re) -> Self {
        Self {
            re: make(&mut self.pool()),
            pool: self.pool.clone(),
        }
    }

    /// Copies from the smaller pool into the larger, and never holds two locks.
    fn combine(&self, other: &Self, make: impl FnOnce(&mut Regexes, Re, Re) -> Re) -> Self {
        if Arc::ptr_eq(&self.pool, &other.pool) {
            return self.with(|pool| make(pool, self.re, other.re));
        }
        let [self_bytes, other_bytes] = [self, other].map(|regex| regex.pool().bytes());
        let self_is_host = self_bytes >= other_bytes;
        let (host, guest) = if self_is_host {
            (self, other)
        } else {
            (other, self)
        };
        let detached = guest.pool().detach(guest.re);
        host.with(|pool| {
            let guest = pool.attach(detached);
            if self_is_host {
                make(pool, host.re, guest)
            } else {
                make(pool, guest, host.re)
            }
        })
    }

    fn pool(&self) -> MutexGuard<'_, Regexes> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FromStr for Regex {
    type Err = RegexError;

    fn from_str(pattern: &str) -> Result<Self, RegexError> {
        Self::new(pattern)
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Regex")
            .field("nullable", &self.nullable())
            .finish_non_exhaustive()
    }
}
