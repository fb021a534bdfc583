//! Uses a lexer that the macro has compiled, wherever its token is the one that this lexer would read.
//!
//! A compiled lexer does not know the parser's context, so it tries more tokens than are acceptable.
//! If the winner among those is acceptable, it is the winner among the acceptable ones too: none of
//! them is longer, and none beats it in a tie. Otherwise the token is read again, in context.
//! Where a soft token ties with others it names them all, and those that are acceptable compete.
//!
//! Invariant: the text that it reads in vain is linear in the text that the run gets through. It is
//! not asked again before the place where it gave up, and a run that goes on from a pause lets it see
//! only a few times as much as that run has read.

use super::{Ending, Lexeme, Lexer};
use crate::grammar::TokenId;
use crate::grammar::compiled::{CompiledLexer, Found, NextToken};
use crate::grammar::terminals::Terminal;
use crate::memo::table::TableView;
use crate::memo::{Frame, Memo};
use crate::support::span::Span;

/// The bytes that it may see at the start of a run that goes on from a pause.
const FIRST_WINDOW: usize = 4096;

/// After so many stays in a row of fewer bytes than this, it rests for this many bytes.
const MAX_SHORT_STAYS: u32 = 16;
const SHORT_STAY: usize = 64;
const REST: usize = 8192;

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
    short_stays: u32,
}

impl<'a> Reach<'a> {
    /// All of a whole text, if the grammar has a compiled lexer.
    #[inline]
    pub(super) fn whole(bytes: &'a [u8], memo: &Memo) -> Self {
        Self {
            from: if memo.grammar.lexer.is_some() {
                0
            } else {
                usize::MAX
            },
            short_stays: 0,
            bytes,
            open_end: usize::MAX,
            origin: 0,
        }
    }
}

impl Lexer<'_> {
    /// Starts a run that may be one of many short ones.
    pub(crate) fn limit_reach(&mut self) {
        // On a few bytes, the token that is cut off costs more than the others gain.
        if self.ending != Ending::Closed && self.bytes.len() < self.at + SHORT_STAY {
            self.reach.from = usize::MAX;
        }
        self.reach.origin = self.at;
        self.widen_reach(self.at);
    }

    /// Whether the next token is for the compiled lexer to read.
    #[inline(always)]
    pub(crate) fn may_use_compiled(&self, top: Frame) -> bool {
        let is_contested = |compiled: &CompiledLexer| {
            top.needs_context(self.memo.view()) && compiled.is_contested(self.bytes, self.at)
        };
        self.is_in_reach() && !self.memo.grammar.lexer.as_ref().is_none_or(is_contested)
    }

    /// Whether it is, if the parser accepts no token that needs context.
    #[inline(always)]
    pub(crate) fn is_in_reach(&self) -> bool {
        self.at >= self.reach.from && self.at >= self.slow_until
    }

    /// The compiled lexer, which began at `entered`, cannot read the next token. If that keeps
    /// happening so soon, changing over costs more than it gains, and it rests for a while.
    #[inline]
    pub(crate) fn leave_compiled(&mut self, entered: usize) {
        let reach = &mut self.reach;
        reach.short_stays = match self.at - entered < SHORT_STAY {
            true => reach.short_stays + 1,
            false => 0,
        };
        if reach.short_stays == MAX_SHORT_STAYS {
            reach.short_stays = 0;
            reach.from = reach.from.max(self.at + REST);
        }
    }

    #[inline(always)]
    pub(crate) fn compiled_next(&self) -> NextToken {
        self.memo
            .grammar
            .lexer
            .as_ref()
            .expect("it may be used")
            .next
    }

    /// Takes what the compiled lexer has found, if `top` accepts it in one role.
    #[inline(always)]
    pub(crate) fn accept(
        &mut self,
        found: Found,
        top: Frame,
        view: TableView<'_>,
    ) -> Option<Terminal> {
        let terminal = acceptable_role(found, top, self.memo, view)?;
        if let Some(bracket) = found.brackets() {
            self.context.layout.count(bracket);
        }
        Some(terminal)
    }

    /// Moves past a token or a tie that the compiled lexer has found, in all its readings that are
    /// acceptable. If none is, it gives up.
    ///
    /// This is [`Grammar::read_among`](crate::grammar::Grammar::read_among) for tokens that are ranked
    /// already, and of which none is immediate.
    #[inline(always)]
    pub(crate) fn read_found(
        &mut self,
        found: Found,
        span: Span,
        accepts: impl Fn(Terminal) -> bool,
    ) -> Option<Lexeme> {
        let (grammar, terminals) = (&*self.memo.grammar, &self.memo.bnf.terminals);
        let only = [found.token().0];
        let tokens = match found.as_tie() {
            Some(tie) => grammar.lexer.as_ref()?.ties[tie],
            None => &only,
        };
        self.readings.clear();
        self.pieces.clear();
        let mut has_hard = false;
        for token in tokens.iter().copied().map(TokenId) {
            let is_hard = !grammar.tokens[token.index()].is_soft();
            if is_hard && has_hard {
                continue;
            }
            for &role in terminals.without_lookalikes(token) {
                if accepts(role) {
                    self.readings.push(role);
                    has_hard |= is_hard;
                }
            }
        }
        let Some(terminal) = self.reading() else {
            self.give_up(span.end);
            return None;
        };
        self.take_compiled(found, span);
        Some(Lexeme { terminal, span })
    }

    /// The next token, where the plain loop does not take what the compiled lexer has found at `span`.
    #[inline(never)]
    pub(crate) fn after_compiled(
        &mut self,
        mut found: Found,
        mut span: Span,
        top: Frame,
    ) -> Option<Lexeme> {
        if found == Found::SKIP {
            span.start = span.end;
            (found, span.end) = next_token(self.compiled_next(), self.reach.bytes, &mut span.start);
        }
        if found == Found::LINE_END {
            if let Some(lexeme) = self.next_by_layout(span.start, top) {
                return Some(lexeme);
            }
        } else if span.end < self.reach.open_end && found.is_match() {
            let view = self.memo.view();
            return self.read_found(found, span, |role| top.accepts(role, view));
        }
        self.give_up(span.end);
        None
    }

    /// The token or the tie that the compiled lexer finds next, if it may be asked. The lexer does not move.
    #[inline(always)]
    pub(crate) fn peek_compiled(&mut self, needs_context: bool) -> Option<(Found, Span)> {
        let compiled = self.memo.grammar.lexer.as_ref()?;
        if !self.is_in_reach() || (needs_context && compiled.is_contested(self.bytes, self.at)) {
            return None;
        }
        let mut start = self.at;
        let (found, end) = next_token(compiled.next, self.reach.bytes, &mut start);
        if found.is_match() && end < self.reach.open_end {
            return Some((found, Span::new(start, end)));
        }
        self.give_up(end);
        None
    }

    /// Moves past such a token, which is acceptable.
    #[inline(always)]
    pub(crate) fn take_compiled(&mut self, found: Found, span: Span) {
        if let Some(bracket) = found.brackets() {
            self.context.layout.count(bracket);
        }
        self.at = span.end;
    }

    /// The compiled lexer has read up to `end` in vain.
    pub(crate) fn give_up(&mut self, end: usize) {
        self.reach.from = self.reach.from.max(end).max(self.at + 1);
        if end + 1 >= self.reach.open_end {
            self.widen_reach(self.at);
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

/// Calls a compiled lexer until it finds something else than skipped text.
#[inline(always)]
pub(super) fn next_token(next: NextToken, bytes: &[u8], start: &mut usize) -> (Found, usize) {
    loop {
        match next(bytes, start) {
            (Found::SKIP, end) => *start = end,
            found => return found,
        }
    }
}

/// The one role in which `top` accepts what was found.
#[inline(always)]
pub(super) fn acceptable_role(
    found: Found,
    top: Frame,
    memo: &Memo,
    view: TableView<'_>,
) -> Option<Terminal> {
    match found.only_role() {
        Some(terminal) => top.accepts(terminal, view).then_some(terminal),
        None if found.is_token() => only_role(found.token(), top, memo, view),
        None => only_of_tie(found.as_tie()?, top, memo, view),
    }
}

/// The one role of one token of a tie that `top` accepts.
#[inline(never)]
fn only_of_tie(tie: usize, top: Frame, memo: &Memo, view: TableView<'_>) -> Option<Terminal> {
    let mut only = None;
    for &token in memo.grammar.lexer.as_ref()?.ties[tie] {
        for &role in memo.bnf.terminals.without_lookalikes(TokenId(token)) {
            if top.accepts(role, view) && only.replace(role).is_some() {
                return None;
            }
        }
    }
    only
}

/// The one role in which `top` accepts a token.
#[inline(never)]
pub(super) fn only_role(
    token: TokenId,
    top: Frame,
    memo: &Memo,
    view: TableView<'_>,
) -> Option<Terminal> {
    let mut only = None;
    for &role in memo.bnf.terminals.without_lookalikes(token) {
        if top.accepts(role, view) && only.replace(role).is_some() {
            return None;
        }
    }
    only
}
