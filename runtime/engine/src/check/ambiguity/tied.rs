//! The readings of a short text between which nothing decides.

use super::limits;
use crate::grammar::hooks::Hook;
use crate::grammar::{Grammar, OpKind, Rivalry, TokenId};
use crate::parser::{Cursor, Entry};
use crate::support::span::Span;
use crate::tape::Tape;
use crate::tape::tree::Tree;
use std::cmp::Reverse;

/// The most readings of one text that are compared.
const MOST_READINGS: usize = 32;

/// The best readings. Guards that cannot be run may settle any two that differ in their hooks, so then it is
/// the largest group that does not.
pub(super) fn tied_readings(entry: Entry<'_>, text: &[u8]) -> Vec<(Tree, Tape)> {
    let grammar = entry.language.grammar();
    let mut readings = Vec::new();
    if let Ok(all) = entry.parse_all(text.into(), &limits()) {
        let mut cursor = Cursor::default();
        let tapes = std::iter::from_fn(|| all.next(&mut cursor, text)?.ok());
        let with_tree = |tape: Tape| (Tree::new(grammar, &tape), tape);
        readings.extend(tapes.take(MOST_READINGS).map(with_tree));
    }
    let rank = |tree: &Tree| (score(grammar, tree), preferences(grammar, tree, None));
    let best = readings.iter().map(|(tree, _)| rank(tree)).max();
    readings.retain(|(tree, _)| Some(rank(tree)) == best);
    if grammar.hook_code.is_none() {
        let all: Vec<_> = (readings.iter().map(|(_, tape)| conditions(grammar, tape))).collect();
        let count = |one: &&Vec<_>| all.iter().filter(|other| other == one).count();
        let commonest = all.iter().rev().max_by_key(count);
        let mut each = all.iter();
        readings.retain(|_| each.next() == commonest);
    }
    readings
}

/// The hooks of a reading up to its last guard, each with the token that it runs before.
fn conditions(grammar: &Grammar, tape: &Tape) -> Vec<(Hook, Span)> {
    let (mut hooks, mut shifted) = (Vec::new(), 0);
    for &op in &tape.ops {
        hooks.extend(
            grammar
                .hooks(op)
                .iter()
                .map(|&hook| (hook, tape.tokens[shifted])),
        );
        shifted += usize::from(matches!(op.kind(), OpKind::Shift(_)));
    }
    while hooks
        .pop_if(|last| !matches!(last.0, Hook::Guard(..)))
        .is_some()
    {}
    hooks
}

fn score(grammar: &Grammar, tree: &Tree) -> i64 {
    let score = |node| i64::from(grammar.score(tree.op(node)));
    (0..=tree.root()).map(score).sum()
}

/// The start, the end and the number of a `fallback` token.
pub(super) type Preference = (Reverse<usize>, usize, Reverse<TokenId>);

/// The `fallback` tokens of a reading, with `added` as one of them. The greater list wins: that with the
/// earlier token, and then the longer.
pub(super) fn preferences(
    grammar: &Grammar,
    tree: &Tree,
    added: Option<TokenId>,
) -> Vec<Preference> {
    let preference = |node| {
        let OpKind::Shift(token) = tree.op(node).kind() else {
            return None;
        };
        let span = tree.span(node);
        let counts =
            Some(token) == added || grammar.tokens[token.index()].rivalry == Rivalry::Fallback;
        counts.then_some((Reverse(span.start), span.end, Reverse(token)))
    };
    (0..=tree.root()).filter_map(preference).collect()
}
