//! First sets and nullability. With lookaheads, `nullable` depends on the terminal that comes next.

use super::expr::{Expr, ExprKind, Exprs, SetId, Starts};
use crate::grammar::terminals::Terminal;
use crate::support::set::Set;

impl Exprs {
    /// Whether `expr` can match nothing when `next` follows.
    pub(crate) fn nullable(&mut self, expr: Expr, next: Terminal) -> bool {
        let null = self.starts(expr).null;
        self.sets[null].contains(next.index())
    }

    pub(super) fn starts(&mut self, expr: Expr) -> Starts {
        if let Some(known) = self.facts[expr.index()].starts {
            return known;
        }
        let (first, null) = match self.nodes[expr] {
            ExprKind::Empty => (SetId::NONE, SetId::NONE),
            ExprKind::Epsilon | ExprKind::Output(_) => (SetId::NONE, SetId::ALL),
            ExprKind::Terminal(plain) => {
                let terminals = &self.bnf.terminals;
                (
                    self.sets.intern(terminals.unbound(terminals.token(plain))),
                    SetId::NONE,
                )
            }
            ExprKind::Before(next) => (SetId::NONE, next),
            ExprKind::NonEmpty(inner) => (self.starts(inner).first, SetId::NONE),
            ExprKind::Operator(binding, inner) => {
                let plain = self.starts(inner).first;
                (
                    self.sets
                        .intern(self.bnf.terminals.bound(&self.sets[plain], binding)),
                    SetId::NONE,
                )
            }
            ExprKind::Rule(_) | ExprKind::After { .. } | ExprKind::Null(_) => {
                let body = self.body(expr);
                let Starts { first, null } = self.starts(body);
                (first, null)
            }
            ExprKind::Alt(choices) => {
                let (mut first, mut null) = (Set::default(), SetId::NONE);
                for &choice in &*self.choices[choices].clone() {
                    let starts = self.starts(choice);
                    first.add_all(&self.sets[starts.first]);
                    null = self.union(null, starts.null);
                }
                (self.sets.intern(first), null)
            }
            ExprKind::Seq(head, tail) => match self.starts(head) {
                Starts {
                    first,
                    null: SetId::NONE,
                } => (first, SetId::NONE),
                Starts { first, null } => {
                    let next = self.starts(tail);
                    let through = self.intersection(null, next.first);
                    (
                        self.union(first, through),
                        self.intersection(null, next.null),
                    )
                }
            },
        };
        let starts = Starts { first, null };
        self.facts[expr.index()].starts = Some(starts);
        starts
    }
}
