//! Uses a lexer that the macro has compiled, wherever its token is the one that this lexer would read.
//!
//! A compiled lexer does not know the parser's context, so it tries more tokens than are acceptable.
//! If the winner among those is acceptable, it is the winner among the acceptable ones too: none of
//! them is longer, and none beats it in a tie. Otherwise the token is read again, in context.
//!
//! Invariant: the text that it reads in vain is linear in the text that the run gets through. It is
//! not asked again before the place where it gave up, and a run that goes on from a pause lets it see
//! only a few times as much as that run has read.

use super::{Ending, Lexer};
use crate::grammar::compiled::Found;
use crate::grammar::terminals::{Lookalikes, Terminal};
use crate::memo::table::TableView;
use crate::memo::{Frame, Memo};

/// The bytes that it may see at the start of a run that goes on from a pause.
const FIRST_WINDOW: usize = 4096;

/// The part of the text in which the compiled lexer is used.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    /// It is not used before this offset.
    pub(crate) from: usize,
    /// The bytes that it sees.
    pub(crate) bytes: &'a [u8],
    /// A token that ends here or later may go on in bytes that it does not see.
    pub(crate) open_end: usize,
    /// Where the run began.
    origin: usize,
}

impl<'a> Reach<'a> {
    /// All of a whole text.
    #[inline]
    pub(super) fn whole(bytes: &'a [u8]) -> Self {
        Self {
            from: 0,
            bytes,
            open_end: usize::MAX,
            origin: 0,
        }
    }
}

impl Lexer<'_> {
    /// Starts a run that may be one of many short ones.
    pub(crate) fn limit_reach(&mut self) {
        self.reach.origin = self.at;
        self.widen_reach(self.at);
    }

    /// The compiled lexer has read from `at` to `end` in vain.
    #[inline]
    pub(crate) fn give_up_compiled(&mut self, at: usize, end: usize) {
        self.reach.from = end;
        if end >= self.reach.open_end {
            self.widen_reach(at);
        }
    }

    fn widen_reach(&mut self, at: usize) {
        let window = FIRST_WINDOW + 4 * at.saturating_sub(self.reach.origin);
        let end = self.bytes.len().min(at + window);
        let is_whole = end == self.bytes.len() && self.ending == Ending::Closed;
        self.reach.bytes = &self.bytes[..end];
        self.reach.open_end = if is_whole { usize::MAX } else { end };
    }
}

/// The one role in which `top` accepts what was found.
#[inline]
pub(crate) fn acceptable_role(
    found: Found,
    top: Frame,
    memo: &Memo,
    view: TableView<'_>,
) -> Option<Terminal> {
    if found == Found::NOTHING {
        return None;
    }
    let mut only = None;
    for role in memo
        .bnf
        .terminals
        .with_lookalikes(found.token(), Lookalikes::NONE)
    {
        if top.accepts(role, view) && only.replace(role).is_some() {
            return None;
        }
    }
    only
}
