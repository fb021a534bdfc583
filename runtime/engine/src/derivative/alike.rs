//! Finds out that two expressions differ only in what they write.
//!
//! Their matches then pair off, and the choice between two readings that have come to them need not wait:
//! `T.f(…)` as a call on a type and as a call on a variable are such a pair from the `(` on.
//!
//! The comparison is by structure, so it errs towards no.

use super::expr::{Expr, ExprKind, Exprs};
use super::outputs::Shape;
use crate::grammar::Op;
use smallvec::SmallVec;

/// The most pairs of parts that one comparison looks at. Shared parts can make them exponentially many.
const BUDGET: usize = 1000;

/// What is left of a sequence, with its next part last.
type Rest = SmallVec<[Expr; 24]>;

struct Comparison<'e, S> {
    exprs: &'e Exprs,
    score: S,
    budget: usize,
}

impl Exprs {
    /// If two stacks of expressions, each from the lowest up, match the same tokens in the same ways, and
    /// each way of the first scores the same amount more than that of the second: that amount.
    pub(crate) fn lead_in_score(
        &self,
        stacks: [impl Iterator<Item = Expr>; 2],
        score: impl Fn(Op) -> i32,
    ) -> Option<i32> {
        let mut comparison = Comparison {
            exprs: self,
            score,
            budget: BUDGET,
        };
        comparison.sequences(stacks.map(Iterator::collect))
    }
}

impl<S: Fn(Op) -> i32> Comparison<'_, S> {
    fn sequences(&mut self, [mut one, mut other]: [Rest; 2]) -> Option<i32> {
        let mut lead = 0;
        loop {
            self.budget = self.budget.checked_sub(1)?;
            if !one.is_empty() && one.last() == other.last() {
                one.pop();
                other.pop();
                continue;
            }
            lead += self.pass_outputs(&mut one)? - self.pass_outputs(&mut other)?;
            match (one.pop(), other.pop()) {
                (Some(one), Some(other)) => lead += self.parts(one, other)?,
                (None, None) => return Some(lead),
                _ => return None,
            }
        }
    }

    /// Moves on to the next part that is no sequence and no output, and returns the score on the way.
    fn pass_outputs(&self, rest: &mut Rest) -> Option<i32> {
        let mut score = 0;
        while let Some(next) = rest.pop() {
            match self.exprs.nodes[next] {
                ExprKind::Epsilon => {}
                ExprKind::Seq(head, tail) => rest.extend_from_slice(&[tail, head]),
                ExprKind::Output(outputs) => {
                    let Shape::Flat(ops) = self.exprs.outputs.shape(outputs) else {
                        return None;
                    };
                    // A hook is more than an output.
                    if ops.iter().any(|&op| self.exprs.bnf.runs_hook(op)) {
                        return None;
                    }
                    score += ops.iter().copied().map(&self.score).sum::<i32>();
                }
                _ => {
                    rest.push(next);
                    break;
                }
            }
        }
        Some(score)
    }

    fn parts(&mut self, one: Expr, other: Expr) -> Option<i32> {
        let exprs = self.exprs;
        let mut inner =
            |one, other| self.sequences([one, other].map(|only| Rest::from_slice(&[only])));
        match (exprs.nodes[one], exprs.nodes[other]) {
            _ if one == other => Some(0),
            (ExprKind::Operator(a, one), ExprKind::Operator(b, other)) if a == b => {
                inner(one, other)
            }
            (ExprKind::Alt(one), ExprKind::Alt(other)) => {
                let (one, other) = (&exprs.choices[one], &exprs.choices[other]);
                let mut leads = one.iter().zip(&**other).map(|(&a, &b)| inner(a, b));
                let first = leads.next().filter(|_| one.len() == other.len())??;
                leads.all(|lead| lead == Some(first)).then_some(first)
            }
            _ => None,
        }
    }
}
