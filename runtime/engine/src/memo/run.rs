//! Skips through the bytes on which a lexer state stays the same, sixteen at a time.
//!
//! White space, names, digits, comments and the bodies of strings are all such runs. Their bytes are
//! read off the automaton, so no kind of token is special. `wide` uses SSE2, NEON or WebAssembly's
//! SIMD where there is one, and plain code elsewhere.

use std::sync::OnceLock;
use std::sync::atomic::{Ordering, compiler_fence};
use wide::{CmpEq, CmpGt, i8x16};

const RANGES: usize = 4;

/// The runs of one lexer. Once there are as many as a transition can name, further states go a byte at a time.
#[derive(Default)]
pub(crate) struct Runs {
    pub numbered: [OnceLock<Run>; 31],
    /// The white space between tokens.
    pub blank: OnceLock<Run>,
}

impl Runs {
    pub fn number(&self, run: Run) -> Option<usize> {
        self.numbered
            .iter()
            .position(|known| *known.get_or_init(|| run) == run)
    }
}

/// The inclusive ranges of the bytes that pass `test`.
pub fn byte_ranges(test: impl Fn(u8) -> bool) -> Vec<(u8, u8)> {
    let mut ranges: Vec<(u8, u8)> = Vec::new();
    for byte in (0..=u8::MAX).filter(|&byte| test(byte)) {
        match ranges.last_mut() {
            Some((_, end)) if *end + 1 == byte => *end = byte,
            _ => ranges.push((byte, byte)),
        }
    }
    ranges
}

/// Up to four ranges of bytes. Adding `shift` moves a range to the bottom of `i8`, so that one
/// signed comparison with `last` tests both its ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Run {
    shift: [i8x16; RANGES],
    last: [i8x16; RANGES],
}

impl Run {
    /// The run of the bytes that pass `stays`. Of more than four ranges it takes the widest, and the
    /// automaton does the rest.
    pub fn new(stays: impl Fn(u8) -> bool) -> Option<Self> {
        let mut ranges = byte_ranges(stays);
        // Among single bytes, a space is by far the likeliest.
        ranges.sort_by_key(|&(from, to)| std::cmp::Reverse((to - from, from == b' ')));
        let widest = *ranges.first()?;
        let ranges: [_; RANGES] = std::array::from_fn(|at| *ranges.get(at).unwrap_or(&widest));
        let splat = |byte: u8| i8x16::splat(byte.wrapping_add(0x80).cast_signed());
        Some(Self {
            shift: ranges.map(|(from, _)| splat(from.wrapping_neg())),
            last: ranges.map(|(from, to)| splat(to - from)),
        })
    }

    /// Moves `at` over bytes of the run. It may stop early, and does in the last fifteen bytes.
    #[inline(always)]
    pub fn skip(&self, bytes: &[u8], mut at: usize) -> usize {
        while let Some(chunk) = bytes
            .get(at..at.wrapping_add(16))
            .and_then(<[u8]>::first_chunk::<16>)
        {
            // Most runs end in their first chunk, so it does not pay to load the ranges ahead of the loop.
            compiler_fence(Ordering::SeqCst);
            let chunk = i8x16::new(bytemuck::cast(*chunk));
            let outside = |range: usize| (chunk + self.shift[range]).cmp_gt(self.last[range]);
            let ends = ((outside(0) & outside(1)) & (outside(2) & outside(3))).move_mask();
            if ends != 0 {
                return at + ends.trailing_zeros() as usize;
            }
            at += 16;
        }
        at
    }
}

/// Moves `at` over all the bytes that lie in the inclusive `ranges` or, if `INSIDE` is false, in none
/// of them. A compiled lexer calls it with constants, which leaves only the comparisons that they need.
#[inline(always)]
pub fn skip_ranges<const INSIDE: bool, const N: usize>(
    bytes: &[u8],
    mut at: usize,
    ranges: [(u8, u8); N],
) -> usize {
    // Most runs end in their first chunk, which is why it stands apart from the loop's set-up.
    if let Some(ends @ 1..) = run_ends::<INSIDE, N>(bytes, at, ranges) {
        return at + ends.trailing_zeros() as usize;
    }
    while let Some(ends) = run_ends::<INSIDE, N>(bytes, at, ranges) {
        if ends != 0 {
            return at + ends.trailing_zeros() as usize;
        }
        at += 16;
    }
    let is_inside = |byte: u8| ranges.iter().any(|&(from, to)| (from..=to).contains(&byte));
    while bytes.get(at).is_some_and(|&byte| is_inside(byte) == INSIDE) {
        at += 1;
    }
    at
}

/// A bit for each of the sixteen bytes from `at` on that is not in the run. `None` if there are fewer.
#[inline(always)]
fn run_ends<const INSIDE: bool, const N: usize>(
    bytes: &[u8],
    at: usize,
    ranges: [(u8, u8); N],
) -> Option<i32> {
    let splat = |byte: u8| i8x16::splat(byte.cast_signed());
    let chunk = bytes.get(at..at.wrapping_add(16))?.first_chunk::<16>()?;
    let chunk = i8x16::new(bytemuck::cast(*chunk));
    let mut inside = splat(0);
    for (from, to) in ranges {
        inside |= if from == to {
            chunk.cmp_eq(splat(from))
        } else {
            let shifted = chunk + splat(0x80_u8.wrapping_sub(from));
            !shifted.cmp_gt(splat((to - from).wrapping_add(0x80)))
        };
    }
    Some(inside.move_mask() ^ if INSIDE { 0xFFFF } else { 0 })
}

#[cfg(test)]
mod tests {
    use super::{Run, skip_ranges};

    #[test]
    fn a_run_stops_at_the_first_byte_outside_it() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..500 {
            let bounds: Vec<_> = (0..rng.usize(1..=4))
                .map(|_| [rng.u8(..), rng.u8(..)])
                .collect();
            let stays = |byte: u8| {
                bounds
                    .iter()
                    .any(|&[a, b]| (a.min(b)..=a.max(b)).contains(&byte))
            };
            let (run, inside) = (Run::new(stays).unwrap(), bounds[0][0]);
            for byte in 0..=u8::MAX {
                let (mut bytes, at) = ([inside; 48], rng.usize(..48));
                bytes[at] = byte;
                let end = if stays(byte) { 48 } else { at };
                assert_eq!(run.skip(&bytes, 0), end);

                let ranges: [_; 4] = std::array::from_fn(|at| {
                    let [a, b] = bounds[at % bounds.len()];
                    (a.min(b), a.max(b))
                });
                let from = rng.usize(..=at);
                assert_eq!(skip_ranges::<true, 4>(&bytes, from, ranges), end);
                let outside = skip_ranges::<false, 4>(&bytes, at, ranges);
                assert_eq!(outside, at + usize::from(!stays(byte)));
            }
        }
    }
}
