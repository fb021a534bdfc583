//! Writes out single tapes of a forest.

use super::{ForestNode, PackedForest, PackedId};
use crate::grammar::Op;
use crate::memo::table::TableView;

/// A tape would be longer than its limit. Shared empty parses can be exponentially long.
#[derive(Debug)]
pub struct TooLong;

#[derive(Clone, Copy)]
enum Task {
    ForestNode(ForestNode),
    Ops(PackedId),
}

/// Where an enumeration of tapes stands: the packed node taken at each forest node that has several.
#[derive(Clone, Default)]
pub struct Choices(Vec<PackedId>);

impl PackedForest {
    /// Appends one tape of `root`. At each forest node with several packed nodes, `choose` is given the first
    /// and names the one to take, or `None` to give up. `limit` bounds the bytes written beyond the
    /// recorded runs. Says whether the tape is whole.
    pub(super) fn write(
        &self,
        root: ForestNode,
        view: TableView<'_>,
        limit: usize,
        out: &mut Vec<Op>,
        mut choose: impl FnMut(ForestNode, PackedId) -> Option<PackedId>,
    ) -> Result<bool, TooLong> {
        let most = (out.len() + self.tape.ops.len()).saturating_add(limit / size_of::<Op>());
        let mut tasks = smallvec::SmallVec::<[Task; 32]>::from_slice(&[Task::ForestNode(root)]);
        while let Some(task) = tasks.pop() {
            match task {
                Task::ForestNode(ForestNode::EMPTY) => {}
                Task::ForestNode(node) => {
                    let mut id = self.latest_packed[node.index()];
                    debug_assert!(id != PackedId::NONE, "a finished forest node has a tape");
                    if self.packed_nodes[id.index()].next != PackedId::NONE {
                        let Some(chosen) = choose(node, id) else {
                            return Ok(false);
                        };
                        id = chosen;
                    }
                    let [left, right] = self.packed_nodes[id.index()].parts();
                    tasks.extend_from_slice(&[
                        Task::Ops(id),
                        Task::ForestNode(right),
                        Task::ForestNode(left),
                    ]);
                }
                Task::Ops(id) => match self.packed_nodes[id.index()].run() {
                    Some(run) => out.extend_from_slice(&self.tape.ops[run]),
                    None if out.len() > most => return Err(TooLong),
                    None => out.extend(self.packed_nodes[id.index()].step.read(view).ops()),
                },
            }
        }
        Ok(true)
    }

    /// Says whether `root` has only one tape, and appends it. If not, what it appends is of no use.
    pub fn write_only(
        &self,
        root: ForestNode,
        view: TableView<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<bool, TooLong> {
        self.write(root, view, limit, out, |_, _| None)
    }

    /// Writes the tape that `choices` stands at, and moves on like an odometer. Says whether there is
    /// another.
    pub(crate) fn write_next(
        &self,
        root: ForestNode,
        choices: &mut Choices,
        view: TableView<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<bool, TooLong> {
        let taken = &mut choices.0;
        let mut met = 0;
        self.write(root, view, limit, out, |_, first| {
            taken.extend((met == taken.len()).then_some(first));
            met += 1;
            Some(taken[met - 1])
        })?;
        while let Some(last) = taken.pop() {
            let next = self.packed_nodes[last.index()].next;
            if next != PackedId::NONE {
                taken.push(next);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
