//! The bodies of rules, with left recursion solved by Arden's lemma.
//!
//! `A = A a | b` is `b`, then a loop over `a`. For rules that start each other, the loop's state is
//! `After { goal, corner }`: what is left of `goal` once a `corner` has been read. Outputs are
//! postfix, so the reductions and their order stay those of the user's grammar.
//!
//! In `A = N A a` with `N` empty, the number of `N`s is known only at the end. Each is written
//! after its corner, with a `Defer` that later moves it to the front. A lookahead in `N` is about
//! the corner's first terminal, so `After` remembers which class of terminals that was in.
//!
//! No body can reach itself without consuming a token, so walks over them end.

use super::expr::{CornerUse, Expr, ExprKind, Exprs, Parts, SetId};
use super::outputs::Outputs;
use crate::grammar::bnf::{Alternative, Item, exposed};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Op, RuleId};
use crate::support::set::Set;
use std::collections::BTreeMap;

impl Exprs {
    /// What a `Rule`, `After` or `Null` stands for.
    pub(super) fn body(&mut self, expr: Expr) -> Expr {
        if let Some(&known) = self.bodies.get(&expr) {
            return known;
        }
        let bnf = self.bnf.clone();
        let choices = match self.nodes[expr] {
            ExprKind::Rule(goal) if bnf.corners.cyclic[goal.index()] => self.starts_of_cycle(goal),
            ExprKind::Rule(rule) => bnf.rules[rule.index()]
                .alternatives
                .iter()
                .map(|a| self.suffix(a, 0))
                .collect(),
            ExprKind::After {
                goal,
                corner,
                first,
            } => self.continuations(goal, corner, first),
            ExprKind::Null(rule) => {
                let all = bnf.rules[rule.index()].alternatives.iter();
                let empty = all.filter(|a| a.items.iter().all(|item| item.nullable(&bnf.nullable)));
                let parse = |alternative: &Alternative| {
                    let (items, len) = (&alternative.items, alternative.items.len());
                    let parts = [self.nulls(items), self.suffix(alternative, len)];
                    self.seq_of(&parts)
                };
                empty.map(parse).collect()
            }
            _ => return expr,
        };
        let body = self.alt(&choices);
        self.bodies.insert(expr, body);
        body
    }

    /// The ways to begin `goal` that do not recur, each followed by the loop.
    fn starts_of_cycle(&mut self, goal: RuleId) -> Vec<Expr> {
        let bnf = self.bnf.clone();
        let mut choices = Vec::new();
        if bnf.nullable[goal.index()] {
            choices.push(self.intern(ExprKind::Null(goal)));
        }
        for first in self.lookahead_classes() {
            for (rule, alternative) in bnf.cycle(goal) {
                // The item at `at` is the first that consumes anything.
                for (at, &item) in exposed(&alternative.items, &bnf.nullable)
                    .iter()
                    .enumerate()
                {
                    let opening = match item {
                        Item::Not(_) => continue,
                        Item::Rule(inner) if bnf.in_one_cycle(goal, inner) => continue,
                        _ if item.nullable(&bnf.nullable) => {
                            let inner = self.item(item);
                            [
                                self.intern(ExprKind::NonEmpty(inner)),
                                self.suffix(alternative, at + 1),
                            ]
                        }
                        _ => [Expr::EPSILON, self.suffix(alternative, at)],
                    };
                    let guard = self.before(first);
                    let front = self.nulls(&alternative.items[..at]);
                    let after = self.intern(ExprKind::After {
                        goal,
                        corner: rule,
                        first,
                    });
                    choices.push(self.seq_of(&[guard, front, opening[0], opening[1], after]));
                }
            }
        }
        choices
    }

    /// The ways in which a `corner` that has been read goes on towards `goal`.
    fn continuations(&mut self, goal: RuleId, corner: RuleId, first: SetId) -> Vec<Expr> {
        let bnf = self.bnf.clone();
        let mut choices = if corner == goal {
            vec![Expr::EPSILON]
        } else {
            Vec::new()
        };
        for CornerUse { rule, number, at } in self.uses_of_corner(corner) {
            let alternative = &bnf.rules[rule.index()].alternatives[number];
            let deferred = self.deferred(&alternative.items[..at], first);
            let rest = self.suffix(alternative, at + 1);
            let after = self.intern(ExprKind::After {
                goal,
                corner: rule,
                first,
            });
            choices.push(self.seq_of(&[deferred, rest, after]));
        }
        choices
    }

    /// Where the rules of its cycle start with `corner`. The first call finds that for the whole cycle.
    fn uses_of_corner(&mut self, corner: RuleId) -> Vec<CornerUse> {
        let bnf = &self.bnf;
        if !self.corner_uses.contains_key(&corner) {
            for &member in &bnf.corners.members[bnf.corners.component[corner.index()]] {
                let rule = RuleId(member as u32);
                for (number, alternative) in bnf.rules[member].alternatives.iter().enumerate() {
                    let items = exposed(&alternative.items, &bnf.nullable).iter();
                    for (at, item) in items.enumerate() {
                        if let Some(used) =
                            item.rule().filter(|&used| bnf.in_one_cycle(used, corner))
                        {
                            let uses = self.corner_uses.entry(used).or_default();
                            uses.push(CornerUse { rule, number, at });
                        }
                    }
                }
            }
        }
        self.corner_uses[&corner].clone()
    }

    /// The empty parses of `front` before a terminal of `first`, moved in front of the corner.
    fn deferred(&mut self, front: &[Item], first: SetId) -> Expr {
        // No lookahead here tells the terminals of a class apart, so any one stands for all.
        let next = Terminal(self.sets[first].iter().next().unwrap_or(0) as u32);
        let nulls = self.nulls(front);
        let children = front.iter().filter(|item| item.rule().is_some()).count();
        match self.parse_null(nulls, next) {
            None => Expr::EMPTY,
            Some(Outputs::NONE) => Expr::EPSILON,
            Some(outputs) => {
                let defer = self.outputs.flat(&[Op::defer(children)]);
                let outputs = self.outputs.then(outputs, defer);
                self.intern(ExprKind::Output(outputs))
            }
        }
    }

    /// Groups the terminals so that no lookahead in front of a left corner tells two of a group
    /// apart.
    fn lookahead_classes(&mut self) -> Vec<SetId> {
        let bnf = self.bnf.clone();
        if !bnf.hidden_recursion {
            return vec![SetId::ALL];
        }
        let mut forbidden = BTreeMap::<Terminal, Set>::new();
        for terminal in bnf.forbidden.iter() {
            let class = forbidden.entry(self.representative(terminal));
            class.or_default().insert(terminal);
        }
        let mut classes = vec![self.complement(&bnf.forbidden)];
        classes.extend(forbidden.into_values().map(|class| self.sets.intern(class)));
        classes
    }

    /// The items of an alternative from `from` on, then its output.
    fn suffix(&mut self, alternative: &Alternative, from: usize) -> Expr {
        let mut tail = alternative
            .output
            .map_or(Expr::EPSILON, |op| self.output(op));
        for &item in alternative.items[from..].iter().rev() {
            tail = if let Item::Operator(binding) = item {
                let binding = self.bindings.intern(binding);
                self.intern(ExprKind::Operator(binding, tail))
            } else {
                let head = self.item(item);
                self.seq(head, tail)
            };
        }
        tail
    }

    /// The empty parses of `items`.
    fn nulls(&mut self, items: &[Item]) -> Expr {
        let null = |&item: &Item| match item {
            Item::Rule(rule) => self.intern(ExprKind::Null(rule)),
            _ => self.item(item),
        };
        let parts: Parts = items.iter().map(null).collect();
        self.seq_of(&parts)
    }

    fn item(&mut self, item: Item) -> Expr {
        match item {
            Item::Terminal(terminal) => self.intern(ExprKind::Terminal(terminal)),
            Item::Rule(rule) => self.intern(ExprKind::Rule(rule)),
            Item::Not(ban) => {
                let allowed = self.complement(&self.bnf.clone().bans[ban.index()]);
                self.before(allowed)
            }
            Item::Operator(_) => unreachable!("an operator wraps the items after it"),
        }
    }

    fn before(&mut self, next: SetId) -> Expr {
        if next == SetId::ALL {
            Expr::EPSILON
        } else {
            self.intern(ExprKind::Before(next))
        }
    }
}
