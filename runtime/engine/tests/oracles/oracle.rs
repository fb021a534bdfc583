//! What a grammar means, by brute force. It shares no algorithm with the engine.

use derivant::__private::{Atom, Grammar, Symbol};
use std::collections::HashMap;

/// Every way to read one word, by trying every split.
pub struct Parses<'a> {
    grammar: &'a Grammar,
    word: &'a [usize],
    /// Which rules match which stretches, so that left recursion is only followed where it ends.
    matches: Relation,
    counts: HashMap<(usize, usize, usize), u128>,
}

/// For each rule and place, the places at which a match from there can end, as bits.
type Relation = Vec<Vec<u32>>;

/// Solves the grammar over places, each of which has a next token and places after that token.
fn relate(grammar: &Grammar, places: &[(usize, u32)]) -> Relation {
    let mut relation = vec![vec![0; places.len()]; grammar.rules.len()];
    loop {
        let before = relation.clone();
        for production in &grammar.productions {
            for from in 0..places.len() {
                let ends = reach(&production.symbols, from, places, &relation);
                relation[production.rule.index()][from] |= ends;
            }
        }
        if relation == before {
            return relation;
        }
    }
}

fn reach(symbols: &[Symbol], from: usize, places: &[(usize, u32)], relation: &Relation) -> u32 {
    let mut here = 1 << from;
    for &symbol in symbols {
        let mut next = if matches!(symbol, Symbol::Optional(_)) {
            here
        } else {
            0
        };
        for at in 0..places.len() {
            next |= match (symbol, symbol.atom()) {
                _ if here >> at & 1 == 0 => 0,
                (Symbol::Not(token), _) if token.index() != places[at].0 => 1 << at,
                (_, Some(Atom::Token(token))) if token.index() == places[at].0 => places[at].1,
                (_, Some(Atom::Rule(rule))) => relation[rule.index()][at],
                _ => 0,
            };
        }
        here = next;
    }
    here
}

fn places_of(word: &[usize]) -> Vec<(usize, u32)> {
    word.iter()
        .enumerate()
        .map(|(at, &token)| (token, 2 << at))
        .collect()
}

/// Whether some sentence starts with `prefix`. After it, any token may come, or the end.
pub fn is_viable(grammar: &Grammar, prefix: &[usize]) -> bool {
    let free = ((1 << grammar.tokens.len()) - 1) << prefix.len();
    let mut places = places_of(prefix);
    places[prefix.len() - 1].1 = free;
    places.extend((0..grammar.tokens.len()).map(|token| (token, free)));
    relate(grammar, &places)[0][0] >> prefix.len() & 1 == 1
}

impl<'a> Parses<'a> {
    pub fn new(grammar: &'a Grammar, word: &'a [usize]) -> Self {
        let matches = relate(grammar, &[places_of(word), vec![(0, 0)]].concat());
        Self {
            grammar,
            word,
            matches,
            counts: HashMap::new(),
        }
    }

    pub fn count(&mut self) -> u128 {
        self.count_rule(0, 0, self.word.len())
    }

    /// Each tree, with its score.
    pub fn trees(&self) -> Vec<(String, i32)> {
        self.rule_trees(0, 0, self.word.len())
    }

    fn count_rule(&mut self, rule: usize, from: usize, to: usize) -> u128 {
        if let Some(&known) = self.counts.get(&(rule, from, to)) {
            return known;
        }
        let mut total = 0u128;
        for (_, _, children) in self.splits(rule, from, to) {
            let counts = children.into_iter().map(|child| match child {
                (Atom::Rule(rule), from, to) => self.count_rule(rule.index(), from, to),
                _ => 1,
            });
            total = total.saturating_add(counts.fold(1, u128::saturating_mul));
        }
        self.counts.insert((rule, from, to), total);
        total
    }

    fn rule_trees(&self, rule: usize, from: usize, to: usize) -> Vec<(String, i32)> {
        let mut trees = Vec::new();
        for (number, mask, children) in self.splits(rule, from, to) {
            let score = self.grammar.productions[number].score.into();
            let mut partial = vec![(format!("({number}/{mask} "), score)];
            for (atom, from, to) in children {
                let ways = match atom {
                    Atom::Rule(rule) => self.rule_trees(rule.index(), from, to),
                    Atom::Token(token) => {
                        vec![(self.grammar.tokens[token.index()].name.to_string(), 0)]
                    }
                };
                let join = |(a, x): &(String, i32)| {
                    ways.iter()
                        .map(|(b, y)| (format!("{a}{b}"), x + y))
                        .collect::<Vec<_>>()
                };
                partial = partial.iter().flat_map(join).collect();
            }
            trees.extend(partial.into_iter().map(|(tree, score)| (tree + ")", score)));
        }
        trees
    }

    /// Each production and mask that matches the stretch, with each way to share it out.
    fn splits(&self, rule: usize, from: usize, to: usize) -> Vec<(usize, u32, Vec<Child>)> {
        let mut found = Vec::new();
        let productions = self.grammar.productions.iter().enumerate();
        for (number, production) in productions.filter(|(_, p)| p.rule.index() == rule) {
            for mask in production.masks() {
                let mut partial = vec![(from, Vec::new())];
                for symbol in production.present(mask) {
                    partial = partial
                        .iter()
                        .flat_map(|way| self.extend(way, symbol, to))
                        .collect();
                }
                let whole = partial.into_iter().filter(|(at, _)| *at == to);
                found.extend(whole.map(|(_, children)| (number, mask, children)));
            }
        }
        found
    }

    fn extend(&self, way: &Way, symbol: Symbol, to: usize) -> Vec<Way> {
        let (at, next) = (way.0, self.word.get(way.0).copied().unwrap_or(0));
        let fits = |&end: &usize| match (symbol, symbol.atom()) {
            (Symbol::Not(token), _) => end == at && token.index() != next,
            (_, Some(Atom::Token(token))) => end == at + 1 && token.index() == next,
            (_, Some(Atom::Rule(rule))) => self.matches[rule.index()][at] >> end & 1 == 1,
            _ => false,
        };
        let grown = |end| {
            way.1
                .iter()
                .copied()
                .chain(symbol.atom().map(|a| (a, at, end)))
                .collect()
        };
        (at..=to)
            .filter(fits)
            .map(|end| (end, grown(end)))
            .collect()
    }
}

type Child = (Atom, usize, usize);
type Way = (usize, Vec<Child>);
