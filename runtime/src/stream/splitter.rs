//! Cuts a stream into one longest sentence after another.

use super::rescan::RescanBudget;
use crate::chunks::Retrace;
use derivant_engine::error::cause::Cause;
use derivant_engine::error::{Compose, Error, ErrorKind, LineIndex};
use derivant_engine::grammar::Unit;
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::{Ending, Subject};
use derivant_engine::parser::{Driver, Entry, Goal, Ignore, Paused, Status, Window, errors};
use derivant_engine::support::span::Span;
use std::io::{self, Read};

/// The bytes of one read.
const BLOCK: usize = 1 << 16;

/// What there is after the bytes that have been read.
#[derive(Clone, Copy, PartialEq)]
enum Rest {
    More,
    Nothing,
    NotUtf8,
}

pub(crate) struct Splitter<'l> {
    entry: Entry<'l>,
    /// What the hooks start each sentence with, if not the default.
    context: Option<UserContext>,
    buffer: Vec<u8>,
    /// Where the next sentence starts, where the whole characters end, and where the bytes do.
    start: usize,
    valid: usize,
    filled: usize,
    lines: LineIndex,
    rest: Rest,
}

/// A sentence of the stream.
pub(crate) struct Sentence<'s> {
    pub(crate) subject: Subject<'s>,
    /// Where it starts in the stream.
    pub(crate) offset: usize,
    /// Where it starts in the buffer.
    start: usize,
    buffer: &'s [u8],
    lines: &'s mut LineIndex,
}

impl Sentence<'_> {
    /// Locates an error whose offsets count from the start of the sentence.
    pub(crate) fn locate(self, error: Error) -> Error {
        self.lines.locate(error.shifted(self.start), self.buffer)
    }
}

/// How the search for one sentence stands.
#[derive(Default)]
struct Progress {
    /// The end of the longest sentence so far, from its start. An empty one does not count.
    longest: Option<usize>,
    has_tokens: bool,
}

enum Outcome {
    /// No longer sentence can come. The error is set if there is no sentence to return and the
    /// stream has not simply ended.
    Over(Option<Error>),
    Incomplete,
}

impl<'l> Splitter<'l> {
    pub(crate) fn new(entry: Entry<'l>, context: Option<UserContext>) -> Self {
        Self {
            entry,
            context,
            buffer: Vec::new(),
            start: 0,
            valid: 0,
            filled: 0,
            lines: LineIndex::default(),
            rest: Rest::More,
        }
    }

    /// The sentence that `next` has just found.
    pub(crate) fn sentence(&mut self, place: Span) -> Sentence<'_> {
        let offset = self.lines.offset() + place.start;
        let buffer = &self.buffer[..self.filled];
        let subject = subject(&buffer[place], offset, self.context.as_ref());
        Sentence {
            subject,
            offset,
            start: place.start,
            buffer,
            lines: &mut self.lines,
        }
    }

    /// Locates an error whose offsets count from `start` in the buffer.
    fn locate(&mut self, error: Error, start: usize) -> Error {
        self.lines
            .locate(error.shifted(start), &self.buffer[..self.filled])
    }

    /// The next sentence's place in the buffer.
    pub(crate) fn next(
        &mut self,
        reader: &mut dyn Read,
        max_forest: usize,
    ) -> Result<Option<Span>, Error> {
        let memo = self.entry.language.memo();
        let fresh = Paused::new(&memo, self.entry.rule).map_err(|_| errors::memo_limit(0))?;
        let mut state = fresh.clone();
        let mut progress = Progress::default();
        let mut budget = RescanBudget::default();
        let mut seen = 0;
        loop {
            let text = &self.buffer[self.start..self.valid];
            let is_due = self.rest != Rest::More
                || (text.len() > seen && budget.allows(&state, text.len(), &text[seen..]));
            seen = text.len();
            if is_due {
                let ending = if self.rest == Rest::Nothing {
                    Ending::Closed
                } else {
                    Ending::Open
                };
                let subject = subject(
                    text,
                    self.lines.offset() + self.start,
                    self.context.as_ref(),
                );
                let window = Window {
                    memo: &memo,
                    subject,
                    ending,
                    max_forest,
                };
                // `None` asks for more input. `Some` ends the search, with or without an error.
                let error = match state.resume(window, |driver| extend(driver, &mut progress)) {
                    Outcome::Over(Some(error)) if error.kind() == ErrorKind::Syntax => {
                        Some(Retrace::first_error(self.entry, window).or(Some(error)))
                    }
                    Outcome::Over(error) => Some(error),
                    Outcome::Incomplete => {
                        (self.rest == Rest::NotUtf8).then(|| Some(self.not_utf8()))
                    }
                };
                match (error, progress.longest) {
                    (None, _) => {}
                    (Some(error), None) => {
                        return error.map_or(Ok(None), |error| Err(self.locate(error, self.start)));
                    }
                    (_, Some(len)) => {
                        self.start += len;
                        return Ok(Some(Span::new(self.start - len, self.start)));
                    }
                }
            }
            // Skipped text between two values is no part of either, and need not be kept.
            if let Some(skipped) = state.unfinished_from().filter(|&skipped| skipped > BLOCK)
                && !progress.has_tokens
                && memo.grammar.indentation.is_none()
            {
                self.start += skipped;
                seen = 0;
                state = fresh.clone();
                continue;
            }
            self.read(reader, memo.grammar.unit).map_err(|error| {
                let at = Span::new(self.valid, self.valid);
                let cause = Cause::error(error.into());
                self.locate(Error::caused(ErrorKind::Io, at, "cannot read: ", cause), 0)
            })?;
        }
    }

    fn read(&mut self, reader: &mut dyn Read, unit: Unit) -> io::Result<()> {
        if self.buffer.len() - self.filled < BLOCK / 2 {
            let dropped = self
                .lines
                .drop_front(&self.buffer[..self.filled], self.start);
            self.buffer.copy_within(dropped..self.filled, 0);
            [self.start, self.valid, self.filled] =
                [self.start, self.valid, self.filled].map(|at| at - dropped);
            self.buffer
                .resize(self.filled + BLOCK.max(self.filled / 2), 0);
        }
        let len = loop {
            match reader.read(&mut self.buffer[self.filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.filled += len;
        let problem = str::from_utf8(&self.buffer[self.valid..self.filled])
            .err()
            .filter(|_| unit == Unit::Char);
        self.valid = problem.map_or(self.filled, |problem| self.valid + problem.valid_up_to());
        self.rest = match problem {
            Some(problem) if len == 0 || problem.error_len().is_some() => Rest::NotUtf8,
            _ if len == 0 => Rest::Nothing,
            _ => Rest::More,
        };
        Ok(())
    }

    fn not_utf8(&self) -> Error {
        let at = self.valid - self.start;
        let message = format!(
            "not UTF-8: the byte 0x{:02X} cannot stand here",
            self.buffer[self.valid]
        );
        Error::unplaced(ErrorKind::Encoding, Span::new(at, at + 1), message)
    }
}

/// The bytes that stand at `offset` in the stream.
fn subject<'a>(bytes: &'a [u8], offset: usize, context: Option<&'a UserContext>) -> Subject<'a> {
    Subject {
        starts_input: offset == 0,
        context,
        ..bytes.into()
    }
}

/// Derives for as long as the sentence can grow.
fn extend(driver: &mut Driver<'_>, progress: &mut Progress) -> Outcome {
    let goal = Goal {
        sentence: true,
        ..Goal::END
    };
    loop {
        let result = driver.run(&mut Ignore, goal);
        progress.has_tokens |= driver.consumed() > 0;
        let stop = match result {
            Ok(Status::Accepted) => return Outcome::Over(None),
            Ok(Status::Paused) if driver.try_guards(Terminal::END).is_err() => continue,
            Ok(Status::Paused) => {
                progress.longest = Some(driver.offset()).filter(|&end| end > 0);
                // Where only the end may come, there is no need to wait for it.
                let must_end = driver.acceptable().is_ok_and(|all| all.eq([Terminal::END]));
                if progress.longest.is_some() && must_end {
                    return Outcome::Over(None);
                }
                continue;
            }
            Err(stop) if stop.is_incomplete() => return Outcome::Incomplete,
            Err(stop) => stop,
        };
        if let Some(at) = stop.syntax_error_at() {
            let is_stream_over = !progress.has_tokens && at == driver.text().len();
            if progress.longest.is_some() || is_stream_over {
                return Outcome::Over(None);
            }
        }
        // Past a limit, a longer sentence may have been missed.
        progress.longest = None;
        return Outcome::Over(Some(driver.explain(stop)));
    }
}
