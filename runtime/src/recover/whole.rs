//! Recovery over a whole text at once.

use super::deriver::{Deriver, Incident, Outcome, Policy};
use super::kinds::opening;
use crate::engine::{Entry, Paused, Subject, errors};
use crate::error::Error;
use crate::grammar::{OpKind, TokenId};
use crate::lexer::Ending;
use crate::memo::{Handle, Memo};
use crate::options::Options;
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
        let (mut deriver, mut outcome) =
            (Deriver::new(&memo, state, Policy::RepairSome, options), Outcome::More);
        // About a token in eight bytes, and two ops for each.
        deriver.log.record.tape.tokens.reserve(subject.bytes.len() / 8);
        deriver.log.record.tape.ops.reserve(subject.bytes.len() / 4);
        while outcome == Outcome::More {
            let stretch = deriver.next(subject, Ending::Closed, STRETCH, usize::MAX);
            outcome = stretch.expect("a whole text is repaired").outcome;
        }
        let (mut tape, incidents) = (deriver.log.record.tape, deriver.log.incidents);
        let errors = if incidents.is_empty() && deriver.log.record.ambiguous {
            Vec::from_iter(entry.parse(subject, options, None).err())
        } else {
            incidents.iter().map(|own| error(&memo, &tape, own).within(subject.bytes)).collect()
        };
        if memo.bnf.hidden_recursion && outcome == Outcome::Accepted {
            tape.ops = untuck(&memo.grammar, &tape.ops);
        }
        Self { memo, tape: (outcome == Outcome::Accepted).then_some(tape), incidents, errors }
    }
}

/// The incident's error, which also points at a bracket that was not closed.
fn error(memo: &Memo, tape: &Tape, incident: &Incident) -> Error {
    let label = |(number, closer): (usize, TokenId)| {
        let mut shifts =
            tape.ops.iter().enumerate().filter(|(_, op)| matches!(op.kind(), OpKind::Shift(_)));
        let (mut ops, mut shifted) = (tape.ops[..shifts.nth(number)?.0].iter().rev(), number);
        // Passes over one child, from its end.
        let mut child = || {
            let (mut left, mut last) = (1, None);
            while left > 0 {
                let op = *ops.next()?;
                shifted -= usize::from(matches!(op.kind(), OpKind::Shift(_)));
                last = last
                    .or(matches!(op.kind(), OpKind::Shift(_) | OpKind::Reduce(..))
                        .then_some(op.kind()));
                left -= memo.bnf.growth(op);
            }
            Some(if let Some(OpKind::Shift(token)) = last {
                Some((token, tape.tokens[shifted]))
            } else {
                None
            })
        };
        opening(&memo.grammar, closer, std::iter::from_fn(&mut child))
    };
    match incident.closer.and_then(label) {
        Some((note, span)) => incident.error.clone().label(note, span),
        None => incident.error.clone(),
    }
}
