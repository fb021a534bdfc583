//! Makes the summary of the next chunk, or takes over one that fits.

use super::blocks::Blocks;
use super::measure::{Frames, Measure, Shape};
use super::parser::{ChunkParser, Halt, LoggedError, Outcome, Policy};
use derivant_engine::error::Error;
use derivant_engine::grammar::Op;
use derivant_engine::lexer::{Bookmark, Context, DeadEnds, Ending};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::Paused;
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use std::sync::{Arc, OnceLock};

/// The tokens of a chunk. An edit derives about that many again.
pub(crate) const CHUNK_TOKENS: usize = 128;

/// A summary with more ops than this is searched through its [`Blocks`].
const LONG: usize = 8 * CHUNK_TOKENS;

#[derive(Clone)]
pub(crate) struct Summary {
    pub(crate) measure: Measure,
    pub(crate) ops: Box<[Op]>,
    /// The start and the end of each token.
    tokens: Box<[[u32; 2]]>,
    /// In the order of their tokens.
    pub(crate) logged_errors: Box<[LoggedError]>,
    /// The text that they passed over, in order.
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
        let logged = LoggedError {
            error,
            token: 0,
            deleted: None,
            inserted: 0,
            closer: None,
        };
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

    /// Its blocks, which are made on first use. `None` if it is short enough to scan.
    #[inline]
    pub(crate) fn blocks(&self, memo: &Memo) -> Option<&Blocks> {
        let make = || Box::new(Blocks::of(memo, self));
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

    /// The logged_errors that lie right before the token with this number, or that made it up.
    pub(crate) fn incidents_at(&self, token: usize) -> impl Iterator<Item = &LoggedError> {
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

/// The derivative at a cut.
pub(crate) struct Summarizer<'m> {
    parser: ChunkParser<'m>,
    context: Arc<Context>,
    /// The part of the text that the dead ends are about.
    window: Span,
    pub(crate) at: usize,
    pub(crate) is_done: bool,
}

impl<'m> Summarizer<'m> {
    /// It stands at the start of the text, with `entry` as its only frame.
    pub(crate) fn new(memo: &'m Memo, entry: Frame, policy: Policy, options: &Options) -> Self {
        let parser = ChunkParser::new(memo, Paused::at(vec![entry], None), policy, options);
        Self {
            parser,
            context: Arc::default(),
            window: Span::default(),
            at: 0,
            is_done: false,
        }
    }

    /// Puts it at a cut for which this state is assumed.
    #[cfg(feature = "parallel")]
    pub(super) fn assume(&mut self, at: usize, stack: Vec<Frame>, context: Context) {
        (self.at, self.parser.state.stack, self.context) = (at, stack, context.into());
    }

    /// Derives into `collector` up to the first cut from `until` on, and makes no summary.
    #[cfg(feature = "parallel")]
    pub(super) fn pass(
        &mut self,
        text: &str,
        collector: &mut dyn derivant_engine::parser::Collector,
        until: usize,
    ) -> Result<(), Halt> {
        use derivant_engine::parser::{Goal, Status, Window};
        let ChunkParser {
            memo,
            state,
            log,
            dead_ends,
        } = &mut self.parser;
        state.lexer = (self.at > 0).then(|| Bookmark::at_cut(self.at, (*self.context).clone()));
        let window = Window {
            memo,
            subject: text.into(),
            ending: Ending::Closed,
            max_forest: log.options.max_forest,
        };
        let (status, lexer) = state.resume(window, |driver| {
            driver.machine.lexer.adopt(std::mem::take(dead_ends));
            let status = driver.run(
                collector,
                Goal {
                    offset: until,
                    at_cut: true,
                    ..Goal::END
                },
            );
            *dead_ends = std::mem::take(&mut driver.machine.lexer.dead_ends);
            (status, driver.machine.lexer.bookmark())
        });
        (self.at, self.context) = (lexer.at, lexer.context().into());
        self.is_done = status.map_err(|_| Halt::Error(lexer.at))? == Status::Accepted;
        Ok(())
    }

    /// Whether a summary holds here, if its bytes are those that come next.
    pub(crate) fn fits(&self, measure: &Measure) -> bool {
        self.parser.state.stack.ends_with(&measure.needs)
            && (Arc::ptr_eq(&self.context, &measure.before) || self.context == measure.before)
    }

    /// Moves past a chunk whose summary fits.
    pub(crate) fn skip(&mut self, measure: &Measure) {
        let stack = &mut self.parser.state.stack;
        stack.truncate(stack.len() - measure.needs.len());
        stack.extend_from_slice(&measure.leaves);
        self.context.clone_from(&measure.after);
        (self.at, self.is_done) = (self.at + measure.bytes, measure.is_last);
    }

    /// Derives up to the first cut that is past so many tokens, or past the offset `until`.
    pub(crate) fn next(
        &mut self,
        text: Text<'_>,
        tokens: usize,
        until: usize,
    ) -> Result<Summary, Halt> {
        let (parser, window) = (
            &mut self.parser,
            Span::new(text.start, text.start + text.bytes.len()),
        );
        if std::mem::replace(&mut self.window, window) != window {
            parser.dead_ends = DeadEnds::default();
        }
        let (from, height) = (self.at - text.start, parser.state.stack.len());
        parser.state.lexer = (self.at > 0).then(|| Bookmark::at_cut(from, (*self.context).clone()));
        let ending = if window.end == text.total {
            Ending::Closed
        } else {
            Ending::Open
        };
        let chunk = parser.next(
            text.bytes.into(),
            ending,
            tokens,
            until.saturating_sub(text.start),
        )?;

        let is_last = chunk.outcome != Outcome::More;
        let bytes = if is_last {
            text.total - self.at
        } else {
            chunk.end - from
        };
        let before = self.context.clone();
        let context = parser.state.lexer.as_ref().map(Bookmark::context);
        self.context = context
            .filter(|context| *context != *before)
            .map_or(before.clone(), Arc::new);
        (self.at, self.is_done) = (self.at + bytes, is_last);

        let (log, stack) = (&mut parser.log, &parser.state.stack);
        let tape = &mut log.record.tape;
        let offset = |at: usize| at.saturating_sub(from) as u32;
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
        let summary = Summary {
            measure: Measure {
                bytes,
                looked: (chunk.looked - from).max(bytes + 1),
                ops: tape.ops.len(),
                errors: logged_errors.len(),
                is_ambiguous: std::mem::take(&mut log.record.ambiguous),
                has_text: tape.tokens.iter().any(|span| !span.is_empty()),
                is_last,
                shape: Shape::of(
                    parser.memo,
                    if log.policy == Policy::HaltAnywhere {
                        &[]
                    } else {
                        &tape.ops
                    },
                ),
                leaves: stack[height - chunk.needs.len()..].into(),
                needs: chunk.needs,
                before,
                after: self.context.clone(),
            },
            ops: tape.ops[..].into(),
            tokens: tape
                .tokens
                .drain(..)
                .map(|span| [offset(span.start), offset(span.end)])
                .collect(),
            deleted: deleted.filter(|span| !span.is_empty()).collect(),
            logged_errors,
            has_failed: chunk.outcome == Outcome::Failed,
            blocks: OnceLock::new(),
        };
        tape.ops.clear();
        Ok(summary)
    }
}
