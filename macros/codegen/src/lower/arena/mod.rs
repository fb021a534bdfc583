//! Plans how values move into the grammar's arena, and finds the pools that it needs.
//!
//! The productions stay as they are, so an arena changes nothing that the parser does. Only the
//! places of values change, and what reductions do with them.

mod helpers;
mod moves;
mod pools;
mod wanted;

use super::state::Lowering;

impl Lowering<'_> {
    pub fn plan_arena(&mut self) {
        let Some(arena) = &self.model.settings.arena else {
            return;
        };
        let of_fields = arena.pointees.iter();
        self.out.pools = of_fields
            .map(|ty| self.types.infer.written(ty, &[]))
            .collect();
        self.retype_helpers();
        for at in 0..self.out.reductions.len() {
            self.plan_moves(at);
        }
        self.add_pools_for_users();
    }
}
