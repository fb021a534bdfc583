//! A worker's side: runs what it may of a chunk's reductions, and writes a script of the rest.
//!
//! Invariant: the children from `floor` up are those that the join would have on top of its stack at
//! this op, and their values are those above `scripted`. All below is in the script already.

use super::depot::{Stacks, Supplier};
use super::{Script, Step};
use crate::values::Children;
use derivant_engine::grammar::{Op, OpKind, ProductionId};
use derivant_engine::memo::{self, Memo, OpList};
use derivant_engine::parser::{PlainSink, Target};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use derivant_engine::tape::{Refused, Sink};

/// More children than any chunk has, so that a reduction which needs them is left to the join.
const IMPURE: u32 = u32::MAX / 2;

/// What all the workers of a parse need in order to build.
pub(crate) struct Workshop<'a> {
    supplier: &'a dyn Supplier,
    /// For each production, its children that are not optional, or [`IMPURE`].
    required: Vec<u32>,
    max_depth: usize,
}

impl<'a> Workshop<'a> {
    pub(super) fn new(supplier: &'a dyn Supplier, memo: &Memo, options: &Options) -> Self {
        let required = |production| match supplier.is_pure(production) {
            true => memo.bnf.arity(production, 0) as u32,
            false => IMPURE,
        };
        let productions = (0..memo.grammar.productions.len() as u32).map(ProductionId);
        Self {
            supplier,
            required: productions.map(required).collect(),
            // A worker may drop what it builds. A higher limit speaks only for the caller's stack.
            max_depth: options.depth_limit().min(Options::new().depth_limit()),
        }
    }

    /// Calls `work` with a recorder for this thread.
    pub(crate) fn with_recorder(&self, mut work: impl FnMut(&mut Recorder<'_>)) {
        self.supplier.with_stacks(&mut |stacks| {
            work(&mut Recorder {
                required: &self.required,
                scripted: stacks.heights().to_vec(),
                stacks,
                children: Children::new(self.max_depth, 0),
                floor: 0,
                steps: Vec::new(),
                has_failed: false,
            });
        });
    }
}

/// Makes the scripts of one chunk after another.
pub(crate) struct Recorder<'a> {
    required: &'a [u32],
    stacks: &'a mut dyn Stacks,
    children: Children,
    /// The child infos that the script has so far.
    floor: usize,
    /// For each stack, the values that the script has so far.
    scripted: Vec<usize>,
    steps: Vec<Step>,
    has_failed: bool,
}

impl Recorder<'_> {
    /// The script of the ops that `derive` gives its target, for a chunk that starts at `start`.
    /// `None` if a reduction has failed.
    pub(crate) fn record<T>(
        &mut self,
        start: usize,
        derive: impl FnOnce(&mut dyn Target) -> T,
    ) -> (T, Option<Script>) {
        self.children.cursor = start;
        let result = derive(self);
        if !self.has_failed {
            self.flush();
        }
        let script = Script {
            steps: self.steps.drain(..).collect(),
            infos: self.children.infos.drain(..).collect(),
            values: self.stacks.deposit(),
        };
        self.floor = 0;
        self.scripted.fill(0);
        let has_failed = std::mem::take(&mut self.has_failed);
        (result, (!has_failed).then_some(script))
    }

    /// Adds to the script all that has been built since its last step.
    fn flush(&mut self) {
        let count = self.children.infos.len() - self.floor;
        self.floor += count;
        let cursor = self.children.cursor;
        self.steps.push(Step::Children { count, cursor });
        if count == 0 {
            return;
        }
        let stacks = self.stacks.heights().iter().zip(&mut self.scripted);
        for (stack, (&height, scripted)) in (0..).zip(stacks) {
            if height != *scripted {
                let count = height - std::mem::replace(scripted, height);
                self.steps.push(Step::Values { stack, count });
            }
        }
    }

    #[inline(never)]
    fn leave_to_join(&mut self, production: ProductionId, mask: u32) {
        self.flush();
        self.steps.push(Step::Reduce(production, mask));
    }
}

impl PlainSink for Recorder<'_> {}

impl Sink for Recorder<'_> {
    #[inline(always)]
    fn output(&mut self, ops: OpList<'_>, next: usize) -> Result<(), Refused> {
        for op in ops.iter() {
            let OpKind::Reduce(production, mask) = op.kind() else {
                self.children.cursor = next;
                continue;
            };
            let arity = self.required[production.index()] + mask.count_ones();
            if self.children.infos.len() - self.floor < arity as usize {
                self.leave_to_join(production, mask);
            } else if (self.stacks.reduce(&mut self.children, mask, production)).is_err() {
                self.has_failed = true;
                return Err(Refused);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn shift(&mut self, _: Op, span: Span) {
        self.children.shift(span);
    }

    #[inline(always)]
    fn shift_text(&mut self, _: memo::Step<'_>, span: Span) {
        self.children.shift_text(span);
    }
}
