//! Sets of terminals as they lie in the table, and what they make of each other.
//!
//! What a frame accepts is `first ∪ (null ∩ follow)`: what its expression can start with, and what
//! may follow if the expression can be empty. It is also the follow set of a frame pushed on top of
//! it. That result is remembered with the follow set, in a few short hash chains.

use super::state::State;
use crate::grammar::terminals::Terminal;
use crate::memo::table::{TableView, read};
use crate::support::intern::id;
use std::sync::atomic::Ordering;

id! {
    /// A set of terminals, as the offset of its record.
    pub TerminalSet
}
id! {
    /// The offset of a pair of sets: the terminals that an expression can consume first, and those
    /// before which it can be empty.
    pub Starts
}

impl TerminalSet {
    /// The empty set. It lies in the zeros that open the table.
    pub(super) const EMPTY: Self = Self(0);

    /// Its number among the sets of the derivative.
    pub(super) const NUMBER: usize = 0;
    /// The lexer state that tries its members.
    pub(super) const LEXER: usize = 1;
    /// The heads of the chains. An entry is a [`Starts`], what that accepts before this set, and
    /// the next entry.
    const CHAINS: usize = 2;
    const CHAIN_BITS: u32 = 5;
    pub(super) const BITMAP: usize = Self::CHAINS + (1 << Self::CHAIN_BITS);

    #[inline(always)]
    pub(crate) fn contains(self, terminal: Terminal, view: TableView<'_>) -> bool {
        let cell = view.known(self.index() + Self::BITMAP + terminal.index() / 32);
        cell >> (terminal.0 % 32) & 1 == 1
    }

    /// [`State::UNKNOWN`] until a lexer has needed it.
    #[inline(always)]
    pub(super) fn lexer(self, view: TableView<'_>) -> State {
        State(view.get(self.index() + Self::LEXER))
    }

    /// The cell at which the chain for `starts` begins.
    #[inline(always)]
    pub(super) fn chain(self, starts: Starts) -> usize {
        let hash = starts.0.wrapping_mul(0x9E37_79B9) >> (u32::BITS - Self::CHAIN_BITS);
        self.index() + Self::CHAINS + hash as usize
    }
}

impl Starts {
    /// The position of the link to the next entry, within an entry of a chain.
    pub(super) const NEXT: usize = 2;

    #[inline(always)]
    pub(super) fn sets(self, view: TableView<'_>) -> [TerminalSet; 2] {
        let [first, null] = view.header(self.index());
        [TerminalSet(read(first)), TerminalSet(read(null))]
    }

    /// Whether the terminal can come next, if `follow` can come after the expression.
    #[inline]
    pub(super) fn accepts(
        self,
        terminal: Terminal,
        follow: TerminalSet,
        view: TableView<'_>,
    ) -> bool {
        let [first, null] = self.sets(view);
        first.contains(terminal, view)
            || (null.contains(terminal, view) && follow.contains(terminal, view))
    }

    /// The same, if it is known whether the terminal can come after the expression.
    pub(super) fn accepts_if(self, terminal: Terminal, follows: bool, view: TableView<'_>) -> bool {
        let [first, null] = self.sets(view);
        first.contains(terminal, view) || (follows && null.contains(terminal, view))
    }

    /// All the terminals that can come next, if that is known.
    #[inline(always)]
    pub(super) fn acceptable(
        self,
        follow: TerminalSet,
        view: TableView<'_>,
    ) -> Option<TerminalSet> {
        let [first, null] = self.sets(view);
        if null == TerminalSet::EMPTY {
            return Some(first);
        }
        self.remembered(follow, view)
    }

    /// The same, for an expression that can be empty.
    #[inline(always)]
    pub(super) fn remembered(
        self,
        follow: TerminalSet,
        view: TableView<'_>,
    ) -> Option<TerminalSet> {
        let mut entry = view.get(follow.chain(self)) as usize;
        while entry != 0 {
            let [starts, acceptable, next] = view.header(entry);
            if read(starts) == self.0 {
                return Some(TerminalSet(read(acceptable)));
            }
            entry = next.load(Ordering::Acquire) as usize;
        }
        None
    }
}
