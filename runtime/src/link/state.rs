//! One state for the actions of all the linked grammars.

use std::cell::{RefCell, RefMut};

/// The state of a parse. An action borrows it while it runs, and no two run at once.
pub struct Shared<'s, T>(Option<&'s RefCell<&'s mut T>>);

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Shared<'_, T> {}

impl Shared<'_, ()> {
    /// For a grammar that declares no state, and so never borrows it.
    pub const NONE: Self = Self(None);
}

impl<'s, T> Shared<'s, T> {
    /// Lends the state in a cell.
    #[inline]
    pub fn new(cell: &'s RefCell<&'s mut T>) -> Self {
        Self(Some(cell))
    }

    /// The state, for one action.
    #[inline]
    pub fn borrow(self) -> RefMut<'s, &'s mut T> {
        self.0
            .expect("a grammar that declares a state is given one")
            .borrow_mut()
    }
}

/// A state that gives a used rule its state `T`. `How` only keeps the two implementations apart.
#[diagnostic::on_unimplemented(
    message = "this rule needs the state `{T}`, and the grammar that uses it has `{Self}`",
    label = "its actions share the state of this grammar",
    note = "declare `#![state({T})]`; a used rule has either no state, or that of its user"
)]
pub trait Shares<T, How>: Sized {
    /// What the used rule gets.
    fn share<'s>(state: Shared<'s, Self>) -> Shared<'s, T>;
}

/// The used rule has no state, or the same.
pub struct Unused;
pub struct Same;

impl<S> Shares<(), Unused> for S {
    fn share<'s>(_: Shared<'s, Self>) -> Shared<'s, ()> {
        Shared::NONE
    }
}

impl<S> Shares<S, Same> for S {
    fn share<'s>(state: Shared<'s, Self>) -> Shared<'s, Self> {
        state
    }
}

/// The state of a rule that a grammar without one can use.
#[diagnostic::on_unimplemented(
    message = "this rule needs the state `{Self}`, and the grammar that uses it has none",
    label = "its actions share the state of this grammar",
    note = "declare `#![state({Self})]`; a used rule has either no state, or that of its user"
)]
pub trait Stateless: Sized {
    /// What the used rule gets.
    fn none<'s>() -> Shared<'s, Self>;
}

impl Stateless for () {
    fn none<'s>() -> Shared<'s, Self> {
        Shared::NONE
    }
}
