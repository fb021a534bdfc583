//! Tells a keyword from a name by one hash, for a compiled lexer.

use crate::grammar::compiled::Found;

/// The most bytes of a keyword.
pub(crate) const LONGEST: usize = 16;

/// The bits in which the two cases of an ASCII letter agree.
pub(crate) const ANY_CASE: u8 = !(b'a' ^ b'A');

/// A word matches it if its bytes, padded with zeros, are `text` in the bits of `mask`.
#[derive(Clone, Copy, Debug)]
pub struct Keyword {
    pub text: u128,
    pub mask: u128,
    pub found: Found,
}

impl Keyword {
    /// No word matches it.
    pub(crate) const NONE: Self = Self {
        text: 1,
        mask: 0,
        found: Found::NOTHING,
    };

    pub(crate) const fn empty(found: Found) -> Self {
        Self {
            text: 0,
            mask: u128::MAX,
            found,
        }
    }

    /// The same with a byte in front.
    pub(crate) fn after(self, byte: u8, mask: u8) -> Self {
        Self {
            text: self.text << 8 | u128::from(byte),
            mask: self.mask << 8 | u128::from(mask),
            ..self
        }
    }

    pub fn len(self) -> usize {
        (u128::BITS - self.text.leading_zeros()).div_ceil(8) as usize
    }
}

/// A table in which no two keywords share a slot.
pub struct Keywords<'a> {
    pub seed: u64,
    /// Indices into `keywords`, or past them where several collide. Their number is a power of two.
    pub slots: &'a [u16],
    pub keywords: &'a [Keyword],
}

impl Keywords<'_> {
    /// What the word `bytes[start..end]` is: a keyword, or else `name`. No keyword has more than `N`
    /// bytes, which is 8 or 16.
    #[inline(always)]
    pub fn find<const N: usize>(
        &self,
        bytes: &[u8],
        start: usize,
        end: usize,
        name: Found,
    ) -> Found {
        // For each length, the bits of a word. Any longer word becomes zero, which no keyword is.
        let masks = &const {
            let mut masks = [0; 18];
            let mut len = 1;
            while len <= N {
                masks[len] = u128::MAX >> (128 - 8 * len);
                len += 1;
            }
            masks
        };
        let mut chunk = [0; 16];
        match bytes.get(start..start.wrapping_add(N)) {
            Some(whole) => chunk[..N].copy_from_slice(whole),
            None => chunk = padded(&bytes[start..end.min(start + N)]),
        }
        let used = u128::MAX >> (128 - 8 * N);
        let word = u128::from_le_bytes(chunk) & masks[(end - start).min(N + 1)] & used;
        let number = self.slots[slot(word, self.seed, self.slots.len())];
        let Some(keyword) = self.keywords.get(usize::from(number)) else {
            return Found::NOTHING;
        };
        let is_keyword = word & keyword.mask == keyword.text & used;
        std::hint::select_unpredictable(is_keyword, keyword.found, name)
    }
}

#[inline(always)]
fn padded(word: &[u8]) -> [u8; 16] {
    let mut padded = 0_u128;
    for &byte in word.iter().rev() {
        padded = padded << 8 | u128::from(byte);
    }
    padded.to_le_bytes()
}

/// The slot of a word, in any letter case, in a table of `size` slots.
#[inline(always)]
pub(crate) fn slot(word: u128, seed: u64, size: usize) -> usize {
    let folded = word & u128::from_le_bytes([ANY_CASE; 16]);
    let mixed = folded as u64 ^ ((folded >> 64) as u64).rotate_left(3);
    (mixed.wrapping_mul(seed) >> (u64::BITS - size.ilog2())) as usize
}
