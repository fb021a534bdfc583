//! Finds the nodes of the lossless tree that have no value in the typed tree.
//!
//! It follows each repair up the tree, as the builder of a partial tree does, and for only as long as
//! a parent could mind it. So the time does not grow with the text.

use super::cursor::{Cursor, JoinedTape};
use super::tree::Direction::{Backward, Forward};
use crate::values::partial::{Child, Damage, Flaw, Rules, Verdict};
use derivant_engine::grammar::{OpKind, ProductionId};
use std::collections::{BTreeMap, BTreeSet};

/// The numbers of the ops that make broken nodes.
pub(super) fn broken_nodes(tape: JoinedTape<'_>) -> BTreeSet<usize> {
    // A grammar that was not made by the macros has no values.
    if tape.memo.grammar.building.values.is_empty() {
        return BTreeSet::new();
    }
    let rules = Rules::new(&tape.memo.grammar);
    let mut flaws = Flaws::default();
    for (offset, leaf) in tape.tree.leaves_with_errors() {
        for repair in leaf.logged_errors.iter().filter(|own| !own.is_waiver) {
            let is_written = repair.inserted == 0;
            let damage = if is_written {
                Damage::AfterGap
            } else {
                Damage::Invented
            };
            let first = tape.shift((offset, leaf), repair.token);
            let ops = std::iter::successors(first, |op| op.neighbour(Forward));
            for shift in ops
                .filter(|op| op.token().is_some())
                .take(repair.inserted.max(1))
            {
                flaws.add(shift, damage, is_written);
            }
        }
    }
    let mut broken = BTreeSet::new();
    while let Some((number, node)) = flaws.parents.pop_first() {
        let OpKind::Reduce(id, mask) = node.op().kind() else {
            continue;
        };
        let children = flaws.children(&rules, node, id, mask);
        let Verdict { is_written, damage } = Verdict::new(&rules, id, &children);
        let rule = rules.rule_of(id);
        if damage.is_none_or(|damage| damage == Damage::Invented) {
            broken.insert(number);
        }
        let damage = damage.unwrap_or(match children.first() {
            Some(earlier) if rules.extends_repetition(id) && !earlier.is_absent() => {
                Damage::Patched
            }
            _ if rules.error_variant(rule).is_some() => Damage::Patched,
            _ => Damage::Absent,
        });
        let flaw = Flaw {
            at: number,
            damage,
            is_written,
        };
        if rules.may_mind(rule, flaw) {
            flaws.add(node, damage, is_written);
        }
    }
    broken
}

/// Both go by the numbers of the ops.
#[derive(Default)]
struct Flaws<'d> {
    known: BTreeMap<usize, Flaw>,
    /// The reductions that take a child with a flaw, and are yet to be judged.
    parents: BTreeMap<usize, Cursor<'d>>,
}

impl<'d> Flaws<'d> {
    fn add(&mut self, child: Cursor<'d>, damage: Damage, is_written: bool) {
        let at = child.number();
        self.known.insert(
            at,
            Flaw {
                at,
                damage,
                is_written,
            },
        );
        self.parents
            .extend(child.taken_by().map(|parent| (parent.number(), parent)));
    }

    fn children(
        &self,
        rules: &Rules<'_>,
        node: Cursor<'d>,
        id: ProductionId,
        mask: u32,
    ) -> Vec<Child> {
        let slots: Vec<_> = rules.slots(id, mask).collect();
        // They are found from the last back.
        let (mut found, mut deferred) = (Vec::new(), None);
        let mut next = node.neighbour(Backward);
        while let Some(op) = next.filter(|_| found.len() < slots.len()) {
            next = match op.op().kind() {
                OpKind::Shift(_) | OpKind::Reduce(..) => {
                    found.push(op);
                    op.before_subtree()
                }
                kind => {
                    if let OpKind::Defer(count) = kind {
                        deferred = Some(count);
                    }
                    op.neighbour(Backward)
                }
            };
        }
        found.reverse();
        if let Some(count) = deferred.filter(|&count| count < found.len()) {
            found[..=count].rotate_left(1);
        }
        let child = |(slot, op): (_, Cursor<'d>)| {
            Child::new(slot, self.known.get(&op.number()).copied(), || {
                op.has_text()
            })
        };
        slots.into_iter().zip(found).map(child).collect()
    }
}
