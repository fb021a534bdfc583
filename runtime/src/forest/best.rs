//! Picks the reading with the highest score, and notices a tie.
//!
//! Scores add up along a tape, so the best tape of a label is made of the best tapes of its parts.
//! Between equal scores, [preferences](super::preference) decide.

use super::preference::Preferences;
use super::{Label, Labels, Spelling, SpellingId, TooLong};
use crate::grammar::{Grammar, Op, OpKind};
use crate::table::Cells;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
struct Pick {
    score: i64,
    spelling: SpellingId,
    /// Another spelling with the same score.
    rival: SpellingId,
}

/// The best spelling of each label under a root.
pub(crate) struct Best<'f> {
    labels: &'f Labels,
    root: Label,
    picks: Vec<Pick>,
}

impl<'f> Best<'f> {
    pub(crate) fn new(
        labels: &'f Labels,
        root: Label,
        grammar: &Grammar,
        cells: Cells<'_>,
    ) -> Self {
        let scored = grammar
            .productions
            .iter()
            .any(|production| production.score != 0);
        let score = |op: Op| match op.kind() {
            OpKind::Reduce(id, _) => i64::from(grammar.productions[id.index()].score),
            _ => 0,
        };
        let own = |spelling: Spelling| match spelling.run() {
            _ if !scored => 0,
            Some(run) => labels.tape.ops[run].iter().copied().map(score).sum(),
            None => spelling.step.read(cells).ops().map(score).sum(),
        };
        let none = Pick {
            score: 0,
            spelling: SpellingId::NONE,
            rival: SpellingId::NONE,
        };
        let mut picks = vec![none; labels.heads.len()];
        let mut preferences = Preferences::new(labels);
        let parts_of = |id: SpellingId| labels.spellings[id.index()].parts();
        labels.bottom_up(root, |label| {
            let mut best = none;
            for (id, spelling) in labels.spellings_of(label) {
                let parts = spelling.parts().map(|part| picks[part.index()].score);
                let score = parts.into_iter().fold(own(spelling), i64::saturating_add);
                let order = match &preferences {
                    _ if best.spelling == SpellingId::NONE => Ordering::Greater,
                    Some(lists) if score == best.score => {
                        lists.compare(spelling.parts(), parts_of(best.spelling))
                    }
                    _ => score.cmp(&best.score),
                };
                match order {
                    Ordering::Greater => {
                        best = Pick {
                            score,
                            spelling: id,
                            rival: SpellingId::NONE,
                        }
                    }
                    Ordering::Equal if best.rival == SpellingId::NONE => best.rival = id,
                    _ => {}
                }
            }
            if let Some(lists) = &mut preferences {
                lists.choose(label, parts_of(best.spelling));
            }
            picks[label.index()] = best;
        });
        Self {
            labels,
            root,
            picks,
        }
    }

    /// Appends a best tape, and returns the number of ties that it passed.
    pub(crate) fn write(
        &self,
        cells: Cells<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<usize, TooLong> {
        self.write_rival(0, cells, limit, out)
    }

    /// Appends the best tape that goes the other way at its `tie`-th tie, from 1.
    pub(crate) fn write_rival(
        &self,
        tie: usize,
        cells: Cells<'_>,
        limit: usize,
        out: &mut Vec<Op>,
    ) -> Result<usize, TooLong> {
        let mut ties = 0;
        self.labels
            .write(self.root, cells, limit, out, |label, _| {
                let pick = self.picks[label.index()];
                if pick.rival == SpellingId::NONE {
                    return Some(pick.spelling);
                }
                ties += 1;
                Some(if ties == tie {
                    pick.rival
                } else {
                    pick.spelling
                })
            })?;
        Ok(ties)
    }
}
