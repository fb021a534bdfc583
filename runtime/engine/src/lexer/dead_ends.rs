//! Keeps lexing linear when a long match fails again and again (Reps 1998).
//!
//! After an unclosed `/*`, every later `/*` would be read to the end of the text. So a scan that
//! fails leaves behind the states that it passed, and a later scan that meets one stops at once.
//! Only one place in each [`STRIDE`] bytes is kept, which costs a scan that many bytes at most.
//!
//! A long match that the lexer then refuses is a dead end too, and so is one that it only asked about.
//!
//! A scan's result is the same with and without them, down to where the automaton stops.

use super::scan::LongestMatch;
use crate::memo::State;
use rustc_hash::FxHashMap;

pub(super) const STRIDE: usize = 32;

/// A state of the automaton at an offset.
type Step = (State, usize);

/// What the automaton comes to after some step.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) stop: Step,
    /// The longest match, if that ends no earlier than the step.
    pub(super) longest: Option<LongestMatch>,
}

/// The steps of the automaton whose outcome is known.
#[derive(Clone, Default)]
pub struct DeadEnds {
    known: FxHashMap<Step, Outcome>,
    /// The places of the current scan since its last match.
    pub(super) trail: Vec<Step>,
    /// The size at which places that the lexer has passed are dropped.
    sweep_at: usize,
    /// The offset up to which they lie.
    pub(super) until: usize,
    /// How far the scans that found them looked.
    pub(super) looked: usize,
}

impl DeadEnds {
    /// Notes a place of the current scan, and says what comes of it if that is known.
    pub(super) fn visit(&mut self, state: State, at: usize) -> Option<Outcome> {
        self.trail.push((state, at));
        self.known.get(&(state, at)).copied()
    }

    /// Ends a scan that began at `from`, and returns the offset up to which dead ends lie.
    pub(super) fn finish_scan(&mut self, from: usize, outcome: Outcome) -> Option<usize> {
        // A short overshoot is cheaper to repeat than to remember.
        let last = self
            .trail
            .last()
            .filter(|last| last.1 > from + STRIDE)
            .map(|last| last.1);
        if last.is_some() {
            if self.known.len() >= self.sweep_at {
                self.known.retain(|&(_, at), _| at > from);
                self.sweep_at = 2 * (self.known.len() + self.trail.len());
            }
            for &step in &self.trail {
                let longest = outcome.longest.filter(|found| found.end >= step.1);
                self.known.insert(step, Outcome { longest, ..outcome });
            }
        }
        self.trail.clear();
        last
    }
}
