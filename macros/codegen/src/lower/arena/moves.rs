//! Notes the moves between the values that a reduction has and those that it needs.

use crate::lower::plan::{Move, Place};
use crate::lower::state::Lowering;
use crate::types::Ty;

impl Lowering<'_> {
    pub(super) fn plan_moves(&mut self, at: usize) {
        // A repetition that becomes a slice as it is goes from its stack straight to its pool.
        for (slot, wanted) in self.wanted_of_slots(&self.out.reductions[at]) {
            if let Place::Items(stack) = self.out.reductions[at].slots[slot].place
                && let Ty::Slice(item) = wanted
                && let found = self.out.stacks[stack.0].clone()
                && self.plan_move(&found, &item).is_none()
            {
                self.out.reductions[at].slots[slot].pool = Some(self.pool(&item));
            }
        }
        let reduction = &self.out.reductions[at];
        let pairs: Vec<(Ty, Ty)> = (self.wanted(reduction).into_iter())
            .map(|(value, wanted)| (self.found(value, &reduction.slots), wanted))
            .collect();
        let moves = pairs
            .iter()
            .map(|(found, wanted)| self.plan_move(found, wanted))
            .collect();
        self.out.reductions[at].moves = moves;
    }

    /// `None` if nothing has to move. It follows [`Ty::moved_like`].
    fn plan_move(&mut self, found: &Ty, wanted: &Ty) -> Option<Move> {
        let mut inner = |found, wanted| self.plan_move(found, wanted).map(Box::new);
        match (found, wanted) {
            (Ty::Vec(a), Ty::Slice(b)) => {
                let each = inner(a, b);
                Some(Move::Slice(self.pool(b), each))
            }
            (Ty::Vec(a), Ty::Vec(b)) => inner(a, b).map(Move::InVec),
            (Ty::Option(a), Ty::Option(b)) => inner(a, b).map(Move::InOption),
            (Ty::Box(a), Ty::Box(b)) => inner(a, b).map(Move::InBox),
            (Ty::Tuple(a), Ty::Tuple(b)) if a.len() == b.len() => {
                let parts = a.iter().zip(b).map(|(a, b)| self.plan_move(a, b));
                let parts: Vec<Option<Move>> = parts.collect();
                let has_any = parts.iter().any(Option::is_some);
                has_any.then_some(Move::InTuple(parts))
            }
            (_, Ty::Ref(target)) if found.becomes(target) => {
                let first = inner(found, target);
                Some(Move::Ref(self.pool(target), first))
            }
            _ => None,
        }
    }
}
