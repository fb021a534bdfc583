//! Builds a partial tree: a value from a tape that recovery has repaired.
//!
//! Each token and node that a repair touches has a [`Flaw`], which its parent looks at. A parent that
//! needs a value which is absent or invented is broken. It becomes its type's `#[error]` variant, or
//! is absent in turn, until an option or a repetition does without it. A failed action breaks its
//! node in the same way.
//!
//! For example, recovery reads `[1, ]` by inserting a number. That token is invented, so the item
//! that reads it is absent, and the list keeps only the `1`.
//!
//! # Invariants
//!
//! - The tape is a whole tree in postfix order, so every op leaves the stack of children as high as
//!   it would without flaws, and one child is left at the end.
//! - A child has its value on the typed stacks unless it is [`Damage::Absent`].
//! - Generated reductions know nothing of flaws. They run only when every value they take is there.

mod flaw;
mod rules;
mod verdict;

pub(crate) use flaw::{Damage, Flaw};
pub(crate) use rules::Rules;
pub(crate) use verdict::{Child, Verdict};

use super::children::{ChildInfo, Children, EMPTY};
use super::failure::Failure;
use super::reduce::Reduce;
use crate::chunks::LoggedError;
use derivant_engine::grammar::{OpKind, ProductionId, RuleId, Values};
use derivant_engine::memo::Memo;
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;
use flaw::Flaws;
use smallvec::SmallVec;

/// A whole tape whose deferred matches are in place, and its repairs.
pub(crate) struct Repaired<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) tape: &'a Tape,
    pub(crate) logged_errors: &'a [LoggedError],
}

/// Runs the tape's reductions, and says whether a value is left on the stacks.
pub(super) fn build(
    repaired: &Repaired<'_>,
    stacks: &mut dyn Reduce,
    children: &mut Children,
    report: &mut dyn FnMut(Failure),
) -> bool {
    let mut builder = PartialBuilder {
        memo: repaired.memo,
        rules: Rules::new(&repaired.memo.grammar),
        stacks,
        children,
        flaws: Flaws::default(),
        report,
    };
    if builder.run(repaired.tape, repaired.logged_errors).is_err() {
        return false;
    }
    debug_assert!(!builder.flaws.any_from(1), "only the root is left");
    builder.flaws.first().is_none_or(Flaw::is_usable)
}

/// The value nests too deeply, so nothing of it is kept.
struct TooDeep;

struct PartialBuilder<'a> {
    memo: &'a Memo,
    rules: Rules<'a>,
    stacks: &'a mut dyn Reduce,
    children: &'a mut Children,
    flaws: Flaws,
    report: &'a mut dyn FnMut(Failure),
}

impl PartialBuilder<'_> {
    fn run(&mut self, tape: &Tape, logged_errors: &[LoggedError]) -> Result<(), TooDeep> {
        let mut repairs = logged_errors.iter().filter(|own| !own.is_waiver).peekable();
        let mut shifted = 0;
        // The last op shifts the end of the input, which is no child.
        for op in &tape.ops[..tape.ops.len() - 1] {
            match op.kind() {
                OpKind::Shift(_) => {
                    // A repair touches the tokens that it inserted, or else the one after its gap.
                    let is_past =
                        |repair: &&LoggedError| repair.token + repair.inserted.max(1) <= shifted;
                    while repairs.next_if(is_past).is_some() {}
                    let span = tape.tokens[shifted];
                    match repairs.peek() {
                        Some(repair) if repair.token <= shifted => {
                            self.shift_repaired(shifted, span, repair)
                        }
                        _ => self.children.shift(span),
                    }
                    shifted += 1;
                }
                OpKind::Reduce(production, mask) => self.reduce(production, mask)?,
                OpKind::Lead | OpKind::Defer(_) => {
                    self.children.cursor = tape.tokens[shifted].start;
                }
                OpKind::Piece(_) => unreachable!("each piece is a token by now"),
            }
        }
        Ok(())
    }

    /// Shifts the token with this number, which `repair` touches.
    fn shift_repaired(&mut self, number: usize, span: Span, repair: &LoggedError) {
        let is_written = repair.inserted == 0;
        let damage = if is_written {
            Damage::AfterGap
        } else {
            Damage::Invented
        };
        self.flaws.push(Flaw {
            at: self.children.infos.len(),
            damage,
            is_written,
        });
        // A token that replaces text takes its place, and so does an `#[error]` variant.
        let is_first_inserted = !is_written && repair.token == number;
        let replaced = repair.deleted.filter(|_| is_first_inserted);
        self.children.shift(replaced.unwrap_or(span));
    }

    fn reduce(&mut self, id: ProductionId, mask: u32) -> Result<(), TooDeep> {
        self.stacks.advance();
        if !self.flaws.is_empty() {
            let from = self.children.infos.len() - self.memo.bnf.arity(id, mask);
            if self.flaws.any_from(from) {
                return self.reduce_flawed(id, mask, from);
            }
        }
        self.stacks
            .reduce(self.children, mask, id)
            .or_else(|failure| self.fail(id, failure))
    }

    /// A reduction whose children start at `from`, and some of which have flaws.
    fn reduce_flawed(
        &mut self,
        id: ProductionId,
        mut mask: u32,
        from: usize,
    ) -> Result<(), TooDeep> {
        let rule = self.rules.rule_of(id);
        let (children, mut infos) = self.take_children(id, mask, from);
        let Verdict { is_written, damage } = Verdict::new(&self.rules, id, &children);
        // The children that will be left out count for the node's text.
        let start = infos.iter().map(|info| info.start).min().unwrap_or(EMPTY);

        // A repetition that has lost all its items so far starts afresh.
        let extends_repetition = self.rules.extends_repetition(id);
        if extends_repetition && children[0].is_absent() {
            infos[0] = ChildInfo::no_items(start);
        }
        for child in children.iter().filter(|child| child.is_left_out()) {
            mask &= !child.slot.mask_bit;
        }
        let kept = children.iter().zip(&infos);
        let kept: SmallVec<[_; 8]> = kept.filter(|(child, _)| !child.is_left_out()).collect();

        let Some(damage) = damage else {
            self.children.infos.push(ChildInfo::no_items(start));
            if extends_repetition {
                self.discard(&kept[1..]);
                self.keep_earlier_items(rule, infos[0], is_written);
                return Ok(());
            }
            self.discard(&kept);
            return self.break_node(rule, is_written);
        };
        self.children
            .infos
            .extend(kept.iter().map(|&(_, &info)| info));
        if let Err(failure) = self.stacks.reduce(self.children, mask, id) {
            return self.fail(id, failure);
        }
        debug_assert_eq!(self.latest(), from, "a node replaces its children");
        // A reduction looks for its start no further than its first literal, which may be missing.
        if kept.first().is_some_and(|(_, first)| first.start == EMPTY) {
            self.children.infos[from].start = start;
        }
        self.note_flaw(rule, damage, is_written);
        Ok(())
    }

    /// Takes a reduction's children off the stack, each with its flaw. Their values stay.
    fn take_children(
        &mut self,
        id: ProductionId,
        mask: u32,
        from: usize,
    ) -> (SmallVec<[Child; 8]>, SmallVec<[ChildInfo; 8]>) {
        let flaws = self.flaws.take_from(from);
        let infos: SmallVec<_> = self.children.infos.drain(from..).collect();
        let child = |(at, slot): (usize, _)| {
            let flaw = flaws.iter().find(|flaw| flaw.at == at).copied();
            let info: &ChildInfo = &infos[at - from];
            Child::new(slot, flaw, || info.start != EMPTY)
        };
        let children: SmallVec<_> = (from..)
            .zip(self.rules.slots(id, mask))
            .map(child)
            .collect();
        debug_assert_eq!(children.len(), infos.len());
        (children, infos)
    }

    /// Drops the values of children whose parent is broken.
    fn discard(&mut self, children: &[(&Child, &ChildInfo)]) {
        for (child, info) in children.iter().filter(|(child, _)| !child.is_absent()) {
            match child.slot.values {
                Values::Text => {}
                Values::One(stack) => self.stacks.discard(stack, 1),
                Values::Items(stack) => self.stacks.discard(stack, info.items()),
            }
        }
    }

    /// A reduction has failed. It has replaced its children with its node, but has pushed no value.
    #[cold]
    fn fail(&mut self, id: ProductionId, failure: Failure) -> Result<(), TooDeep> {
        let is_too_deep = failure.is_too_deep();
        (self.report)(failure);
        if is_too_deep {
            return Err(TooDeep);
        }
        let rule = self.rules.rule_of(id);
        if self.rules.is_repetition(rule) {
            let earlier = self.children.infos[self.latest()].without_last_item();
            self.keep_earlier_items(rule, earlier, true);
            return Ok(());
        }
        self.break_node(rule, true)
    }

    /// The latest child is a repetition whose new item has no value. It goes back to `earlier`.
    fn keep_earlier_items(&mut self, rule: RuleId, earlier: ChildInfo, is_written: bool) {
        let at = self.latest();
        self.children.infos[at] = earlier;
        let damage = if earlier.items() == 0 {
            Damage::Absent
        } else {
            Damage::Patched
        };
        self.note_flaw(rule, damage, is_written);
    }

    /// The latest child has no value. It becomes an `#[error]` variant if it can, or else is absent.
    fn break_node(&mut self, rule: RuleId, is_written: bool) -> Result<(), TooDeep> {
        let Some(error_variant) = self.rules.error_variant(rule) else {
            self.note_flaw(rule, Damage::Absent, is_written);
            return Ok(());
        };
        // That variant's reduction takes the node's whole text as one token.
        let broken = self.children.infos.pop().expect("the node is a child");
        let end = self.children.cursor;
        self.children.shift(Span::new(broken.start.min(end), end));
        if let Err(failure) = self.stacks.reduce(self.children, 0, error_variant) {
            (self.report)(failure);
            return Err(TooDeep);
        }
        self.note_flaw(rule, Damage::Patched, is_written);
        Ok(())
    }

    /// Gives the latest child a flaw, unless no parent could mind it. Sound text after it is then
    /// built at full speed.
    fn note_flaw(&mut self, rule: RuleId, damage: Damage, is_written: bool) {
        let flaw = Flaw {
            at: self.latest(),
            damage,
            is_written,
        };
        if self.rules.may_mind(rule, flaw) {
            self.flaws.push(flaw);
        }
    }

    /// The index of the child on top of the stack.
    fn latest(&self) -> usize {
        self.children.infos.len() - 1
    }
}
