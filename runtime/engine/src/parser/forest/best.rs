//! Picks the reading with the highest score, and notices a tie.
//!
//! Scores add up along a tape, so the best tape of a forest node is made of the best tapes of its parts.
//! Between equal scores, [preferences](super::preference) decide.

use super::preference::Preferences;
use super::{ForestNode, PackedForest, PackedId, PackedNode, TooLong};
use crate::grammar::{Grammar, Op};
use crate::memo::table::TableView;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
struct Pick {
    score: i64,
    packed: PackedId,
    /// Another packed node with the same score.
    rival: PackedId,
}

/// The best packed node of each forest node under a root.
pub struct Best<'f> {
    forest: &'f PackedForest,
    root: ForestNode,
    picks: Vec<Pick>,
}

impl<'f> Best<'f> {
    pub fn new(
        forest: &'f PackedForest,
        root: ForestNode,
        grammar: &Grammar,
        view: TableView<'_>,
    ) -> Self {
        let scored = grammar
            .productions
            .iter()
            .any(|production| production.score != 0);
        let score = |op: Op| i64::from(grammar.score(op));
        let score_of_ops = |packed: PackedNode| match packed.run() {
            _ if !scored => 0,
            Some(run) => forest.tape.ops[run].iter().copied().map(score).sum(),
            None => packed.step.read(view).ops().map(score).sum(),
        };
        let none = Pick {
            score: 0,
            packed: PackedId::NONE,
            rival: PackedId::NONE,
        };
        let mut picks = vec![none; forest.latest_packed.len()];
        let mut preferences = Preferences::new(forest);
        let parts_of = |id: PackedId| forest.packed_nodes[id.index()].parts();
        forest.bottom_up(root, |node| {
            let mut best = none;
            for (id, packed) in forest.packed_nodes_of(node) {
                let parts = packed.parts().map(|part| picks[part.index()].score);
                let score = parts
                    .into_iter()
                    .fold(score_of_ops(packed), i64::saturating_add);
                let order = match &preferences {
                    _ if best.packed == PackedId::NONE => Ordering::Greater,
                    Some(lists) if score == best.score => {
                        lists.compare(packed.parts(), parts_of(best.packed))
                    }
                    _ => score.cmp(&best.score),
                };
                match order {
                    Ordering::Greater => {
                        best = Pick {
                            score,
                            packed: id,
                            rival: PackedId::NONE,
                        }
                    }
                    Ordering::Equal if best.rival == PackedId::NONE => best.rival = id,
                    _ => {}
                }
            }
            if let Some(lists) = &mut preferences {
                lists.choose(node, parts_of(best.packed));
            }
            picks[node.index()] = best;
        });
        Self {
            forest,
            root,
            picks,
        }
    }

    /// Appends a best tape, and returns the number of ties that it passed.
    pub fn write(
        &self,
        view: TableView<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<usize, TooLong> {
        self.write_rival(0, view, limit, out)
    }

    /// Appends the best tape that goes the other way at its `tie`-th tie, from 1.
    pub fn write_rival(
        &self,
        tie: usize,
        view: TableView<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<usize, TooLong> {
        let mut ties = 0;
        self.forest.write(self.root, view, limit, out, |node, _| {
            let pick = self.picks[node.index()];
            if pick.rival == PackedId::NONE {
                return Some(pick.packed);
            }
            ties += 1;
            Some(if ties == tie { pick.rival } else { pick.packed })
        })?;
        Ok(ties)
    }
}
