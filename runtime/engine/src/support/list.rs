//! A stack whose clones share their items. It may be as long as a text nests deep, so nothing recurses.

use std::sync::Arc;

pub struct List<T>(Option<Arc<Cell<T>>>);

struct Cell<T> {
    item: T,
    rest: List<T>,
    /// The items from here down.
    len: usize,
}

impl<T> List<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        let len = self.0.as_ref().map_or(1, |top| top.len + 1);
        let rest = Self(self.0.take());
        self.0 = Some(Arc::new(Cell { item, rest, len }));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T>
    where
        T: Clone,
    {
        let (item, rest) = match Arc::try_unwrap(self.0.take()?) {
            Ok(cell) => (cell.item, cell.rest),
            Err(shared) => (shared.item.clone(), shared.rest.clone()),
        };
        *self = rest;
        Some(item)
    }

    #[inline]
    pub fn top(&self) -> Option<&T> {
        Some(&self.0.as_ref()?.item)
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |cell| cell.rest.0.as_deref())
            .map(|cell| &cell.item)
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// It stops at the first cell that both share.
impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        let mut pair = (&self.0, &other.0);
        while let (Some(one), Some(other)) = pair {
            if Arc::ptr_eq(one, other) {
                return true;
            }
            if one.len != other.len || one.item != other.item {
                return false;
            }
            pair = (&one.rest.0, &other.rest.0);
        }
        matches!(pair, (None, None))
    }
}

impl<T> Drop for List<T> {
    #[inline]
    fn drop(&mut self) {
        while let Some(mut cell) = self.0.take().and_then(Arc::into_inner) {
            self.0 = cell.rest.0.take();
        }
    }
}
