//! The mistakes with which the engine could not run the grammar. It finds them, and this says where they are written.

use crate::lower::Lowered;
use crate::report::Report;
use derivant_engine::grammar::faults;

pub fn check(lowered: &Lowered, report: &mut Report) {
    let grammar = &lowered.grammar;
    lowered.report(faults::of_rules(grammar), report);
    let of_hooks = faults::of_hooks(grammar);
    // A hook in front of an operand also hides that operand.
    if !of_hooks.is_empty() {
        return lowered.report(of_hooks, report);
    }
    lowered.report(faults::of_operators(grammar), report);
    if !report.has_errors() {
        lowered.report(faults::of_operands(grammar), report);
    }
}
