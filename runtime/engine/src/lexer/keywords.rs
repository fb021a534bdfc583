//! Tells a keyword from a name by one hash, for a compiled lexer.

use crate::grammar::compiled::Found;

/// The most bytes of a keyword. With a zero after them, they fill a `u128`.
pub(crate) const LONGEST: usize = 15;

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
    pub(crate) const NONE: Self = Self::empty(Found::NOTHING);
    /// Every word matches it.
    pub(crate) const UNDECIDED: Self = Self {
        mask: 0,
        ..Self::NONE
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

    pub(crate) fn len(self) -> usize {
        (u128::BITS - self.text.leading_zeros()).div_ceil(8) as usize
    }
}

/// A table in which no two keywords share a slot.
pub struct Keywords<'a> {
    pub seed: u64,
    /// Indices into `keywords`, of two little-endian bytes each. Their number is a power of two.
    pub slots: &'a [u8],
    pub keywords: &'a [Keyword],
}

impl Keywords<'_> {
    /// What the word `bytes[start..end]` is: a keyword, or else `name`.
    #[inline(always)]
    pub fn find(&self, bytes: &[u8], start: usize, end: usize, name: Found) -> Found {
        const MASKS: [u128; LONGEST + 2] = {
            let mut masks = [u128::MAX; LONGEST + 2];
            let mut len = 0;
            while len <= LONGEST {
                masks[len] = (1 << (8 * len)) - 1;
                len += 1;
            }
            masks
        };
        let chunk = match bytes.get(start..).and_then(<[u8]>::first_chunk) {
            Some(&chunk) => chunk,
            None => padded(&bytes[start..]),
        };
        let word = u128::from_le_bytes(chunk) & MASKS[(end - start).min(LONGEST + 1)];
        let slot = 2 * slot(word, self.seed, self.slots.len() / 2);
        let number = u16::from_le_bytes([self.slots[slot], self.slots[slot + 1]]);
        let keyword = &self.keywords[usize::from(number)];
        std::hint::select_unpredictable(word & keyword.mask == keyword.text, keyword.found, name)
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 16] {
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
}

/// The slot of a word, in any letter case, in a table of `size` slots.
#[inline(always)]
pub(crate) fn slot(word: u128, seed: u64, size: usize) -> usize {
    let folded = word & u128::from_le_bytes([ANY_CASE; 16]);
    let mixed = folded as u64 ^ ((folded >> 64) as u64).rotate_left(3);
    (mixed.wrapping_mul(seed) >> (u64::BITS - size.ilog2())) as usize
}
