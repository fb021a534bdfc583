//! What one run of the automaton finds.

use crate::grammar::TokenId;
use crate::memo::{Match, State};
use smallvec::SmallVec;

/// What the automaton takes a piece of text for.
#[derive(Clone, Copy)]
pub struct LongestMatch {
    pub matched: Match,
    pub end: usize,
    /// Whether the match depends on more text than the next character.
    pub(super) is_doubtful: bool,
}

/// The outcome of one run of the automaton.
#[derive(Clone)]
pub struct Scan {
    pub longest: Option<LongestMatch>,
    /// The scanners whose opening matched.
    pub(super) scanners: SmallVec<[TokenId; 4]>,
    /// The state that could not go on, and its offset.
    pub stop: (State, usize),
}

impl Scan {
    pub(super) fn new(state: State, at: usize) -> Self {
        Self {
            longest: None,
            scanners: SmallVec::new(),
            stop: (state, at),
        }
    }
}
