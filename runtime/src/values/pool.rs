//! The memory of a generated arena: one [`Pool`] for each type that a tree refers to.
//!
//! Values that need no drop share one bump allocator, so a small tree is one allocation and a
//! parent lies beside its children. The others go to a typed arena for their type, which drops
//! them. Neither allocates before it gets a value.
//!
//! [`Owners`] must not implement `Drop`. Nodes refer to the arena that holds them, and the borrow
//! checker allows that only because `Vec` promises not to look at its items while it drops them.

use bumpalo::Bump;
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::mem::needs_drop;
use typed_arena::Arena;

/// The values of all the types that need no drop.
#[derive(Default)]
pub struct Plain(Bump);

/// The values of one type, if they need a drop.
pub struct Owners<T>(OnceCell<Arena<T>>);

impl<T> Default for Owners<T> {
    #[inline]
    fn default() -> Self {
        Self(OnceCell::new())
    }
}

/// Where an arena puts the values of one type.
pub struct Pool<'a, T> {
    plain: &'a Bump,
    owners: &'a OnceCell<Arena<T>>,
}

impl<'a, T> Pool<'a, T> {
    /// Both are parts of one arena.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(plain: &'a Plain, owners: &'a Owners<T>) -> Self {
        Self {
            plain: &plain.0,
            owners: &owners.0,
        }
    }

    /// Takes one value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn alloc(self, value: T) -> &'a T {
        if needs_drop::<T>() {
            self.owners.get_or_init(Arena::new).alloc(value)
        } else {
            self.plain.alloc(value)
        }
    }

    /// Takes the items of a repetition off their stack.
    #[inline]
    pub fn pop_items(self, stack: &mut Vec<T>, count: usize) -> &'a [T] {
        self.extend(stack.drain(stack.len() - count..))
    }

    /// Takes the items of a list that was built on the heap.
    #[inline]
    pub fn alloc_vec(self, items: Vec<T>) -> &'a [T] {
        self.extend(items.into_iter())
    }

    /// Takes the items of any iterator.
    #[inline]
    pub fn alloc_extend(self, items: impl IntoIterator<Item = T>) -> &'a [T] {
        const FEW: usize = 4;
        // The iterator may allocate here too, so it has to finish before the slice starts. A `Vec`
        // is collected in its own buffer, and a few items need none.
        let items = items.into_iter();
        if items.size_hint().1.is_some_and(|most| most <= FEW) {
            self.extend(items.collect::<SmallVec<[T; FEW]>>().into_iter())
        } else {
            self.alloc_vec(items.collect())
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn extend(self, items: impl ExactSizeIterator<Item = T>) -> &'a [T] {
        if items.len() == 0 {
            &[]
        } else if needs_drop::<T>() {
            self.owners.get_or_init(Arena::new).alloc_extend(items)
        } else {
            self.plain.alloc_slice_fill_iter(items)
        }
    }
}

/// Converts each item of a list whose items have parts that move into an arena.
#[inline]
pub fn map_items<T, U>(items: Vec<T>, convert: impl FnMut(T) -> U) -> Vec<U> {
    items.into_iter().map(convert).collect()
}

/// An arena whose pool number `N` is for `T`.
///
/// Without the number, two spellings of one type would give conflicting implementations.
#[diagnostic::on_unimplemented(
    message = "the arena `{Self}` has no room for `{T}`",
    note = "to make room, give its grammar a rule whose value is `&'src {T}` or `&'src [{T}]`"
)]
pub trait Holds<T, const N: usize> {
    /// That pool.
    fn pool(&self) -> Pool<'_, T>;
}
