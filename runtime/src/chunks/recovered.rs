//! Recovery over a whole text at once.

use super::parser::{ChunkParser, Outcome, Policy};
use crate::diagnose::open::{Claim, Waiting};
use crate::recover::LoggedError;
use derivant_engine::error::{Error, LineIndex};
use derivant_engine::lexer::Ending;
use derivant_engine::memo::{Handle, Memo};
use derivant_engine::parser::{Entry, Paused, Subject, errors};
use derivant_engine::support::options::Options;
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
    let closers: Vec<usize> = logged_errors.iter().filter_map(|own| own.closer).collect();
    let mut around = match closers.is_empty() {
        true => Vec::new(),
        false => Waiting::default().replay(memo, &tape.ops, &tape.tokens, &closers),
    }
    .into_iter();
    let mut lines = LineIndex::default();
    let mut errors = Vec::with_capacity(logged_errors.len());
    for logged in logged_errors {
        let mut error = logged.error.clone();
        if let Some(around) = logged.closer.and_then(|_| around.next())
            && let Some(open) = around.bracket.or(around.construct)
        {
            error = open.label(error, Claim::NotClosed, memo);
        }
        errors.push(lines.locate(error, text));
    }
    errors
}
