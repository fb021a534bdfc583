//! Runs the [hooks](crate::grammar::hooks) of one reading.
//!
//! A reading's hooks are among the outputs that it writes before a token. So they run once that token
//! is known, in the order of the text, and only in a reading whose rules can take the token.
//!
//! Invariants:
//! - An [`Environment`] is never changed in place. Running hooks gives a new one, so a reading that is
//!   dropped, and a hook that panics, leave no trace.
//! - Two readings with equal stacks and equal environments have the same future. Only those may merge.

use crate::grammar::hooks::{Extent, GuardId, Hook, HookCode, UserContext};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, Op};
use crate::support::list::List;
use crate::support::span::Span;
use std::cmp::Reverse;

/// All that the hooks of a reading can see of its past.
#[derive(Clone, Default, PartialEq)]
pub struct Environment {
    /// `None` in a grammar without hooks.
    context: Option<UserContext>,
    marks: List<Mark>,
    pub(crate) latest: Latest,
}

/// The token that was consumed last.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Latest {
    pub(crate) terminal: Terminal,
    pub(crate) span: Span,
}

impl Default for Latest {
    fn default() -> Self {
        Self {
            terminal: Terminal::END,
            span: Span::default(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Mark {
    at: usize,
    /// The lowest mark of the list.
    earliest: usize,
}

/// A guard that does not hold.
#[derive(Clone, Debug)]
pub struct Failure {
    guard: GuardId,
    context: UserContext,
    /// What the guard was given.
    text: Span,
    /// What an error should point at.
    pub(crate) span: Span,
    /// The start of the token before which it ran.
    pub(crate) noticed_at: usize,
}

/// Where hooks run: between two tokens of a text.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) code: &'a HookCode,
    pub(crate) bytes: &'a [u8],
    pub(crate) next: Span,
}

impl Environment {
    pub(crate) fn new(context: Option<UserContext>) -> Self {
        Self {
            context,
            ..Self::default()
        }
    }

    /// Its context alone, which holds no offset.
    pub(crate) fn without_offsets(&self) -> Self {
        Self::new(self.context.clone())
    }

    /// Where the text of the next hook with a mark starts, if there is one to come.
    pub(crate) fn latest_mark(&self) -> Option<usize> {
        Some(self.marks.top()?.at)
    }

    /// The start of the text that its later hooks may read, if there are any.
    pub(crate) fn needs_text_from(&self) -> Option<usize> {
        let marked = self.marks.top().map_or(usize::MAX, |mark| mark.earliest);
        (self.context.is_some()).then(|| marked.min(self.latest.span.start))
    }

    /// Follows a text that loses its first `dropped` bytes, which it does not need.
    pub(crate) fn rebase(&mut self, dropped: usize) {
        let Span { start, end } = self.latest.span;
        self.latest.span = Span::new(start.saturating_sub(dropped), end.saturating_sub(dropped));
        let marks: Vec<Mark> = std::mem::take(&mut self.marks).iter().copied().collect();
        for mark in marks.into_iter().rev() {
            self.mark(mark.at - dropped);
        }
    }

    /// Runs the hooks among `ops`, after the token at `latest`. `None` if they change nothing.
    ///
    /// Each guard that fails is handed to `on_failure`, which says whether to go on all the same.
    #[inline]
    pub(crate) fn after(
        &self,
        ops: impl Iterator<Item = Op>,
        latest: Span,
        site: Site<'_>,
        mut on_failure: impl FnMut(&dyn Fn() -> Failure) -> bool,
    ) -> Result<Option<Self>, Dropped> {
        let mut changed: Option<Self> = None;
        for &hook in ops.flat_map(|op| site.grammar.hooks(op)) {
            let (Hook::Guard(_, extent) | Hook::Effect(_, extent)) = hook else {
                let own = changed.get_or_insert_with(|| self.clone());
                own.mark(site.next.start);
                continue;
            };
            let text = match extent {
                Extent::Nothing | Extent::Unread => Span::default(),
                Extent::Token(_) => latest,
                Extent::Marked => {
                    let own = changed.get_or_insert_with(|| self.clone());
                    let start = own.marks.pop().expect("its mark stands before it").at;
                    Span::new(start, latest.end.max(start))
                }
            };
            if let Hook::Effect(effect, _) = hook {
                let own = changed.get_or_insert_with(|| self.clone());
                let context = own.context.as_mut().expect(HAS_CONTEXT);
                site.code.effects[effect.index()](context, &site.bytes[text]);
            } else if let Hook::Guard(guard, _) = hook {
                let own = changed.as_ref().unwrap_or(self);
                let context = own.context.as_ref().expect(HAS_CONTEXT);
                let failure = || Failure {
                    guard,
                    context: context.clone(),
                    text,
                    span: match extent {
                        Extent::Nothing => site.next,
                        Extent::Unread => latest,
                        Extent::Token(_) | Extent::Marked => text,
                    },
                    noticed_at: site.next.start,
                };
                let holds = (site.code.guards[guard.index()].holds)(context, &site.bytes[text]);
                if !holds && !on_failure(&failure) {
                    return Err(Dropped);
                }
            }
        }
        Ok(changed)
    }

    fn mark(&mut self, at: usize) {
        let earliest = self.marks.top().map_or(at, |mark| mark.earliest.min(at));
        self.marks.push(Mark { at, earliest });
    }
}

const HAS_CONTEXT: &str = "a grammar with hooks starts with a context";

/// A guard has dropped the reading.
pub(crate) struct Dropped;

impl Failure {
    /// The greater says more about a text in which every reading has failed. It does not depend on the order
    /// in which readings are tried.
    pub(crate) fn merit(&self, code: &HookCode) -> impl Ord + use<> {
        let has_message = code.guards[self.guard.index()].why.is_some();
        (has_message, self.span.start, Reverse(self.guard))
    }

    /// What the grammar says about it.
    pub(crate) fn message(&self, code: &HookCode, bytes: &[u8]) -> Option<String> {
        let why = code.guards[self.guard.index()].why?;
        Some(why(&self.context, &bytes[self.text]))
    }
}
