//! The derivative, and the empty parses that it needs: `derive` and `parse_null` of Might, Darais
//! and Spiewak. Both are memoized by expression and terminal.

use super::expr::{Expr, ExprKind, Exprs, Sum, Summand};
use super::outputs::Outputs;
use super::wide::WIDE;
use crate::grammar::terminals::Terminal;

/// The most terms in one derivative. Only a long chain of rules, each with several different empty
/// matches in front of the next, comes near it.
const MAX_SUMMANDS: usize = 1 << 14;

/// The terms of a derivative, while they are gathered.
#[derive(Default)]
struct Terms {
    sum: Sum,
    /// Whether they come from several sums. One sum is compact already.
    is_mixed: bool,
}

impl Terms {
    fn add(&mut self, more: &[Summand]) {
        self.is_mixed |= !self.sum.is_empty() && !more.is_empty();
        self.sum.extend_from_slice(more);
    }
}

impl Exprs {
    /// The derivative of `expr` by `terminal`, compacted.
    ///
    /// It is also empty once `exhausted` is set, so a caller must check that flag before it takes
    /// an empty sum for a rejection.
    pub fn derive(&mut self, expr: Expr, terminal: Terminal) -> Sum {
        if !self.can_start(expr, terminal) {
            return Sum::new();
        }
        // The others take no longer to derive than to look up, or pass on to what is remembered.
        let is_remembered = match self.nodes[expr] {
            ExprKind::Rule(_) | ExprKind::After { .. } | ExprKind::Alt(_) => true,
            ExprKind::Seq(head, _) => self.nullable(head, terminal),
            _ => false,
        };
        if !is_remembered {
            return self.take_derivative(expr, terminal);
        }
        if let Some(known) = self.derivatives.get(&(expr, terminal)) {
            return Sum::from_slice(&self.summands[known.start as usize..known.end as usize]);
        }
        let sum = self.take_derivative(expr, terminal);
        let start = self.summands.len() as u32;
        self.summands.extend_from_slice(&sum);
        let range = start..self.summands.len() as u32;
        self.derivatives.insert((expr, terminal), range);
        sum
    }

    #[inline]
    fn can_start(&mut self, expr: Expr, terminal: Terminal) -> bool {
        let first = self.starts(expr).first;
        self.sets[first].contains(terminal.index()) && !self.exhausted
    }

    /// `expr` must be able to start with `terminal`.
    fn take_derivative(&mut self, expr: Expr, terminal: Terminal) -> Sum {
        match self.nodes[expr] {
            ExprKind::Empty
            | ExprKind::Epsilon
            | ExprKind::Before(_)
            | ExprKind::Output(_)
            | ExprKind::Null(_) => Sum::new(),
            ExprKind::Terminal(_) => Sum::from_slice(&[Summand {
                outputs: Outputs::NONE,
                rest: Expr::EPSILON,
            }]),
            ExprKind::NonEmpty(inner) => self.derive(inner, terminal),
            ExprKind::Operator(_, inner) => {
                // The first set has already checked the binding. Inside, the token may have any
                // binding or none.
                let bnf = self.bnf.clone();
                let (token, lookalikes) = (
                    bnf.terminals.token(terminal),
                    bnf.terminals.lookalikes(terminal),
                );
                let mut terms = Terms::default();
                let roles = bnf.terminals.with_lookalikes(token, lookalikes);
                for role in
                    roles.filter(|&role| bnf.terminals.gap(role) == bnf.terminals.gap(terminal))
                {
                    terms.add(&self.derive(inner, role));
                }
                self.finish(terms)
            }
            ExprKind::Rule(rule) => {
                let body = self.body(expr);
                let sum = self.take_derivative(body, terminal);
                let writes = sum.iter().any(|term| term.outputs != Outputs::NONE);
                if !(writes && self.bnf.places_empties(rule)) {
                    return sum;
                }
                let lead = |term: &Summand| Summand {
                    outputs: self.outputs.leading(term.outputs),
                    ..*term
                };
                let led: Sum = sum.iter().map(lead).collect();
                // Outputs that differed only in that may now be equal.
                self.finish(Terms {
                    is_mixed: led != sum,
                    sum: led,
                })
            }
            ExprKind::After { .. } => {
                let body = self.body(expr);
                self.take_derivative(body, terminal)
            }
            ExprKind::Alt(choices) if self.choices[choices].len() >= WIDE => {
                let mut terms = Terms::default();
                for position in self.candidates(choices, terminal) {
                    let choice = self.choices[choices][position as usize];
                    terms.add(&self.derive(choice, terminal));
                }
                self.finish(terms)
            }
            ExprKind::Alt(choices) => {
                let mut terms = Terms::default();
                for &choice in &*self.choices[choices].clone() {
                    if self.can_start(choice, terminal) {
                        terms.add(&self.derive(choice, terminal));
                    }
                }
                self.finish(terms)
            }
            // D(a b) = D(a) b | δ(a) D(b), where δ(a) is the empty parses of `a`.
            ExprKind::Seq(head, tail) => {
                let mut sum = self.derive(head, terminal);
                for term in &mut sum {
                    term.rest = self.nest(term.rest, tail);
                }
                let mut terms = Terms {
                    sum,
                    is_mixed: false,
                };
                if self.nullable(head, terminal)
                    && self.can_start(tail, terminal)
                    && let Some(before) = self.parse_null(head, terminal)
                {
                    let mut later = self.derive(tail, terminal);
                    for term in &mut later {
                        term.outputs = self.outputs.then(before, term.outputs);
                    }
                    terms.add(&later);
                }
                self.finish(terms)
            }
        }
    }

    fn finish(&mut self, Terms { sum, is_mixed }: Terms) -> Sum {
        if sum.len() > MAX_SUMMANDS {
            self.exhausted = true;
            Sum::new()
        } else if is_mixed && sum.len() > 1 {
            self.compact(&sum)
        } else {
            sum
        }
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
