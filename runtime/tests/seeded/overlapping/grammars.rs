//! Seeded grammars whose tokens tie, start each other, hold spaces and look ahead.

use super::oracle::{Item, Lexical, Oracle};
use crate::random::has_cycle;
use crate::support::{rule, token};
use derivant_runtime::__private::*;
use fastrand::Rng;

/// An `i` at the end stands for any letter case.
const LITERALS: [&str; 14] = [
    "a", "ab", "b", "abi", "a b", "b 1", "-a", "a-b", "1", "<", "<<", "<-", "-", "\n",
];

/// A pattern, the texts that it excludes, and the characters that it does not match before.
const PATTERNS: [(&str, Option<&str>, Option<&str>); 11] = [
    ("[ab]+", None, None),
    ("[ab]+", Some("ab"), None),
    ("[ab]{1,2}", None, None),
    ("[ab][ab1]*", None, None),
    ("[ab-]+", None, None),
    ("[ab-]+", Some(".*-"), None),
    ("[12]+", None, None),
    ("[12]+", None, Some("[ab]")),
    ("-?1+", None, Some("<")),
    ("[<-]+", None, None),
    ("a[ab ]*1", None, None),
];

/// A grammar, and the same tokens as the oracle knows them.
pub fn grammar(rng: &mut Rng) -> (Grammar, Oracle) {
    loop {
        let mut grammar = Grammar::new(Unit::Char, true);
        let mut tokens = Vec::new();
        for (source, excluded, not_before) in draw(rng, PATTERNS, 2) {
            add_pattern(&mut grammar, source, excluded, not_before);
            tokens.push(Lexical::pattern(source, excluded, not_before));
        }
        for written in draw(rng, LITERALS, 4) {
            let text = written.trim_end_matches('i');
            let any_case = text != written;
            let is_glued = rng.u8(..10) == 0;
            let class = if is_glued {
                TokenClass::Glued
            } else {
                TokenClass::of_literal(text, Unit::Char)
            };
            let pattern = if any_case {
                read::any_case(text, false)
            } else {
                Pattern::text(text)
            };
            grammar.token(text, class, pattern, false);
            tokens.push(Lexical::literal(text, any_case, is_glued));
        }
        for (at, lexical) in tokens.iter_mut().enumerate() {
            let rivalries = [Rivalry::Soft, Rivalry::Fallback];
            lexical.rivalry = rivalries
                .get(rng.usize(..8))
                .copied()
                .unwrap_or(Rivalry::Hard);
            grammar.rivalry(TokenId(at as u32 + 1), lexical.rivalry, false);
        }
        let skip = if rng.u8(..4) == 0 { r"\s+" } else { " +" };
        grammar.token(
            "skip",
            TokenClass::Skip,
            read::pattern(skip, false).unwrap(),
            false,
        );

        add_rules(&mut grammar, rng, tokens.len());
        if !has_cycle(&grammar) && grammar.productive().iter().all(|&is| is) {
            grammar.find_overlaps();
            return (grammar, Oracle::new(tokens, skip));
        }
    }
}

fn draw<T, const N: usize>(rng: &mut Rng, mut all: [T; N], count: usize) -> Vec<T> {
    rng.shuffle(&mut all);
    all.into_iter().take(count).collect()
}

fn add_pattern(
    grammar: &mut Grammar,
    source: &'static str,
    excluded: Option<&str>,
    not_before: Option<&str>,
) {
    let read = |source| read::pattern(source, false).unwrap();
    let pattern = match excluded {
        Some(excluded) => Pattern::and([read(source), read(excluded).complement()]),
        None => read(source),
    };
    grammar.token(
        source,
        TokenClass::of_pattern(&pattern, Unit::Char),
        pattern,
        false,
    );
    not_before
        .into_iter()
        .for_each(|class| grammar.not_before(read(class)));
}

fn add_rules(grammar: &mut Grammar, rng: &mut Rng, tokens: usize) {
    let rules = rng.usize(1..=3);
    for owner in 0..rules {
        grammar.rule("R", false);
        for _ in 0..rng.usize(2..=4) {
            let length = rng.usize(1..=3);
            let symbol = |_| match rng.u8(..12) {
                0 => Symbol::Not(TokenId(rng.u32(1..=tokens as u32))),
                1..=3 => rule(rng.usize(..rules)),
                _ => token(rng.usize(1..=tokens)),
            };
            let symbols: Vec<Symbol> = (0..length).map(symbol).collect();
            grammar.production(RuleId(owner as u32), "P", &symbols, true, None, 0);
        }
    }
}

/// The tokens and lookaheads of a random derivation of the first rule, if that stays short.
pub fn derivation(grammar: &Grammar, rng: &mut Rng) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    let mut pending = vec![rule(0)];
    for _ in 0..12 {
        match pending.pop() {
            None => return Some(items),
            Some(Symbol::Not(id)) => items.push(Item::Not(id)),
            Some(symbol) => match symbol.atom()? {
                Atom::Token(id) => items.push(Item::Token(id, Span::new(0, 0))),
                Atom::Rule(rule) => {
                    let all: Vec<_> = grammar
                        .productions
                        .iter()
                        .filter(|p| p.rule == rule)
                        .collect();
                    pending.extend(rng.choice(all)?.symbols.iter().rev());
                }
            },
        }
    }
    None
}
