//! Finds the members of a wide choice that can start with a terminal, without a look at each.
//!
//! A choice of `n` keywords is derived by each of them, so to ask every member would take `n²` steps.

use super::expr::{ChoiceIndex, Choices, Exprs};
use crate::grammar::terminals::Terminal;

/// A choice of so many members gets an index.
pub(super) const WIDE: usize = 32;

/// The most terminals under which one member is listed. This keeps the index linear in the choice.
const MAX_LISTED: usize = 8;

impl Exprs {
    /// The positions of the members that may start with `terminal`, in order.
    pub(super) fn candidates(&mut self, choices: Choices, terminal: Terminal) -> Vec<u32> {
        if !self.indices.contains_key(&choices) {
            let index = self.index(choices);
            self.spilled += size_of_val(&index.by_terminal[..]) + size_of_val(&index.unlisted[..]);
            self.indices.insert(choices, index);
        }
        let ChoiceIndex {
            by_terminal,
            unlisted,
        } = &self.indices[&choices];
        let from = by_terminal.partition_point(|&(other, _)| other < terminal);
        let listed = by_terminal[from..].iter();
        let listed = listed.take_while(|&&(other, _)| other == terminal);
        let mut positions = unlisted.clone();
        positions.extend(listed.map(|&(_, position)| position));
        positions.sort_unstable();
        positions
    }

    fn index(&mut self, choices: Choices) -> ChoiceIndex {
        let mut index = ChoiceIndex::default();
        for (position, &member) in (0..).zip(&*self.choices[choices].clone()) {
            let first = self.starts(member).first;
            let first = &self.sets[first];
            if first.iter().nth(MAX_LISTED).is_some() {
                index.unlisted.push(position);
            } else {
                let entries = first.iter().map(|at| (Terminal(at as u32), position));
                index.by_terminal.extend(entries);
            }
        }
        index.by_terminal.sort_unstable();
        index
    }
}
