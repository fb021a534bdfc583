//! Warns of tokens that no rule uses, and of private rules that nothing reaches.

use crate::model::{Build, Model, RuleKind, Scope, Target, TermKind, shown};
use crate::report::Report;
use crate::rust::mentions;
use quote::ToTokens;
use syn::{Attribute, Visibility};

pub fn check(model: &Model, scope: &Scope, report: &mut Report) {
    if allows(&model.settings.attrs) {
        return;
    }
    let mut used = vec![false; model.tokens.len()];
    let mut edges = vec![Vec::new(); model.rules.len()];
    for (rule, edges) in model.rules.iter().zip(&mut edges) {
        rule.visit(&mut |term| match &term.kind {
            TermKind::Name(name, _) if !rule.params.contains(name) => match scope.get(name) {
                Some(Target::Token(token)) => used[token] = true,
                Some(Target::Rule(rule)) => edges.push(rule),
                None => {}
            },
            _ => {}
        });
    }
    // An enum that is only a type is reached through its parts.
    for (at, rule) in model.rules.iter().enumerate() {
        let targets = rule.alternatives.iter().filter_map(|a| {
            if let Build::Variant(target, _) = a.build {
                Some(target)
            } else {
                None
            }
        });
        edges[at].extend(targets.filter(|&target| model.rules[target].is_only_a_type()));
    }
    let excused =
        |name: &syn::Ident, attrs: &[Attribute]| shown(name).starts_with('_') || allows(attrs);
    for (token, used) in model.tokens.iter().zip(used) {
        if let Some(name) = &token.name
            && !used
            && !excused(name, &token.attrs)
        {
            let message = format!(
                "no rule uses the token `{}`; remove it, or add `#[allow(unused)]`",
                shown(name)
            );
            report.warning(name.span(), "UNUSED_TOKEN", message);
        }
    }

    // With no public rule, there is no telling which the entry points are.
    let public = |at: &usize| !matches!(model.rules[*at].vis, Visibility::Inherited);
    if !(0..model.rules.len()).any(|at| public(&at)) {
        return;
    }
    let roots = (0..model.rules.len())
        .filter(|at| public(at) || excused(&model.rules[*at].name, &model.rules[*at].attrs));
    let mut pending: Vec<usize> = roots.collect();
    let mut reached = vec![false; model.rules.len()];
    while let Some(rule) = pending.pop() {
        if !std::mem::replace(&mut reached[rule], true) {
            pending.extend(&edges[rule]);
        }
    }
    for (rule, reached) in model.rules.iter().zip(reached) {
        if reached || matches!(rule.kind, RuleKind::Hidden(_)) {
            continue;
        }
        let message = format!(
            "no public rule reaches `{}`; remove it, make it `pub`, or add `#[allow(unused)]`",
            shown(&rule.name)
        );
        report.warning(rule.name.span(), "UNREACHED_RULE", message);
    }
}

fn allows(attrs: &[Attribute]) -> bool {
    let names = |attr: &Attribute, lint| mentions(attr.meta.to_token_stream(), lint);
    attrs.iter().any(|attr| {
        attr.path().is_ident("allow") && (names(attr, "unused") || names(attr, "dead_code"))
    })
}
