//! The types that the arena has room for.

use crate::lower::plan::{Make, Pool};
use crate::lower::state::Lowering;
use crate::model::Action;
use crate::types::{Ty, Types, instances};

impl Lowering<'_> {
    /// Makes room for what the user's code may allocate, and for the copies of a mutable visitor.
    pub(super) fn add_pools_for_users(&mut self) {
        let mut wanted = Vec::new();
        for reduction in &self.out.reductions {
            let Make::Action { action, labels, .. } = &reduction.make else {
                continue;
            };
            if !action.names_arena() {
                continue;
            }
            if let Some(stack) = reduction.result.stack() {
                wanted.extend(allocated_for(&self.out.stacks[stack.0]));
            }
            let labels = labels
                .iter()
                .map(|(_, value)| self.found(value, &reduction.slots));
            wanted.extend(labels.map(|ty| contents(&ty).clone()));
        }
        for conversion in self.model.tokens.iter().flat_map(|token| &token.value) {
            if conversion
                .function
                .as_ref()
                .is_some_and(Action::names_arena)
            {
                wanted.extend(allocated_for(
                    &self.types.infer.written(&conversion.ty, &[]),
                ));
            }
        }
        wanted.extend(visited_pointees(self.types));
        for ty in wanted {
            self.pool(&ty);
        }
    }

    /// The one pool for all the values of a type.
    pub(super) fn pool(&mut self, ty: &Ty) -> Pool {
        self.out.pool_of(self.types, ty).unwrap_or_else(|| {
            self.out.pools.push(ty.clone());
            Pool(self.out.pools.len() - 1)
        })
    }
}

/// What code may allocate to make a value of this type: what it refers to, or more of its own kind.
fn allocated_for(ty: &Ty) -> Vec<Ty> {
    match &ty.pointees()[..] {
        [] => vec![contents(ty).clone()],
        pointees => pointees.iter().copied().cloned().collect(),
    }
}

/// The items of a list or an option; any other type itself.
fn contents(ty: &Ty) -> &Ty {
    match ty {
        Ty::Vec(item) | Ty::Slice(item) | Ty::Option(item) => contents(item),
        _ => ty,
    }
}

/// What fields refer to, as far as it holds generated types or spans.
fn visited_pointees(types: &Types<'_>) -> Vec<Ty> {
    let instances = instances(types);
    let fields = instances.iter().flat_map(|(_, fields)| fields).flatten();
    let pointees = fields.flat_map(Ty::pointees);
    pointees.filter(|ty| ty.is_visited()).cloned().collect()
}
