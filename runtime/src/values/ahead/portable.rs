//! What generated code provides so that workers can build its values, and how it asks about types.
//!
//! A macro cannot see whether a type is `Send`, or what its name stands for. So the generated code
//! lets name resolution decide: an inherent item counts where its bounds hold, and otherwise the item
//! of that name in a blanket trait does.

use super::depot::{self, Crew};
use crate::values::{Reduce, pop};
use derivant_engine::grammar::ProductionId;
use derivant_engine::support::span::Span;
use std::marker::PhantomData;

/// Typed stacks whose values can move to other stacks of the same grammar.
pub trait Portable: Reduce {
    /// The number of stacks.
    const STACKS: usize;

    /// Whether a type that the grammar constructs has a `Drop` of its own.
    fn has_drop() -> bool;

    /// Whether the reduction runs no code that could be observed, and cannot panic.
    fn is_pure(production: ProductionId) -> bool;

    /// Writes the length of each stack.
    fn heights(&self, heights: &mut [usize]);

    /// Does [`transfer`] for one stack.
    fn transfer(&mut self, to: &mut Self, stack: u32, count: usize);
}

/// Pops so many values and pushes each on `to`, which reverses their order.
pub fn transfer<T>(from: &mut Vec<T>, to: &mut Vec<T>, count: usize) {
    for _ in 0..count {
        to.push(pop(from));
    }
}

/// The stacks of the calling thread, and a function that makes empty ones.
pub struct Lender<'a, S>(pub &'a mut S, pub &'a (dyn Fn() -> S + Sync));

impl<S: Portable + Send> Lender<'_, S> {
    /// Calls `parse`, unless dropping a value could be observed.
    pub fn lend(self, parse: &mut dyn FnMut(Crew<'_>)) {
        if !S::has_drop() {
            depot::lend(self.0, self.1, parse);
        }
    }
}

/// What [`Lender::lend`] resolves to if the values are not `Send`.
pub trait NotSend: Sized {
    /// Does not call `parse`.
    fn lend(self, _parse: &mut dyn FnMut(Crew<'_>)) {}
}

impl<S> NotSend for Lender<'_, S> {}

/// Answers questions about `T`, with [`Unknown`] in scope.
pub struct TypeFacts<T: ?Sized>(PhantomData<T>);

#[expect(
    drop_bounds,
    reason = "the question is about the impl, and not about drop glue"
)]
impl<T: Drop + ?Sized> TypeFacts<T> {
    /// Whether `T` itself implements `Drop`.
    pub const HAS_DROP: bool = true;
}

impl<T: Standard + ?Sized> TypeFacts<T> {
    /// Whether no code of the user's stands behind `T`.
    pub const IS_STANDARD: bool = true;
}

/// The answers of [`TypeFacts`] where a bound does not hold.
pub trait Unknown {
    /// `T` does not implement `Drop`.
    const HAS_DROP: bool = false;
    /// `T` may be a type of the user's, or hold one.
    const IS_STANDARD: bool = false;
}

impl<T: ?Sized> Unknown for TypeFacts<T> {}

/// A type for which the user cannot have implemented `Drop` or `FromStr`. Users cannot name this trait.
pub trait Standard {}

macro_rules! standard {
    ($($ty:ty)*) => { $(impl Standard for $ty {})* };
}

standard!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64);
standard!(() bool char &str String Span);

impl<T: Standard> Standard for Box<T> {}
impl<T: Standard> Standard for Option<T> {}
impl<T: Standard> Standard for Vec<T> {}
impl<A: Standard, B: Standard> Standard for (A, B) {}
impl<A: Standard, B: Standard, C: Standard> Standard for (A, B, C) {}
impl<A: Standard, B: Standard, C: Standard, D: Standard> Standard for (A, B, C, D) {}
