//! The fewest tokens that an expression matches. Recovery closes a text by making this smaller.
//!
//! Lookaheads are ignored, so it errs towards too few. Lengths saturate at `u32::MAX`, which is
//! also the length of what matches nothing.

use super::expr::{Expr, ExprKind, Exprs, Lengths};
use crate::grammar::RuleId;
use crate::grammar::bnf::{Bnf, Item, exposed};
use crate::grammar::terminals::Terminal;

/// No text is finished through a rejected alternative.
fn terminal_length(bnf: &Bnf, terminal: Terminal) -> u32 {
    match bnf.markers.contains(terminal.index()) {
        true => u32::MAX,
        false => 1,
    }
}

impl Lengths {
    fn of_items(&self, bnf: &Bnf, items: &[Item]) -> u32 {
        let each = items.iter().map(|item| match item {
            Item::Terminal(terminal) => terminal_length(bnf, *terminal),
            Item::Rule(rule) => self.rules[rule.index()],
            Item::Not(_) | Item::Operator(_) => 0,
        });
        each.fold(0, u32::saturating_add)
    }

    fn solve_rules(&mut self, bnf: &Bnf) {
        self.rules = vec![u32::MAX; bnf.rules.len()];
        let mut shrank = true;
        while std::mem::take(&mut shrank) {
            for (at, rule) in bnf.rules.iter().enumerate().rev() {
                let least = rule
                    .alternatives
                    .iter()
                    .map(|a| self.of_items(bnf, &a.items))
                    .min();
                if let Some(least) = least.filter(|&least| least < self.rules[at]) {
                    (self.rules[at], shrank) = (least, true);
                }
            }
        }
    }

    /// The fewest tokens that finish `goal` once `corner` has been read.
    fn after(&mut self, bnf: &Bnf, goal: RuleId, corner: RuleId) -> u32 {
        // The first call for a goal solves all its corners. The entry `(goal, goal)` marks that.
        let mut shrank = self.after.insert((goal, goal), 0).is_none();
        while std::mem::take(&mut shrank) {
            for (rule, alternative) in bnf.cycle(goal) {
                let Some(&rest) = self.after.get(&(goal, rule)) else {
                    continue;
                };
                for (at, item) in exposed(&alternative.items, &bnf.nullable)
                    .iter()
                    .enumerate()
                {
                    let Some(inner) = item.rule() else { continue };
                    let length =
                        rest.saturating_add(self.of_items(bnf, &alternative.items[at + 1..]));
                    if self
                        .after
                        .get(&(goal, inner))
                        .is_none_or(|&known| length < known)
                    {
                        self.after.insert((goal, inner), length);
                        shrank = true;
                    }
                }
            }
        }
        self.after.get(&(goal, corner)).copied().unwrap_or(u32::MAX)
    }
}

impl Exprs {
    pub fn length(&mut self, expr: Expr) -> u32 {
        if self.lengths.rules.is_empty() {
            self.lengths.solve_rules(&self.bnf);
        }
        if let Some(&known) = self.lengths.exprs.get(&expr) {
            return known;
        }
        let length = match self.nodes[expr] {
            ExprKind::Empty => u32::MAX,
            ExprKind::Epsilon | ExprKind::Before(_) | ExprKind::Output(_) | ExprKind::Null(_) => 0,
            ExprKind::Terminal(terminal) => terminal_length(&self.bnf, terminal),
            ExprKind::Rule(rule) => self.lengths.rules[rule.index()],
            ExprKind::After { goal, corner, .. } => self.lengths.after(&self.bnf, goal, corner),
            ExprKind::NonEmpty(inner) | ExprKind::Operator(_, inner) => self.length(inner).max(1),
            ExprKind::Seq(..) => self
                .parts(expr)
                .iter()
                .map(|&part| self.length(part))
                .fold(0, u32::saturating_add),
            ExprKind::Alt(choices) => {
                let choices = self.choices[choices].clone();
                choices
                    .iter()
                    .map(|&choice| self.length(choice))
                    .fold(u32::MAX, u32::min)
            }
        };
        self.lengths.exprs.insert(expr, length);
        length
    }
}
