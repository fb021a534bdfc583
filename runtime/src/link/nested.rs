//! The typed stacks of one grammar in a link, and the way by which its values leave them.

use crate::values::{Children, Failure, Reduce, Reduced, pop};
use derivant_engine::grammar::link::UseId;
use derivant_engine::grammar::{ProductionId, RuleId};
use std::cell::Cell;
use std::marker::PhantomData;
use std::rc::Rc;

/// Where the value of a used rule arrives. It waits there only until the seam's reduction runs.
pub struct Inlet<T>(Option<Rc<Cell<Option<T>>>>);

/// The other end of an [`Inlet`].
pub struct Outlet<'s, T>(Box<dyn Fn(T) + 's>, PhantomData<&'s T>);

impl<T> Inlet<T> {
    /// One that has allocated nothing yet.
    pub const UNUSED: Self = Self(None);

    /// A new way in.
    pub fn outlet<'s>(&mut self) -> Outlet<'s, T> {
        let cell = Rc::clone(self.0.get_or_insert_default());
        Outlet(Box::new(move |value| cell.set(Some(value))), PhantomData)
    }

    /// The value that has arrived.
    #[inline]
    pub fn take(&self) -> T {
        let value = self.0.as_ref().and_then(|cell| cell.take());
        value.expect("a used rule delivers its value before the seam")
    }
}

impl<'s, T> Outlet<'s, T> {
    /// An outlet for what `wrap` makes a `T` of.
    pub(crate) fn wrapping<U: 's>(self, wrap: fn(U) -> T) -> Outlet<'s, U> {
        Outlet(Box::new(move |value| (self.0)(wrap(value))), PhantomData)
    }
}

/// The stacks of some grammar, which build values of one of its rules.
pub struct Nested<'s>(pub(super) Box<dyn Stacks<'s> + 's>);

pub(super) trait Stacks<'s> {
    fn reduce(&mut self, children: &mut Children, mask: u32, production: ProductionId) -> Reduced;

    fn discard(&mut self, stack: u32, count: usize);

    fn run_closed(
        &mut self,
        children: &mut Children,
        rule: RuleId,
        bytes: &[u8],
        start: usize,
    ) -> Result<usize, Failure>;

    /// New stacks for a rule that the grammar uses.
    fn open(&mut self, used: UseId) -> Nested<'s>;

    /// Hands the rule's latest value to the outlet.
    fn deliver(&mut self);
}

/// Generated code for [`Stacks::open`].
type Open<'s, S> = fn(&mut S, u32) -> Nested<'s>;

struct ForRule<'s, S, T> {
    stacks: S,
    values: fn(&mut S) -> &mut Vec<T>,
    open: Open<'s, S>,
    outlet: Outlet<'s, T>,
}

impl<'s> Nested<'s> {
    /// `values` picks the stack on which the rule's values end up.
    #[inline]
    pub fn new<S: Reduce + 's, T>(
        stacks: S,
        values: fn(&mut S) -> &mut Vec<T>,
        open: Open<'s, S>,
        outlet: Outlet<'s, T>,
    ) -> Self {
        Self(Box::new(ForRule {
            stacks,
            values,
            open,
            outlet,
        }))
    }
}

/// Stands for the function that opens used rules, in a grammar that has none.
pub fn uses_nothing<'s, S>(_: &mut S, _: u32) -> Nested<'s> {
    unreachable!("only a seam opens a rule")
}

impl<'s, S: Reduce, T> Stacks<'s> for ForRule<'s, S, T> {
    fn reduce(&mut self, children: &mut Children, mask: u32, production: ProductionId) -> Reduced {
        self.stacks.reduce(children, mask, production)
    }

    fn discard(&mut self, stack: u32, count: usize) {
        self.stacks.discard(stack, count);
    }

    fn run_closed(
        &mut self,
        children: &mut Children,
        rule: RuleId,
        bytes: &[u8],
        start: usize,
    ) -> Result<usize, Failure> {
        self.stacks.run_closed(children, rule, bytes, start)
    }

    fn open(&mut self, used: UseId) -> Nested<'s> {
        (self.open)(&mut self.stacks, used.0)
    }

    fn deliver(&mut self) {
        (self.outlet.0)(pop((self.values)(&mut self.stacks)));
    }
}
