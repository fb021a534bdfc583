//! Builds a value from a tape that recovery has repaired.
//!
//! Each token and node that a repair touches has a [`Flaw`], which its parent looks at. A parent that
//! needs a value which is absent or made up is broken. It becomes its type's `#[error]` variant, or
//! is absent in turn, until an option or a repetition does without it. A failed action breaks its
//! node in the same way.

use super::children::{ChildInfo, Children, EMPTY, Failure};
use super::reduce::Reduce;
use crate::chunks::LoggedError;
use derivant_engine::error::ErrorKind;
use derivant_engine::grammar::{
    Atom, Building, Grammar, OpKind, ProductionId, RuleId, Symbol, Values,
};
use derivant_engine::memo::Memo;
use derivant_engine::support::set::Set;
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// A whole tape without deferrals, and its repairs.
pub(crate) struct Repaired<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) tape: &'a Tape,
    pub(crate) logged_errors: &'a [LoggedError],
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// It is sound, and only the text in front of it was deleted.
    AfterGap,
    /// It is sound, though its text is not.
    Patched,
    /// It is on its stack, but the text does not say that.
    Invented,
    /// It has a info, and no value.
    Absent,
}

#[derive(Clone, Copy)]
struct Flaw {
    /// The index of its info.
    at: usize,
    value: Value,
    /// Whether the text has any of its tokens.
    is_written: bool,
}

/// A child of the production that is being reduced.
struct Child {
    atom: Atom,
    flaw: Option<Flaw>,
    info: ChildInfo,
    is_read: bool,
    /// Its bit in the mask, if it is optional.
    bit: u32,
}

struct PartialBuilder<'a> {
    memo: &'a Memo,
    building: Building,
    stacks: &'a mut dyn Reduce,
    children: &'a mut Children,
    flaws: Vec<Flaw>,
    /// The rules that can be inside a value which is its text.
    in_text: OnceCell<Set>,
    report: &'a mut dyn FnMut(Failure),
}

/// The value nests too deeply.
struct Fatal;

/// Says whether a value is left on the stacks.
pub(super) fn build(
    Repaired {
        memo,
        tape,
        logged_errors,
    }: &Repaired<'_>,
    stacks: &mut dyn Reduce,
    children: &mut Children,
    report: &mut dyn FnMut(Failure),
) -> bool {
    let (building, in_text) = (memo.grammar.building, OnceCell::new());
    let mut builder = PartialBuilder {
        memo,
        building,
        stacks,
        children,
        flaws: Vec::new(),
        in_text,
        report,
    };
    if builder.run_all(tape, logged_errors).is_err() {
        return false;
    }
    builder.flaws.first().is_none_or(|root| {
        root.is_written && matches!(root.value, Value::AfterGap | Value::Patched)
    })
}

impl PartialBuilder<'_> {
    fn run_all(&mut self, tape: &Tape, logged_errors: &[LoggedError]) -> Result<(), Fatal> {
        let (mut shifted, mut logged_errors) = (0, logged_errors.iter().peekable());
        // The last op shifts the end of the input.
        for op in &tape.ops[..tape.ops.len() - 1] {
            match op.kind() {
                OpKind::Shift(_) => {
                    let is_past = |own: &&LoggedError| own.token + own.inserted.max(1) <= shifted;
                    while logged_errors.next_if(is_past).is_some() {}
                    self.shift(shifted, tape.tokens[shifted], logged_errors.peek().copied());
                    shifted += 1;
                }
                OpKind::Reduce(production, mask) => self.reduce(production, mask)?,
                OpKind::Lead | OpKind::Defer(_) => {
                    self.children.cursor = tape.tokens[shifted].start
                }
                OpKind::Piece(_) => unreachable!("each piece is a token by now"),
            }
        }
        Ok(())
    }

    fn shift(&mut self, number: usize, mut span: Span, logged: Option<&LoggedError>) {
        if let Some(logged) = logged.filter(|own| own.token <= number) {
            let is_written = logged.inserted == 0;
            // A token that replaces text takes its place, and so does an `#[error]` variant.
            let replaced = logged
                .deleted
                .filter(|_| !is_written && logged.token == number);
            let value = if is_written {
                Value::AfterGap
            } else {
                Value::Invented
            };
            span = replaced.unwrap_or(span);
            self.flaws.push(Flaw {
                at: self.children.children.len(),
                value,
                is_written,
            });
        }
        self.children.shift(span);
    }

    fn reduce(&mut self, id: ProductionId, mask: u32) -> Result<(), Fatal> {
        if let Some(flaw) = self.flaws.last() {
            let from = self.children.children.len() - self.memo.bnf.arity(id, mask);
            if flaw.at >= from {
                return self.reduce_flawed(id, mask, from);
            }
        }
        self.stacks
            .reduce(self.children, mask, id)
            .or_else(|failure| self.fail(id, failure))
    }

    /// A reduction has failed. It has left its info, and taken its children.
    #[cold]
    fn fail(&mut self, id: ProductionId, failure: Failure) -> Result<(), Fatal> {
        let (at, is_fatal) = (
            self.children.children.len() - 1,
            failure.0.kind == ErrorKind::DepthLimit,
        );
        (self.report)(failure);
        match self.building.values[self.rule(id).index()] {
            _ if is_fatal => return Err(Fatal),
            Values::Items(_) => self.keep_list(
                self.rule(id),
                at,
                self.children.children[at].one_fewer(),
                true,
            ),
            _ => self.break_node(self.rule(id), at, true)?,
        }
        Ok(())
    }

    fn reduce_flawed(&mut self, id: ProductionId, mut mask: u32, from: usize) -> Result<(), Fatal> {
        let (rule, extends) = (self.rule(id), self.extends(id));
        let mut children = self.take_children(id, mask, from);
        let value = |child: &Child| child.flaw.map(|flaw| flaw.value);
        let is_written = children.iter().any(|own| {
            own.flaw
                .map_or(own.info.start != EMPTY, |flaw| flaw.is_written)
        });
        let is_gap_only = (0..)
            .zip(&children)
            .all(|(at, own)| value(own) == (at == 0).then_some(Value::AfterGap));
        let start = children
            .iter()
            .map(|child| child.info.start)
            .min()
            .unwrap_or(EMPTY);

        children.retain(|child| {
            let is_text = self.values(child.atom) == Values::Text;
            let goes = child.bit != 0
                && (value(child) == Some(Value::Absent)
                    || (is_text && value(child) == Some(Value::Invented)));
            mask &= !if goes { child.bit } else { 0 };
            !goes
        });
        if extends && value(&children[0]) == Some(Value::Absent) {
            (children[0].info, children[0].flaw) = (ChildInfo::no_items(start), None);
        }
        let spoils = |own: &Child| {
            value(own) == Some(Value::Absent)
                || (own.is_read && value(own) == Some(Value::Invented))
        };
        if children.iter().any(spoils) || (!is_written && self.invalid(rule).is_some()) {
            let (list, others) = children.split_at(usize::from(extends));
            others
                .iter()
                .filter(|own| value(own) != Some(Value::Absent))
                .for_each(|own| self.discard(own));
            self.children.children.push(ChildInfo::no_items(start));
            match list.first() {
                Some(list) => self.keep_list(rule, from, list.info, is_written),
                None => self.break_node(rule, from, is_written)?,
            }
            return Ok(());
        }

        self.children
            .children
            .extend(children.iter().map(|child| child.info));
        if let Err(failure) = self.stacks.reduce(self.children, mask, id) {
            return self.fail(id, failure);
        }
        // A reduction looks for its start no further than its first literal, which may be missing.
        if children
            .first()
            .is_some_and(|first| first.info.start == EMPTY)
        {
            self.children.children[from].start = start;
        }
        let value = match self.building.reads[id.index()] & Building::TEXT != 0 {
            _ if is_gap_only => Value::AfterGap,
            true => Value::Invented,
            false if !is_written && !self.is_only_way(rule) => Value::Invented,
            false => Value::Patched,
        };
        self.note(
            rule,
            Flaw {
                at: from,
                value,
                is_written,
            },
        );
        Ok(())
    }

    /// Keeps a flaw, unless no parent could mind it. Sound text after it is then built at full speed.
    fn note(&mut self, rule: RuleId, flaw: Flaw) {
        let is_sound = flaw.is_written && matches!(flaw.value, Value::AfterGap | Value::Patched);
        if !is_sound
            || self
                .in_text
                .get_or_init(|| in_text(&self.memo.grammar))
                .contains(rule.index())
        {
            self.flaws.push(flaw);
        }
    }

    /// Takes the children and the flaws of a reduction's children.
    fn take_children(&mut self, id: ProductionId, mask: u32, from: usize) -> SmallVec<[Child; 8]> {
        let (reads, extends) = (self.building.reads[id.index()], self.extends(id));
        let flaws = self
            .flaws
            .split_off(self.flaws.partition_point(|flaw| flaw.at < from));
        let (mut children, mut next_bit) = (SmallVec::new(), 1);
        let symbols = self.memo.grammar.productions[id.index()].symbols.iter();
        for (slot, (symbol, atom)) in symbols
            .filter_map(|own| Some((own, own.atom()?)))
            .enumerate()
        {
            let bit = if let Symbol::Optional(_) = symbol {
                next_bit
            } else {
                0
            };
            next_bit += bit;
            if mask & bit == bit {
                let at = from + children.len();
                let slot = slot
                    .checked_sub(extends.into())
                    .map(|slot| slot.min(Building::LAST_CHILD));
                let is_read = slot.is_some_and(|slot| reads >> slot & 1 == 1);
                let flaw = flaws.iter().find(|flaw| flaw.at == at).copied();
                children.push(Child {
                    atom,
                    flaw,
                    info: self.children.children[at],
                    is_read,
                    bit,
                });
            }
        }
        self.children.children.truncate(from);
        children
    }

    /// A repetition does without its latest item.
    fn keep_list(&mut self, rule: RuleId, at: usize, list: ChildInfo, is_written: bool) {
        self.children.children[at] = list;
        let value = if list.items() == 0 {
            Value::Absent
        } else {
            Value::Patched
        };
        self.note(
            rule,
            Flaw {
                at,
                value,
                is_written,
            },
        );
    }

    /// The node whose info is the last, at `at`, has no value.
    fn break_node(&mut self, rule: RuleId, at: usize, is_written: bool) -> Result<(), Fatal> {
        let mut value = Value::Absent;
        if let Some(invalid) = self.invalid(rule) {
            let (start, end) = (self.children.children[at].start, self.children.cursor);
            self.children.children.truncate(at);
            self.children.shift(Span::new(start.min(end), end));
            self.stacks
                .reduce(self.children, 0, invalid)
                .map_err(|failure| (self.report)(failure))
                .map_err(|()| Fatal)?;
            value = Value::Patched;
        }
        self.note(
            rule,
            Flaw {
                at,
                value,
                is_written,
            },
        );
        Ok(())
    }

    fn discard(&mut self, child: &Child) {
        match self.values(child.atom) {
            Values::Text => {}
            Values::One(stack) => self.stacks.discard(stack, 1),
            Values::Items(stack) => self.stacks.discard(stack, child.info.items()),
        }
    }

    fn rule(&self, id: ProductionId) -> RuleId {
        self.memo.grammar.productions[id.index()].rule
    }

    fn values(&self, atom: Atom) -> Values {
        atom.rule()
            .map_or(Values::Text, |rule| self.building.values[rule.index()])
    }

    /// Whether the production adds an item to a repetition.
    fn extends(&self, id: ProductionId) -> bool {
        let (own, symbols) = (
            Atom::Rule(self.rule(id)),
            &self.memo.grammar.productions[id.index()].symbols,
        );
        matches!(self.values(own), Values::Items(_)) && symbols.first() == Some(&Symbol::One(own))
    }

    /// The reduction that makes the `#[error]` variant of the rule's type.
    fn invalid(&self, rule: RuleId) -> Option<ProductionId> {
        let own = self.building.values[rule.index()];
        self.building
            .invalid
            .iter()
            .find(|&&(stack, _)| Values::One(stack) == own)
            .map(|found| found.1)
    }

    /// Whether a match of the rule takes no choice: it has one production, and is no choice of another.
    /// A repetition has only one way to start.
    fn is_only_way(&self, rule: RuleId) -> bool {
        if let Values::Items(_) = self.building.values[rule.index()] {
            return true;
        }
        let productions = self.memo.grammar.productions.iter();
        let hands_on = |symbols: &[Symbol]| symbols.contains(&Symbol::One(Atom::Rule(rule)));
        productions
            .filter(|own| own.rule == rule || (!own.reduces && hands_on(&own.symbols)))
            .count()
            == 1
    }
}

/// The rules under the productions whose value is their text.
fn in_text(grammar: &Grammar) -> Set {
    let mut rules = Set::default();
    loop {
        let productions = grammar.productions.iter().zip(grammar.building.reads);
        let inside = productions.filter(|(own, reads)| {
            *reads & Building::TEXT != 0 || rules.contains(own.rule.index())
        });
        let children = inside
            .flat_map(|(own, _)| own.children(u32::MAX))
            .filter_map(|atom| Some(atom.rule()?.index()));
        let children: Set = children.collect();
        if !rules.add_all(&children) {
            return rules;
        }
    }
}
