//! The memo's storage: a growing array of 32-bit cells that threads read without a lock.
//!
//! One writer at a time, under the memo's lock, appends records and fills in cells. Readers hold a
//! [`TableView`]. To grow, the writer copies the array into one twice as large and leaves the old
//! one in place for those who still read it.
//!
//! Invariants:
//! - A cell is written once, from zero. Zero means "not known yet", and so does a cell past the end
//!   of a view. A reader that meets one takes the lock, and with it the newest view.
//! - A record is complete before any cell points to it, so whatever a view points to is in it.

use crate::memo::run::Runs;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

const SMALLEST: usize = 1 << 12;

/// The cells in a page of memory, on most systems.
const PAGE: usize = 1 << 10;

/// The cells that are set aside for short records at a time.
const AREA: usize = 1 << 10;

/// Enough doublings to pass the memo's limit.
const SIZES: usize = 17;

pub(crate) struct Table {
    first_size: usize,
    arrays: [OnceLock<Box<[AtomicU32]>>; SIZES],
    newest: AtomicUsize,
}

impl Table {
    /// A table whose first array has at least `cells` cells.
    pub fn new(cells: usize) -> Self {
        Self {
            first_size: cells.next_power_of_two().max(SMALLEST),
            arrays: Default::default(),
            newest: AtomicUsize::new(0),
        }
    }

    #[inline]
    pub fn view(&self) -> TableView<'_> {
        TableView(
            self.arrays[self.newest.load(Ordering::Acquire)]
                .get()
                .map_or(&[], |array| array),
        )
    }
}

/// A view of the table.
#[derive(Clone, Copy)]
pub struct TableView<'t>(&'t [AtomicU32]);

impl<'t> TableView<'t> {
    #[inline(always)]
    pub fn get(self, at: usize) -> u32 {
        match self.0.get(at) {
            Some(cell) => cell.load(Ordering::Acquire),
            None => 0,
        }
    }

    /// A cell of a row or a set that this view points to.
    #[inline(always)]
    pub(crate) fn known(self, at: usize) -> u32 {
        self.0[at].load(Ordering::Acquire)
    }

    /// The cells of a record that this view points to.
    #[inline(always)]
    pub fn record(self, at: usize, len: usize) -> &'t [AtomicU32] {
        &self.0[at..at + len]
    }

    /// The fixed part of such a record.
    #[inline(always)]
    pub(crate) fn header<const N: usize>(self, at: usize) -> &'t [AtomicU32; N] {
        self.record(at, N).try_into().expect("it has `N` cells")
    }

    /// Reads a list: its length, then its members. Zero is the empty list.
    #[inline]
    pub fn list(self, at: u32) -> impl Iterator<Item = u32> + use<'t> {
        self.record(at as usize + 1, self.get(at as usize) as usize)
            .iter()
            .map(read)
    }

    /// Reads a bitmap written from [`Set::cells`](crate::support::set::Set::cells).
    #[inline]
    pub fn bit(self, bitmap: usize, member: usize) -> bool {
        self.get(bitmap + member / 32) >> (member % 32) & 1 == 1
    }
}

/// Reads a cell of a record. The load that found the record has already acquired it.
#[inline(always)]
pub fn read(cell: &AtomicU32) -> u32 {
    cell.load(Ordering::Relaxed)
}

/// Which cells are taken. It lives under the memo's lock.
#[derive(Default)]
pub(crate) struct Space {
    /// All from here on are free.
    pub used: usize,
    /// What is left of the latest area for short records. They lie close together there, and not
    /// between rows, so that they take fewer lines of the cache.
    area: Range<usize>,
}

/// The right to write. `space` makes this unique.
pub(crate) struct Writer<'t> {
    pub table: &'t Table,
    pub(crate) runs: &'t Runs,
    pub space: &'t mut Space,
}

impl Writer<'_> {
    /// Appends `len` zero cells, and returns the offset of the first.
    pub fn reserve(&mut self, len: usize) -> u32 {
        let at = self.space.used;
        self.space.used += len;
        let old = self.table.view().0;
        if self.space.used > old.len() {
            let size = self
                .space
                .used
                .next_power_of_two()
                .max(self.table.first_size);
            // The system maps these zeros only once they are touched.
            let array = bytemuck::zeroed_slice_box::<AtomicU32>(size);
            for (new, old) in array.iter().zip(&old[..at]) {
                if let value @ 1.. = read(old) {
                    new.store(value, Ordering::Relaxed);
                }
            }
            let slot = (size / self.table.first_size).ilog2() as usize;
            self.table.arrays[slot].get_or_init(|| array);
            self.table.newest.store(slot, Ordering::Release);
        }
        // A page that is read before it is written costs two faults.
        let reserved = self.table.view().record(at, len);
        for cell in reserved.iter().step_by(PAGE) {
            cell.store(0, Ordering::Relaxed);
        }
        at as u32
    }

    pub fn append(&mut self, record: &[u32]) -> u32 {
        if self.space.area.len() < record.len() {
            let len = record.len().max(AREA);
            let start = self.reserve(len) as usize;
            self.space.area = start..start + len;
        }
        let at = self.space.area.start as u32;
        self.space.area.start += record.len();
        for (cell, &value) in self.table.view().0[at as usize..].iter().zip(record) {
            cell.store(value, Ordering::Release);
        }
        at
    }

    pub(crate) fn append_list(&mut self, members: &[u32]) -> u32 {
        if members.is_empty() {
            0
        } else {
            self.append(&[&[members.len() as u32], members].concat())
        }
    }

    pub fn set(&mut self, at: usize, value: u32) {
        debug_assert!(
            [0, value].contains(&self.view().get(at)),
            "a cell is written once"
        );
        self.table.view().0[at].store(value, Ordering::Release);
    }

    pub fn view(&self) -> TableView<'_> {
        self.table.view()
    }
}

#[cfg(test)]
mod tests {
    use super::{Runs, SMALLEST, Space, Table, Writer};

    #[test]
    fn an_old_view_keeps_its_cells_and_knows_nothing_of_later_ones() {
        let table = Table::new(0);
        let mut writer = Writer {
            table: &table,
            runs: &Runs::default(),
            space: &mut Space::default(),
        };
        let early = writer.append(&[7]) as usize;
        let old = table.view();
        writer.reserve(SMALLEST);
        let late = writer.append(&[8]) as usize;
        assert_eq!([old.get(early), old.get(late)], [7, 0]);
        assert_eq!([table.view().get(early), table.view().get(late)], [7, 8]);
    }
}
