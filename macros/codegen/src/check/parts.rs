//! Joins the parts of an enum: `enum Sum -> Expr { … }` adds its variants to `Expr`.

use crate::model::Scope;
use crate::model::{Alternative, Build, Model, Role, RuleKind, Target, shown, valued};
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
                report.error(span, "after `->` comes an enum of this grammar, and neither enum can have parameters");
                let rule = &mut model.rules[part];
                (rule.kind, rule.alternatives) = (
                    RuleKind::Actions(syn::parse_quote!(())),
                    vec![Alternative::broken(span)],
                );
                continue;
            }
        };
        let mut alternatives = std::mem::take(&mut model.rules[part].alternatives);
        for alternative in alternatives
            .iter_mut()
            .filter(|a| matches!(a.build, Build::Construct))
        {
            let variants = &mut model.rules[target].alternatives;
            let at = variants
                .iter()
                .position(|known| known.name == alternative.name)
                .unwrap_or_else(|| {
                    let Alternative {
                        attrs,
                        name,
                        span,
                        items,
                        ..
                    } = alternative;
                    let declared = Alternative::new(*span, items.clone(), Build::Construct);
                    variants.push(Alternative {
                        attrs: attrs.clone(),
                        name: name.clone(),
                        role: Role::Declared,
                        ..declared
                    });
                    variants.len() - 1
                });
            if labels(&variants[at]) == labels(alternative) {
                alternative.build = Build::Variant(target, at);
            } else {
                let first = labels(&variants[at]).join(", ");
                report.error(alternative.span, format!("this variant has the fields ({first}) where it first appears; give it the same here, in that order"));
                *alternative = Alternative::broken(alternative.span);
            }
        }
        model.rules[part].alternatives = alternatives;
    }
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
