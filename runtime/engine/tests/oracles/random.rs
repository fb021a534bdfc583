//! Seeded grammars without a cycle.

use crate::support::{rule, token, with_literals};
use derivant::__private::*;
use fastrand::Rng;

pub const LETTERS: [&str; 4] = ["a", "b", "c", "d"];

/// With `extras`, it also has optional symbols, lookaheads and scores.
pub fn grammar(rng: &mut Rng, extras: bool) -> Grammar {
    grammar_over(2, rng, extras)
}

/// The same, with this many letters as its tokens.
pub fn grammar_over(letters: usize, rng: &mut Rng, extras: bool) -> Grammar {
    loop {
        let rules = rng.usize(1..=2 + letters);
        let mut grammar = with_literals(&LETTERS[..letters], rules);
        for owner in 0..rules {
            for _ in 0..rng.usize(1..=3) {
                let symbols: Vec<_> = (0..rng.usize(..2 + letters))
                    .map(|_| symbol(rng, letters, rules, extras))
                    .collect();
                let score = if extras && rng.u8(..4) == 0 {
                    rng.i8(-1..=1)
                } else {
                    0
                };
                grammar.production(RuleId(owner as u32), "P", &symbols, true, None, score);
            }
        }
        if !has_cycle(&grammar) {
            return grammar;
        }
    }
}

fn symbol(rng: &mut Rng, letters: usize, rules: usize, extras: bool) -> Symbol {
    let plain = if rng.bool() {
        token(rng.usize(1..=letters))
    } else {
        rule(rng.usize(..rules))
    };
    match if extras { rng.u8(..7) } else { 2 } {
        0 => Symbol::Optional(plain.atom().unwrap()),
        1 => Symbol::Not(TokenId(rng.u32(1..=letters as u32))),
        _ => plain,
    }
}

pub fn has_cycle(grammar: &Grammar) -> bool {
    let nullable = grammar.nullable();
    let mut edges = vec![Vec::new(); grammar.rules.len()];
    for Production { rule, symbols, .. } in &grammar.productions {
        for (at, symbol) in symbols.iter().enumerate() {
            let alone = symbols
                .iter()
                .enumerate()
                .all(|(i, s)| i == at || s.nullable(&nullable));
            if let (Some(Atom::Rule(inner)), true) = (symbol.atom(), alone) {
                edges[rule.index()].push(inner.index());
            }
        }
    }
    analysis::Components::of(&edges).cyclic.contains(&true)
}
