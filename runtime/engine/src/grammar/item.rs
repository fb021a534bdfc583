//! Plain rules over terminals: what a grammar is once its operators and options are spelled out.

use super::terminals::{Binding, Terminal};
use super::{GrammarId, Op, ProductionId, RuleId};
use crate::support::intern::id;

id! {
    /// A set of terminals that must not come next.
    pub Ban
}

/// A symbol of a plain rule.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Item {
    Terminal(Terminal),
    Rule(RuleId),
    Not(Ban),
    /// The rest of the alternative is an operator: its first token has this role.
    Operator(Binding),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub items: Vec<Item>,
    pub production: Option<ProductionId>,
    /// The reduction that it writes on the tape, after its items.
    pub output: Option<Op>,
}

#[derive(Debug)]
pub struct Nonterminal {
    pub alternatives: Vec<Alternative>,
    pub helper: bool,
    pub owner: GrammarId,
}

/// The least set of rules that have an alternative which passes `test`. That may look only at the
/// rules among the items.
pub(super) fn rules_where(
    rules: &[Nonterminal],
    test: impl Fn(&[Item], &[bool]) -> bool,
) -> Vec<bool> {
    let mut found = vec![false; rules.len()];
    // The alternatives to test again once a rule is found.
    let mut waiting = vec![Vec::new(); rules.len()];
    let mut pending = Vec::new();
    for (at, rule) in rules.iter().enumerate().rev() {
        for Alternative { items, .. } in &rule.alternatives {
            if test(items, &found) {
                found[at] = true;
                pending.push(at);
                break;
            }
            let inner = items.iter().filter_map(|item| item.rule());
            for inner in inner.filter(|inner| !found[inner.index()]) {
                waiting[inner.index()].push((at, &items[..]));
            }
        }
    }
    while let Some(rule) = pending.pop() {
        for (user, items) in std::mem::take(&mut waiting[rule]) {
            if !found[user] && test(items, &found) {
                found[user] = true;
                pending.push(user);
            }
        }
    }
    found
}

impl Item {
    pub fn rule(self) -> Option<RuleId> {
        if let Self::Rule(rule) = self {
            Some(rule)
        } else {
            None
        }
    }

    pub fn nullable(self, rules: &[bool]) -> bool {
        match self {
            Self::Terminal(_) | Self::Operator(_) => false,
            Self::Rule(rule) => rules[rule.index()],
            Self::Not(_) => true,
        }
    }
}

/// The items that can meet the first token: up to the first that cannot be empty.
pub fn exposed<'a>(items: &'a [Item], nullable: &[bool]) -> &'a [Item] {
    items
        .iter()
        .position(|item| !item.nullable(nullable))
        .map_or(items, |at| &items[..=at])
}
