//! Runs the [hooks](crate::grammar::hooks) of one reading.
//!
//! A reading's hooks are among the outputs that it writes before a token. So they run once that token
//! is known, in the order of the text, and only in a reading whose rules can take the token.
//!
//! Invariants:
//! - An [`Environment`] is changed in place only for a reading that has no rival, and whose guards so far hold.
//!   Otherwise running hooks gives a new one, so that a reading which is dropped leaves no trace.
//! - A context that is shared, as with a checkpoint, is cloned before it is changed.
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
            let text = match hook.leaves_trace() {
                true => changed
                    .get_or_insert_with(|| self.clone())
                    .apply(hook, latest, site),
                false => hook.unmarked_text(latest),
            };
            let Hook::Guard(guard, extent) = hook else {
                continue;
            };
            let context = changed.as_ref().unwrap_or(self).context();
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
            if !site.holds(guard, context, text) && !on_failure(&failure) {
                return Err(Dropped);
            }
        }
        Ok(changed)
    }

    /// Whether the guards among `ops` all hold, and all come before anything that changes the environment. If
    /// so, it says whether there is such a change for [`commit`](Self::commit) to make.
    #[inline]
    pub(crate) fn admits(&self, ops: impl Iterator<Item = Op>, site: Site<'_>) -> Option<bool> {
        let mut has_change = false;
        for &hook in ops.flat_map(|op| site.grammar.hooks(op)) {
            has_change |= hook.leaves_trace();
            if let Hook::Guard(guard, _) = hook {
                let text = hook.unmarked_text(self.latest.span);
                if has_change || !site.holds(guard, self.context(), text) {
                    return None;
                }
            }
        }
        Some(has_change)
    }

    /// Runs the other hooks among ops that it [`admits`](Self::admits).
    #[inline]
    pub(crate) fn commit(&mut self, ops: impl Iterator<Item = Op>, site: Site<'_>) {
        let hooks = ops.flat_map(|op| site.grammar.hooks(op));
        for &hook in hooks.filter(|hook| hook.leaves_trace()) {
            self.apply(hook, self.latest.span, site);
        }
    }

    /// Makes a hook's changes to the marks and to the context, and returns its text.
    #[inline]
    fn apply(&mut self, hook: Hook, latest: Span, site: Site<'_>) -> Span {
        let text = match hook {
            Hook::Guard(_, Extent::Marked) | Hook::Effect(_, Extent::Marked) => {
                let start = self.marks.pop().expect("its mark stands before it").at;
                Span::new(start, latest.end.max(start))
            }
            _ => hook.unmarked_text(latest),
        };
        match hook {
            Hook::Mark => self.mark(site.next.start),
            Hook::Effect(effect, _) => {
                let context = self.context.as_mut().expect(HAS_CONTEXT);
                site.code.effects[effect.index()](context, &site.bytes[text]);
            }
            Hook::Guard(..) => {}
        }
        text
    }

    #[inline]
    fn context(&self) -> &UserContext {
        self.context.as_ref().expect(HAS_CONTEXT)
    }

    fn mark(&mut self, at: usize) {
        let earliest = self.marks.top().map_or(at, |mark| mark.earliest.min(at));
        self.marks.push(Mark { at, earliest });
    }
}

impl Site<'_> {
    #[inline]
    fn holds(self, guard: GuardId, context: &UserContext, text: Span) -> bool {
        (self.code.guards[guard.index()].holds)(context, &self.bytes[text])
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
