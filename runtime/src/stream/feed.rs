//! The derivative of a rule by the text so far.

use super::rescan::RescanBudget;
use derivant_engine::error::{Error, Expected, LineIndex};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::{Ending, LexError, Wait};
use derivant_engine::memo::Handle;
use derivant_engine::parser::{Driver, Entry, Goal, Ignore, Paused, Status, Stop, Window, errors};
use derivant_engine::support::span::Span;
use std::sync::Arc;

/// From this many bytes on, text that has been consumed leaves the tail.
const BLOCK: usize = 4096;

/// Text that has been consumed, latest first. Clones share it.
struct Block {
    bytes: Box<[u8]>,
    earlier: Option<Arc<Block>>,
}

impl Drop for Block {
    fn drop(&mut self) {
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

/// The derivative of a rule by the text so far.
#[derive(Clone)]
pub struct Feed<'l> {
    memo: Handle<'l>,
    /// `None` if the memo was full.
    state: Option<Paused>,
    blocks: Option<Arc<Block>>,
    tail: Arc<Tail>,
    budget: RescanBudget,
    pub(crate) max_forest: usize,
}

impl<'l> Feed<'l> {
    /// The rule itself.
    pub fn new(entry: Entry<'l>, max_forest: usize) -> Self {
        let memo = entry.language.memo();
        let state = Paused::new(&memo, entry.rule).ok();
        Self {
            memo,
            state,
            blocks: None,
            tail: Arc::default(),
            budget: RescanBudget::default(),
            max_forest,
        }
    }

    /// Derives by every token that is certain. After an error it is as it was.
    pub fn feed(&mut self, piece: &[u8]) -> Result<(), Error> {
        let state = self.state.as_mut().ok_or_else(|| errors::memo_limit(0))?;
        let Tail { bytes: tail, lines } = Arc::make_mut(&mut self.tail);
        let budget = self.budget;
        tail.extend_from_slice(piece);
        if piece.is_empty() || !self.budget.allows(state, tail.len(), piece) {
            return Ok(());
        }
        let (max_forest, is_fresh) = (self.max_forest, state.lexer.is_none());
        let window = Window {
            memo: &self.memo,
            subject: (&*tail).into(),
            ending: Ending::Open,
            max_forest,
        };
        let error = state.resume(window, |driver| {
            let checkpoint = driver.checkpoint();
            let stop = driver
                .run(&mut Ignore, Goal::END)
                .err()
                .filter(|stop| !is_incomplete(stop))?;
            let error = errors::stopped(stop, &mut driver.machine.lexer, max_forest);
            driver.restore(&checkpoint);
            Some(error)
        });
        if let Some(error) = error {
            let error = lines.locate(error, tail);
            tail.truncate(tail.len() - piece.len());
            lines.truncate(tail.len());
            // Whether there is a byte-order mark is open again.
            state.lexer.take_if(|_| is_fresh);
            self.budget = budget;
            return Err(error);
        }
        if let Some(lexer) = state.lexer.as_mut().filter(|lexer| lexer.at >= BLOCK) {
            let len = lines.drop_front(tail, lexer.at);
            let rest = tail.split_off(len);
            let bytes = std::mem::replace(tail, rest).into();
            self.blocks = Some(Arc::new(Block {
                bytes,
                earlier: self.blocks.take(),
            }));
            lexer.rebase(len);
        }
        Ok(())
    }

    /// Whether the text so far is a sentence.
    pub fn is_complete(&self) -> bool {
        let run = |driver: &mut Driver<'_>| driver.run(&mut Ignore, Goal::END).ok();
        self.try_out(Ending::Closed, run) == Some(Status::Accepted)
    }

    /// What may follow, if the text so far ends at a token's end.
    pub fn expected(&self) -> Vec<Expected> {
        let memo = &*self.memo;
        let list = self.try_out(Ending::Cut, |driver| {
            let wait = run_to_wait(driver)?;
            let mut list = errors::expected(memo, wait.place.start);
            // A line break that has been read is a newline as soon as a token follows.
            if let Some(rules) = memo
                .grammar
                .indentation
                .as_ref()
                .filter(|_| wait.owed.is_some())
            {
                let newline = Terminal::plain(rules.newline);
                list.retain(|own| *own == Expected::EndOfInput);
                if wait.place.start.accepts(newline, memo.cells()) {
                    driver.insert(&mut Ignore, newline).ok()?;
                    list.extend(errors::expected(memo, driver.start().ok()?));
                    list.sort();
                    list.dedup();
                }
            }
            Some(list)
        });
        list.unwrap_or_default()
    }

    /// The unfinished token at the end, and the tokens that it can become.
    pub fn completions(&self) -> (Span, Vec<Expected>) {
        let memo = &*self.memo;
        let len = self.tail.bytes.len();
        let span = |at: usize| Span::new(self.tail.lines.offset() + at, self.len());
        let Some(Wait {
            place,
            scan: Some(scan),
            ..
        }) = self.try_out(Ending::Open, run_to_wait)
        else {
            return (span(len), Vec::new());
        };
        let candidates = memo.candidates(scan.stop.0).unwrap_or_default();
        let (list, word) = (
            Expected::list(&memo.grammar, &candidates),
            &self.tail.bytes[place.at..],
        );
        if word.is_empty()
            || (list.is_empty() && (word.ends_with(b"\n") || word.trim_ascii().is_empty()))
        {
            let mut all = self.expected();
            all.retain(|own| *own != Expected::EndOfInput);
            return (span(len), all);
        }
        (span(if list.is_empty() { len } else { place.at }), list)
    }

    /// The number of bytes that it has been fed.
    pub(crate) fn len(&self) -> usize {
        self.tail.lines.offset() + self.tail.bytes.len()
    }

    /// All that it has been fed.
    pub(crate) fn text(&self) -> Box<[u8]> {
        let blocks =
            std::iter::successors(self.blocks.as_deref(), |block| block.earlier.as_deref());
        let mut parts: Vec<&[u8]> = [&self.tail.bytes[..]]
            .into_iter()
            .chain(blocks.map(|block| &*block.bytes))
            .collect();
        parts.reverse();
        parts.concat().into()
    }

    fn try_out<T>(
        &self,
        ending: Ending,
        run: impl FnOnce(&mut Driver<'_>) -> Option<T>,
    ) -> Option<T> {
        let window = Window {
            memo: &self.memo,
            subject: (&self.tail.bytes).into(),
            ending,
            max_forest: self.max_forest,
        };
        self.state.as_ref()?.try_out(window, run)
    }
}

pub(super) fn is_incomplete(stop: &Stop) -> bool {
    matches!(stop, Stop::Lexer(LexError::Incomplete))
}

/// Derives by all the tokens that there are. `None` at an error.
fn run_to_wait(driver: &mut Driver<'_>) -> Option<Wait> {
    driver
        .run(&mut Ignore, Goal::END)
        .err()
        .filter(is_incomplete)?;
    driver.machine.lexer.wait.take()
}
