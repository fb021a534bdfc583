//! The derivative, and the empty parses that it needs: `derive` and `parse_null` of Might, Darais
//! and Spiewak. Both are memoized by expression and terminal.

use super::expr::{Expr, ExprKind, Exprs, Sum, Summand};
use super::outputs::Outputs;
use crate::grammar::terminals::Terminal;

/// The most terms in one derivative. Only a long chain of rules, each with several different empty
/// matches in front of the next, comes near it.
const MAX_SUMMANDS: usize = 1 << 14;

impl Exprs {
    /// The derivative of `expr` by `terminal`, compacted.
    ///
    /// It is also empty once `exhausted` is set, so a caller must check that flag before it takes
    /// an empty sum for a rejection.
    pub fn derive(&mut self, expr: Expr, terminal: Terminal) -> Sum {
        let first = self.starts(expr).first;
        if !self.sets[first].contains(terminal.index()) || self.exhausted {
            return Sum::new();
        }
        if let Some(known) = self.derivatives.get(&(expr, terminal)) {
            return known.clone();
        }
        let mut sum = Sum::new();
        match self.nodes[expr] {
            ExprKind::Empty
            | ExprKind::Epsilon
            | ExprKind::Before(_)
            | ExprKind::Output(_)
            | ExprKind::Null(_) => {}
            ExprKind::Terminal(_) => sum.push(Summand {
                outputs: Outputs::NONE,
                rest: Expr::EPSILON,
            }),
            ExprKind::NonEmpty(inner) => sum = self.derive(inner, terminal),
            ExprKind::Operator(_, inner) => {
                // The first set has already checked the binding. Inside, the token may have any
                // binding or none.
                let bnf = self.bnf.clone();
                let token = bnf.terminals.token(terminal);
                for role in bnf
                    .terminals
                    .with_lookalikes(token, bnf.terminals.lookalikes(terminal))
                {
                    sum.extend(self.derive(inner, role));
                }
            }
            ExprKind::Rule(rule) => {
                let body = self.body(expr);
                sum = self.derive(body, terminal);
                if self.bnf.places_empties(rule) {
                    sum.iter_mut()
                        .for_each(|s| s.outputs = self.outputs.leading(s.outputs));
                }
            }
            ExprKind::After { .. } => {
                let body = self.body(expr);
                sum = self.derive(body, terminal);
            }
            ExprKind::Alt(choices) => {
                for &choice in &*self.choices[choices].clone() {
                    sum.extend_from_slice(&self.derive(choice, terminal));
                }
            }
            // D(a b) = D(a) b | δ(a) D(b), where δ(a) is the empty parses of `a`.
            ExprKind::Seq(head, tail) => {
                for Summand { outputs, rest } in self.derive(head, terminal) {
                    sum.push(Summand {
                        outputs,
                        rest: self.seq(rest, tail),
                    });
                }
                if self.nullable(head, terminal) {
                    let later = self.derive(tail, terminal);
                    if !later.is_empty()
                        && let Some(before) = self.parse_null(head, terminal)
                    {
                        for Summand { outputs, rest } in later {
                            sum.push(Summand {
                                outputs: self.outputs.then(before, outputs),
                                rest,
                            });
                        }
                    }
                }
            }
        }
        if sum.len() > MAX_SUMMANDS {
            self.exhausted = true;
            return Sum::new();
        }
        if sum.len() > 1 && matches!(self.nodes[expr], ExprKind::Alt(_) | ExprKind::Seq(..)) {
            sum = self.compact(&sum);
        }
        self.spilled += if sum.spilled() {
            size_of_val(&sum[..])
        } else {
            0
        };
        self.derivatives.insert((expr, terminal), sum.clone());
        sum
    }

    /// Every way in which `expr` matches nothing when `next` follows.
    pub fn parse_null(&mut self, expr: Expr, next: Terminal) -> Option<Outputs> {
        if !self.nullable(expr, next) {
            return None;
        }
        match self.nodes[expr] {
            ExprKind::Epsilon | ExprKind::Before(_) => return Some(Outputs::NONE),
            ExprKind::Output(outputs) => return Some(outputs),
            _ => {}
        }
        if let Some(&known) = self.empty_parses.get(&(expr, next)) {
            return Some(known);
        }
        let outputs = match self.nodes[expr] {
            ExprKind::Seq(head, tail) => {
                let (first, second) = (self.parse_null(head, next)?, self.parse_null(tail, next)?);
                self.outputs.then(first, second)
            }
            ExprKind::Alt(choices) => {
                let choices = self.choices[choices].clone();
                let ways: Vec<_> = choices
                    .iter()
                    .filter_map(|&c| self.parse_null(c, next))
                    .collect();
                ways.into_iter()
                    .reduce(|one, other| self.outputs.either(one, other))?
            }
            _ => {
                let body = self.body(expr);
                self.parse_null(body, next)?
            }
        };
        self.empty_parses.insert((expr, next), outputs);
        Some(outputs)
    }
}
