//! Goes back to an earlier state of the graph, and forgets what no head can reach.
//!
//! Between turns a graph only grows, except that its lowest node gains an edge. So a mark is little
//! more than its size.

use super::{Edge, EdgeId, Graph, Node, NodeId};
use crate::forest::{Extent, Label};
use smallvec::SmallVec;

#[derive(Default)]
pub(in crate::engine) struct GraphMark {
    nodes: usize,
    edges: usize,
    labels: Extent,
    heads: SmallVec<[(NodeId, Label); 4]>,
    lowest: Option<NodeId>,
    earlier: usize,
}

impl Graph {
    pub(in crate::engine) fn pin(&mut self, pinned: bool) {
        self.pinned = pinned;
    }

    pub(in crate::engine) fn mark(&self) -> GraphMark {
        let Self {
            lowest, earlier, ..
        } = *self;
        let (nodes, edges, heads) = (self.nodes.len(), self.edges.len(), self.heads[..].into());
        GraphMark {
            nodes,
            edges,
            labels: self.labels.extent(),
            heads,
            lowest,
            earlier,
        }
    }

    /// Marks that were taken after `mark` become invalid.
    pub(in crate::engine) fn restore(&mut self, mark: &GraphMark) {
        self.nodes.truncate(mark.nodes);
        self.edges.truncate(mark.edges);
        self.labels.truncate(mark.labels);
        self.work.clear();
        self.heads.clear();
        self.heads.extend_from_slice(&mark.heads);
        (self.lowest, self.earlier) = (mark.lowest, mark.earlier);
        if let Some(lowest) = mark.lowest {
            self.nodes[lowest.index()].edges = EdgeId::NONE;
        }
    }

    /// Drops all tapes and, once half of them may be dead, the nodes that are.
    pub(in crate::engine) fn sweep(&mut self) {
        self.labels.truncate(Extent::default());
        self.earlier = 0;
        if self.nodes.len() < 2 * self.kept + 64 {
            return;
        }
        let (nodes, edges) = (
            std::mem::take(&mut self.nodes),
            std::mem::take(&mut self.edges),
        );
        let mut moved = vec![None; nodes.len()];
        let mut keep = |old: NodeId, kept: &mut Vec<Node>| {
            *moved[old.index()].get_or_insert_with(|| {
                kept.push(nodes[old.index()]);
                NodeId(kept.len() as u32 - 1)
            })
        };
        self.heads
            .iter_mut()
            .for_each(|(head, _)| *head = keep(*head, &mut self.nodes));
        let mut at = 0;
        while let Some(node) = self.nodes.get_mut(at) {
            let mut edge = std::mem::replace(&mut node.edges, EdgeId::NONE);
            while let Some(&Edge { parent, next, .. }) = edges.get(edge.index()) {
                let parent = keep(parent, &mut self.nodes);
                self.link(NodeId(at as u32), parent, Label::EMPTY);
                edge = next;
            }
            at += 1;
        }
        self.lowest = self.lowest.and_then(|lowest| moved[lowest.index()]);
        self.kept = self.nodes.len();
    }
}
