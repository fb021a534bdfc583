//! Keeps lexing linear when a long match fails again and again (Reps 1998).
//!
//! After an unclosed `/*`, every later `/*` would be read to the end of the text. So a scan that
//! fails leaves behind the states that it passed, and a later scan that meets one stops at once.
//! Only one place in each [`STRIDE`] bytes is kept, which costs a scan that many bytes at most.

use crate::memo::State;
use rustc_hash::FxHashSet;

pub(super) const STRIDE: usize = 32;

#[derive(Clone, Default)]
pub(crate) struct DeadEnds {
    known: FxHashSet<(State, usize)>,
    /// The places of the current scan since its last match.
    pub(super) trail: Vec<(State, usize)>,
    /// The size at which places that the lexer has passed are dropped.
    sweep_at: usize,
    /// The offset up to which they lie.
    pub(super) until: usize,
    /// How far the scans that found them looked.
    pub(super) looked: usize,
}

impl DeadEnds {
    /// Notes a place of the current scan, and says whether it is known to lead nowhere.
    pub(super) fn visit(&mut self, state: State, at: usize) -> bool {
        self.trail.push((state, at));
        self.known.contains(&(state, at))
    }

    /// Ends a scan that began at `from`, and returns the offset up to which dead ends lie.
    pub(super) fn bury(&mut self, from: usize) -> Option<usize> {
        // A short overshoot is cheaper to repeat than to remember.
        let last = self.trail.last().filter(|last| last.1 > from + STRIDE).map(|last| last.1);
        if last.is_some() {
            if self.known.len() >= self.sweep_at {
                self.known.retain(|&(_, at)| at > from);
                self.sweep_at = 2 * (self.known.len() + self.trail.len());
            }
            self.known.extend(&self.trail);
        }
        self.trail.clear();
        last
    }
}
