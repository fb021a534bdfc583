//! The types that a reduction's values have, and those that they must get.

use crate::lower::plan::{Make, Place, Reduction, Slot, Value};
use crate::lower::state::Lowering;
use crate::types::Ty;

impl Lowering<'_> {
    /// Each value of a reduction, and the type that it must have.
    pub(super) fn wanted<'r>(&self, reduction: &'r Reduction) -> Vec<(&'r Value, Ty)> {
        let Some(stack) = reduction.result.stack() else {
            return Vec::new();
        };
        let result = &self.out.stacks[stack.0];
        match &reduction.make {
            Make::Rejected | Make::Used(_) => Vec::new(),
            Make::Value(value) => vec![(value, result.clone())],
            Make::Construct {
                rule,
                alternative,
                fields,
            } => {
                let params = &self.model.rules[*rule].params;
                let arguments: Vec<Ty> = result.parts().into_iter().cloned().collect();
                let types = self.types.fields[*rule][*alternative].iter();
                let types = types.map(|ty| ty.substitute(params, &arguments));
                fields.iter().zip(types).collect()
            }
            Make::Action {
                rule,
                alternative,
                action,
                labels,
                params,
            } => {
                let def = &self.model.rules[*rule];
                let arguments: Vec<Ty> = params.iter().map(|(_, ty)| ty.clone()).collect();
                let items = def.alternatives[*alternative].items.iter();
                let labelled = items.filter(|item| item.label.is_some());
                let mut wanted = Vec::new();
                for ((label, value), item) in labels.iter().zip(labelled) {
                    let written = self.types.infer.argument(&item.term, &def.params);
                    let ty = self
                        .found(value, &reduction.slots)
                        .moved_like(&written.substitute(&def.params, &arguments));
                    let is_slice = action.slices.contains(label);
                    wanted.push((value, if is_slice { sliced(&ty) } else { ty }));
                }
                wanted
            }
        }
    }

    /// The slots whose values a reduction keeps, and the type that each must have if it is there.
    pub(super) fn wanted_of_slots(&self, reduction: &Reduction) -> Vec<(usize, Ty)> {
        let mut pending = self.wanted(reduction);
        let mut slots = Vec::new();
        while let Some((value, wanted)) = pending.pop() {
            let found = self.found(value, &reduction.slots);
            match (value, found.moved_like(&wanted)) {
                (_, Ty::Ref(target)) if !matches!(found, Ty::Ref(_)) => {
                    pending.push((value, *target));
                }
                (Value::Tuple(parts), Ty::Tuple(types)) => pending.extend(parts.iter().zip(types)),
                (&Value::Slot(at), Ty::Option(ty)) if reduction.slots[at].is_optional() => {
                    slots.push((at, *ty));
                }
                (&Value::Slot(at) | &Value::OrEmpty(at), ty) => slots.push((at, ty)),
                _ => {}
            }
        }
        slots
    }

    /// The type of a value, as the reduction first has it.
    pub(super) fn found(&self, value: &Value, slots: &[Slot]) -> Ty {
        let child = |slot: Slot| match slot.place {
            Place::Text => Ty::Text,
            Place::Stack(stack) => self.out.stacks[stack.0].clone(),
            Place::Items(stack) => {
                let list = if slot.pool.is_some() {
                    Ty::Slice
                } else {
                    Ty::Vec
                };
                list(Box::new(self.out.stacks[stack.0].clone()))
            }
        };
        match *value {
            Value::Slot(at) if slots[at].is_optional() => Ty::Option(Box::new(child(slots[at]))),
            Value::Slot(at) | Value::OrEmpty(at) => child(slots[at]),
            Value::Present(_) => Ty::Bool,
            Value::Convert(_, token) => match &self.model.tokens[token].value {
                Some(conversion) => self.types.infer.written(&conversion.ty, &[]),
                None => Ty::Text,
            },
            Value::Span => Ty::Span,
            Value::Text => Ty::Text,
            Value::Tuple(ref parts) => {
                Ty::Tuple(parts.iter().map(|part| self.found(part, slots)).collect())
            }
        }
    }
}

/// Options and lists, with each `Vec` among them as a slice.
fn sliced(ty: &Ty) -> Ty {
    match ty {
        Ty::Vec(item) | Ty::Slice(item) => Ty::Slice(Box::new(sliced(item))),
        Ty::Option(inner) => Ty::Option(Box::new(sliced(inner))),
        _ => ty.clone(),
    }
}
