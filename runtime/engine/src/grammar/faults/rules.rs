//! Rules that match nothing, cycles, and empty repetitions.
//!
//! With these refused, every parse ends, and with finitely many results.

use super::{Fault, Place};
use crate::grammar::analysis::Components;
use crate::grammar::{Atom, Grammar, ProductionId, RuleId};
use std::collections::VecDeque;

pub fn of_rules(grammar: &Grammar) -> Vec<Fault> {
    let mut faults = Vec::new();
    let cyclic = cycles(grammar, &grammar.nullable(), &mut faults);
    unproductive(grammar, &cyclic, &mut faults);
    faults
}

/// Reports each cycle once, and says which rules are on one.
fn cycles(grammar: &Grammar, nullable: &[bool], faults: &mut Vec<Fault>) -> Vec<bool> {
    // For each rule, the rules that it can be and nothing else.
    let mut steps: Vec<Vec<(usize, Place)>> = vec![Vec::new(); grammar.rules.len()];
    for (id, production) in (0..).map(ProductionId).zip(&grammar.productions) {
        let never_empty = production
            .symbols
            .iter()
            .filter(|symbol| !symbol.nullable(nullable))
            .count();
        for (at, symbol) in production.symbols.iter().enumerate() {
            let place = Place::Symbol(id, at);
            let Some(Atom::Rule(inner)) = symbol.atom() else {
                continue;
            };
            // The production can be this symbol alone only if all the others can be empty.
            if never_empty != usize::from(!symbol.nullable(nullable)) {
                continue;
            }
            if inner == production.rule && grammar.rules[inner.index()].helper {
                let message = "this repeats something that can be empty, which gives infinitely \
                    many parses; make the item match at least one token";
                faults.push(Fault {
                    place,
                    message: message.into(),
                });
            } else {
                steps[production.rule.index()].push((inner.index(), place));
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
        let (mut path, place) = shortest_cycle(&steps, members[0]);
        // A seam has the name of the rule after it.
        path.retain(|&rule| !grammar.uses.contains(&RuleId(rule as u32)));
        let names: Vec<&str> = path
            .iter()
            .map(|&rule| &*grammar.rules[rule].name)
            .collect();
        let message = format!(
            "`{}` can match itself and nothing else, which gives infinitely many parses: {}; \
             make one step of this cycle match a token too",
            names[0],
            names.join(" → ")
        );
        faults.push(Fault { place, message });
    }
    components.cyclic
}

/// A path from `start` back to it, and the place of its last step.
fn shortest_cycle(steps: &[Vec<(usize, Place)>], start: usize) -> (Vec<usize>, Place) {
    let mut before = vec![None; steps.len()];
    let mut queue = VecDeque::from([start]);
    while let Some(rule) = queue.pop_front() {
        for &(next, place) in &steps[rule] {
            if next == start {
                let mut path: Vec<usize> =
                    std::iter::successors(Some(rule), |&at| before[at]).collect();
                path.reverse();
                path.push(start);
                return (path, place);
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
fn unproductive(grammar: &Grammar, cyclic: &[bool], faults: &mut Vec<Fault>) {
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
            let place = Place::Rule(RuleId(members[0] as u32));
            let message = if edges[members[0]].is_empty() {
                format!("`{name}` can match nothing at all; give it an alternative")
            } else {
                format!(
                    "`{name}` can match nothing at all, since each way to match it needs \
                     another `{name}`; add an alternative that does not recur"
                )
            };
            faults.push(Fault { place, message });
        }
    }
}
