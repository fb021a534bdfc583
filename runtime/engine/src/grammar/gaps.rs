//! Gives each terminal of a linked grammar its *gap*: the grammar whose skips may stand before it.
//!
//! Between two tokens hold the skips of the smallest production that has both. So the first token of a used
//! rule has the gap of its user, and the later ones have that of their own grammar. This pass makes that
//! a matter of plain rules. A rule that is used gets a copy whose first terminal has the other gap, and so does
//! each rule that can start it. Where an item can be empty, the copy says in separate alternatives whether it is.
//!
//! Invariants:
//! - A copy has the readings of its rule, each once, and writes the same tapes.
//! - Grammars with equal skips have one gap, and nothing is copied between them.

use super::draft::Draft;
use super::item::{Alternative, Item};
use super::link::Link;
use super::{Grammar, GrammarId, RuleId};
use rustc_hash::FxHashMap;

/// Which matches of a rule a copy has.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
enum Matches {
    Empty,
    /// The others, with this gap before their first token.
    After(GrammarId),
}

struct Copier<'a> {
    grammar: &'a Grammar,
    link: &'a Link,
    draft: &'a mut Draft,
    copies: FxHashMap<(RuleId, Matches), RuleId>,
    /// The copies that have no alternatives yet.
    unfilled: Vec<(RuleId, Matches)>,
}

pub(super) fn apply(grammar: &Grammar, draft: &mut Draft) {
    let Some(link) = grammar.link.as_deref().filter(|link| link.gaps().len() > 1) else {
        return;
    };
    let mut copier = Copier {
        grammar,
        link,
        draft,
        copies: FxHashMap::default(),
        unfilled: Vec::new(),
    };
    // Copies are made from the rules as they are, so the seams change last.
    let seams: Vec<_> = (0..copier.draft.rules.len() as u32)
        .map(RuleId)
        .filter_map(|rule| Some((rule, copier.across_seam(rule)?)))
        .collect();
    while let Some((rule, matches)) = copier.unfilled.pop() {
        copier.fill(rule, matches);
    }
    for (rule, alternatives) in seams {
        draft.rules[rule.index()].alternatives = alternatives;
    }
    draft.drop_unproductive();
}

impl Copier<'_> {
    fn gap(&self, rule: RuleId) -> GrammarId {
        self.link.members[self.draft.rules[rule.index()].owner.index()].gap
    }

    /// The alternatives of a rule that names one with another gap.
    fn across_seam(&mut self, rule: RuleId) -> Option<Vec<Alternative>> {
        let gap = self.gap(rule);
        let alternatives = &self.draft.rules[rule.index()].alternatives;
        let items = alternatives
            .iter()
            .flat_map(|alternative| &alternative.items);
        items
            .filter_map(|item| item.rule())
            .find(|&inner| self.gap(inner) != gap)?;

        let mut all = self.alternatives(rule, Matches::After(gap));
        all.extend(self.alternatives(rule, Matches::Empty));
        Some(all)
    }

    fn copy(&mut self, rule: RuleId, matches: Matches) -> Item {
        if matches == Matches::After(self.gap(rule)) && !self.draft.nullable[rule.index()] {
            return Item::Rule(rule);
        }
        Item::Rule(*self.copies.entry((rule, matches)).or_insert_with(|| {
            self.unfilled.push((rule, matches));
            let copy = self
                .draft
                .copy_of(rule, self.draft.rules[rule.index()].helper);
            self.draft.nullable[copy.index()] = matches == Matches::Empty;
            copy
        }))
    }

    fn fill(&mut self, rule: RuleId, matches: Matches) {
        let copy = self.copies[&(rule, matches)];
        self.draft.rules[copy.index()].alternatives = self.alternatives(rule, matches);
    }

    fn alternatives(&mut self, rule: RuleId, matches: Matches) -> Vec<Alternative> {
        let mut found = Vec::new();
        for alternative in self.draft.rules[rule.index()].alternatives.clone() {
            let ways = match matches {
                Matches::Empty => Vec::from_iter(self.empty(&alternative.items)),
                Matches::After(gap) => self.starting_after(gap, &alternative.items),
            };
            found.extend(ways.into_iter().map(|items| Alternative {
                items,
                ..alternative
            }));
        }
        found
    }

    fn empty(&mut self, items: &[Item]) -> Option<Vec<Item>> {
        let is_nullable = items.iter().all(|item| item.nullable(&self.draft.nullable));
        let emptied = |&item: &Item| {
            item.rule()
                .map_or(item, |rule| self.copy(rule, Matches::Empty))
        };
        is_nullable.then(|| items.iter().map(emptied).collect())
    }

    /// One sequence for each of the items that can take the first token.
    fn starting_after(&mut self, gap: GrammarId, items: &[Item]) -> Vec<Vec<Item>> {
        let (mut ways, mut front) = (Vec::new(), Vec::new());
        for (at, &item) in items.iter().enumerate() {
            let first = match item {
                Item::Rule(rule) => self.copy(rule, Matches::After(gap)),
                // Only the grammar that has indentation makes its tokens.
                Item::Terminal(terminal)
                    if self.grammar.is_layout(self.draft.terminals.token(terminal)) =>
                {
                    item
                }
                Item::Terminal(terminal) => {
                    Item::Terminal(self.draft.terminals.after_gap(terminal, gap))
                }
                Item::Not(_) | Item::Operator(_) => {
                    front.push(item);
                    continue;
                }
            };
            ways.push([&front[..], &[first], &items[at + 1..]].concat());
            match self.empty(&[item]) {
                Some(emptied) => front.extend(emptied),
                None => break,
            }
        }
        ways
    }
}
