//! Hands each parse a memo, and replaces one that fills up.
//!
//! The memo is bounded. Once it is half full, new parses get a fresh one, and it is freed when the
//! last parse that uses it ends (the first of a process is kept, so that using it costs no reference
//! count). A parse that fills a memo completely is refused, and does no harm to later ones.

use super::{MEMO_LIMIT, Memo};
use crate::grammar::linker::{Unlinked, link};
use crate::grammar::{Grammar, GrammarId, RuleId};
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A grammar and its memo. Generated code keeps one in a static.
pub struct Language {
    define: fn() -> Grammar,
    uses: Uses,
    /// What stands for the parameters of a generic type.
    arguments: Vec<Used>,
    limit: usize,
    first: OnceLock<Memo>,
    later: Mutex<Option<Arc<Memo>>>,
    /// The misses of the later memos that have been replaced.
    dropped_misses: AtomicUsize,
}

/// A rule of another language.
pub type Used = (&'static Language, RuleId);

/// Gives the rule for each of a grammar's [`uses`](Grammar::uses). It is called late, so they may form a cycle.
pub type Uses = fn() -> Vec<Used>;

/// The languages of a generic type, for which Rust has no static each.
pub struct Generic {
    define: fn() -> Grammar,
    instances: Mutex<Vec<&'static Language>>,
}

impl Generic {
    pub const fn new(define: fn() -> Grammar) -> Self {
        Self {
            define,
            instances: Mutex::new(Vec::new()),
        }
    }

    /// The language for these arguments. A program has only so many, so none is ever freed.
    pub fn instance(&self, arguments: &[Used], uses: Uses) -> &'static Language {
        let key = |&(language, rule): &Used| (language.identity(), rule);
        let is_wanted = |known: &&Language| {
            known
                .arguments
                .iter()
                .map(key)
                .eq(arguments.iter().map(key))
        };
        let mut instances = self
            .instances
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        instances
            .iter()
            .copied()
            .find(is_wanted)
            .unwrap_or_else(|| {
                let mut language = Language::using(self.define, uses);
                language.arguments = arguments.to_vec();
                let language = &*Box::leak(Box::new(language));
                instances.push(language);
                language
            })
    }
}

impl Language {
    /// A language that calls `define` when it is first used.
    pub const fn new(define: fn() -> Grammar) -> Self {
        Self::using(define, Vec::new)
    }

    /// The same, for a grammar that uses others.
    pub const fn using(define: fn() -> Grammar, uses: Uses) -> Self {
        Self {
            define,
            uses,
            arguments: Vec::new(),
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
            limit,
            first,
            ..Self::new(|| unreachable!("it is defined"))
        }
    }

    /// See [`Member::identity`](crate::grammar::link::Member::identity).
    pub fn identity(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Its grammar, with all that it uses.
    #[cold]
    fn linked(&self) -> Grammar {
        let mut languages = vec![self];
        let mut all = Vec::new();
        while let Some(&language) = languages.get(all.len()) {
            let mut number = |&(other, rule): &Used| {
                let known = languages
                    .iter()
                    .position(|&known| std::ptr::eq(known, other));
                let at = known.unwrap_or_else(|| {
                    languages.push(other);
                    languages.len() - 1
                });
                (GrammarId(at as u32), rule)
            };
            all.push(Unlinked {
                grammar: (language.define)(),
                identity: language.identity(),
                uses: (language.uses)().iter().map(&mut number).collect(),
                arguments: language.arguments.iter().map(number).collect(),
            });
        }
        match all[0].uses[..] {
            [] => all.swap_remove(0).grammar,
            _ => link(&all),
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
            .get_or_init(|| Memo::new(Arc::new(self.linked()), self.limit))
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
