//! The derivative of a rule by the text so far.

use super::rescan::RescanBudget;
use crate::chunks::Retrace;
use derivant_engine::error::{Error, ErrorKind, Expected, LineIndex};
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::lexer::{Ending, Subject};
use derivant_engine::memo::Handle;
use derivant_engine::parser::{
    Driver, Entry, Goal, Ignore, Paused, Status, Unfinished, Window, errors,
};
use derivant_engine::support::span::Span;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// From this many bytes on, text that has been consumed leaves the tail.
const BLOCK: usize = 4096;

/// The most bytes that each refused piece may parse again. Only a very long token, comment or fork leaves
/// no cut in so many.
const MAX_LAG: usize = 1 << 16;

/// Text that has been consumed, latest first. Clones share it.
struct Block {
    bytes: Box<[u8]>,
    earlier: Option<Arc<Block>>,
}

impl Drop for Block {
    fn drop(&mut self) {
        // A loop, since dropping a long list recursively could overflow the stack.
        while let Some(mut earlier) = self.earlier.take().and_then(Arc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}

/// The text after the blocks. The lexer's offsets count from its start.
#[derive(Clone, Default)]
struct Tail {
    bytes: Vec<u8>,
    lines: LineIndex,
}

/// A second parse, which moves on only when there is an error to word. Its offsets count from the start
/// of its `lines`.
#[derive(Clone)]
struct Lagging {
    retrace: Retrace,
    lines: LineIndex,
    /// The length of text from which on it may be used again, after it could not keep up.
    rests_until: usize,
}

/// The derivative of a rule by the text so far.
#[derive(Clone)]
pub struct Feed<'l> {
    memo: Handle<'l>,
    /// `None` if the memo was full.
    state: Option<Paused>,
    blocks: Option<Arc<Block>>,
    tail: Arc<Tail>,
    budget: RescanBudget,
    /// Where the second parse stands that words errors. `None` if the memo was full.
    lagging: Option<Arc<Lagging>>,
    pub(crate) max_forest: usize,
    /// What the hooks start with, if not the default.
    pub(crate) context: Option<UserContext>,
}

impl<'l> Feed<'l> {
    /// A feed that has had no text yet.
    pub fn new(entry: Entry<'l>, max_forest: usize) -> Self {
        let memo = entry.language.memo();
        let state = Paused::new(&memo, entry.rule).ok();
        let lagging = state.clone().map(|state| Lagging {
            retrace: Retrace::new(state),
            lines: LineIndex::default(),
            rests_until: 0,
        });
        Self {
            memo,
            lagging: lagging.map(Arc::new),
            state,
            blocks: None,
            tail: Arc::default(),
            budget: RescanBudget::default(),
            max_forest,
            context: None,
        }
    }

    #[must_use]
    pub(crate) fn starting_with(self, context: Option<UserContext>) -> Self {
        Self { context, ..self }
    }

    /// Derives by every token that is certain. After an error, or a panic in the user's code, it is as it was.
    pub fn feed(&mut self, piece: &[u8]) -> Result<(), Error> {
        let state = self.state.as_mut().ok_or_else(|| errors::memo_limit(0))?;
        let Tail { bytes: tail, lines } = Arc::make_mut(&mut self.tail);
        let budget = self.budget;
        tail.extend_from_slice(piece);
        if piece.is_empty() || !self.budget.allows(state, tail.len(), piece) {
            return Ok(());
        }
        let was_at_start = state.is_at_start();
        let window = Window {
            memo: &self.memo,
            subject: subject(tail, self.context.as_ref()),
            ending: Ending::Open,
            max_forest: self.max_forest,
        };
        let outcome = state.resume(window, |driver| {
            let checkpoint = driver.checkpoint();
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                let stop = driver.run(&mut Ignore, Goal::END).err()?;
                (!stop.is_incomplete()).then(|| driver.explain(stop))
            }));
            let failure = outcome.transpose()?;
            driver.restore(&checkpoint);
            Some(failure)
        });
        if let Some(failure) = outcome {
            if was_at_start {
                // Whether there is a byte-order mark is open again.
                state.seek_start();
            }
            let accepted = tail.len() - piece.len();
            let is_resting = (self.lagging.as_ref())
                .is_none_or(|own| lines.offset() + accepted < own.rests_until);
            let failure = failure.map(|error| {
                let better = is_resting.then(|| Retrace::error_after(state, window));
                lines.locate(better.flatten().unwrap_or(error), tail)
            });
            tail.truncate(accepted);
            lines.truncate(accepted);
            self.budget = budget;
            let error = failure.unwrap_or_else(|panic| resume_unwind(panic));
            return Err(match error.kind() {
                ErrorKind::Syntax if !is_resting => self.retrace(piece).unwrap_or(error),
                _ => error,
            });
        }
        let needed = state.needs_text_from();
        if needed >= BLOCK {
            let len = lines.drop_front(tail, needed);
            let rest = tail.split_off(len);
            let bytes = std::mem::replace(tail, rest).into();
            self.blocks = Some(Arc::new(Block {
                bytes,
                earlier: self.blocks.take(),
            }));
            state.drop_front(len);
        }
        Ok(())
    }

    /// The syntax error that `piece` has made, with a better message. No text is parsed for this twice,
    /// but for the last few tokens.
    #[cold]
    fn retrace(&mut self, piece: &[u8]) -> Option<Error> {
        let Lagging {
            retrace, mut lines, ..
        } = Lagging::clone(self.lagging.as_ref()?);
        let mut text = self.text_from(lines.offset());
        let accepted = text.len();
        text.extend_from_slice(piece);
        let window = |bytes| Window {
            memo: &self.memo,
            subject: subject(bytes, self.context.as_ref()),
            ending: Ending::Open,
            max_forest: self.max_forest,
        };
        let mut retrace = retrace.advanced(window(&text[..accepted]))?;
        let error = retrace
            .error(window(&text))
            .map(|error| lines.locate(error, &text));
        lines.truncate(accepted);
        let lag = accepted - retrace.needs_text_from();
        // To try again only once the lag has doubled keeps the work linear.
        let rests_until = if lag > MAX_LAG { self.len() + lag } else { 0 };
        // Some text is kept for labels to point into.
        if let Some(needless) = retrace.needs_text_from().checked_sub(BLOCK) {
            retrace.drop_front(lines.drop_front(&text[..accepted], needless));
        }
        self.lagging = Some(Arc::new(Lagging {
            retrace,
            lines,
            rests_until,
        }));
        error
    }

    /// Whether the text so far is a sentence.
    pub fn is_complete(&self) -> bool {
        let run = |driver: &mut Driver<'_>| driver.run(&mut Ignore, Goal::END).ok();
        self.try_out(Ending::Closed, run) == Some(Status::Accepted)
    }

    /// What may follow, if the text so far ends at a token's end.
    pub fn expected(&self) -> Vec<Expected> {
        let expected = self.try_out(Ending::Cut, |driver| {
            consume_all(driver)?;
            driver.expected_next()
        });
        expected.unwrap_or_default()
    }

    /// The unfinished token at the end, and the tokens that it can become.
    pub fn completions(&self) -> (Span, Vec<Expected>) {
        let at_end = Span::new(self.len(), self.len());
        let unfinished = self.try_out(Ending::Open, |driver| {
            consume_all(driver)?;
            driver.unfinished()
        });
        let Some(Unfinished { start, candidates }) = unfinished else {
            return (at_end, Vec::new());
        };

        let word = &self.tail.bytes[start..];
        let is_finished_skip =
            candidates.is_empty() && (word.ends_with(b"\n") || word.trim_ascii().is_empty());
        if word.is_empty() || is_finished_skip {
            let mut expected = self.expected();
            expected.retain(|token| *token != Expected::EndOfInput);
            return (at_end, expected);
        }
        if candidates.is_empty() {
            return (at_end, candidates);
        }
        (Span::new(self.len() - word.len(), self.len()), candidates)
    }

    /// The number of bytes that it has been fed.
    pub(crate) fn len(&self) -> usize {
        self.tail.lines.offset() + self.tail.bytes.len()
    }

    /// All that it has been fed.
    pub(crate) fn text(&self) -> Box<[u8]> {
        self.text_from(0).into()
    }

    fn text_from(&self, start: usize) -> Vec<u8> {
        let blocks =
            std::iter::successors(self.blocks.as_deref(), |block| block.earlier.as_deref());
        let mut wanted = self.len() - start;
        let mut parts = Vec::new();
        for bytes in [&self.tail.bytes[..]]
            .into_iter()
            .chain(blocks.map(|block| &*block.bytes))
        {
            parts.push(&bytes[bytes.len().saturating_sub(wanted)..]);
            wanted = wanted.saturating_sub(bytes.len());
            if wanted == 0 {
                break;
            }
        }
        parts.reverse();
        parts.concat()
    }

    fn try_out<T>(
        &self,
        ending: Ending,
        run: impl FnOnce(&mut Driver<'_>) -> Option<T>,
    ) -> Option<T> {
        let window = Window {
            memo: &self.memo,
            subject: subject(&self.tail.bytes, self.context.as_ref()),
            ending,
            max_forest: self.max_forest,
        };
        self.state.as_ref()?.try_out(window, run)
    }
}

fn subject<'a>(tail: &'a [u8], context: Option<&'a UserContext>) -> Subject<'a> {
    Subject {
        context,
        ..tail.into()
    }
}

/// Derives by all the tokens that there are. `None` at an error.
fn consume_all(driver: &mut Driver<'_>) -> Option<()> {
    let stop = driver.run(&mut Ignore, Goal::END).err()?;
    stop.is_incomplete().then_some(())
}
