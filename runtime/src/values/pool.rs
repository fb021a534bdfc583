//! The memory of a generated arena: one [`Pool`] for each type that a tree refers to.
//!
//! Nothing here may implement `Drop`. Nodes refer to the arena that holds them, and the borrow
//! checker allows that only because `Vec` promises not to look at its items while it drops them.

use smallvec::SmallVec;
use std::cell::OnceCell;
use typed_arena::Arena;

/// The bytes of a pool's first chunk. Each later one is twice as large as the last.
const FIRST_CHUNK: usize = 1024;

/// The values of one type. It allocates nothing until it gets one.
pub struct Pool<T>(OnceCell<Arena<T>>);

impl<T> Default for Pool<T> {
    #[inline]
    fn default() -> Self {
        Self(OnceCell::new())
    }
}

impl<T> Pool<T> {
    /// Takes one value.
    #[inline(always)]
    pub fn alloc(&self, value: T) -> &T {
        self.chunks(1).alloc(value)
    }

    /// Takes the items of a repetition off their stack.
    #[inline]
    pub fn pop_items(&self, stack: &mut Vec<T>, count: usize) -> &[T] {
        self.extend(stack.drain(stack.len() - count..))
    }

    /// Takes the items of a list that was built on the heap.
    #[inline]
    pub fn alloc_vec(&self, items: Vec<T>) -> &[T] {
        self.extend(items.into_iter())
    }

    /// Takes the items of any iterator.
    #[inline]
    pub fn alloc_extend(&self, items: impl IntoIterator<Item = T>) -> &[T] {
        // The iterator may allocate here too, so it has to finish before the slice starts.
        let items: SmallVec<[T; 4]> = items.into_iter().collect();
        self.extend(items.into_iter())
    }

    #[inline(always)]
    fn extend(&self, items: impl ExactSizeIterator<Item = T>) -> &[T] {
        match items.len() {
            0 => &[],
            count => self.chunks(count).alloc_extend(items),
        }
    }

    /// The chunks. If there is none yet, the first has room for at least `count` values.
    #[inline(always)]
    fn chunks(&self, count: usize) -> &Arena<T> {
        let usual = FIRST_CHUNK / size_of::<T>().max(1);
        self.0
            .get_or_init(|| Arena::with_capacity(count.max(usual)))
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
    fn pool(&self) -> &Pool<T>;
}
