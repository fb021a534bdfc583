//! Parameterised rules that would expand for ever.
//!
//! A parameter flows into each argument that mentions it. Expansion ends unless one flows back to
//! itself through an argument that adds something to it.

use crate::model::{Model, Scope, Target, Term, TermKind, shown};
use crate::report::Report;
use derivant_engine::grammar::analysis::Components;
use proc_macro2::Ident;

/// From one parameter to another. The parameters of all the rules are numbered in turn.
struct Flow {
    from: usize,
    to: usize,
    /// Whether the argument is more than the parameter alone.
    grows: bool,
}

/// Takes the offending uses out of the model: rustc would not finish with their types either.
pub fn check(model: &mut Model, scope: &Scope, report: &mut Report) {
    let mut first_params = Vec::new();
    let mut count = 0;
    for rule in &model.rules {
        first_params.push(count);
        count += rule.params.len();
    }
    let numbering = Numbering {
        scope,
        first_params,
    };

    let mut edges = vec![Vec::new(); count];
    for (caller, rule) in model.rules.iter().enumerate() {
        if rule.params.is_empty() {
            continue;
        }
        rule.visit(&mut |term| {
            for flow in numbering.flows(caller, &rule.params, term) {
                edges[flow.from].push(flow.to);
            }
        });
    }
    let component = Components::of(&edges).component;
    let is_endless = |flow: &Flow| flow.grows && component[flow.from] == component[flow.to];

    for (caller, rule) in model.rules.iter_mut().enumerate() {
        if rule.params.is_empty() {
            continue;
        }
        let items = rule
            .alternatives
            .iter_mut()
            .flat_map(|alternative| &mut alternative.items);
        let mut pending: Vec<&mut Term> = items.map(|item| &mut item.term).collect();
        while let Some(term) = pending.pop() {
            let flows = numbering.flows(caller, &rule.params, term);
            if flows.iter().any(is_endless) {
                let name = shown(&rule.name);
                let message = format!(
                    "`{name}` expands for ever: each use of it needs another with \
                     larger arguments; pass its parameters on unchanged"
                );
                report.error(term.span, message);
                term.kind = TermKind::Broken;
            }
            pending.extend(term.children_mut());
        }
    }
}

struct Numbering<'a> {
    scope: &'a Scope,
    /// For each rule, the number of its first parameter.
    first_params: Vec<usize>,
}

impl Numbering<'_> {
    /// The flows from the `params` of the rule `caller` into the rule that `term` names.
    fn flows(&self, caller: usize, params: &[Ident], term: &Term) -> Vec<Flow> {
        let TermKind::Name(name, arguments) = &term.kind else {
            return Vec::new();
        };
        let Some(Target::Rule(callee)) = self.scope.get(name) else {
            return Vec::new();
        };
        let mut flows = Vec::new();
        for (to, argument) in arguments.iter().enumerate() {
            argument.visit(&mut |part| {
                if let TermKind::Name(name, _) = &part.kind
                    && let Some(from) = params.iter().position(|param| param == name)
                {
                    flows.push(Flow {
                        from: self.first_params[caller] + from,
                        to: self.first_params[callee] + to,
                        grows: !std::ptr::eq(part, argument),
                    });
                }
            });
        }
        flows
    }
}
