//! A lexer's state without its text, to go on from later.

use super::{Context, DeadEnds, LexError, Lexeme, Lexer, Wait};
use crate::grammar::terminals::Terminal;
use crate::memo::State;
use crate::support::span::Span;
use smallvec::SmallVec;

#[derive(Clone)]
pub struct Bookmark {
    pub at: usize,
    first: usize,
    slow_until: usize,
    pub(crate) context: Context,
    pub wait: Option<Wait>,
}

impl Bookmark {
    /// The place right after a token that has text.
    pub(crate) fn at_cut(at: usize, context: Context) -> Self {
        Self {
            at,
            first: usize::MAX,
            slow_until: 0,
            context,
            wait: None,
        }
    }

    /// A place that may also be the start of a line, which only the slow path can tell.
    pub(crate) fn at_guess(at: usize, context: Context) -> Self {
        Self {
            slow_until: at + 1,
            ..Self::at_cut(at, context)
        }
    }

    /// All that matters of it right after a token that has text. This holds no offset.
    pub fn context(&self) -> Context {
        let Context {
            layout,
            scanners,
            environment,
            ..
        } = &self.context;
        Context {
            layout: layout.clone(),
            scanners: scanners.clone(),
            environment: environment.without_offsets(),
            ..Context::default()
        }
    }

    /// Follows a text that loses its first `dropped` bytes, which are not past `at`.
    pub(crate) fn rebase(&mut self, dropped: usize) {
        // An offset that is gone must equal no other.
        let place = |at: usize| {
            at.checked_sub(dropped)
                .filter(|_| at != usize::MAX)
                .unwrap_or(usize::MAX)
        };
        self.at -= dropped;
        self.first = place(self.first);
        self.slow_until = self.slow_until.saturating_sub(dropped);
        let Context {
            empties,
            empty_scans,
            ..
        } = &mut self.context;
        *empties = empties.map(|(at, end)| (place(at), end.saturating_sub(dropped)));
        empty_scans.0 = place(empty_scans.0);
        let Some(Wait { place, owed, scan }) = &mut self.wait else {
            return;
        };
        place.at -= dropped;
        *owed = owed.map(|span| Span::new(span.start - dropped, span.end - dropped));
        if let Some(scan) = scan {
            scan.stop.1 -= dropped;
            scan.longest
                .iter_mut()
                .for_each(|found| found.end -= dropped);
        }
    }
}

/// The way back to the end of the latest token. It is cheaper than a [`Bookmark`] for as long as only the
/// compiled lexer reads on, which changes little.
pub(crate) struct Retreat {
    at: usize,
    brackets: usize,
    readings: SmallVec<[Terminal; 4]>,
    /// Taken before the first token that was read in context.
    bookmark: Option<Bookmark>,
}

impl Lexer<'_> {
    /// The latest token must have no pieces. Its readings are kept if it `has_several`.
    #[inline(always)]
    pub(crate) fn retreat(&self, has_several: bool) -> Retreat {
        Retreat {
            at: self.at,
            brackets: self.context.layout.brackets,
            readings: match has_several {
                true => SmallVec::from_slice(&self.readings),
                false => SmallVec::new(),
            },
            bookmark: None,
        }
    }

    /// [`next`](Self::next), in a way that `retreat` can undo.
    pub(crate) fn next_with_retreat(
        &mut self,
        start: State,
        retreat: &mut Retreat,
    ) -> Result<Lexeme, LexError> {
        retreat.bookmark.get_or_insert_with(|| self.bookmark());
        self.next(start)
    }

    pub(crate) fn go_back(&mut self, retreat: Retreat) {
        self.looked = self.seen();
        if let Some(bookmark) = retreat.bookmark {
            self.go_to(bookmark);
        }
        self.at = retreat.at;
        self.context.layout.brackets = retreat.brackets;
        self.readings.clear();
        self.readings.extend(retreat.readings);
        self.pieces.clear();
    }

    pub(crate) fn bookmark(&self) -> Bookmark {
        let Self {
            at,
            first,
            slow_until,
            ..
        } = *self;
        Bookmark {
            at,
            first,
            slow_until,
            context: self.context.clone(),
            wait: self.wait.clone(),
        }
    }

    /// The end of all that it has looked at. The fast path looks one byte past a token.
    pub fn seen(&self) -> usize {
        self.looked.max(self.at + 1)
    }

    /// Takes over what an earlier lexer has computed about the same bytes.
    pub(crate) fn adopt(&mut self, dead_ends: DeadEnds) {
        self.slow_until = self.slow_until.max(dead_ends.until);
        self.dead_ends = dead_ends;
    }

    pub fn go_to(&mut self, bookmark: Bookmark) {
        self.looked = self.seen();
        Bookmark {
            at: self.at,
            first: self.first,
            slow_until: self.slow_until,
            context: self.context,
            wait: self.wait,
        } = bookmark;
        self.slow_until = self.slow_until.max(self.dead_ends.until);
    }
}
