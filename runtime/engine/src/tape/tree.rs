//! A tape read as an untyped tree, for messages.

use super::Tape;
use crate::grammar::{Grammar, Op, OpKind};
use crate::support::span::Span;
use std::ops::Range;

/// The nodes of one parse, in postfix order. A node is its position.
pub struct Tree {
    nodes: Vec<TreeNode>,
    tokens: Vec<Span>,
}

struct TreeNode {
    op: Op,
    /// The first node of its subtree.
    first: usize,
    /// The tokens that it covers, by their number.
    tokens: Range<usize>,
}

impl Tree {
    /// Reads a finished tape.
    pub fn new(grammar: &Grammar, tape: &Tape) -> Self {
        let (mut nodes, mut open): (Vec<TreeNode>, Vec<usize>) = Default::default();
        let mut shifted = 0;
        for &op in &tape.ops {
            let (mut first, mut start) = (nodes.len(), shifted);
            match op.kind() {
                OpKind::Shift(_) => shifted += 1,
                OpKind::Reduce(production, mask) => {
                    let arity = grammar.productions[production.index()]
                        .children(mask)
                        .count();
                    if let Some(child) = open.drain(open.len() - arity..).next() {
                        (first, start) = (nodes[child].first, nodes[child].tokens.start);
                    }
                }
                OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => continue,
            }
            open.push(nodes.len());
            nodes.push(TreeNode {
                op,
                first,
                tokens: start..shifted,
            });
        }
        Self {
            nodes,
            tokens: tape.tokens.clone(),
        }
    }

    /// The entry rule's node. The end of the input comes after it.
    pub fn root(&self) -> usize {
        self.nodes.len() - 2
    }

    pub fn op(&self, node: usize) -> Op {
        self.nodes[node].op
    }

    pub fn has_tokens(&self, node: usize) -> bool {
        !self.nodes[node].tokens.is_empty()
    }

    /// The text that it covers. An empty node sits at the end of the token before it.
    pub fn span(&self, node: usize) -> Span {
        let covered = &self.nodes[node].tokens;
        let end = covered
            .end
            .checked_sub(1)
            .map_or(0, |last| self.tokens[last].end);
        Span::new(
            if covered.is_empty() {
                end
            } else {
                self.tokens[covered.start].start
            },
            end,
        )
    }

    /// The nodes of its subtree, itself included.
    pub fn subtree(&self, node: usize) -> Range<usize> {
        self.nodes[node].first..node + 1
    }

    pub fn children(&self, node: usize) -> Vec<usize> {
        let (mut children, mut end) = (Vec::new(), node);
        while end > self.nodes[node].first {
            children.push(end - 1);
            end = self.nodes[end - 1].first;
        }
        children.reverse();
        children
    }
}
