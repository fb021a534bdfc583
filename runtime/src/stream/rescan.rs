//! Keeps streaming linear through a long token of a scanner.
//!
//! The automaton can go on where it stopped, but a scan function must start over. So each byte that
//! comes earns credit, and each call spends the token's length.

use derivant_engine::parser::Paused;

/// Up to this length, a scan function is called for every piece.
const SHORT: usize = 1024;

/// The credit for each byte.
const RATE: usize = 16;

/// Credit is capped at this many calls. A piece with punctuation or a line break may end the token,
/// and needs credit for one call. Any other piece waits until the credit is full.
const RESERVE: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct RescanBudget {
    credit: usize,
}

impl RescanBudget {
    /// Whether to run the lexer, now that `piece` has made the text `len` bytes long.
    pub(super) fn allows(&mut self, state: &Paused, len: usize, piece: &[u8]) -> bool {
        let rescanned_from = state.unfinished_from().filter(|_| state.must_rescan());
        let pending = rescanned_from.map_or(0, |start| len - start);
        if pending <= SHORT {
            self.credit = RESERVE * SHORT;
            return true;
        }
        self.credit = (self.credit + RATE * piece.len()).min(RESERVE * pending);
        let may_end = piece
            .iter()
            .any(|byte| byte.is_ascii_punctuation() || *byte == b'\n');
        let allows = self.credit >= if may_end { pending } else { RESERVE * pending };
        self.credit -= if allows { pending } else { 0 };
        allows
    }
}
