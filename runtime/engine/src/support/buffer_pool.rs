//! Keeps a small buffer from one call to the next, so that a short text pays for no allocation.

use std::cell::Cell;
use std::thread::LocalKey;

const FIRST: usize = 32;
const KEPT: usize = 1024;

pub type Pool<T> = LocalKey<Cell<Vec<T>>>;

#[inline]
pub fn take<T>(pool: &'static Pool<T>) -> Vec<T> {
    let buffer = pool.try_with(Cell::take).unwrap_or_default();
    if buffer.capacity() == 0 {
        Vec::with_capacity(FIRST)
    } else {
        buffer
    }
}

#[inline]
pub fn give<T>(pool: &'static Pool<T>, mut buffer: Vec<T>) {
    if buffer.capacity() <= KEPT {
        buffer.clear();
        _ = pool.try_with(|pool| pool.set(buffer));
    }
}
