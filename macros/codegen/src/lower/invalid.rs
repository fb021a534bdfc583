//! Lowers `#[error]` variants. Each is a reduction with no production, over the broken text.

use super::terms::{Draft, Use};
use super::{Instance, Lowering, Place, Reduction, Slot};
use crate::model::{Alternative, Role, TermKind};
use derivant_engine::grammar::RuleId;

impl Lowering<'_> {
    pub(super) fn error_variants(&mut self) {
        let (model, mut instances) = (self.model, std::mem::take(&mut self.defined));
        // An enum that has only parts is no rule, but its values have a stack.
        for (def, _) in model
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.is_only_a_type())
        {
            let stack = self.stack(self.types.declared(def));
            instances.push(Instance {
                def,
                arguments: Vec::new(),
                rule: RuleId(0),
                stack,
            });
        }
        for instance in instances {
            let all = model.rules[instance.def].alternatives.iter().enumerate();
            for (number, alternative) in all.filter(|(_, own)| own.role == Role::Error) {
                self.error_variant(&instance, number, alternative);
            }
        }
    }

    fn error_variant(&mut self, instance: &Instance, number: usize, alternative: &Alternative) {
        let (Alternative { items, span, .. }, result) = (alternative, Place::Stack(instance.stack));
        let matches = |kind: &TermKind| match kind {
            TermKind::Group(choices) => choices.iter().any(|items| !items.is_empty()),
            _ => !matches!(kind, TermKind::Span | TermKind::Broken),
        };
        if let Some(item) = items.iter().find(|item| matches(&item.term.kind)) {
            let message =
                "an `#[error]` variant matches no text, and can hold only its span: `Invalid = @`";
            return self.report.error(item.term.span, message);
        }
        if alternative.name.is_none() || alternative.operator.is_some() || alternative.score != 0 {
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
        let slots = vec![Slot {
            place: Place::Text,
            bit: None,
            levels: 0,
            is_read: true,
        }];
        self.out.invalid.push(Reduction {
            slots,
            extends: false,
            make,
            result,
            span: *span,
        });
    }
}
