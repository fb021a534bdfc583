//! Sets of tapes, shared: the parse forest.
//!
//! A [`Label`] is a set of op sequences, given by a list of spellings. A spelling is two labels and
//! the ops of a step, one after the other. The lexer's tokens are the same for all readings, so
//! they are kept once, beside the labels.
//!
//! Labels never form a cycle, because no rule derives itself and nothing else. A label can gain
//! spellings after others have used it, so their numbers give no order, and they nest as deep as the
//! input is long. Every walk here therefore keeps a stack of its own.

mod best;
mod preference;
mod walk;

pub(crate) use best::Best;
pub(crate) use walk::{Choices, TooLong};

use crate::grammar::Op;
use crate::intern::id;
use crate::memo::{Kind, StepId};
use crate::table::Cells;
use crate::tape::Tape;
use rustc_hash::FxHashMap;
use std::ops::Range;

id! {
    /// A set of op sequences.
    pub(crate) Label
}
id!(SpellingId);

impl Label {
    /// The one sequence with no op.
    pub(crate) const EMPTY: Self = Self(0);
}

impl SpellingId {
    const NONE: Self = Self(u32::MAX);
}

/// Marks a spelling whose two labels are instead the ends of a stretch of [`Labels::tape`].
const RUN: StepId = StepId(u32::MAX);

#[derive(Clone, Copy)]
struct Spelling {
    left: Label,
    right: Label,
    step: StepId,
    /// The same label's next spelling.
    next: SpellingId,
}

impl Spelling {
    fn run(self) -> Option<Range<usize>> {
        (self.step == RUN).then(|| self.left.index()..self.right.index())
    }

    fn parts(self) -> [Label; 2] {
        if self.step == RUN {
            [Label::EMPTY; 2]
        } else {
            [self.left, self.right]
        }
    }
}

#[derive(Clone)]
pub(crate) struct Labels {
    /// Each label's latest spelling.
    heads: Vec<SpellingId>,
    spellings: Vec<Spelling>,
    /// The ops of stretches that had one reading, and all the tokens.
    pub(crate) tape: Tape,
    shared: FxHashMap<StepId, Label>,
    /// The labels that mark a reading as preferred, in the order in which they were made.
    preferences: Vec<Label>,
}

/// How much a forest held at some time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) labels: usize,
    pub(crate) spellings: usize,
    pub(crate) ops: usize,
    pub(crate) tokens: usize,
}

impl Default for Labels {
    fn default() -> Self {
        let (spellings, tape, shared) = Default::default();
        Self {
            heads: vec![SpellingId::NONE],
            spellings,
            tape,
            shared,
            preferences: Vec::new(),
        }
    }
}

impl Labels {
    /// A label with no spelling yet.
    #[inline]
    pub(crate) fn fresh(&mut self) -> Label {
        self.heads.push(SpellingId::NONE);
        Label(self.heads.len() as u32 - 1)
    }

    /// Adds to `label` the sequences of `left`, then `right`, then the ops of `step`.
    #[inline]
    pub(crate) fn spell(&mut self, label: Label, left: Label, right: Label, step: StepId) {
        let latest = SpellingId(self.spellings.len() as u32);
        let next = std::mem::replace(&mut self.heads[label.index()], latest);
        self.spellings.push(Spelling {
            left,
            right,
            step,
            next,
        });
    }

    pub(crate) fn then(&mut self, left: Label, right: Label) -> Label {
        match (left, right) {
            (Label::EMPTY, only) | (only, Label::EMPTY) => only,
            _ => self.single(left, right, StepId::NONE),
        }
    }

    /// The ops that were written on the tape from `from` on.
    pub(crate) fn run(&mut self, from: usize) -> Label {
        match self.tape.ops.len() {
            to if to == from => Label::EMPTY,
            to => self.single(Label(from as u32), Label(to as u32), RUN),
        }
    }

    /// One op.
    pub(crate) fn op(&mut self, op: Op) -> Label {
        self.tape.ops.push(op);
        self.run(self.tape.ops.len() - 1)
    }

    /// A label that writes nothing, and decides between equal scores for the tapes that have it.
    pub(crate) fn preference(&mut self) -> Label {
        let label = self.single(Label::EMPTY, Label::EMPTY, StepId::NONE);
        self.preferences.push(label);
        label
    }

    /// The shared outputs of a step. The grammar bounds how deep they nest.
    pub(crate) fn shared(&mut self, outputs: StepId, cells: Cells<'_>) -> Label {
        if let Some(&known) = self.shared.get(&outputs) {
            return known;
        }
        let record = outputs.read(cells);
        let label = if record.is(Kind::Ops) {
            self.single(Label::EMPTY, Label::EMPTY, outputs)
        } else {
            let parts: Vec<Label> = record
                .branches()
                .map(|part| self.shared(part, cells))
                .collect();
            if record.is(Kind::Then) {
                self.then(parts[0], parts[1])
            } else {
                let either = self.single(parts[1], Label::EMPTY, StepId::NONE);
                self.spell(either, parts[0], Label::EMPTY, StepId::NONE);
                either
            }
        };
        self.shared.insert(outputs, label);
        label
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent {
            labels: self.heads.len(),
            spellings: self.spellings.len(),
            ops: self.tape.ops.len(),
            tokens: self.tape.tokens.len(),
        }
    }

    /// Forgets all that was added since `extent`.
    pub(crate) fn truncate(&mut self, extent: Extent) {
        self.heads.truncate(extent.labels.max(1));
        self.spellings.truncate(extent.spellings);
        while self
            .preferences
            .pop_if(|label| label.index() >= extent.labels)
            .is_some()
        {}
        self.tape.ops.truncate(extent.ops);
        self.tape.tokens.truncate(extent.tokens);
        if !self.shared.is_empty() {
            self.shared.clear();
        }
    }

    /// The bytes that its labels take, or `usize::MAX` once the tape is too long to point into.
    pub(crate) fn bytes(&self) -> usize {
        if u32::try_from(self.tape.ops.len()).is_err() {
            return usize::MAX;
        }
        size_of_val(&self.heads[..]) + size_of_val(&self.spellings[..])
    }

    /// The number of sequences, or `None` past `u128`.
    pub(crate) fn count(&self, root: Label) -> Option<u128> {
        // No label is empty, so zero can stand for an overflow.
        let mut counts = vec![1; self.heads.len()];
        self.bottom_up(root, |label| {
            let total = self
                .spellings_of(label)
                .try_fold(0u128, |total, (_, spelling)| {
                    let [left, right]: [u128; 2] =
                        spelling.parts().map(|part| counts[part.index()]);
                    total.checked_add(left.checked_mul(right).filter(|&product| product != 0)?)
                });
            counts[label.index()] = total.unwrap_or(0);
        });
        Some(counts[root.index()]).filter(|&count| count != 0)
    }

    #[inline]
    fn single(&mut self, left: Label, right: Label, step: StepId) -> Label {
        let label = self.fresh();
        self.spell(label, left, right, step);
        label
    }

    fn spellings_of(&self, label: Label) -> impl Iterator<Item = (SpellingId, Spelling)> + '_ {
        let get = |id: SpellingId| Some((id, *self.spellings.get(id.index())?));
        std::iter::successors(get(self.heads[label.index()]), move |(_, last)| {
            get(last.next)
        })
    }

    /// Visits each label under `root` once, after the labels that spell it.
    fn bottom_up(&self, root: Label, mut visit: impl FnMut(Label)) {
        let mut done = vec![false; self.heads.len()];
        done[Label::EMPTY.index()] = true;
        let mut path = vec![(root, self.heads[root.index()])];
        while let Some((label, at)) = path.last_mut() {
            let Some(spelling) = self.spellings.get(at.index()) else {
                if !std::mem::replace(&mut done[label.index()], true) {
                    visit(*label);
                }
                path.pop();
                continue;
            };
            match spelling
                .parts()
                .into_iter()
                .find(|part| !done[part.index()])
            {
                Some(part) => path.push((part, self.heads[part.index()])),
                None => *at = spelling.next,
            }
        }
    }
}
