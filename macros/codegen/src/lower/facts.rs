//! How the rules of a grammar depend on those that it uses, for the constants that `emit::facts` writes.
//!
//! It errs towards too few ways to match nothing, so that no mistake which rustc reports is false.

use derivant_engine::grammar::analysis::gather;
use derivant_engine::grammar::{Atom, Grammar, Symbol};
use derivant_engine::support::set::Set;

/// The most ways that are kept for one rule.
const MAX_WAYS: usize = 8;

/// When something matches the empty text: if all the used rules in one of these sets do.
pub type Ways = Vec<Set>;

pub struct Dependence {
    /// By rule.
    pub empty: Vec<Ways>,
    /// By rule: the used rules that it can match with nothing else.
    pub alone: Vec<Set>,
}

impl Dependence {
    pub fn new(grammar: &Grammar) -> Self {
        let nullable = grammar.nullable();
        let always = |&is_nullable: &bool| Vec::from_iter(is_nullable.then(Set::default));
        let mut found = Self {
            empty: nullable.iter().map(always).collect(),
            alone: vec![Set::default(); nullable.len()],
        };
        if grammar.uses.is_empty() {
            return found;
        }
        for (number, helper) in grammar.uses.iter().enumerate() {
            found.alone[helper.index()].insert(number);
            found.empty[helper.index()].push(Set::from_iter([number]));
        }

        let mut edges = vec![Vec::new(); nullable.len()];
        for production in &grammar.productions {
            let mut solid = production
                .symbols
                .iter()
                .filter(|symbol| !symbol.nullable(&nullable));
            if let (Some(Symbol::One(Atom::Rule(only))), None) = (solid.next(), solid.next()) {
                edges[production.rule.index()].push(only.index());
            }
        }
        found.alone = gather(found.alone, &edges);

        let mut grew = true;
        while std::mem::take(&mut grew) {
            for production in &grammar.productions {
                for way in found.of_sequence(&production.symbols) {
                    let known = &mut found.empty[production.rule.index()];
                    if known.len() < MAX_WAYS && !known.iter().any(|other| other.is_subset(&way)) {
                        known.push(way);
                        grew = true;
                    }
                }
            }
        }
        found
    }

    pub fn of_sequence(&self, symbols: &[Symbol]) -> Ways {
        symbols
            .iter()
            .fold(vec![Set::default()], |ways, symbol| match symbol {
                Symbol::One(Atom::Token(_)) => Vec::new(),
                Symbol::One(Atom::Rule(rule)) => {
                    let own = &self.empty[rule.index()];
                    let both = ways
                        .iter()
                        .flat_map(|way| own.iter().map(|other| way.union(other)));
                    both.take(MAX_WAYS).collect()
                }
                Symbol::Optional(_) | Symbol::Not(_) => ways,
            })
    }
}
