//! Finds the stack in the graph that the fewest tokens would finish.

use super::{Below, Edge, Graph, NodeId};
use crate::memo::{Frame, Full, Memo};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

impl Graph {
    /// Its frames from the lowest up, and how much of the plain stack is under them. Every path
    /// passes the lowest node, so this is Dijkstra's search for that.
    pub(in crate::parser) fn shortest_stack(
        &self,
        memo: &Memo,
    ) -> Result<(usize, Vec<Frame>), Full> {
        let mut above: FxHashMap<NodeId, Option<NodeId>> = FxHashMap::default();
        // Ties go by the order of discovery, since the numbers of nodes depend on where runs paused.
        let mut found = 0..;
        let mut queue: BinaryHeap<_> = self
            .heads
            .iter()
            .map(|&(head, _)| Reverse((0u64, found.next(), head, None)))
            .collect();
        while let Some(Reverse((length, _, id, child))) = queue.pop() {
            if above.contains_key(&id) {
                continue;
            }
            above.insert(id, child);
            let node = self.nodes[id.index()];
            if let (Below::Stack(index), true) = (node.below, Some(id) == self.lowest) {
                let path = std::iter::successors(Some(id), |id| above[id]);
                let frames = path.map(|id| self.nodes[id.index()].frame);
                return Ok((
                    index.max(1),
                    frames.filter(|&frame| frame != Frame::FLOOR).collect(),
                ));
            }
            let (length, mut edge) = (length + u64::from(memo.length(node.frame)?), node.edges);
            while let Some(&Edge { parent, next, .. }) = self.edges.get(edge.index()) {
                queue.push(Reverse((length, found.next(), parent, Some(id))));
                edge = next;
            }
        }
        unreachable!("every head stands on the plain stack")
    }
}
