//! Finds the children whose child info a reduction need not read.

use super::plan::{Lowered, Place, Value};
use derivant_engine::grammar::{Atom, Symbol};

pub fn find_unread(lowered: &mut Lowered) {
    let grammar = &lowered.grammar;
    // Scanners, indentation and other lexers can make tokens without text, and a used rule may have none.
    let may_be_empty = grammar.foreign
        || !grammar.uses.is_empty()
        || grammar.indentation.is_some()
        || grammar.tokens.iter().any(|token| token.scanner.is_some());
    let nullable = grammar.nullable();
    let has_text = |symbol: &Symbol| match *symbol {
        Symbol::One(Atom::Token(token)) => {
            !may_be_empty || grammar.tokens[token.index()].class.is_literal()
        }
        _ => !may_be_empty && !symbol.nullable(&nullable),
    };
    for (production, reduction) in grammar.productions.iter().zip(&mut lowered.reductions) {
        let mut children = production
            .symbols
            .iter()
            .filter(|symbol| symbol.atom().is_some());
        // The node starts at one of the children up to the first that surely has text.
        let may_start = children.position(has_text).map_or(usize::MAX, |at| at + 1);
        let mut is_used = vec![false; reduction.slots.len()];
        for (leaf, _) in reduction.make.leaves() {
            if let Value::Slot(slot) | Value::Convert(slot, _) = *leaf {
                is_used[slot] = true;
            }
        }
        for (at, slot) in reduction.slots.iter_mut().enumerate() {
            slot.is_read = slot.place != Place::Text
                || is_used[at]
                || at + usize::from(reduction.extends) < may_start;
        }
    }
}
