//! Moves a precedence from a variant that only wraps a rule to the alternatives of that rule, with its place.

use super::plan::Lowered;
use crate::report::Report;
use derivant_engine::grammar::faults;

pub fn hand_down(lowered: &mut Lowered, report: &mut Report) {
    let Lowered {
        grammar, origins, ..
    } = lowered;
    let conflicts = faults::hand_down_precedence(grammar, |from, to| {
        origins[to.index()].operator = origins[from.index()].operator;
    });
    lowered.report(conflicts, report);
}
