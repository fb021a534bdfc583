//! What the macro has [worked out ahead](crate::compile), as the engine takes it back.

use super::terminals::Terminal;
use super::{RuleId, TokenId};

/// Moves the offset past blanks, and reads the token or the skipped text there. It returns where that
/// ends or, with [`Found::NOTHING`], how far it looked. It takes the end of the bytes for that of the
/// input.
pub type NextToken = fn(&[u8], &mut usize) -> (Found, usize);

/// A lexer as branches. It tries all the tokens that need no context.
#[derive(Clone, Copy, Debug)]
pub struct CompiledLexer {
    pub next: NextToken,
    /// The bytes at which it must not start if the parser accepts a token that it leaves out.
    pub contested: ByteSet,
    /// The bytes that can start skipped text or a line break. Where it reads a token that starts with
    /// one and is not acceptable, the text may be that instead.
    pub skippable: ByteSet,
    /// For each [tie](Found::tie), the numbers of its tokens, in the order in which they beat each other.
    pub ties: &'static [&'static [u32]],
    /// The rules whose compiled steps can run inside another grammar's text.
    pub closed: &'static [Closed],
}

/// A rule whose sentences end by themselves, as one in brackets does. Its steps never fork, and no sentence is
/// the start of another. So what comes after one makes no difference to it.
#[derive(Clone, Copy, Debug)]
pub struct Closed {
    pub rule: RuleId,
    /// The numbers of the tokens that start its sentences of more than one token.
    pub openers: &'static [u32],
}

impl CompiledLexer {
    /// Whether a token that it leaves out may start at this offset. A scanner's may at the end.
    #[inline(always)]
    pub(crate) fn is_contested(&self, bytes: &[u8], at: usize) -> bool {
        at == bytes.len() || self.contested.has(bytes, at)
    }
}

/// A bit for each byte.
#[derive(Clone, Copy, Debug, Default)]
pub struct ByteSet(pub [u64; 4]);

impl ByteSet {
    pub(crate) fn of(test: impl Fn(u8) -> bool) -> Self {
        let mut set = Self::default();
        for byte in (0..=u8::MAX).filter(|&byte| test(byte)) {
            set.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        set
    }

    /// Whether it has the byte at this offset. The end of the bytes is in no set.
    #[inline(always)]
    pub(crate) fn has(&self, bytes: &[u8], at: usize) -> bool {
        let has = |&byte: &u8| self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1;
        bytes.get(at).is_some_and(has)
    }
}

/// What a compiled lexer has read: a token, and flags above its number.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Found(pub u32);

impl Found {
    /// Only the lexer that knows the context can tell.
    pub const NOTHING: Self = Self(1 << 31);
    /// In a grammar with indentation: a line or the input ends here, and no token starts.
    pub const LINE_END: Self = Self(Self::NOTHING.0 | 1);
    /// Skipped text.
    pub const SKIP: Self = Self(1 << 30);

    const HAS_ROLES: u32 = 1 << 29;
    const OPENS: u32 = 1 << 28;
    const CLOSES: u32 = 1 << 27;

    pub(crate) fn new(token: TokenId, has_roles: bool, (opens, closes): (bool, bool)) -> Self {
        let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
        let brackets = flag(opens, Self::OPENS) | flag(closes, Self::CLOSES);
        Self(token.0 | flag(has_roles, Self::HAS_ROLES) | brackets)
    }

    /// Several tokens that match the same text, of which one is soft.
    pub(crate) fn tie(number: usize) -> Self {
        debug_assert!(number + 2 < Self::CLOSES as usize, "a tie has no flag");
        Self(Self::LINE_END.0 + 1 + number as u32)
    }

    /// The number of the [tie](Self::tie), if it is one.
    #[inline(always)]
    pub(crate) fn as_tie(self) -> Option<usize> {
        self.0
            .checked_sub(Self::LINE_END.0 + 1)
            .map(|at| at as usize)
    }

    #[inline(always)]
    pub(crate) fn is_token(self) -> bool {
        self.0 < Self::SKIP.0
    }

    /// Whether it is a token or a tie.
    #[inline(always)]
    pub(crate) fn is_match(self) -> bool {
        self.is_token() || self.as_tie().is_some()
    }

    /// The token, if it [is one](Self::is_token).
    #[inline(always)]
    pub fn token(self) -> TokenId {
        TokenId(self.0 % Self::CLOSES)
    }

    /// The terminal, if it is a token with no flag.
    #[inline(always)]
    pub(crate) fn as_plain(self) -> Option<Terminal> {
        (self.0 < Self::CLOSES).then_some(Terminal(self.0))
    }

    /// The terminal, if it is a token that has only its plain role.
    #[inline(always)]
    pub(crate) fn only_role(self) -> Option<Terminal> {
        (self.0 < Self::HAS_ROLES).then_some(Terminal::plain(self.token()))
    }

    /// Whether it opens a bracket that suspends indentation, and whether it closes one.
    #[inline(always)]
    pub(crate) fn brackets(self) -> Option<(bool, bool)> {
        (self.0 & (Self::OPENS | Self::CLOSES) != 0)
            .then_some((self.0 & Self::OPENS != 0, self.0 & Self::CLOSES != 0))
    }
}

/// How the macro came to a frame of its compiled steps. The engine finds the same frame by the same way.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// It is the frame for a sentence of the rule.
    Entry(RuleId),
    /// It is the new top, when the earlier frame with this number consumes the terminal.
    Top(u16, Terminal),
    /// It lies under that top.
    Under(u16, Terminal),
}
