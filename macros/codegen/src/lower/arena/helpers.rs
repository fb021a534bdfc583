//! Lets helper rules build slices, where no action wants their `Vec`s.
//!
//! Lowering gives each repetition a `Vec`, since an action may get it and one helper serves all the
//! uses of a term. Without this pass, the inner list of `("=" Expr+)?` would go through the heap.

use crate::lower::plan::{Make, Place};
use crate::lower::state::Lowering;
use crate::types::Ty;
use derivant_engine::grammar::RuleId;
use derivant_engine::grammar::analysis::Components;

impl Lowering<'_> {
    pub(super) fn retype_helpers(&mut self) {
        let classes = self.classes();
        while self.retype_once(&classes) {}
    }

    /// For each rule, a number that it shares with the rules that it hands a value on to or from,
    /// with no reduction. They must keep one place, since a new reduction could make the parser fork.
    fn classes(&self) -> Vec<usize> {
        let mut edges = vec![Vec::new(); self.out.rules.len()];
        for production in &self.out.grammar.productions {
            if !production.reduces
                && let Some(child) = production.children(u32::MAX).find_map(|atom| atom.rule())
            {
                edges[production.rule.index()].push(child.index());
                edges[child.index()].push(production.rule.index());
            }
        }
        Components::of(&edges).component
    }

    /// Retypes each class whose uses all want the same slices, and says whether there was one. Each
    /// time a `Vec` becomes a slice, so this comes to an end.
    fn retype_once(&mut self, classes: &[usize]) -> bool {
        let mut uses: Vec<Vec<Ty>> = vec![Vec::new(); classes.len()];
        let mut is_fixed = vec![false; classes.len()];
        let mut places = vec![Place::Text; classes.len()];
        for entry in &self.out.entries {
            is_fixed[classes[entry.rule.index()]] = true;
        }
        for (at, reduction) in self.out.reductions.iter().enumerate() {
            let production = &self.out.grammar.productions[at];
            let class = classes[production.rule.index()];
            is_fixed[class] |= !matches!(reduction.make, Make::Value(_));
            places[class] = reduction.result;
            let children = self.child_rules(at);
            for (slot, wanted) in self.wanted_of_slots(reduction) {
                if let Some(child) = children[slot].filter(|_| production.reduces) {
                    uses[classes[child.index()]].push(wanted);
                }
            }
        }

        let mut better = vec![None; classes.len()];
        for class in (0..classes.len()).filter(|&class| !is_fixed[class]) {
            better[class] = self.better_place(places[class], &uses[class]);
        }
        self.set_places(|rule| better[classes[rule.index()]]);
        better.iter().any(Option::is_some)
    }

    /// Where a value that is now in `place` should be, if all that want it agree on fewer `Vec`s.
    fn better_place(&mut self, place: Place, wanted: &[Ty]) -> Option<Place> {
        let now = &self.out.stacks[place.stack()?.0];
        let moved = |wanted: &Ty| match (place, wanted) {
            (Place::Items(_), Ty::Vec(item) | Ty::Slice(item)) => now.moved_like(item),
            (Place::Items(_), _) => now.clone(),
            _ => now.moved_like(wanted),
        };
        let better = moved(wanted.first()?);
        let key = self.types.key(&better);
        let all_agree = wanted.iter().all(|ty| self.types.key(&moved(ty)) == key);
        if !all_agree || count_vecs(&better) >= count_vecs(now) {
            return None;
        }
        let stack = self.stack(better);
        Some(match place {
            Place::Items(_) => Place::Items(stack),
            _ => Place::Stack(stack),
        })
    }

    fn set_places(&mut self, new_place: impl Fn(RuleId) -> Option<Place>) {
        for at in 0..self.out.reductions.len() {
            let rule = self.out.grammar.productions[at].rule;
            let children = self.child_rules(at);
            let reduction = &mut self.out.reductions[at];
            reduction.result = new_place(rule).unwrap_or(reduction.result);
            for (slot, child) in reduction.slots.iter_mut().zip(children) {
                slot.place = child.and_then(&new_place).unwrap_or(slot.place);
            }
        }
    }

    /// For each slot of a production, its rule, unless it is a token.
    fn child_rules(&self, at: usize) -> Vec<Option<RuleId>> {
        let children = self.out.grammar.productions[at].children(u32::MAX);
        let in_slots = children.skip(self.out.reductions[at].extends.into());
        in_slots.map(|atom| atom.rule()).collect()
    }
}

fn count_vecs(ty: &Ty) -> usize {
    let inner: usize = ty.parts().into_iter().map(count_vecs).sum();
    inner + usize::from(matches!(ty, Ty::Vec(_)))
}
