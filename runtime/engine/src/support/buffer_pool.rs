//! Keeps a small buffer from one call to the next, so that a short text pays for no allocation.

use std::cell::Cell;
use std::thread::LocalKey;

const FIRST: usize = 32;
const KEPT: usize = 1024;

pub type Spare<T> = LocalKey<Cell<Vec<T>>>;

#[inline]
pub fn take<T>(spare: &'static Spare<T>) -> Vec<T> {
    let buffer = spare.try_with(Cell::take).unwrap_or_default();
    if buffer.capacity() == 0 {
        Vec::with_capacity(FIRST)
    } else {
        buffer
    }
}

#[inline]
pub fn give<T>(spare: &'static Spare<T>, mut buffer: Vec<T>) {
    if buffer.capacity() <= KEPT {
        buffer.clear();
        _ = spare.try_with(|spare| spare.set(buffer));
    }
}
