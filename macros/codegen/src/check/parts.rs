//! Joins the parts of an enum: `enum Sum -> Expr { … }` adds its variants to `Expr`.

use crate::model::{
    Alternative, Build, Model, Role, RuleDef, RuleKind, Scope, Target, shown, valued,
};
use crate::report::Report;
use crate::rust::last_ident;
use std::collections::HashMap;
use syn::spanned::Spanned;

pub fn join(model: &mut Model, scope: &Scope, report: &mut Report) {
    let mut numbers = variant_numbers(model);
    for part in 0..model.rules.len() {
        let RuleKind::Part(ty) = &model.rules[part].kind else {
            continue;
        };
        let span = ty.span();
        let target = last_ident(ty).and_then(|name| scope.get(name));
        let plain = |rule: usize| model.rules[rule].params.is_empty();
        let target = match target {
            Some(Target::Rule(target))
                if matches!(model.rules[target].kind, RuleKind::Enum)
                    && plain(target)
                    && plain(part) =>
            {
                target
            }
            _ => {
                report.error(
                    span,
                    "after `->` comes an enum of this grammar, and \
                     neither enum can have parameters",
                );
                let rule = &mut model.rules[part];
                rule.kind = RuleKind::Actions(syn::parse_quote!(()));
                rule.alternatives = vec![Alternative::broken(span)];
                continue;
            }
        };
        let mut alternatives = std::mem::take(&mut model.rules[part].alternatives);
        let constructing = alternatives
            .iter_mut()
            .filter(|alternative| matches!(alternative.build, Build::Construct));
        for alternative in constructing {
            let variants = &mut model.rules[target].alternatives;
            let at = *numbers[target]
                .entry(name(alternative))
                .or_insert_with(|| declare(variants, alternative));
            if labels(&variants[at]) == labels(alternative) {
                alternative.build = Build::Variant(target, at);
            } else {
                let first = labels(&variants[at]).join(", ");
                report.error(
                    alternative.span,
                    format!(
                        "this variant has the fields ({first}) where it first \
                         appears; give it the same here, in that order"
                    ),
                );
                *alternative = Alternative::broken(alternative.span);
            }
        }
        model.rules[part].alternatives = alternatives;
    }
}

/// For each rule, the index of each of its variants, by name.
fn variant_numbers(model: &Model) -> Vec<HashMap<Option<String>, usize>> {
    let numbers = |rule: &RuleDef| rule.alternatives.iter().map(name).zip(0..).collect();
    model.rules.iter().map(numbers).collect()
}

fn name(alternative: &Alternative) -> Option<String> {
    alternative.name.as_ref().map(ToString::to_string)
}

/// Adds the variant that an alternative of a part is the first to make, and returns its index.
fn declare(variants: &mut Vec<Alternative>, alternative: &Alternative) -> usize {
    let items = alternative.items.clone();
    variants.push(Alternative {
        attrs: alternative.attrs.clone(),
        name: alternative.name.clone(),
        role: Role::Declared,
        ..Alternative::new(alternative.span, items, Build::Construct)
    });
    variants.len() - 1
}

fn labels(alternative: &Alternative) -> Vec<String> {
    let label = |at: usize| {
        alternative.items[at]
            .label
            .as_ref()
            .map_or("_".into(), shown)
    };
    valued(&alternative.items).into_iter().map(label).collect()
}
