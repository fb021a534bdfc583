//! Sentences in which an ambiguity would show.
//!
//! Every ambiguity is of one of two kinds (Brabrand, Giegerich and Møller 2010). Either two
//! alternatives of a rule overlap, which needs a common first and a common last token. Or the border
//! between two symbols of an alternative can move, which needs a token that can both extend the left
//! symbol and start the rest. Those sets rule out most places, and the rest get short sentences.

use crate::generate::{Sentence, Sentences};
use crate::grammar::analysis::{Edge, gather};
use crate::grammar::{Atom, Production, RuleId, Symbol, TokenId};
use crate::support::set::Set;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::ops::ControlFlow;

/// How many of the tokens that make a place suspect are tried.
const TOKENS: usize = 4;

type Judge<'a> = dyn FnMut(RuleId, &[TokenId]) -> ControlFlow<()> + 'a;

/// Hands `judge` each suspect, with the rule that it is a sentence of. The likeliest come first.
pub(super) fn each(sentences: &Sentences<'_>, judge: &mut Judge<'_>) -> ControlFlow<()> {
    let overlaps = overlaps(sentences);
    for (production, common) in &overlaps {
        let starting = |token| sentences.starting(&production.symbols, TokenId(token as u32));
        let fullest: Vec<Symbol> = production.present(u32::MAX).collect();
        let plain = [sentences.of(&production.symbols), sentences.of(&fullest)];
        for sentence in plain
            .into_iter()
            .chain(common.iter().take(TOKENS).map(starting))
            .flatten()
        {
            judge(production.rule, &sentence)?;
        }
    }
    Borders::new(sentences).each(judge)?;
    for (production, common) in &overlaps {
        expansions(sentences, production, common, judge)?;
    }
    ControlFlow::Continue(())
}

/// For each rule, the tokens with which a complete match of it can go on.
pub(super) fn extenders(sentences: &Sentences<'_>) -> Vec<Set> {
    Borders::new(sentences).extenders
}

/// The productions that may overlap with a sibling, each with the first tokens that they share.
fn overlaps<'g>(sentences: &Sentences<'g>) -> Vec<(&'g Production, Set)> {
    let nullable = &sentences.nullable;
    let last = sentences.grammar.edge_tokens(nullable, Edge::Last);
    let mut found = Vec::new();
    for siblings in &sentences.productions {
        let edges = |p: &&Production| {
            let empty = p.symbols.iter().all(|symbol| symbol.nullable(nullable));
            (
                sentences.first_of(&p.symbols),
                Edge::Last.tokens(&p.symbols, nullable, &last),
                empty,
            )
        };
        let edges: Vec<_> = siblings.iter().map(edges).collect();
        let shared_first = in_several(edges.iter().map(|(first, ..)| first));
        let shared_last = in_several(edges.iter().map(|(_, last, _)| last));
        for (a, (first, last, empty)) in edges.iter().enumerate() {
            // This spares a rule with many distinct alternatives the comparison of all pairs.
            if !(*empty || (first.meets(&shared_first) && last.meets(&shared_last))) {
                continue;
            }
            let mut common = None;
            for (b, other) in edges.iter().enumerate() {
                if a != b
                    && ((first.meets(&other.0) && last.meets(&other.1)) || (*empty && other.2))
                {
                    common
                        .get_or_insert_with(Set::default)
                        .add_all(&first.intersection(&other.0));
                }
            }
            found.extend(common.map(|common| (siblings[a], common)));
        }
    }
    found
}

/// The members of more than one set.
fn in_several<'s>(sets: impl Iterator<Item = &'s Set>) -> Set {
    let (mut once, mut twice) = (Set::default(), Set::default());
    for set in sets {
        twice.add_all(&set.intersection(&once));
        once.add_all(set);
    }
    twice
}

/// The production with each of its rules spelled in each of its ways, through unit rules.
fn expansions(
    sentences: &Sentences<'_>,
    production: &Production,
    common: &Set,
    judge: &mut Judge<'_>,
) -> ControlFlow<()> {
    let symbols = &production.symbols;
    for (at, symbol) in symbols.iter().enumerate() {
        let Some(Atom::Rule(rule)) = symbol.atom() else {
            continue;
        };
        let mut rules = vec![rule];
        let mut next = 0;
        // Its own rule inside an alternative is a matter of borders.
        while let Some(&rule) = rules.get(next).filter(|&&rule| rule != production.rule) {
            next += 1;
            for inner in &sentences.productions[rule.index()] {
                let whole = [&symbols[..at], &inner.symbols, &symbols[at + 1..]].concat();
                match (&inner.symbols[..], sentences.of(&whole)) {
                    (&[Symbol::One(Atom::Rule(unit))], _) if !rules.contains(&unit) => {
                        rules.push(unit)
                    }
                    (_, Some(sentence))
                        if sentence.first().is_some_and(|t| common.contains(t.index())) =>
                    {
                        judge(production.rule, &sentence)?;
                    }
                    _ => {}
                }
            }
        }
    }
    ControlFlow::Continue(())
}

/// A way for a complete match of a rule to go on: `stem`, or any match if `None`, then `tail`.
struct Extension<'g> {
    stem: Option<&'g [Symbol]>,
    tail: &'g [Symbol],
    first: Set,
    operator: bool,
}

struct Borders<'a, 'g> {
    sentences: &'a Sentences<'g>,
    extensions: Vec<Vec<Extension<'g>>>,
    /// For each rule, the tokens that can extend it or a rule that ends it.
    extenders: Vec<Set>,
}

impl<'a, 'g> Borders<'a, 'g> {
    fn new(sentences: &'a Sentences<'g>) -> Self {
        let (nullable, count) = (&sentences.nullable, sentences.productions.len());
        let edges = |edge: Edge| -> Vec<Vec<usize>> {
            let inner = |p: &&Production| {
                edge.atoms(&p.symbols, nullable)
                    .filter_map(Atom::rule)
                    .collect::<Vec<_>>()
            };
            let of_rule =
                |all: &Vec<&Production>| all.iter().flat_map(inner).map(RuleId::index).collect();
            sentences.productions.iter().map(of_rule).collect()
        };
        let cycles = crate::grammar::analysis::Components::of(&edges(Edge::First)).component;
        let mut extensions: Vec<Vec<Extension<'_>>> = (0..count).map(|_| Vec::new()).collect();
        let productions = &sentences.grammar.productions;
        let alternatives: FxHashSet<_> = productions
            .iter()
            .map(|p| (p.rule, &p.symbols[..]))
            .collect();
        for production in productions {
            let (symbols, owner) = (&production.symbols[..], production.rule.index());
            let mut add = |rule: usize, stem, at: usize| {
                let (tail, operator) = (&symbols[at..], production.operator.is_some());
                extensions[rule].push(Extension {
                    stem,
                    tail,
                    first: sentences.first_of(tail),
                    operator,
                });
            };
            if let Some(Symbol::One(Atom::Rule(corner))) = symbols.first()
                && cycles[corner.index()] == cycles[owner]
            {
                add(corner.index(), None, 1);
            }
            for at in 0..symbols.len() {
                let ends = symbols[at..].iter().all(|symbol| symbol.nullable(nullable));
                if ends || alternatives.contains(&(production.rule, &symbols[..at])) {
                    add(owner, Some(&symbols[..at]), at);
                }
            }
        }
        let direct =
            |all: &Vec<Extension<'_>>| all.iter().fold(Set::default(), |s, e| s.union(&e.first));
        let extenders = gather(extensions.iter().map(direct).collect(), &edges(Edge::Last));
        Self {
            sentences,
            extensions,
            extenders,
        }
    }

    fn each(&self, judge: &mut Judge<'_>) -> ControlFlow<()> {
        let sentences = self.sentences;
        for production in &sentences.grammar.productions {
            for (at, symbol) in production.symbols.iter().enumerate() {
                let rest = &production.symbols[at + 1..];
                let (next, Some(atom)) = (sentences.first_of(rest), symbol.atom()) else {
                    continue;
                };
                let Some(before) = sentences.of(&production.symbols[..at]) else {
                    continue;
                };
                let mut propose = |middle: &[TokenId], after: Option<Sentence>| match after {
                    Some(after) => judge(production.rule, &[&before, middle, &after].concat()),
                    None => ControlFlow::Continue(()),
                };
                // One text could be an optional symbol, or the start of what follows it.
                if symbol.nullable(&sentences.nullable) {
                    for token in sentences
                        .first_of(&[*symbol])
                        .intersection(&next)
                        .iter()
                        .take(TOKENS)
                    {
                        propose(&[], sentences.starting(rest, TokenId(token as u32)))?;
                        propose(
                            &[],
                            sentences.starting(&production.symbols[at..], TokenId(token as u32)),
                        )?;
                    }
                }
                if let Atom::Rule(rule) = atom {
                    let operand = at == 0 && production.operator.is_some();
                    self.ends(rule, rest, &next, operand, &mut propose)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Proposes the matches of `rule` whose last part could take a token of `next` from `rest`.
    fn ends(
        &self,
        rule: RuleId,
        rest: &[Symbol],
        next: &Set,
        operand: bool,
        mut propose: impl FnMut(&[TokenId], Option<Sentence>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let sentences = self.sentences;
        let mut seen = Set::default();
        // Each rule at the right edge, with the tokens in front of it.
        let mut queue = VecDeque::from([(rule, Vec::new())]);
        while let Some((inner, front)) = queue.pop_front() {
            if !self.extenders[inner.index()].meets(next) {
                continue;
            }
            // Between operators of one rule, precedence decides.
            let settled = |operator: bool| operand && operator && inner == rule;
            let open = |e: &&Extension<'_>| {
                e.first.meets(next) && !(settled(e.operator) && front.is_empty())
            };
            for extension in self.extensions[inner.index()].iter().filter(open) {
                let any = [Symbol::One(Atom::Rule(inner))];
                let Some(stem) = sentences.of(extension.stem.unwrap_or(&any)) else {
                    continue;
                };
                let middle = [&front[..], &stem].concat();
                for token in extension.first.intersection(next).iter().take(TOKENS) {
                    let token = TokenId(token as u32);
                    propose(&middle, sentences.starting(rest, token))?;
                    let tail = sentences
                        .starting(extension.tail, token)
                        .zip(sentences.of(&rest[1..]));
                    propose(&middle, tail.map(|(tail, rest)| [tail, rest].concat()))?;
                }
            }
            if seen.contains(inner.index()) {
                continue;
            }
            seen.insert(inner.index());
            for Production {
                symbols, operator, ..
            } in &sentences.productions[inner.index()]
            {
                for (at, symbol) in symbols
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|_| !settled(operator.is_some()))
                {
                    if let (Some(Atom::Rule(last)), Some(more)) =
                        (symbol.atom(), sentences.of(&symbols[..at]))
                    {
                        queue.push_back((last, [&front[..], &more].concat()));
                    }
                    if !symbol.nullable(&sentences.nullable) {
                        break;
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }
}
