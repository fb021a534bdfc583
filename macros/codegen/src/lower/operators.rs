//! Moves a precedence from a variant that only wraps a rule to the alternatives of that rule.
//!
//! So with a struct for each operator, `#[left(1)]` may stand on `Add = Add` or on `struct Add`.

use super::plan::Lowered;
use crate::report::Report;
use derivant_engine::grammar::{Operands, RuleId};

pub fn hand_down(lowered: &mut Lowered, report: &mut Report) {
    let Lowered {
        grammar, origins, ..
    } = lowered;
    let operands = Operands::new(grammar);
    let wrapped: Vec<Option<RuleId>> = grammar
        .productions
        .iter()
        .map(|p| operands.wrapped(p))
        .collect();
    let productions = grammar.productions_by_rule();
    let mut pending: Vec<usize> = (0..wrapped.len()).collect();
    // A cycle of wrappers is an error of its own, and must not be followed for ever.
    let mut is_done = vec![false; wrapped.len()];
    while let Some(outer) = pending.pop() {
        let production = &mut grammar.productions[outer];
        let Some(inner) =
            wrapped[outer].filter(|&inner| inner != production.rule && !is_done[outer])
        else {
            continue;
        };
        let Some(operator) = production.operator.take() else {
            continue;
        };
        is_done[outer] = true;
        let span = origins[outer].operator.take();
        for &at in &productions[inner.index()] {
            let production = &mut grammar.productions[at];
            let earlier = production.operator.replace(operator);
            if earlier.is_some_and(|earlier| earlier != operator)
                && let Some(span) = span
            {
                let name = &grammar.rules[inner.index()].name;
                report.error(
                    span,
                    format!("`{name}` has another precedence already; remove one of them"),
                );
            }
            production.reduces = true;
            origins[at].operator = span;
            pending.push(at);
        }
    }
}
