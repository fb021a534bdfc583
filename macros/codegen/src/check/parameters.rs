//! Parameterised rules that would expand for ever.
//!
//! A parameter flows into each argument that mentions it. Expansion ends unless one flows back to
//! itself through an argument that adds something to it.

use crate::model::Scope;
use crate::model::{Model, Target, Term, TermKind, shown};
use crate::report::Report;
use derivant_engine::grammar::analysis::Components;
use proc_macro2::Ident;

/// From one parameter to another, and whether it grows on the way.
type Flow = (usize, usize, bool);

/// Takes the offending uses out of the model: rustc would not finish with their types either.
pub fn check(model: &mut Model, scope: &Scope, report: &mut Report) {
    let mut firsts = vec![0];
    model
        .rules
        .iter()
        .for_each(|rule| firsts.push(firsts[firsts.len() - 1] + rule.params.len()));
    let flows = |owner: usize, params: &[Ident], term: &Term| -> Vec<Flow> {
        let TermKind::Name(name, arguments) = &term.kind else {
            return Vec::new();
        };
        let Some(Target::Rule(callee)) = scope.get(name) else {
            return Vec::new();
        };
        let mut flows = Vec::new();
        for (to, argument) in arguments.iter().enumerate() {
            argument.visit(&mut |part| {
                let from = params.iter().position(
                    |param| matches!(&part.kind, TermKind::Name(name, _) if name == param),
                );
                flows.extend(from.map(|from| {
                    (
                        firsts[owner] + from,
                        firsts[callee] + to,
                        !std::ptr::eq(part, argument),
                    )
                }));
            });
        }
        flows
    };

    let mut edges = vec![Vec::new(); firsts[model.rules.len()]];
    for (owner, rule) in model
        .rules
        .iter()
        .enumerate()
        .filter(|(_, rule)| !rule.params.is_empty())
    {
        rule.visit(&mut |term| {
            flows(owner, &rule.params, term)
                .into_iter()
                .for_each(|(from, to, _)| edges[from].push(to))
        });
    }
    let component = Components::of(&edges).component;
    for (owner, rule) in model
        .rules
        .iter_mut()
        .enumerate()
        .filter(|(_, rule)| !rule.params.is_empty())
    {
        let mut pending: Vec<&mut Term> = rule
            .alternatives
            .iter_mut()
            .flat_map(|a| &mut a.items)
            .map(|item| &mut item.term)
            .collect();
        while let Some(term) = pending.pop() {
            if flows(owner, &rule.params, term)
                .into_iter()
                .any(|(from, to, grows)| grows && component[from] == component[to])
            {
                report.error(term.span, format!(
                    "`{}` expands for ever: each use of it needs another with larger arguments; pass its parameters on unchanged",
                    shown(&rule.name)
                ));
                term.kind = TermKind::Broken;
            }
            pending.extend(term.children_mut());
        }
    }
}
