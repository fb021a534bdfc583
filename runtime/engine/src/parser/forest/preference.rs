//! Decides between tapes with equal scores by their preferences: the leftmost difference wins.
//!
//! A tape has a list of preferences, in ascending order. Of two lists, the one that has the lower
//! member where they first differ is better. So the best tape of a forest node is still made of the best
//! tapes of its parts, as it is for scores.

use super::{ForestNode, PackedForest};
use smallvec::SmallVec;
use std::cmp::Ordering;

/// The preferences on the best tape of one forest node.
#[derive(Clone, Copy)]
struct List {
    len: usize,
    /// It means nothing in an empty list.
    first: ForestNode,
    /// The forest nodes whose lists this one joins. A preference itself has none.
    parts: [ForestNode; 2],
}

/// The list of each forest node, as far as their best tapes are known.
pub(super) struct Preferences(Vec<List>);

impl Preferences {
    /// `None` if the forest has no preference.
    pub(super) fn new(forest: &PackedForest) -> Option<Self> {
        forest.preferences.first()?;
        let empty = List {
            len: 0,
            first: ForestNode::EMPTY,
            parts: [ForestNode::EMPTY; 2],
        };
        let mut lists = vec![empty; forest.latest_packed.len()];
        for &node in &forest.preferences {
            lists[node.index()] = List {
                len: 1,
                first: node,
                ..empty
            };
        }
        Some(Self(lists))
    }

    /// Notes that the best tape of `node` is that of these parts.
    pub(super) fn choose(&mut self, node: ForestNode, parts: [ForestNode; 2]) {
        let [left, right] = parts.map(|part| self.0[part.index()]);
        self.0[node.index()] = match (left.len, right.len) {
            (0, 0) => return,
            (_, 0) => left,
            (0, _) => right,
            _ => List {
                len: left.len + right.len,
                first: left.first,
                parts,
            },
        };
    }

    /// `Greater` if the tape of the first two forest nodes is better than that of the other two.
    pub(super) fn compare(&self, one: [ForestNode; 2], other: [ForestNode; 2]) -> Ordering {
        // Each stack holds what is left of a list, with its start on top.
        let mut stacks = [one, other].map(|parts| {
            let mut stack = SmallVec::new();
            self.push(&mut stack, parts);
            stack
        });
        loop {
            let [one, other] = stacks.each_ref().map(|stack| stack.last().copied());
            let (Some(one), Some(other)) = (one, other) else {
                return one.is_some().cmp(&other.is_some());
            };
            if one.first != other.first {
                return other.first.cmp(&one.first);
            }
            // Readings share most of their past, so this passes over most of both lists at once.
            if one.len == other.len && one.parts == other.parts {
                stacks.iter_mut().for_each(|stack| _ = stack.pop());
                continue;
            }
            let (stack, longer) = match one.len >= other.len {
                true => (&mut stacks[0], one),
                false => (&mut stacks[1], other),
            };
            stack.pop();
            self.push(stack, longer.parts);
        }
    }

    fn push(&self, stack: &mut SmallVec<[List; 8]>, parts: [ForestNode; 2]) {
        let lists = parts.into_iter().rev().map(|part| self.0[part.index()]);
        stack.extend(lists.filter(|list| list.len > 0));
    }
}
