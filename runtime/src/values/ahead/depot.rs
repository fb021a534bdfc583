//! Hands typed values from workers to the join, behind traits that name no type of a grammar.
//!
//! Only this part is compiled for each grammar. The values borrow the input, so they cannot be `Any`.
//! They wait in a [`Depot`], which knows their type, and a script holds only a [`Ticket`] for them.

use super::portable::Portable;
use crate::values::{Children, Failure, Reduce};
use derivant_engine::grammar::ProductionId;
use std::sync::{Mutex, PoisonError};

/// Names the values of one chunk.
#[derive(Clone, Copy)]
pub(super) struct Ticket(usize);

/// The stacks of the calling thread, and the means to make more.
pub struct Crew<'a> {
    pub(super) own: &'a mut dyn Stacks,
    pub(super) supplier: &'a dyn Supplier,
}

/// What all threads share.
pub(super) trait Supplier: Sync {
    /// See [`Portable::is_pure`].
    fn is_pure(&self, production: ProductionId) -> bool;

    /// Calls `work` with empty stacks.
    fn with_stacks(&self, work: &mut dyn FnMut(&mut dyn Stacks));
}

/// The stacks of one thread.
pub(super) trait Stacks {
    fn as_reduce(&mut self) -> &mut dyn Reduce;

    /// [`Reduce::reduce`], without a second dynamic call.
    fn reduce(
        &mut self,
        children: &mut Children,
        mask: u32,
        production: ProductionId,
    ) -> Result<(), Failure>;

    /// The length of each stack.
    fn heights(&mut self) -> &[usize];

    /// Moves all the values into the depot.
    fn deposit(&mut self) -> Ticket;

    /// Fetches a chunk's values from the depot, for [`adopt`](Self::adopt).
    fn collect(&mut self, ticket: Ticket);

    /// Pushes the next values of that chunk on their stack.
    fn adopt(&mut self, stack: u32, count: usize);
}

/// Calls `parse`, and then drops the values that it has not adopted.
pub(super) fn lend<S: Portable + Send>(
    stacks: &mut S,
    empty: &(dyn Fn() -> S + Sync),
    parse: &mut dyn FnMut(Crew<'_>),
) {
    let depot = Depot {
        empty,
        chunks: Mutex::new(Vec::new()),
    };
    parse(Crew {
        own: &mut Typed::new(stacks, &depot),
        supplier: &depot,
    });
}

struct Depot<'a, S> {
    empty: &'a (dyn Fn() -> S + Sync),
    /// The values of each chunk, in reverse, so that they pop in the order of the text.
    chunks: Mutex<Vec<S>>,
}

impl<S: Portable + Send> Supplier for Depot<'_, S> {
    fn is_pure(&self, production: ProductionId) -> bool {
        S::is_pure(production)
    }

    fn with_stacks(&self, work: &mut dyn FnMut(&mut dyn Stacks)) {
        work(&mut Typed::new(&mut (self.empty)(), self));
    }
}

struct Typed<'a, S> {
    stacks: &'a mut S,
    depot: &'a Depot<'a, S>,
    /// What is left of the chunk that was collected last.
    collected: S,
    heights: Vec<usize>,
}

impl<'a, S: Portable> Typed<'a, S> {
    fn new(stacks: &'a mut S, depot: &'a Depot<'a, S>) -> Self {
        Self {
            stacks,
            depot,
            collected: (depot.empty)(),
            heights: vec![0; S::STACKS],
        }
    }
}

impl<S: Portable> Stacks for Typed<'_, S> {
    fn as_reduce(&mut self) -> &mut dyn Reduce {
        self.stacks
    }

    fn reduce(
        &mut self,
        children: &mut Children,
        mask: u32,
        production: ProductionId,
    ) -> Result<(), Failure> {
        self.stacks.reduce(children, mask, production)
    }

    fn heights(&mut self) -> &[usize] {
        self.stacks.heights(&mut self.heights);
        &self.heights
    }

    fn deposit(&mut self) -> Ticket {
        let mut reversed = (self.depot.empty)();
        self.stacks.heights(&mut self.heights);
        for (stack, &height) in (0..).zip(&self.heights) {
            self.stacks.transfer(&mut reversed, stack, height);
        }
        let mut chunks = (self.depot.chunks.lock()).unwrap_or_else(PoisonError::into_inner);
        chunks.push(reversed);
        Ticket(chunks.len() - 1)
    }

    fn collect(&mut self, Ticket(number): Ticket) {
        let mut chunks = (self.depot.chunks.lock()).unwrap_or_else(PoisonError::into_inner);
        std::mem::swap(&mut self.collected, &mut chunks[number]);
    }

    fn adopt(&mut self, stack: u32, count: usize) {
        self.collected.transfer(self.stacks, stack, count);
    }
}
