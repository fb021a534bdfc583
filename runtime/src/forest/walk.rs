//! Writes out single tapes of a forest.

use super::{Label, Labels, SpellingId};
use crate::grammar::Op;
use crate::table::Cells;

/// A tape would be longer than its limit. Shared empty parses can be exponentially long.
#[derive(Debug)]
pub(crate) struct TooLong;

#[derive(Clone, Copy)]
enum Task {
    Label(Label),
    Ops(SpellingId),
}

/// Where an enumeration of tapes stands: the spelling taken at each label that has several.
#[derive(Clone, Default)]
pub(crate) struct Choices(Vec<SpellingId>);

impl Labels {
    /// Appends one tape of `root`. At each label with several spellings, `choose` is given the first
    /// and names the one to take, or `None` to give up. `limit` bounds the bytes written beyond the
    /// recorded runs. Says whether the tape is whole.
    pub(super) fn write(
        &self,
        root: Label,
        cells: Cells<'_>,
        limit: usize,
        out: &mut Vec<Op>,
        mut choose: impl FnMut(Label, SpellingId) -> Option<SpellingId>,
    ) -> Result<bool, TooLong> {
        let most = (out.len() + self.tape.ops.len()).saturating_add(limit / size_of::<Op>());
        let mut tasks = smallvec::SmallVec::<[Task; 32]>::from_slice(&[Task::Label(root)]);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Label(Label::EMPTY) => {}
                Task::Label(label) => {
                    let mut id = self.heads[label.index()];
                    if self.spellings[id.index()].next != SpellingId::NONE {
                        let Some(chosen) = choose(label, id) else {
                            return Ok(false);
                        };
                        id = chosen;
                    }
                    let [left, right] = self.spellings[id.index()].parts();
                    tasks.extend_from_slice(&[
                        Task::Ops(id),
                        Task::Label(right),
                        Task::Label(left),
                    ]);
                }
                Task::Ops(id) => match self.spellings[id.index()].run() {
                    Some(run) => out.extend_from_slice(&self.tape.ops[run]),
                    None if out.len() > most => return Err(TooLong),
                    None => out.extend(self.spellings[id.index()].step.read(cells).ops()),
                },
            }
        }
        Ok(true)
    }

    /// Says whether `root` has only one tape, and appends it. If not, what it appends is of no use.
    pub(crate) fn write_only(
        &self,
        root: Label,
        cells: Cells<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<bool, TooLong> {
        self.write(root, cells, limit, out, |_, _| None)
    }

    /// Writes the tape that `choices` stands at, and moves on like an odometer. Says whether there is
    /// another.
    pub(crate) fn write_next(
        &self,
        root: Label,
        choices: &mut Choices,
        cells: Cells<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<bool, TooLong> {
        let (taken, mut met) = (&mut choices.0, 0);
        self.write(root, cells, limit, out, |_, first| {
            taken.extend((met == taken.len()).then_some(first));
            met += 1;
            Some(taken[met - 1])
        })?;
        while let Some(last) = taken.pop() {
            let next = self.spellings[last.index()].next;
            if next != SpellingId::NONE {
                taken.push(next);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
