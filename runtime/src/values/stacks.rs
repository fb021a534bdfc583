//! What generated reductions do with their typed stacks.
//!
//! The user's crate compiles each of these once for each type, with all that it calls. That is much
//! of a debug build. So there they are not inlined, and take the plainest way to the same result.

use derivant_engine::error::Error;
use std::marker::PhantomData;

const IS_DEBUG: bool = cfg!(debug_assertions);

/// Names a new stack as a constant. For a struct of many stacks, a call for each would take rustc
/// quadratic time.
pub struct Empty<T>(PhantomData<T>);

impl<T> Empty<T> {
    /// The stack.
    pub const STACK: Vec<T> = Vec::new();
}

/// Makes room for a value before it is built. The push after it then cannot fail, so the value is
/// written in place and not copied there.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn make_room<T>(stack: &mut Vec<T>) -> &mut Vec<T> {
    /// As `extern "C"` it cannot unwind, so the caller need not keep its values in memory for a drop.
    #[cold]
    #[inline(never)]
    extern "C" fn grow<T>(stack: &mut Vec<T>) {
        // A first allocation by `reserve` is slower, which shows in a very short text.
        if stack.capacity() == 0 {
            *stack = Vec::with_capacity(4);
        } else {
            stack.reserve(1);
        }
    }
    while !IS_DEBUG && stack.len() == stack.capacity() {
        grow(stack);
    }
    stack
}

/// Takes the latest value off its stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn pop<T>(stack: &mut Vec<T>) -> T {
    if IS_DEBUG {
        let Some(value) = stack.pop() else {
            missing_child()
        };
        return value;
    }
    if stack.is_empty() {
        missing_child()
    }
    // `Vec::pop` would copy the value in pieces, to see whether its tag is that of `None`.
    stack.swap_remove(stack.len() - 1)
}

#[cold]
pub(super) fn missing_child() -> ! {
    unreachable!("the tape has every child of a reduction before it")
}

/// Takes the items of a repetition off their stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn pop_items<T>(stack: &mut Vec<T>, count: usize) -> Vec<T> {
    if IS_DEBUG {
        return stack.split_off(stack.len() - count);
    }
    // A box comes back in registers. A `Vec` would be read from memory right after it was written
    // there in other pieces, which stalls the processor.
    pop_boxed(stack, count).into_vec()
}

#[inline(never)]
fn pop_boxed<T>(stack: &mut Vec<T>, count: usize) -> Box<[T]> {
    /// From this many bytes on, the items keep the stack's buffer instead of being copied.
    const LARGE: usize = 1 << 14;
    let below = stack.len() - count;
    if count == 1 {
        return Box::new([pop(stack)]);
    }
    if count * size_of::<T>() < LARGE || below > count {
        return stack.split_off(below).into_boxed_slice();
    }
    let lower = stack.drain(..below).collect();
    std::mem::replace(stack, lower).into_boxed_slice()
}

/// The value of a whole parse, if that has gone well.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn built<T>(result: Result<(), Error>, stack: &mut Vec<T>) -> Result<T, Error> {
    result?;
    Ok(pop(stack))
}

/// Drops the latest values of a stack.
pub fn discard<T>(stack: &mut Vec<T>, count: usize) {
    let kept = stack.len() - count;
    while stack.len() > kept {
        stack.pop();
    }
}

/// Runs an action. Inside a closure, its `return` and `?` leave only the action.
#[inline(always)]
pub fn act<T>(action: impl FnOnce() -> T) -> T {
    action()
}

/// Applies a token's conversion. The bound tells a closure the type of its argument.
#[inline(always)]
pub fn convert<I, T>(text: I, conversion: impl FnOnce(I) -> T) -> T {
    conversion(text)
}

/// Stands for the value of a `#[reject]` alternative.
pub fn rejected<T>() -> T {
    unreachable!("a rejected alternative is always broken, so its reduction does not run")
}

#[cfg(test)]
mod tests {
    #[test]
    fn items_come_off_in_order_whichever_buffer_they_get() {
        for (below, count) in [(2, 1), (2, 3), (2, 10_000), (20_000, 10_000)] {
            let mut stack: Vec<usize> = (0..below + count).collect();
            let items = super::pop_boxed(&mut stack, count);
            assert!(items.into_iter().eq(below..below + count));
            assert!(stack.into_iter().eq(0..below));
        }
    }
}
