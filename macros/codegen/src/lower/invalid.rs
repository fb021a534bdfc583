//! Lowers `#[error]` variants. Each is a reduction with no production, over the broken text.

use super::draft::Draft;
use super::plan::{Place, Reduction, Slot};
use super::state::{Instance, Lowering};
use super::terms::Use;
use crate::model::{Alternative, Build, Role, TermKind, shown};
use derivant_engine::grammar::RuleId;

impl Lowering<'_> {
    pub fn error_variants(&mut self, mut instances: Vec<Instance>) {
        let model = self.model;
        // An enum that has only parts is no rule, but its values have a stack.
        for (def, rule) in model.rules.iter().enumerate() {
            if !rule.is_only_a_type() {
                continue;
            }
            let stack = self.stack(self.types.declared(def));
            instances.push(Instance {
                def,
                arguments: Vec::new(),
                rule: RuleId(0),
                stack,
            });
        }
        for instance in instances {
            for (number, alternative) in model.rules[instance.def].alternatives.iter().enumerate() {
                if alternative.role == Role::Error {
                    self.error_variant(&instance, number, alternative);
                }
            }
        }
    }

    fn error_variant(&mut self, instance: &Instance, number: usize, alternative: &Alternative) {
        let Alternative { items, span, .. } = alternative;
        let result = Place::Stack(instance.stack);
        let matches_text = |kind: &TermKind| match kind {
            TermKind::Group(choices) => choices.iter().any(|items| !items.is_empty()),
            _ => !matches!(kind, TermKind::Span | TermKind::Broken),
        };
        if let Some(item) = items.iter().find(|item| matches_text(&item.term.kind)) {
            let message =
                "an `#[error]` variant matches no text, and can hold only its span: `Invalid = @`";
            return self.report.error(item.term.span, message);
        }
        let is_rejected = matches!(alternative.build, Build::Reject(_));
        if is_rejected
            || alternative.name.is_none()
            || alternative.operator.is_some()
            || alternative.score != 0
        {
            return self.report.error(
                *span,
                "`#[error]` goes on a variant of an enum, with no precedence or score",
            );
        }
        match self.out.invalid.iter().find(|known| known.result == result) {
            // Uses of a parameterised enum can have one type.
            Some(known) if format!("{:?}", known.span) == format!("{span:?}") => return,
            Some(_) => {
                return self
                    .report
                    .error(*span, "an enum has one `#[error]` variant; remove this one");
            }
            None => {}
        }
        let values = self.sequence(&mut Draft::default(), items, Use::Last);
        let make = self.make(instance, number, items, values);
        let slots = vec![Slot::new(Place::Text, None)];
        let name = alternative.name.as_ref().map(shown).unwrap_or_default();
        self.out.invalid_names.push(name);
        self.out.invalid.push(Reduction {
            slots,
            extends: false,
            make,
            moves: Vec::new(),
            result,
            span: *span,
        });
    }
}
