//! Short sentences of rules, as tokens. Lookaheads are ignored, so some may not parse.

use crate::grammar::analysis::Edge;
use crate::grammar::{Atom, Grammar, Production, RuleId, Symbol, TokenId};
use crate::support::set::Set;
use std::collections::VecDeque;

/// Longer shortest sentences count as none: they can be exponential in the grammar.
const LONGEST: usize = 256;

pub type Sentence = Vec<TokenId>;

/// A sentence of `entry` with a hole for some rule.
#[derive(Clone)]
pub struct Context {
    pub entry: RuleId,
    pub before: Sentence,
    pub after: Sentence,
}

#[derive(Clone)]
pub struct Sentences<'g> {
    pub grammar: &'g Grammar,
    pub nullable: Vec<bool>,
    pub first: Vec<Set>,
    /// The productions of each rule.
    pub productions: Vec<Vec<&'g Production>>,
    usable: Vec<bool>,
    shortest: Vec<Option<Sentence>>,
}

impl<'g> Sentences<'g> {
    /// Sentences use only the tokens that pass `usable`.
    pub fn new(grammar: &'g Grammar, usable: impl Fn(TokenId) -> bool) -> Self {
        let nullable = grammar.nullable();
        let mut productions = vec![Vec::new(); grammar.rules.len()];
        grammar
            .productions
            .iter()
            .for_each(|p| productions[p.rule.index()].push(p));
        let mut sentences = Self {
            grammar,
            first: grammar.edge_tokens(&nullable, Edge::First),
            nullable,
            productions,
            usable: (0..grammar.tokens.len() as u32)
                .map(TokenId)
                .map(usable)
                .collect(),
            shortest: vec![None; grammar.rules.len()],
        };
        let mut shrank = true;
        while std::mem::take(&mut shrank) {
            for production in grammar.productions.iter().rev() {
                let known = sentences.shortest[production.rule.index()]
                    .as_ref()
                    .map(Vec::len);
                if sentences
                    .length(&production.symbols)
                    .is_some_and(|n| n < known.unwrap_or(LONGEST))
                {
                    sentences.shortest[production.rule.index()] = sentences.of(&production.symbols);
                    shrank = true;
                }
            }
        }
        sentences
    }

    fn length(&self, symbols: &[Symbol]) -> Option<usize> {
        symbols.iter().try_fold(0, |sum, symbol| match *symbol {
            Symbol::One(Atom::Token(token)) => self.usable[token.index()].then_some(sum + 1),
            Symbol::One(Atom::Rule(rule)) => {
                Some(sum + self.shortest[rule.index()].as_ref()?.len())
            }
            _ => Some(sum),
        })
    }

    /// A shortest sentence of a sequence.
    pub fn of(&self, symbols: &[Symbol]) -> Option<Sentence> {
        let mut sentence = Vec::with_capacity(self.length(symbols)?);
        for symbol in symbols {
            match *symbol {
                Symbol::One(Atom::Token(token)) => sentence.push(token),
                Symbol::One(Atom::Rule(rule)) => {
                    sentence.extend(self.shortest[rule.index()].as_ref()?)
                }
                _ => {}
            }
        }
        Some(sentence)
    }

    pub(crate) fn first_of(&self, symbols: &[Symbol]) -> Set {
        Edge::First.tokens(symbols, &self.nullable, &self.first)
    }

    /// A short sentence of a sequence that starts with `token`.
    pub(crate) fn starting(&self, symbols: &[Symbol], token: TokenId) -> Option<Sentence> {
        let mut seen = Set::default();
        let mut queue = VecDeque::from([(symbols, Vec::new())]);
        while let Some((symbols, after)) = queue.pop_front() {
            for (at, symbol) in symbols.iter().enumerate() {
                let rest = || Some([self.of(&symbols[at + 1..])?, after.clone()].concat());
                match symbol.atom() {
                    Some(Atom::Token(first)) if first == token && self.usable[token.index()] => {
                        if let Some(rest) = rest() {
                            return Some([vec![token], rest].concat());
                        }
                    }
                    Some(Atom::Rule(rule))
                        if self.first[rule.index()].contains(token.index())
                            && !seen.contains(rule.index()) =>
                    {
                        seen.insert(rule.index());
                        let (inner, rest) = (self.productions[rule.index()].iter(), rest());
                        queue.extend(inner.filter_map(|p| Some((&p.symbols[..], rest.clone()?))));
                    }
                    _ => {}
                }
                if !symbol.nullable(&self.nullable) {
                    break;
                }
            }
        }
        None
    }

    /// For each rule, a short way to reach it from one of `entries`.
    pub(crate) fn contexts(&self, entries: &[RuleId]) -> Vec<Option<Context>> {
        let mut contexts = vec![None; self.productions.len()];
        for &entry in entries {
            contexts[entry.index()] = Some(Context {
                entry,
                before: vec![],
                after: vec![],
            });
        }
        let mut queue: VecDeque<RuleId> = entries.iter().copied().collect();
        while let Some(outer) = queue.pop_front() {
            for symbols in self.productions[outer.index()].iter().map(|p| &p.symbols) {
                for (at, symbol) in symbols.iter().enumerate() {
                    if let Some(Atom::Rule(inner)) = symbol.atom()
                        && contexts[inner.index()].is_none()
                        && let Some(Context {
                            entry,
                            before,
                            after,
                        }) = &contexts[outer.index()]
                        && let (Some(left), Some(right)) =
                            (self.of(&symbols[..at]), self.of(&symbols[at + 1..]))
                    {
                        let (before, after) =
                            ([&before[..], &left].concat(), [&right[..], after].concat());
                        contexts[inner.index()] = Some(Context {
                            entry: *entry,
                            before,
                            after,
                        });
                        queue.push_back(inner);
                    }
                }
            }
        }
        contexts
    }

    /// A random sentence of at most `size` tokens, or a shortest one if none is that short.
    pub fn random(&self, rule: RuleId, size: usize, rng: &mut fastrand::Rng) -> Option<Sentence> {
        let whole = Symbol::One(Atom::Rule(rule));
        let (mut sentence, mut steps) = (Vec::new(), 0);
        // Each symbol has a share of the tokens beyond the fewest. What it leaves goes to the next.
        let (mut todo, mut spare) = (
            vec![(whole, size.saturating_sub(self.length(&[whole])?))],
            0,
        );
        while let Some((symbol, share)) = todo.pop() {
            (spare, steps) = (spare + share, steps + 1);
            let Some(atom) = symbol.atom() else { continue };
            let present = [Symbol::One(atom)];
            let ways: Vec<&[Symbol]> = match symbol {
                // Empty matches can be exponentially many.
                Symbol::One(Atom::Rule(rule)) if steps / 64 <= size => self.productions
                    [rule.index()]
                .iter()
                .map(|p| &p.symbols[..])
                .collect(),
                Symbol::Optional(_) => vec![&[], &present],
                _ => {
                    sentence.extend(self.of(&present)?);
                    continue;
                }
            };
            let room = spare + self.length(&[symbol])?;
            let fits = |way| Some((way, room.checked_sub(self.length(way)?)?));
            let fitting: Vec<(&[Symbol], usize)> = ways.into_iter().filter_map(fits).collect();
            // With much to spare, a way that has more rules in it is the likelier.
            let rules = |way: &[Symbol]| {
                way.iter()
                    .filter(|symbol| symbol.atom().and_then(Atom::rule).is_some())
                    .count()
            };
            let draws = (0..=(spare / 4).min(2)).filter_map(|_| rng.choice(&fitting));
            let &(way, left) = draws.max_by_key(|(way, _)| rules(way))?;
            let mut takers = rules(way);
            spare = left;
            for &symbol in way.iter().rev() {
                let takes = rules(&[symbol]) == 1;
                takers -= usize::from(takes);
                let share = if takes && takers > 0 {
                    rng.usize(..=2 * spare / (takers + 1))
                } else {
                    0
                };
                spare -= share;
                todo.push((symbol, share));
            }
        }
        Some(sentence)
    }
}
