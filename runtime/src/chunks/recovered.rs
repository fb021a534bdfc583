//! Recovery over a whole text at once.

use super::parser::{ChunkParser, Outcome, Policy};
use crate::recover::LoggedError;
use crate::recover::opening;
use derivant_engine::error::{Compose, Error, LineIndex};
use derivant_engine::grammar::{Op, OpKind, TokenId};
use derivant_engine::lexer::Ending;
use derivant_engine::memo::{Handle, Memo};
use derivant_engine::parser::{Entry, Paused, Subject, errors};
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;

/// The tokens of a chunk. A repair derives again from its chunk's start at the earliest.
const CHUNK_TOKENS: usize = 512;

/// A text's tape, with repairs.
pub struct Recovered<'l> {
    pub(crate) memo: Handle<'l>,
    /// The tape, with no `Defer` ops left. `None` if no repair made the text a sentence.
    pub tape: Option<Tape>,
    pub(crate) logged_errors: Vec<LoggedError>,
    /// The syntax errors; failing that, an ambiguity.
    pub errors: Vec<Error>,
}

impl<'l> Recovered<'l> {
    /// Parses `subject`, and repairs its syntax errors up to the limit in `options`.
    pub fn new(entry: Entry<'l>, subject: Subject<'_>, options: &Options) -> Self {
        let memo = entry.language.memo();
        let Ok(state) = Paused::new(&memo, entry.rule) else {
            return Self {
                memo,
                tape: None,
                logged_errors: Vec::new(),
                errors: vec![errors::memo_limit(0)],
            };
        };
        let (mut parser, mut outcome) = (
            ChunkParser::new(&memo, state, Policy::RepairSome, options),
            Outcome::More,
        );
        // About a token in eight bytes, and two ops for each.
        parser
            .log
            .record
            .tape
            .tokens
            .reserve(subject.bytes.len() / 8);
        parser.log.record.tape.ops.reserve(subject.bytes.len() / 4);
        while outcome == Outcome::More {
            let chunk = parser.next(subject, Ending::Closed, CHUNK_TOKENS, usize::MAX);
            outcome = chunk.expect("a whole text is repaired").outcome;
        }
        let (mut tape, logged_errors) = (parser.log.record.tape, parser.log.logged_errors);
        // The tape holds one reading, so it takes a second parse to word an ambiguity.
        let errors = if logged_errors.is_empty() && parser.log.record.ambiguous {
            Vec::from_iter(entry.parse(subject, options, None).err())
        } else {
            syntax_errors(&memo, &tape, &logged_errors, subject.bytes)
        };
        if outcome == Outcome::Accepted && memo.bnf.hidden_recursion {
            tape = Tape::finished(&memo.grammar, &tape.ops, &tape.tokens);
        }
        Self {
            memo,
            tape: (outcome == Outcome::Accepted).then_some(tape),
            logged_errors,
            errors,
        }
    }
}

/// The errors with their lines and columns, and with labels on brackets that were not closed.
///
/// `logged_errors` are in the order of the tape, so one pass over it and one over the text serve
/// them all.
fn syntax_errors(
    memo: &Memo,
    tape: &Tape,
    logged_errors: &[LoggedError],
    text: &[u8],
) -> Vec<Error> {
    let mut replay = Replay {
        memo,
        ops: &tape.ops,
        tokens: &tape.tokens,
        shifted: 0,
        waiting: Vec::new(),
    };
    let mut lines = LineIndex::default();
    let mut errors = Vec::with_capacity(logged_errors.len());
    for logged in logged_errors {
        let mut error = logged.error.clone();
        if let Some((number, closer)) = logged.closer
            && let Some(waiting) = replay.waiting_before(number)
            && let Some((note, span)) =
                opening(&memo.grammar, closer, waiting.iter().rev().copied())
        {
            error = error.label(note, span);
        }
        errors.push(lines.locate(error, text));
    }
    errors
}

/// A token with its span, or `None` for a node.
type Child = Option<(TokenId, Span)>;

/// Runs through a tape, and keeps the children that await their parents.
struct Replay<'a> {
    memo: &'a Memo,
    /// The ops that are still to come.
    ops: &'a [Op],
    tokens: &'a [Span],
    shifted: usize,
    waiting: Vec<Child>,
}

impl Replay<'_> {
    /// The children that wait when the token with this number is shifted. Numbers must not
    /// decrease.
    fn waiting_before(&mut self, number: usize) -> Option<&[Child]> {
        debug_assert!(self.shifted <= number);
        loop {
            let (op, rest) = self.ops.split_first()?;
            match op.kind() {
                OpKind::Shift(_) if self.shifted == number => return Some(&self.waiting),
                OpKind::Shift(token) => {
                    self.waiting.push(Some((token, self.tokens[self.shifted])));
                    self.shifted += 1;
                }
                OpKind::Reduce(production, mask) => {
                    let arity = self.memo.bnf.arity(production, mask);
                    self.waiting
                        .truncate(self.waiting.len().saturating_sub(arity));
                    self.waiting.push(None);
                }
                OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => {}
            }
            self.ops = rest;
        }
    }
}
