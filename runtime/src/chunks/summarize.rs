//! Makes the summary of the next chunk, or takes over one that fits.

use super::blocks::Blocks;
use super::measure::{Frames, Measure, Shape};
use super::parser::{ChunkParser, Halt, Log, Outcome, Policy};
use crate::recover::LoggedError;
use derivant_engine::error::{Compose, Error};
use derivant_engine::grammar::Op;
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::lexer::{Context, DeadEnds, Ending, Subject};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::Paused;
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use std::sync::{Arc, OnceLock};

/// The tokens of a chunk. An edit derives about that many again.
pub(crate) const CHUNK_TOKENS: usize = 128;

/// A summary with more ops than this is searched through its [`Blocks`].
const LONG: usize = 8 * CHUNK_TOKENS;

/// What deriving by one chunk does. Offsets and token numbers count from the chunk's start.
#[derive(Clone)]
pub(crate) struct Summary {
    pub(crate) measure: Measure,
    pub(crate) ops: Box<[Op]>,
    /// The start and the end of each token.
    tokens: Box<[[u32; 2]]>,
    /// In the order of their tokens.
    pub(crate) logged_errors: Box<[LoggedError]>,
    /// The text that repairs passed over, in order and without empty spans.
    deleted: Box<[Span]>,
    /// Whether the parse gave up in it. What follows its last token is then not parsed.
    pub(crate) has_failed: bool,
    blocks: OnceLock<Box<Blocks>>,
}

impl Summary {
    /// The longest text whose offsets fit.
    pub(crate) const MAX_BYTES: usize = u32::MAX as usize;

    /// The summary of a whole text that is not parsed, because of `error`.
    pub(crate) fn unparsed(bytes: usize, error: Error) -> Self {
        let measure = Measure {
            bytes,
            looked: bytes + 1,
            ops: 0,
            errors: 1,
            is_ambiguous: false,
            has_text: false,
            is_last: true,
            shape: Shape::EMPTY,
            needs: Frames::new(),
            leaves: Frames::new(),
            before: Arc::default(),
            after: Arc::default(),
        };
        let logged = LoggedError::unrepaired(error, 0);
        Self {
            measure,
            ops: Box::default(),
            tokens: Box::default(),
            logged_errors: Box::new([logged]),
            deleted: Box::default(),
            has_failed: true,
            blocks: OnceLock::new(),
        }
    }

    /// Moves the tape and the errors of one chunk out of `log`. The chunk starts at `from` in the
    /// log's offsets.
    fn take_from(log: &mut Log<'_>, from: usize, measure: Measure, outcome: Outcome) -> Self {
        let relative = |mut logged: LoggedError| {
            logged.error = logged.error.shifted(from.wrapping_neg());
            logged.deleted = logged
                .deleted
                .map(|span| Span::new(span.start - from, span.end - from));
            logged
        };
        let logged_errors: Box<[LoggedError]> = log.logged_errors.drain(..).map(relative).collect();
        debug_assert!(logged_errors.is_sorted_by_key(|logged| logged.token));
        let deleted = logged_errors.iter().filter_map(|logged| logged.deleted);

        let tape = &mut log.record.tape;
        let offset = |at: usize| at.saturating_sub(from) as u32;
        let tokens = tape
            .tokens
            .drain(..)
            .map(|span| [offset(span.start), offset(span.end)]);
        Self {
            measure,
            tokens: tokens.collect(),
            ops: tape.ops.drain(..).collect(),
            deleted: deleted.filter(|span| !span.is_empty()).collect(),
            logged_errors,
            has_failed: outcome == Outcome::Failed,
            blocks: OnceLock::new(),
        }
    }

    /// Its blocks, which are made on first use. `None` if it is short enough to scan.
    #[inline]
    pub(crate) fn blocks(&self, memo: &Memo) -> Option<&Blocks> {
        let make = || Box::new(Blocks::of(memo, &self.ops, &self.tokens));
        (self.ops.len() > LONG).then(|| &**self.blocks.get_or_init(make))
    }

    /// What recovery passed over within `span`, if the chunk starts at `start`.
    pub(crate) fn deleted(&self, start: usize, span: Span) -> impl Iterator<Item = Span> {
        let first = self
            .deleted
            .partition_point(|deleted| start + deleted.start < span.start);
        let later = self.deleted[first..].iter();
        later
            .map(move |deleted| Span::new(start + deleted.start, start + deleted.end))
            .take_while(move |deleted| deleted.end <= span.end)
    }

    /// The errors whose repair lies right before the token with this number, or inserted it.
    pub(crate) fn errors_at(&self, token: usize) -> impl Iterator<Item = &LoggedError> {
        let is_earlier = |logged: &LoggedError| logged.token + logged.inserted.max(1) <= token;
        let first = self.logged_errors.partition_point(is_earlier);
        self.logged_errors[first..]
            .iter()
            .take_while(move |logged| logged.token <= token)
    }

    /// The span of each token, if the chunk starts at `start`.
    pub(crate) fn tokens(
        &self,
        start: usize,
    ) -> impl DoubleEndedIterator<Item = Span> + ExactSizeIterator {
        self.tokens
            .iter()
            .map(move |&[from, to]| Span::new(start + from as usize, start + to as usize))
    }

    pub(crate) fn token(&self, start: usize, number: usize) -> Span {
        let [from, to] = self.tokens[number];
        Span::new(start + from as usize, start + to as usize)
    }
}

/// A part of a text, with whole characters.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub(crate) bytes: &'t [u8],
    /// The offset of `bytes` in the whole text.
    pub(crate) start: usize,
    /// The length of all the text.
    pub(crate) total: usize,
}

impl<'t> Text<'t> {
    pub(crate) fn whole(text: &'t str) -> Self {
        Self {
            bytes: text.as_bytes(),
            start: 0,
            total: text.len(),
        }
    }
}

/// A parse that stands at a cut, and moves on by deriving a chunk or by skipping one.
pub(crate) struct Summarizer<'m> {
    parser: ChunkParser<'m>,
    /// The lexer's context at the cut.
    context: Arc<Context>,
    /// What the hooks start the text with, if not the default.
    initial: Option<&'m UserContext>,
    /// The part of the text that the dead ends are about.
    window: Span,
    /// The offset of the cut in the whole text.
    pub(crate) at: usize,
    /// Whether it is past the last chunk.
    pub(crate) is_done: bool,
}

impl<'m> Summarizer<'m> {
    /// It stands at the start of the text, with `entry` as its only frame.
    pub(crate) fn new(memo: &'m Memo, entry: Frame, policy: Policy, options: &Options) -> Self {
        let parser = ChunkParser::new(memo, Paused::at_start(entry), policy, options);
        Self {
            parser,
            context: Arc::default(),
            initial: None,
            window: Span::default(),
            at: 0,
            is_done: false,
        }
    }

    pub(crate) fn starting_with(self, initial: Option<&'m UserContext>) -> Self {
        Self { initial, ..self }
    }

    /// Puts it at a cut for which this state is assumed.
    #[cfg(feature = "parallel")]
    pub(super) fn assume(&mut self, state: Paused) {
        self.at = state.offset();
        self.context = state.context().into();
        self.parser.state = state;
    }

    /// The state at its cut, for [`assume`](Self::assume).
    #[cfg(feature = "parallel")]
    pub(super) fn into_state(self) -> Paused {
        self.parser.state
    }

    /// Derives a chunk into `collector`, as far as [`next`](Self::next) would. `text` is a prefix of
    /// the whole. The measure is good only for [`fits`](Self::fits) and [`skip`](Self::skip). After a
    /// halt the summarizer is of no use until it assumes a state.
    #[cfg(feature = "parallel")]
    pub(super) fn pass(
        &mut self,
        text: Text<'_>,
        collector: &mut dyn derivant_engine::parser::Collector,
        tokens: usize,
        until: usize,
    ) -> Result<Measure, Halt> {
        use derivant_engine::parser::{Goal, Status, Window};
        use derivant_engine::support::options::Limits;
        debug_assert_eq!(text.start, 0);
        self.seek(0);
        let ChunkParser {
            memo,
            state,
            log,
            dead_ends,
        } = &mut self.parser;
        let is_whole = text.bytes.len() == text.total;
        let window = Window {
            memo,
            subject: text.bytes.into(),
            ending: if is_whole {
                Ending::Closed
            } else {
                Ending::Open
            },
            max_forest: log.options.forest_limit(),
        };
        let goal = Goal {
            tokens,
            offset: until,
            at_cut: true,
            ..Goal::END
        };
        let height = state.stack().len();
        let (status, needs) = state.resume_with(window, dead_ends, |driver| {
            match driver.run(collector, goal) {
                _ if !is_whole && driver.seen() > text.bytes.len() => Err(Halt::Incomplete),
                Ok(status) => Ok((status, Frames::from_slice(driver.frames_seen()))),
                Err(stop) if stop.is_incomplete() => Err(Halt::Incomplete),
                Err(stop) => Err(Halt::Error(
                    stop.syntax_error_at().unwrap_or(driver.offset()),
                )),
            }
        })?;
        let start = std::mem::replace(&mut self.at, state.offset());
        let before = std::mem::replace(&mut self.context, state.context().into());
        self.is_done = status == Status::Accepted;
        Ok(Measure {
            bytes: self.at - start,
            is_last: self.is_done,
            leaves: state.stack()[height - needs.len()..].into(),
            needs,
            before,
            after: self.context.clone(),
            looked: 0,
            ops: 0,
            errors: 0,
            is_ambiguous: false,
            has_text: false,
            shape: Shape::EMPTY,
        })
    }

    /// Puts the lexer at the present cut, for a window that starts at `window_start`.
    fn seek(&mut self, window_start: usize) {
        match self.at {
            0 => self.parser.state.seek_start(),
            at => self
                .parser
                .state
                .seek(at - window_start, (*self.context).clone()),
        }
    }

    /// Whether a summary holds here, if its bytes are those that come next.
    pub(crate) fn fits(&self, measure: &Measure) -> bool {
        self.parser.state.stack().ends_with(&measure.needs)
            && (Arc::ptr_eq(&self.context, &measure.before) || self.context == measure.before)
    }

    /// Moves past a chunk whose summary fits.
    pub(crate) fn skip(&mut self, measure: &Measure) {
        self.parser
            .state
            .replace_top(measure.needs.len(), &measure.leaves);
        self.context.clone_from(&measure.after);
        self.at += measure.bytes;
        self.is_done = measure.is_last;
    }

    /// Summarises the next chunk: up to the first cut after `tokens` tokens or from the offset
    /// `until` on, whichever comes first.
    pub(crate) fn next(
        &mut self,
        text: Text<'_>,
        tokens: usize,
        until: usize,
    ) -> Result<Summary, Halt> {
        let window = Span::new(text.start, text.start + text.bytes.len());
        if std::mem::replace(&mut self.window, window) != window {
            self.parser.dead_ends = DeadEnds::default();
        }
        self.seek(text.start);
        // Offsets in the chunk count from the window's start, and those in a summary from its own.
        let from = self.at - text.start;
        let height = self.parser.state.stack().len();
        let ending = if window.end == text.total {
            Ending::Closed
        } else {
            Ending::Open
        };
        let until = until.saturating_sub(text.start);
        let subject = Subject {
            context: self.initial,
            ..text.bytes.into()
        };
        let chunk = self.parser.next(subject, ending, tokens, until)?;

        let is_last = chunk.outcome != Outcome::More;
        let bytes = if is_last {
            text.total - self.at
        } else {
            chunk.end - from
        };
        let before = self.context.clone();
        let after = self.parser.state.context();
        // Most chunks leave the context as it was, and share it.
        if after != *before {
            self.context = Arc::new(after);
        }
        self.at += bytes;
        self.is_done = is_last;

        let log = &mut self.parser.log;
        let tape = &log.record.tape;
        // A tape that is only built is never searched, and needs no shape.
        let shaped = if log.policy == Policy::HaltAnywhere {
            &[]
        } else {
            &tape.ops[..]
        };
        let measure = Measure {
            bytes,
            // At least one byte past the end, so that an edit right there invalidates the chunk.
            looked: (chunk.looked - from).max(bytes + 1),
            ops: tape.ops.len(),
            errors: log.logged_errors.len(),
            is_ambiguous: std::mem::take(&mut log.record.ambiguous),
            has_text: tape.tokens.iter().any(|span| !span.is_empty()),
            is_last,
            shape: Shape::of(self.parser.memo, shaped),
            leaves: self.parser.state.stack()[height - chunk.needs.len()..].into(),
            needs: chunk.needs,
            before,
            after: self.context.clone(),
        };
        Ok(Summary::take_from(log, from, measure, chunk.outcome))
    }
}
