//! Characters or bytes.

/// What an input is made of.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Unit {
    /// Unicode scalar values, in UTF-8.
    Char,
    /// Bytes. Patterns write them as the characters up to U+00FF.
    Byte,
}

impl Unit {
    /// The highest character.
    pub fn last(self) -> char {
        if self == Self::Byte {
            '\u{FF}'
        } else {
            char::MAX
        }
    }

    /// The character at an offset of the input, and its length.
    #[inline]
    pub fn decode(self, bytes: &[u8], at: usize) -> Option<(char, usize)> {
        let &first = bytes.get(at)?;
        if first.is_ascii() || self == Self::Byte {
            return Some((char::from(first), 1));
        }
        let len = first.leading_ones() as usize;
        let more = bytes.get(at + 1..at + len)?.iter();
        let code = more.fold(u32::from(first) & 0x7F >> len, |code, &b| {
            code << 6 | u32::from(b & 0x3F)
        });
        Some((
            char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER),
            len,
        ))
    }

    /// Whether a character is a letter, a digit or `_`. No byte outside ASCII is.
    #[inline]
    pub(crate) fn is_in_word(self, c: char) -> bool {
        c == '_' || (c.is_alphanumeric() && (c.is_ascii() || self == Self::Char))
    }

    /// Whether a character is a letter or `_`.
    pub(crate) fn starts_word(self, c: char) -> bool {
        self.is_in_word(c) && (c == '_' || c.is_alphabetic())
    }

    /// The character that ends at an offset of the input, and its length.
    pub(crate) fn decode_before(self, bytes: &[u8], at: usize) -> Option<(char, usize)> {
        let starts_char = |&start: &usize| self == Self::Byte || bytes[start] & 0xC0 != 0x80;
        self.decode(bytes, (0..at).rev().find(starts_char)?)
    }

    /// The input that a pattern's characters stand for.
    pub fn encode(self, text: &str) -> Vec<u8> {
        if self == Self::Byte {
            text.chars().map(|c| c as u8).collect()
        } else {
            text.into()
        }
    }
}
