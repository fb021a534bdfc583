//! Lowers the declared rules: one production for each alternative, and how it makes its value.

use super::draft::Draft;
use super::plan::{Entry, Make, Place, Value};
use super::state::{Instance, Lowering};
use super::terms::{Use, kept_values};
use crate::model::{Action, Alternative, Build, Item, Role, RuleKind, Term, TermKind, shown};
use proc_macro2::{Ident, Span};

impl Lowering<'_> {
    /// Queues each rule that a parse can start from.
    pub fn request_entries(&mut self) {
        for (def, rule) in self.model.rules.iter().enumerate() {
            if rule.is_entry()
                && let Some(child) = self.instance(def, &[], &Term::name(&rule.name))
                && let Some(rule) = child.atom.rule()
                && let Place::Stack(stack) = child.place
            {
                self.out.entries.push(Entry { def, rule, stack });
            }
        }
    }

    /// Defines the queued rules and all that they use, and returns them.
    pub fn define_pending(&mut self) -> Vec<Instance> {
        let mut defined = Vec::new();
        while let Some(instance) = self.pending.pop_front() {
            let alternatives = &self.model.rules[instance.def].alternatives;
            for (number, alternative) in alternatives.iter().enumerate() {
                if alternative.role == Role::Matched {
                    self.alternative(&instance, number, alternative);
                }
            }
            defined.push(instance);
        }
        defined
    }

    fn alternative(&mut self, instance: &Instance, number: usize, alternative: &Alternative) {
        let def = &self.model.rules[instance.def];
        let mut items = alternative.items.clone();
        for item in &mut items {
            substitute(&mut item.term, &def.params, &instance.arguments);
        }
        let at = match &alternative.build {
            Build::Reject(message) => self.rejected(instance, &items, message, alternative.span),
            _ => self.valid(instance, number, alternative, &items),
        };
        let name = match &alternative.name {
            Some(name) => shown(name),
            None if def.alternatives.len() == 1 => shown(&def.name),
            None => format!("{}#{}", shown(&def.name), number + 1),
        };
        self.out.grammar.productions[at].name = name.into();
    }

    /// Adds the production of an alternative that is not rejected, and returns its index.
    fn valid(
        &mut self,
        instance: &Instance,
        number: usize,
        alternative: &Alternative,
        items: &[Item],
    ) -> usize {
        // An action sees only the items that have labels.
        let has_action = matches!(alternative.build, Build::Action(_));
        let has_labels = items.iter().any(|item| item.label.is_some());
        let usage = if has_action && !has_labels {
            Use::Dropped
        } else {
            Use::Last
        };
        let mut draft = Draft::default();
        let values = self.sequence(&mut draft, items, usage);
        let make = self.make(instance, number, items, values);
        let result = Place::Stack(instance.stack);
        let at = self.add_production(instance.rule, draft, make, result, alternative.span);

        let production = &mut self.out.grammar.productions[at];
        production.score = alternative.score;
        production.reduces |= alternative.operator.is_some() || alternative.score != 0;
        if let Some((fixity, level, span)) = alternative.operator {
            production.operator = Some((fixity, level));
            self.out.origins[at].operator = Some(span);
        }
        at
    }

    /// How the alternative with this `number` makes its value. `values` has one for each item.
    pub fn make(
        &mut self,
        instance: &Instance,
        number: usize,
        items: &[Item],
        values: Vec<Value>,
    ) -> Make {
        debug_assert_eq!(items.len(), values.len());
        let alternative = &self.model.rules[instance.def].alternatives[number];
        let span = alternative.span;
        match alternative.build {
            Build::Construct => Make::Construct {
                rule: instance.def,
                alternative: number,
                fields: kept_values(items, &values),
            },
            Build::Variant(rule, alternative) => {
                let first = &self.model.rules[rule].alternatives[alternative];
                self.check_variant(first, items, span);
                Make::Construct {
                    rule,
                    alternative,
                    fields: kept_values(items, &values),
                }
            }
            Build::HandOn => Make::Value(self.handed_on(instance, items, &values, span)),
            Build::Action(ref action) => self.action(instance, number, action, items, values),
            Build::Reject(_) => unreachable!("a rejected alternative makes nothing"),
        }
    }

    /// A variant that several parts of an enum make must hold the same types in each.
    fn check_variant(&mut self, first: &Alternative, items: &[Item], span: Span) {
        if let Ok(found) = self.types.infer.sequence(items, &[])
            && let Ok(declared) = self.types.infer.for_field().sequence(&first.items, &[])
            && found.moved_like(&declared).clashes(&declared, false)
        {
            let found = self.types.describe(&found);
            let declared = self.types.describe(&declared);
            let message = format!(
                "this variant holds `{declared}` where it first \
                 appears, and `{found}` here; make them agree"
            );
            self.report.error(span, message);
        }
    }

    /// The value of an alternative that has neither a variant nor an action.
    fn handed_on(
        &mut self,
        instance: &Instance,
        items: &[Item],
        values: &[Value],
        span: Span,
    ) -> Value {
        let wanted = &self.out.stacks[instance.stack.0];
        if wanted.is_unit() {
            return Value::UNIT;
        }
        let found = match self.types.infer.sequence(items, &[]) {
            Ok(found) => found,
            Err(clash) => {
                self.types.report(&clash, self.report);
                return Value::UNIT;
            }
        };
        if found.moved_like(wanted).clashes(wanted, false) {
            let found = self.types.describe(&found);
            let wanted = self.types.describe(wanted);
            let advice = match self.model.rules[instance.def].kind {
                RuleKind::Actions(_) => "give it an action, with `=>`",
                _ => "give it a variant",
            };
            let message = format!(
                "this alternative hands on its value, which is \
                 `{found}` and not `{wanted}`; {advice}"
            );
            self.report.error(span, message);
        }
        Value::pack(kept_values(items, values))
    }

    fn action(
        &mut self,
        instance: &Instance,
        number: usize,
        action: &Action,
        items: &[Item],
        values: Vec<Value>,
    ) -> Make {
        let labels: Vec<(Ident, Value)> = items
            .iter()
            .zip(values)
            .filter_map(|(item, value)| Some((item.label.clone()?, value)))
            .collect();
        match self.types.infer.sequence(items, &[]) {
            Ok(found) => {
                // `x:Term => x` needs no action.
                let wanted = &self.out.stacks[instance.stack.0];
                if let [(label, value)] = &labels[..]
                    && only_returns(action, label)
                    && self.types.key(&found.moved_like(wanted)) == self.types.key(wanted)
                {
                    return Make::Value(value.clone());
                }
            }
            Err(clash) if !labels.is_empty() => self.types.report(&clash, self.report),
            // With no label, no value is used.
            Err(_) => {}
        }
        // The error of an action that fails says where.
        self.out.grammar.spans |= action.fallible;
        let params = self.model.rules[instance.def].params.iter().cloned();
        let types = instance.arguments.iter().enumerate().map(|(at, term)| {
            self.types
                .infer
                .for_parameter(instance.def, at)
                .argument(term, &[])
        });
        Make::Action {
            rule: instance.def,
            alternative: number,
            action: action.clone(),
            labels,
            params: params.zip(types).collect(),
        }
    }
}

fn only_returns(action: &Action, label: &Ident) -> bool {
    !action.fallible && matches!(&*action.code, syn::Expr::Path(path) if path.path.is_ident(label))
}

/// Puts each argument in the place of its parameter.
fn substitute(term: &mut Term, params: &[Ident], arguments: &[Term]) {
    if let TermKind::Name(name, _) = &term.kind
        && let Some(at) = params.iter().position(|param| param == name)
    {
        term.kind = TermKind::Argument(Box::new(arguments[at].bare().clone()));
        return;
    }
    for child in term.children_mut() {
        substitute(child, params, arguments);
    }
}
