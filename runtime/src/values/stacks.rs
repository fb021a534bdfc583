//! What generated reductions do with their typed stacks.

/// Makes room for a value before it is built. The push after it then cannot fail, so the value is
/// written in place and not copied there.
#[inline(always)]
pub fn make_room<T>(stack: &mut Vec<T>) {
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
    while stack.len() == stack.capacity() {
        grow(stack);
    }
}

/// Takes the latest value off its stack.
#[inline(always)]
pub fn pop<T>(stack: &mut Vec<T>) -> T {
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
#[inline(always)]
pub fn pop_items<T>(stack: &mut Vec<T>, count: usize) -> Vec<T> {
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

/// Drops the latest values of a stack.
pub fn discard<T>(stack: &mut Vec<T>, count: usize) {
    stack.truncate(stack.len() - count);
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
