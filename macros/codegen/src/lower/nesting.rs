//! Says whether rustc can be asked if a grammar's values are `Send`.
//!
//! It answers by a depth-first walk through the fields, which ends where a type comes round again.
//! Past its recursion limit that is a compile error, as it is for a chain of 33 types that each hold a
//! `Vec` of the next. So this finds the longest chain without a repeat, and errs on the long side.

use super::plan::{Lowered, Place, Value};
use crate::types::Ty;
use std::collections::BTreeMap;

/// rustc's default limit of 128, less room for the stacks themselves and for the innermost types.
const LEVELS: u32 = 110;

/// The search is exponential. After so many steps, the chain counts as too long.
const STEPS: u32 = 100_000;

/// A `Vec<T>` holds its `T` in a `PhantomData` in a `RawVec`.
const VEC: u32 = 3;

pub fn is_shallow(lowered: &Lowered) -> bool {
    let holds = holds(lowered);
    let mut search = Search {
        holds: &holds,
        is_on_path: vec![false; holds.len()],
        steps: 0,
    };
    (0..holds.len()).all(|stack| search.stays_within(stack, LEVELS))
}

/// For each stack, the stacks whose values its own may hold, and how many levels further in.
fn holds(lowered: &Lowered) -> Vec<BTreeMap<usize, u32>> {
    let mut holds = vec![BTreeMap::new(); lowered.stacks.len()];
    for reduction in &lowered.reductions {
        let Some(parent) = reduction.result.stack() else {
            continue;
        };
        let around = match lowered.stacks[parent.0] {
            Ty::Tuple(_) | Ty::Option(_) => 1,
            // The type itself, and perhaps a box.
            _ => VEC,
        };
        for (leaf, tuples) in reduction.make.leaves() {
            let (Value::Slot(at) | Value::OrEmpty(at)) = *leaf else {
                continue;
            };
            let slot = reduction.slots[at];
            let Some(child) = slot.place.stack() else {
                continue;
            };
            let list = if matches!(slot.place, Place::Items(_)) {
                VEC
            } else {
                0
            };
            let levels = around + tuples + u32::from(slot.is_optional()) + list;
            let known = holds[parent.0].entry(child.0).or_insert(0);
            *known = levels.max(*known);
        }
    }
    holds
}

struct Search<'a> {
    holds: &'a [BTreeMap<usize, u32>],
    is_on_path: Vec<bool>,
    steps: u32,
}

impl Search<'_> {
    /// Whether every chain from `stack` has at most `room` levels.
    fn stays_within(&mut self, stack: usize, room: u32) -> bool {
        self.steps += 1;
        self.is_on_path[stack] = true;
        let is_within = self.steps <= STEPS
            && self.holds[stack].iter().all(|(&inner, &levels)| {
                self.is_on_path[inner]
                    || (levels <= room && self.stays_within(inner, room - levels))
            });
        self.is_on_path[stack] = false;
        is_within
    }
}
