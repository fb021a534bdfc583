//! Recovery over a whole text at once.

use super::deriver::{Deriver, Incident, Outcome, Policy};
use super::kinds::opening;
use crate::engine::{Entry, Paused, Subject, errors};
use crate::error::{Error, LineIndex};
use crate::grammar::{Op, OpKind, TokenId};
use crate::lexer::Ending;
use crate::memo::{Handle, Memo};
use crate::options::Options;
use crate::span::Span;
use crate::tape::{Tape, untuck};

/// The tokens of a stretch. After an error, that many are derived again at most.
const STRETCH: usize = 512;

/// A text's tape, with repairs.
pub struct Recovered<'l> {
    pub(crate) memo: Handle<'l>,
    /// It has no tucks. `None` if no repair made the text a sentence.
    pub tape: Option<Tape>,
    pub(crate) incidents: Vec<Incident>,
    /// The syntax errors; failing that, an ambiguity.
    pub errors: Vec<Error>,
}

impl<'l> Recovered<'l> {
    /// Parses `subject`.
    pub fn new(entry: Entry<'l>, subject: Subject<'_>, options: &Options) -> Self {
        let memo = entry.language.memo();
        let Ok(state) = Paused::new(&memo, entry.rule) else {
            return Self {
                memo,
                tape: None,
                incidents: Vec::new(),
                errors: vec![errors::memo_limit(0)],
            };
        };
        let (mut deriver, mut outcome) = (
            Deriver::new(&memo, state, Policy::RepairSome, options),
            Outcome::More,
        );
        // About a token in eight bytes, and two ops for each.
        deriver
            .log
            .record
            .tape
            .tokens
            .reserve(subject.bytes.len() / 8);
        deriver.log.record.tape.ops.reserve(subject.bytes.len() / 4);
        while outcome == Outcome::More {
            let stretch = deriver.next(subject, Ending::Closed, STRETCH, usize::MAX);
            outcome = stretch.expect("a whole text is repaired").outcome;
        }
        let (mut tape, incidents) = (deriver.log.record.tape, deriver.log.incidents);
        let errors = if incidents.is_empty() && deriver.log.record.ambiguous {
            Vec::from_iter(entry.parse(subject, options, None).err())
        } else {
            syntax_errors(&memo, &tape, &incidents, subject.bytes)
        };
        if memo.bnf.hidden_recursion && outcome == Outcome::Accepted {
            tape.ops = untuck(&memo.grammar, &tape.ops);
        }
        Self {
            memo,
            tape: (outcome == Outcome::Accepted).then_some(tape),
            incidents,
            errors,
        }
    }
}

/// The incidents' errors, which also point at brackets that were not closed.
///
/// Incidents are in the order of the tape, so one pass over it and one over the text serve them all.
fn syntax_errors(memo: &Memo, tape: &Tape, incidents: &[Incident], text: &[u8]) -> Vec<Error> {
    let mut replay = Replay {
        memo,
        ops: &tape.ops,
        tokens: &tape.tokens,
        shifted: 0,
        waiting: Vec::new(),
    };
    let mut lines = LineIndex::default();
    let mut errors = Vec::with_capacity(incidents.len());
    for incident in incidents {
        let mut error = incident.error.clone();
        if let Some((number, closer)) = incident.closer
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
    /// The children that wait when the token with this number is shifted. Numbers must not decrease.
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
                OpKind::Lead | OpKind::Tuck(_) | OpKind::Piece(_) => {}
            }
            self.ops = rest;
        }
    }
}
