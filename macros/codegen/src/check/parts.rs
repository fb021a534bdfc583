//! Joins the parts of an enum: `enum Sum -> Expr { … }` adds its variants to `Expr`.

use crate::model::{Alternative, Build, Model, Role, RuleKind, Scope, Target, shown, valued};
use crate::report::Report;
use crate::rust::last_ident;
use syn::spanned::Spanned;

pub fn join(model: &mut Model, scope: &Scope, report: &mut Report) {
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
            let at = find_or_declare(variants, alternative);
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

/// The index of the variant that an alternative of a part makes. Its first use declares it.
fn find_or_declare(variants: &mut Vec<Alternative>, alternative: &Alternative) -> usize {
    if let Some(at) = variants
        .iter()
        .position(|known| known.name == alternative.name)
    {
        return at;
    }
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
