//! What the macro has [worked out ahead](crate::compile), as the engine takes it back.

use super::terminals::Terminal;
use super::{RuleId, TokenId};

/// A lexer as branches. It tries all the tokens that need no context.
#[derive(Clone, Copy, Debug)]
pub struct CompiledLexer {
    /// Moves the offset past skipped text, and reads the token there. It returns where that ends or,
    /// with [`Found::NOTHING`], how far it looked. It takes the end of the bytes for that of the input.
    pub next: fn(&[u8], &mut usize) -> (Found, usize),
    /// A bit for each byte at which it must not start if the parser accepts a token that it leaves out.
    pub contested: [u64; 4],
}

impl CompiledLexer {
    #[inline(always)]
    pub(crate) fn is_contested(&self, byte: u8) -> bool {
        self.contested[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }
}

/// What a compiled lexer has read: a token, and flags above its number.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Found(pub u32);

impl Found {
    /// Only the lexer that knows the context can tell.
    pub const NOTHING: Self = Self(1 << 31);
    /// Skipped text. It never leaves the compiled lexer.
    pub const SKIP: Self = Self(1 << 30);

    const HAS_ROLES: u32 = 1 << 29;
    const OPENS: u32 = 1 << 28;
    const CLOSES: u32 = 1 << 27;

    pub(crate) fn new(token: TokenId, has_roles: bool, (opens, closes): (bool, bool)) -> Self {
        let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
        let brackets = flag(opens, Self::OPENS) | flag(closes, Self::CLOSES);
        Self(token.0 | flag(has_roles, Self::HAS_ROLES) | brackets)
    }

    /// The token, unless it is [`NOTHING`](Self::NOTHING).
    #[inline(always)]
    pub fn token(self) -> TokenId {
        TokenId(self.0 % Self::CLOSES)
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
