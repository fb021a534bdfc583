//! Puts a tape with deferrals into true postfix order.
//!
//! Hidden left recursion writes the empty matches in front of a recursive child after that child.
//! Moving them back before anything is built keeps actions in order, and spans right.

use crate::grammar::{Grammar, Op, OpKind};

/// The same parse without deferrals, in time linear in its length.
pub(crate) fn place_deferred(grammar: &Grammar, ops: &[Op]) -> Vec<Op> {
    const END: usize = usize::MAX;
    // Each finished child is a chain through `next`, held as its first and last op.
    let mut next = vec![END; ops.len()];
    let mut children: Vec<(usize, usize)> = Vec::new();
    let mut lead = None;
    for (at, op) in ops.iter().enumerate() {
        let arity = match op.kind() {
            OpKind::Shift(_) => 0,
            OpKind::Reduce(production, mask) => grammar.productions[production.index()]
                .children(mask)
                .count(),
            OpKind::Piece(_) => unreachable!("pieces become tokens first"),
            OpKind::Lead => {
                lead = Some(at);
                continue;
            }
            OpKind::Defer(count) => {
                let corner = children.len() - count - 1;
                children[corner..].rotate_left(1);
                // The defer itself becomes the `Lead` of the matches that it moved.
                next[at] = std::mem::replace(&mut children[corner].0, at);
                continue;
            }
        };
        let mut first = at;
        for (start, end) in children.drain(children.len() - arity..).rev() {
            next[end] = first;
            first = start;
        }
        if let Some(lead) = lead.take() {
            next[lead] = std::mem::replace(&mut first, lead);
        }
        children.push((first, at));
    }
    let chain = |&(first, _): &(usize, usize)| {
        std::iter::successors(Some(first), |&at| Some(next[at]).filter(|&at| at != END))
    };
    let ordered = children.iter().flat_map(chain).map(|at| ops[at]);
    ordered
        .map(|op| {
            if let OpKind::Defer(_) = op.kind() {
                Op::LEAD
            } else {
                op
            }
        })
        .collect()
}
