//! Finds a change to the grammar that settles an ambiguous text, and loses no sentence.
//!
//! Every [`Mend`] only ranks readings and removes none. So what it would do to a text can be read off
//! the trees that the engine gives for that text now.

use super::tied::{Preference, preferences, tied_readings};
use super::{Witness, suspects};
use crate::generate::Sentences;
use crate::grammar::{Atom, Fixity, Grammar, OpKind, ProductionId, Rivalry, Symbol, TokenId};
use crate::memo::Language;
use crate::parser::Entry;
use crate::support::set::Set;
use crate::tape::Tape;
use crate::tape::readings::{Divergence, diverge};
use crate::tape::tree::Tree;
use std::cmp::Reverse;

#[derive(Clone, Debug, PartialEq)]
pub enum Mend {
    /// Declare this soft token `fallback`.
    Fallback(TokenId),
    /// Give this production a negative score. Unlike a positive one for its rival, that changes no text
    /// in which the production has no part.
    Avoid(ProductionId),
    /// After so many symbols of a production, add a point if none of these tokens comes next. The
    /// last of them then takes as much of the text as it can.
    Greedy {
        production: ProductionId,
        symbols: usize,
        tokens: Set,
    },
}

/// The best readings of an ambiguous text.
pub struct Contest<'g> {
    grammar: &'g Grammar,
    witness: &'g Witness,
    tapes: Vec<Tape>,
    /// The tree of each tape.
    trees: Vec<Tree>,
    /// The productions at the top of two readings, where those differ. The later comes first.
    tops: Vec<ProductionId>,
}

impl<'g> Contest<'g> {
    pub fn new(language: &'g Language, witness: &'g Witness) -> Self {
        let grammar = language.grammar();
        let entry = Entry {
            language,
            rule: witness.entry,
        };
        let (trees, tapes) = tied_readings(entry, &witness.text).into_iter().unzip();
        let mut tops: Vec<_> = witness
            .divergence
            .productions
            .into_iter()
            .flatten()
            .collect();
        tops.sort_by_key(|&id| Reverse(id));
        Self {
            grammar,
            witness,
            tapes,
            trees,
            tops,
        }
    }

    /// Whether some of the readings lose once `mend` is made.
    pub fn is_narrowed_by(&self, mend: &Mend) -> bool {
        self.winners(mend) < self.trees.len()
    }

    /// How a reading that `mend` chooses differs from one that it does not, in that order.
    pub fn decided_by(&self, mend: &Mend) -> Option<Divergence> {
        let ranks = self.ranks(mend);
        let best = ranks.iter().max()?;
        let winner = ranks.iter().position(|rank| rank == best)?;
        let loser = ranks.iter().position(|rank| rank != best)?;
        let tapes = [&self.tapes[winner], &self.tapes[loser]];
        let Witness { entry, text, .. } = self.witness;
        Some(diverge(self.grammar, *entry, tapes, text))
    }

    /// The productions whose scores differ between the readings, and cancel out.
    pub fn tied_scores(&self) -> Vec<ProductionId> {
        let used = self
            .nodes()
            .filter_map(|(tree, node)| Some(reduction(tree, node)?.0));
        let mut scored: Vec<_> = used
            .filter(|id| self.grammar.productions[id.index()].score != 0)
            .collect();
        scored.sort_unstable();
        scored.dedup();
        scored.retain(|&id| self.is_narrowed_by(&Mend::Avoid(id)));
        scored
    }

    /// A mend by the choice of a token or of an alternative. It changes no production but those
    /// that pass `is_written`.
    pub fn by_choice(&self, is_written: &dyn Fn(ProductionId) -> bool) -> Option<Mend> {
        let ops = self.nodes().map(|(tree, node)| tree.op(node).kind());
        let soft = ops.filter_map(|op| match op {
            OpKind::Shift(token) if self.grammar.tokens[token.index()].rivalry == Rivalry::Soft => {
                Some(Mend::Fallback(token))
            }
            _ => None,
        });
        let outermost_first = self
            .nodes()
            .rev()
            .filter_map(|(tree, node)| reduction(tree, node));
        let is_unscored =
            |&id: &ProductionId| is_written(id) && self.grammar.productions[id.index()].score == 0;
        let is_in_all = |&id: &ProductionId| {
            self.trees
                .iter()
                .all(|tree| nodes_of(tree, id).next().is_some())
        };
        let mut tops = self.tops.iter().copied().filter(is_unscored);
        let mut inner: Vec<_> = outermost_first
            .map(|(id, _)| id)
            .filter(is_unscored)
            .collect();
        // One that all readings use is seldom the cause, as with the items of a list around it.
        inner.sort_by_cached_key(is_in_all);
        self.best_of(soft)
            .or_else(|| tops.find(|id| !is_in_all(id)).map(Mend::Avoid))
            .or_else(|| self.best_of(inner.into_iter().map(Mend::Avoid)))
    }

    /// A mend for readings that have the same parts, and differ in where one of them ends.
    pub fn by_greed(&self, is_written: &dyn Fn(ProductionId) -> bool) -> Option<Mend> {
        let sentences = Sentences::new(self.grammar, |_| true);
        let (extenders, followers) = (
            suspects::extenders(&sentences),
            self.grammar.rule_followers(),
        );
        let reductions = self
            .nodes()
            .filter_map(|(tree, node)| reduction(tree, node));
        let used: Vec<ProductionId> = reductions.map(|(id, _)| id).collect();
        // The production that the text uses least is the likeliest cause, and of those the innermost.
        let mut rarest_first = used.clone();
        rarest_first.sort_by_cached_key(|id| used.iter().filter(|&other| other == id).count());
        let mut mends = Vec::new();
        for id in rarest_first {
            let production = &self.grammar.productions[id.index()];
            if !is_written(id) {
                continue;
            }
            // An operator must start and end with its operands.
            let (fixity, length) = (
                production.operator.map(|(fixity, _)| fixity),
                production.symbols.len(),
            );
            let fewest =
                usize::from(length > 0) + usize::from(fixity.is_some_and(Fixity::opens_left));
            let most = length.saturating_sub(usize::from(fixity.is_some_and(Fixity::opens_right)));
            for symbols in fewest..=most {
                let (before, rest) = production.symbols.split_at(symbols);
                // An empty alternative leaves over what the others of its rule could take.
                let last = before
                    .last()
                    .copied()
                    .unwrap_or(Symbol::One(Atom::Rule(production.rule)));
                let mut own = match before.last().and_then(|symbol| symbol.atom()) {
                    Some(Atom::Rule(rule)) => extenders[rule.index()].clone(),
                    _ => Set::default(),
                };
                if last.nullable(&sentences.nullable) {
                    own.add_all(&sentences.first_of(&[last]));
                }
                let mut next = sentences.first_of(rest);
                if rest
                    .iter()
                    .all(|symbol| symbol.nullable(&sentences.nullable))
                {
                    next.add_all(&followers[production.rule.index()]);
                }
                mends.push(Mend::Greedy {
                    production: id,
                    symbols,
                    tokens: own.intersection(&next),
                });
            }
        }
        self.best_of(mends.into_iter())
    }

    /// The first of the mends that leave the fewest readings, if they rule out any.
    fn best_of(&self, mends: impl Iterator<Item = Mend>) -> Option<Mend> {
        let best = mends.min_by_key(|mend| self.winners(mend))?;
        self.is_narrowed_by(&best).then_some(best)
    }

    /// How many readings are best once `mend` is made.
    fn winners(&self, mend: &Mend) -> usize {
        let ranks = self.ranks(mend);
        let best = ranks.iter().max();
        ranks.iter().filter(|&rank| Some(rank) == best).count()
    }

    /// For each reading, how good it is once `mend` is made: the points that it gains, then its preferences.
    fn ranks(&self, mend: &Mend) -> Vec<(isize, Vec<Preference>)> {
        let rank = |tree: &Tree| match *mend {
            Mend::Fallback(token) => (0, preferences(self.grammar, tree, Some(token))),
            Mend::Avoid(production) => (
                -nodes_of(tree, production).count().cast_signed(),
                Vec::new(),
            ),
            Mend::Greedy {
                production,
                symbols,
                ref tokens,
            } => {
                let symbols = &self.grammar.productions[production.index()].symbols[..symbols];
                let next = nodes_of(tree, production).map(|node| token_after(tree, node, symbols));
                let points = next.filter(|token| !tokens.contains(token.index())).count();
                (points.cast_signed(), Vec::new())
            }
        };
        self.trees.iter().map(rank).collect()
    }

    /// The nodes of all readings, children before their parents.
    fn nodes(&self) -> impl DoubleEndedIterator<Item = (&Tree, usize)> {
        let nodes = |tree| (0..=Tree::root(tree)).map(move |node| (tree, node));
        self.trees.iter().flat_map(nodes)
    }
}

/// The production and the mask of a node that is no token.
fn reduction(tree: &Tree, node: usize) -> Option<(ProductionId, u32)> {
    match tree.op(node).kind() {
        OpKind::Reduce(production, mask) => Some((production, mask)),
        _ => None,
    }
}

fn shifted(tree: &Tree, node: usize) -> Option<TokenId> {
    match tree.op(node).kind() {
        OpKind::Shift(token) => Some(token),
        _ => None,
    }
}

fn nodes_of(tree: &Tree, production: ProductionId) -> impl Iterator<Item = usize> {
    (0..=tree.root()).filter(move |&node| reduction(tree, node).is_some_and(|r| r.0 == production))
}

/// The token that comes after the first `symbols` of a node's production.
fn token_after(tree: &Tree, node: usize, symbols: &[Symbol]) -> TokenId {
    let mask = reduction(tree, node).map_or(0, |(_, mask)| mask);
    let is_optional = |symbol: &&Symbol| matches!(symbol, Symbol::Optional(_));
    let optional = symbols.iter().filter(is_optional).count();
    let required = symbols
        .iter()
        .filter(|symbol| matches!(symbol, Symbol::One(_)))
        .count();
    let present = required + (mask & ((1 << optional) - 1)).count_ones() as usize;
    let end = match present.checked_sub(1) {
        Some(last) => tree.children(node)[last] + 1,
        None => tree.subtree(node).start,
    };
    let next = (end..=tree.root()).find_map(|later| shifted(tree, later));
    next.unwrap_or(TokenId::END)
}
