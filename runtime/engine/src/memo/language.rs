//! Hands each parse a memo, and replaces one that fills up.
//!
//! The memo is bounded. Once it is half full, new parses get a fresh one, and it is freed when the
//! last parse that uses it ends (the first of a process is kept, so that using it costs no reference
//! count). A parse that fills a memo completely is refused, and does no harm to later ones.

use super::{MEMO_LIMIT, Memo};
use crate::grammar::Grammar;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A grammar and its memo. Generated code keeps one in a static.
pub struct Language {
    define: fn() -> Grammar,
    limit: usize,
    first: OnceLock<Memo>,
    later: Mutex<Option<Arc<Memo>>>,
    /// The misses of the later memos that have been replaced.
    dropped_misses: AtomicUsize,
}

impl Language {
    /// A language that calls `define` when it is first used.
    pub const fn new(define: fn() -> Grammar) -> Self {
        Self {
            define,
            limit: MEMO_LIMIT,
            first: OnceLock::new(),
            later: Mutex::new(None),
            dropped_misses: AtomicUsize::new(0),
        }
    }

    /// A language whose memo may take `limit` bytes. It has no compiled lexer, since the grammar may
    /// be a changed copy of the one that the lexer was compiled from.
    pub fn with_limit(mut grammar: Grammar, limit: usize) -> Self {
        grammar.lexer = None;
        let limit = limit.min(MEMO_LIMIT);
        let first = OnceLock::from(Memo::new(Arc::new(grammar), limit));
        Self {
            define: || unreachable!("it is defined"),
            limit,
            first,
            later: Mutex::new(None),
            dropped_misses: AtomicUsize::new(0),
        }
    }

    /// The grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.first().grammar
    }

    /// How many times its memos have missed. It never falls.
    pub fn derivatives(&self) -> usize {
        let later = self.later.lock().unwrap_or_else(PoisonError::into_inner);
        let current = later.as_ref().map_or(0, |memo| memo.size().misses);
        self.first().size().misses + self.dropped_misses.load(Ordering::Relaxed) + current
    }

    #[inline]
    fn first(&self) -> &Memo {
        self.first
            .get_or_init(|| Memo::new(Arc::new((self.define)()), self.limit))
    }

    #[inline]
    pub fn memo(&self) -> Handle<'_> {
        let first = self.first();
        if first.is_retired() {
            self.later_memo()
        } else {
            Handle::First(first)
        }
    }

    #[cold]
    fn later_memo(&self) -> Handle<'_> {
        let mut later = self.later.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(full) = later.take_if(|memo| memo.is_retired()) {
            self.dropped_misses
                .fetch_add(full.size().misses, Ordering::Relaxed);
        }
        let fresh = || Arc::new(Memo::new(self.first().grammar.clone(), self.limit));
        Handle::Later(later.get_or_insert_with(fresh).clone())
    }
}

/// The memo that one parse uses from its start to its end.
#[derive(Clone)]
pub enum Handle<'l> {
    First(&'l Memo),
    Later(Arc<Memo>),
}

impl Deref for Handle<'_> {
    type Target = Memo;

    #[inline]
    fn deref(&self) -> &Memo {
        match self {
            Self::First(memo) => memo,
            Self::Later(memo) => memo,
        }
    }
}
