//! Goes back to an earlier state of the graph, and forgets what no head can reach.
//!
//! Between turns a graph only grows, except that its lowest node gains an edge. So a checkpoint is
//! little more than its size.

use super::{Edge, EdgeId, Graph, NodeId, StackNode};
use crate::guards::Environment;
use crate::parser::forest::{Extent, ForestNode};
use smallvec::SmallVec;

#[derive(Default)]
pub(in crate::parser) struct GraphCheckpoint {
    nodes: usize,
    edges: usize,
    forest: Extent,
    heads: SmallVec<[(NodeId, ForestNode); 4]>,
    environments: Vec<(NodeId, Environment)>,
    lowest: Option<NodeId>,
    earlier_bytes: usize,
}

impl Graph {
    /// Returns whether it was pinned before.
    pub(in crate::parser) fn pin(&mut self, pinned: bool) -> bool {
        std::mem::replace(&mut self.pinned, pinned)
    }

    pub(in crate::parser) fn checkpoint(&self) -> GraphCheckpoint {
        let Self {
            lowest,
            earlier_bytes,
            ..
        } = *self;
        let (nodes, edges, heads) = (self.nodes.len(), self.edges.len(), self.heads[..].into());
        let of_heads = self.environments.of_heads.iter();
        GraphCheckpoint {
            environments: of_heads.map(|(&head, own)| (head, own.clone())).collect(),
            nodes,
            edges,
            forest: self.forest.extent(),
            heads,
            lowest,
            earlier_bytes,
        }
    }

    /// Checkpoints that were taken after `checkpoint` become invalid.
    pub(in crate::parser) fn restore(&mut self, checkpoint: &GraphCheckpoint) {
        self.nodes.truncate(checkpoint.nodes);
        self.edges.truncate(checkpoint.edges);
        self.forest.truncate(checkpoint.forest);
        self.work.clear();
        self.heads.clear();
        self.heads.extend_from_slice(&checkpoint.heads);
        self.environments.of_heads.clear();
        (self.environments.of_heads).extend(checkpoint.environments.iter().cloned());
        (self.lowest, self.earlier_bytes) = (checkpoint.lowest, checkpoint.earlier_bytes);
        if let Some(lowest) = checkpoint.lowest {
            self.nodes[lowest.index()].edges = EdgeId::NONE;
        }
    }

    /// Drops all tapes and, once half of them may be dead, the nodes that are.
    pub(in crate::parser) fn sweep(&mut self) {
        self.forest.truncate(Extent::default());
        self.earlier_bytes = 0;
        if self.nodes.len() < 2 * self.kept + 64 {
            return;
        }
        let (nodes, edges) = (
            std::mem::take(&mut self.nodes),
            std::mem::take(&mut self.edges),
        );
        let mut moved = vec![None; nodes.len()];
        let mut keep = |old: NodeId, kept: &mut Vec<StackNode>| {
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
                self.link(NodeId(at as u32), parent, ForestNode::EMPTY);
                edge = next;
            }
            at += 1;
        }
        self.lowest = self.lowest.and_then(|lowest| moved[lowest.index()]);
        let of_heads = self.environments.of_heads.drain();
        let renumbered = of_heads.filter_map(|(head, own)| Some((moved[head.index()]?, own)));
        self.environments.of_heads = renumbered.collect();
        self.kept = self.nodes.len();
    }
}
