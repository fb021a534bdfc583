//! Plans how values move into the grammar's arena, and finds the pools that it needs.
//!
//! Lowering gives each repetition a `Vec`, since an action may get it, and one helper serves all
//! the uses of a term. So this first retypes each helper that is only ever wanted with slices. Then
//! it compares what each reduction has with what it makes, and notes the moves between them.

use super::plan::{Make, Move, Place, Pool, Reduction, Slot, Value};
use super::state::Lowering;
use crate::model::Action;
use crate::types::{Ty, Types, instances};
use derivant_engine::grammar::RuleId;
use derivant_engine::grammar::analysis::Components;

impl Lowering<'_> {
    pub fn plan_arena(&mut self) {
        let Some(arena) = &self.model.settings.arena else {
            return;
        };
        let of_fields = arena.pointees.iter();
        self.out.pools = of_fields
            .map(|ty| self.types.infer.written(ty, &[]))
            .collect();
        let classes = self.classes();
        while self.retype_helpers(&classes) {}
        for at in 0..self.out.reductions.len() {
            self.plan_moves(at);
        }
        self.add_pools_for_users();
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
    fn retype_helpers(&mut self, classes: &[usize]) -> bool {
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

        let better: Vec<Option<Place>> = (0..classes.len())
            .map(|class| {
                (!is_fixed[class]).then(|| self.better_place(places[class], &uses[class]))?
            })
            .collect();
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

    fn plan_moves(&mut self, at: usize) {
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

    /// Each value of a reduction, and the type that it must have.
    fn wanted<'r>(&self, reduction: &'r Reduction) -> Vec<(&'r Value, Ty)> {
        let Some(stack) = reduction.result.stack() else {
            return Vec::new();
        };
        let result = &self.out.stacks[stack.0];
        match &reduction.make {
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
    fn wanted_of_slots(&self, reduction: &Reduction) -> Vec<(usize, Ty)> {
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
    fn found(&self, value: &Value, slots: &[Slot]) -> Ty {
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

    /// Makes room for what the user's code may allocate, and for the copies of a mutable visitor.
    fn add_pools_for_users(&mut self) {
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
    fn pool(&mut self, ty: &Ty) -> Pool {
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

/// Options and lists, with each `Vec` among them as a slice.
fn sliced(ty: &Ty) -> Ty {
    match ty {
        Ty::Vec(item) | Ty::Slice(item) => Ty::Slice(Box::new(sliced(item))),
        Ty::Option(inner) => Ty::Option(Box::new(sliced(inner))),
        _ => ty.clone(),
    }
}

fn count_vecs(ty: &Ty) -> usize {
    let inner: usize = ty.parts().into_iter().map(count_vecs).sum();
    inner + usize::from(matches!(ty, Ty::Vec(_)))
}
