//! Types that would give a visitor two methods of one name.

use crate::model::{Model, RuleKind, hook_name, shown};
use crate::report::Report;
use std::collections::HashMap;

pub fn check(model: &mut Model, report: &mut Report) {
    let mut taken = HashMap::from([("span".to_owned(), "spans".to_owned())]);
    let visited = model.rules.iter().filter(|rule| {
        matches!(rule.kind, RuleKind::Derived(_))
            || (rule.is_generated() && rule.params.is_empty())
            || (matches!(rule.kind, RuleKind::Used(_)) && model.outlines.is_empty())
    });
    for rule in visited {
        let hook = hook_name(&rule.name);
        let earlier = taken.insert(hook.clone(), format!("`{}`", shown(&rule.name)));
        if let Some(other) = earlier
            && model.settings.visit.is_some()
        {
            // Without its visitor, the rest of the expansion still compiles.
            model.settings.visit = None;
            report.error(
                rule.name.span(),
                format!("the visitor already has `visit_{hook}` for {other}; rename this type"),
            );
        }
    }
}
