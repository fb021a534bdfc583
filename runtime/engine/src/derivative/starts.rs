//! First sets and nullability. With lookaheads, `nullable` depends on the terminal that comes next.

use super::bans::Next;
use super::expr::{Expr, ExprKind, Exprs, SetId, Starts, StartsId};
use crate::grammar::terminals::Terminal;
use crate::support::set::Set;

impl Exprs {
    /// Whether `expr` can match nothing when `next` follows.
    pub(crate) fn nullable(&mut self, expr: Expr, next: Terminal) -> bool {
        let null = self.starts(expr).null;
        self.sets[null].contains(next.index())
    }

    #[inline]
    pub(super) fn starts(&mut self, expr: Expr) -> Starts {
        if self.facts[expr.index()].starts == StartsId::UNKNOWN {
            self.remember_starts(expr);
        }
        self.all_starts[self.facts[expr.index()].starts.index()]
    }

    #[inline(never)]
    fn remember_starts(&mut self, expr: Expr) {
        let starts = self.find_starts(expr);
        let node = self.nodes[expr];
        self.facts[expr.index()].starts = match node {
            ExprKind::Seq(head, _) if self.starts(head) == starts => {
                self.facts[head.index()].starts
            }
            _ => {
                self.all_starts.push(starts);
                StartsId(self.all_starts.len() as u32 - 1)
            }
        };
    }

    fn find_starts(&mut self, expr: Expr) -> Starts {
        let empty_before = |null| Starts {
            first: SetId::NONE,
            null,
            sure: SetId::NONE,
        };
        let solid = |first, sure| Starts {
            first,
            null: SetId::NONE,
            sure,
        };
        match self.nodes[expr] {
            ExprKind::Empty => empty_before(SetId::NONE),
            ExprKind::Epsilon | ExprKind::Output(_) => empty_before(SetId::ALL),
            ExprKind::Before(next) => empty_before(next),
            ExprKind::Terminal(plain) => {
                let terminals = &self.bnf.terminals;
                let first = self.sets.intern(terminals.unbound(plain));
                solid(first, first)
            }
            ExprKind::NonEmpty(inner) => {
                let Starts { first, sure, .. } = self.starts(inner);
                solid(first, sure)
            }
            ExprKind::Operator(binding, inner) => {
                let plain = self.starts(inner);
                let first = self.bound(plain.first, binding);
                solid(first, if plain.is_sure() { first } else { SetId::NONE })
            }
            ExprKind::Rule(_) | ExprKind::After { .. } | ExprKind::Null(_) => {
                let body = self.body(expr);
                self.starts(body)
            }
            ExprKind::Alt(choices) => self.starts_of_choice(&self.choices[choices].clone()),
            ExprKind::Seq(head, tail) => self.starts_of_sequence(head, tail),
        }
    }

    fn starts_of_choice(&mut self, choices: &[Expr]) -> Starts {
        let (mut first, mut null) = (Set::default(), SetId::NONE);
        let mut is_sure = true;
        for &choice in choices {
            let starts = self.starts(choice);
            first.add_all(&self.sets[starts.first]);
            null = self.union(null, starts.null);
            is_sure &= starts.is_sure();
        }
        let first = self.sets.intern(first);
        let sure = match is_sure {
            true => first,
            false => choices.iter().fold(SetId::NONE, |all, &choice| {
                let sure = self.starts(choice).sure;
                self.union(all, sure)
            }),
        };
        Starts { first, null, sure }
    }

    fn starts_of_sequence(&mut self, head: Expr, tail: Expr) -> Starts {
        let own = self.starts(head);
        let can_go_on = self.passages.is_none()
            || match self.passage(tail).before(Next::Unbanned) {
                Next::Unbanned => true,
                Next::Any => !self.passage(head).looks_ahead,
                Next::Nothing => false,
            };
        let sure = if can_go_on { own.sure } else { SetId::NONE };
        if own.null == SetId::NONE {
            return Starts { sure, ..own };
        }
        let next = self.starts(tail);
        let first = self.first_before(own.first, own.null, next.first);
        Starts {
            first,
            null: self.intersection(own.null, next.null),
            sure: match sure == own.first && next.is_sure() {
                true => first,
                false => self.first_before(sure, own.null, next.sure),
            },
        }
    }
}

impl Starts {
    pub(super) fn is_sure(self) -> bool {
        self.sure == self.first
    }
}
