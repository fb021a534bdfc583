//! Shortest sentences in which some given tokens stand side by side.
//!
//! This intersects the grammar with the automaton that looks for those tokens (Bar-Hillel, Perles
//! and Shamir 1961). Its state is how many of them have been seen. In the first state and in the
//! last, any token may pass; in the others only the next one does.

use super::sentences::{Sentence, Sentences};
use crate::grammar::{Atom, Production, RuleId, Symbol, TokenId};
use std::collections::VecDeque;

/// A shortest sentence that takes the automaton from one state to another.
#[derive(Clone)]
struct Passage {
    from: usize,
    to: usize,
    sentence: Sentence,
}

struct Intersection<'a, 'g> {
    sentences: &'a Sentences<'g>,
    wanted: &'a [TokenId],
    /// For each rule, its passages that change the state.
    passages: Vec<Vec<Passage>>,
}

impl Sentences<'_> {
    /// For each production that can have `wanted` in a row, its rule and a shortest such sentence.
    /// The shortest come first. It also gives the number of steps that it took.
    pub(crate) fn containing(&self, wanted: &[TokenId]) -> (Vec<(RuleId, Sentence)>, usize) {
        let productions = &self.grammar.productions;
        let mut users = vec![Vec::new(); self.grammar.rules.len()];
        let mut pending = VecDeque::new();
        for (number, production) in productions.iter().enumerate() {
            for atom in production.children(u32::MAX) {
                match atom {
                    Atom::Rule(rule) => users[rule.index()].push(number),
                    Atom::Token(token) if wanted.contains(&token) => pending.push_back(number),
                    Atom::Token(_) => {}
                }
            }
        }

        let passages = vec![Vec::new(); self.grammar.rules.len()];
        let mut intersection = Intersection {
            sentences: self,
            wanted,
            passages,
        };
        let mut whole: Vec<Option<Sentence>> = vec![None; productions.len()];
        let mut is_pending = vec![false; productions.len()];
        let mut steps = 0;
        while let Some(number) = pending.pop_front() {
            is_pending[number] = false;
            steps += 1;
            let rule = productions[number].rule.index();
            for passage in intersection.of_production(&productions[number]) {
                if (passage.from, passage.to) == (0, wanted.len()) {
                    whole[number] = Some(passage.sentence.clone());
                }
                if passage.from < passage.to
                    && keep_shortest(&mut intersection.passages[rule], passage)
                {
                    let idle = users[rule].iter().copied();
                    pending.extend(
                        idle.filter(|&user| !std::mem::replace(&mut is_pending[user], true)),
                    );
                }
            }
        }
        let rules = productions.iter().map(|production| production.rule);
        let mut found: Vec<_> = rules
            .zip(whole)
            .filter_map(|(rule, sentence)| Some((rule, sentence?)))
            .collect();
        found.sort_by_key(|(_, sentence)| sentence.len());
        (found, steps)
    }
}

impl Intersection<'_, '_> {
    fn of_production(&self, production: &Production) -> Vec<Passage> {
        let start = |state| Passage {
            from: state,
            to: state,
            sentence: Vec::new(),
        };
        let mut so_far: Vec<Passage> = (0..self.wanted.len()).map(start).collect();
        for &symbol in &production.symbols {
            let shortest = self.sentences.of(&[symbol]);
            let mut longer = Vec::new();
            for passage in &so_far {
                let mut add = |to, more: &[TokenId]| {
                    let sentence = [&passage.sentence, more].concat();
                    keep_shortest(
                        &mut longer,
                        Passage {
                            from: passage.from,
                            to,
                            sentence,
                        },
                    );
                };
                let state = passage.to;
                let lets_any_pass = state == 0 || state == self.wanted.len();
                if let Some(more) = shortest.as_ref().filter(|s| lets_any_pass || s.is_empty()) {
                    add(state, more);
                }
                match Symbol::atom(symbol) {
                    Some(Atom::Token(token)) if self.wanted.get(state) == Some(&token) => {
                        add(state + 1, &[token]);
                    }
                    Some(Atom::Rule(rule)) => {
                        let inner = self.passages[rule.index()].iter();
                        for inner in inner.filter(|inner| inner.from == state) {
                            add(inner.to, &inner.sentence);
                        }
                    }
                    _ => {}
                }
            }
            so_far = longer;
        }
        so_far
    }
}

/// Adds a passage unless one between the same states is as short, and says whether it did.
fn keep_shortest(passages: &mut Vec<Passage>, new: Passage) -> bool {
    /// Shortest sentences can be exponential in the grammar.
    const LONGEST: usize = 256;
    match passages
        .iter_mut()
        .find(|known| (known.from, known.to) == (new.from, new.to))
    {
        _ if new.sentence.len() > LONGEST => return false,
        Some(known) if known.sentence.len() <= new.sentence.len() => return false,
        Some(known) => *known = new,
        None => passages.push(new),
    }
    true
}
