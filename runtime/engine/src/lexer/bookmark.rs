//! A lexer's state without its text, to go on from later.

use super::{Context, DeadEnds, Lexer, Wait};
use crate::support::span::Span;

#[derive(Clone)]
pub struct Bookmark {
    pub at: usize,
    first: usize,
    slow_until: usize,
    context: Context,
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
            layout, scanners, ..
        } = &self.context;
        Context {
            layout: layout.clone(),
            scanners: scanners.clone(),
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

impl Lexer<'_> {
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
