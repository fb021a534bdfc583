//! Rules that match nothing, cycles, and empty repetitions.
//!
//! With these refused, every parse ends, and with finitely many results.

use crate::lower::{Lowered, RuleRole};
use crate::report::Report;
use derivant_engine::grammar::Atom;
use derivant_engine::grammar::analysis::Components;
use proc_macro2::Span;
use std::collections::VecDeque;

pub fn check(lowered: &Lowered, report: &mut Report) {
    let nullable = lowered.grammar.nullable();
    let cyclic = cycles(lowered, &nullable, report);
    unproductive(lowered, &cyclic, report);
}

/// Reports each cycle once, and says which rules are on one.
fn cycles(lowered: &Lowered, nullable: &[bool], report: &mut Report) -> Vec<bool> {
    let grammar = &lowered.grammar;
    // For each rule, the rules that it can be and nothing else.
    let mut steps: Vec<Vec<(usize, Span)>> = vec![Vec::new(); grammar.rules.len()];
    for (production, origin) in grammar.productions.iter().zip(&lowered.origins) {
        let never_empty = production
            .symbols
            .iter()
            .filter(|symbol| !symbol.nullable(nullable))
            .count();
        for (symbol, &span) in production.symbols.iter().zip(&origin.symbols) {
            let Some(Atom::Rule(inner)) = symbol.atom() else {
                continue;
            };
            // The production can be this symbol alone only if all the others can be empty.
            if never_empty != usize::from(!symbol.nullable(nullable)) {
                continue;
            }
            if inner == production.rule && lowered.rules[inner.index()].kind == RuleRole::Repetition
            {
                let message = "this repeats something that can be empty, which gives infinitely \
                    many parses; make the item match at least one token";
                report.error(span, message);
            } else {
                steps[production.rule.index()].push((inner.index(), span));
            }
        }
    }
    let edges: Vec<Vec<usize>> = steps
        .iter()
        .map(|steps| steps.iter().map(|step| step.0).collect())
        .collect();
    let components = Components::of(&edges);
    let cycles = components
        .members
        .iter()
        .filter(|members| components.cyclic[members[0]]);
    for members in cycles {
        let (path, span) = shortest_cycle(&steps, members[0]);
        let names: Vec<&str> = path
            .iter()
            .map(|&rule| &*grammar.rules[rule].name)
            .collect();
        report.error(
            span,
            format!(
                "`{}` can match itself and nothing else, which gives infinitely many parses: {}; \
                 make one step of this cycle match a token too",
                names[0],
                names.join(" → ")
            ),
        );
    }
    components.cyclic
}

/// A path from `start` back to it, and the place of its last step.
fn shortest_cycle(steps: &[Vec<(usize, Span)>], start: usize) -> (Vec<usize>, Span) {
    let mut before = vec![None; steps.len()];
    let mut queue = VecDeque::from([start]);
    while let Some(rule) = queue.pop_front() {
        for &(next, span) in &steps[rule] {
            if next == start {
                let mut path: Vec<usize> =
                    std::iter::successors(Some(rule), |&at| before[at]).collect();
                path.reverse();
                path.push(start);
                return (path, span);
            }
            if before[next].is_none() {
                before[next] = Some(rule);
                queue.push_back(next);
            }
        }
    }
    unreachable!("the rule is on a cycle")
}

/// Reports the rules that match nothing by their own fault, and not those that only use them.
fn unproductive(lowered: &Lowered, cyclic: &[bool], report: &mut Report) {
    let grammar = &lowered.grammar;
    let productive = grammar.productive();
    let mut edges = vec![Vec::new(); grammar.rules.len()];
    let dead_ends = grammar
        .productions
        .iter()
        .filter(|p| !productive[p.rule.index()]);
    for production in dead_ends {
        let needed = production
            .children(0)
            .filter_map(|atom| Some(atom.rule()?.index()));
        edges[production.rule.index()].extend(needed.filter(|&rule| !productive[rule]));
    }
    let Components {
        members, component, ..
    } = Components::of(&edges);
    for (number, members) in members.iter().enumerate() {
        let at_fault = members.iter().all(|&rule| {
            !productive[rule]
                && !cyclic[rule]
                && edges[rule].iter().all(|&next| component[next] == number)
        });
        if at_fault {
            let name = &grammar.rules[members[0]].name;
            let span = lowered.rules[members[0]].span;
            let message = if edges[members[0]].is_empty() {
                format!("`{name}` can match nothing at all; give it an alternative")
            } else {
                format!(
                    "`{name}` can match nothing at all, since each way to match it needs \
                     another `{name}`; add an alternative that does not recur"
                )
            };
            report.error(span, message);
        }
    }
}
