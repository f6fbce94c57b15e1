//! Weights a row at a time, for a loop whose lanes must not depend on the layout.

use super::vector::LANES;
use crate::input::array::{Lines, OnGrid};
use crate::input::column::{Column, Real};

pub trait Rows {
    /// The address of the next [`LANES`] weights. It may be read until the next call, if there were so many left.
    fn next_row(&mut self) -> *const u8;
}

/// The rows have the stride of the column.
pub struct ColumnRows {
    next: *const u8,
    /// In bytes. They wrap.
    step: usize,
}

impl ColumnRows {
    #[inline(always)]
    pub fn new<W>(weights: Column<'_, W>) -> Self {
        Self { next: weights.address(0), step: weights.stride().wrapping_mul(LANES) }
    }
}

impl Rows for ColumnRows {
    #[inline(always)]
    fn next_row(&mut self) -> *const u8 {
        let row = self.next;
        self.next = row.wrapping_add(self.step);
        row
    }
}

/// The rows are packed. One that lies within a packed line is read in place, and any other is copied together first.
pub struct GridRows<'a, W> {
    lines: Lines<'a, W>,
    /// The next rows that are read in place, and their number.
    in_place: ColumnRows,
    rows_in_place: usize,
    /// What follows those in their line.
    rest: Column<'a, W>,
    copy: [W; LANES],
}

impl<'a, W: Real> GridRows<'a, W> {
    /// Panics if there are no weights.
    #[inline(always)]
    pub fn new(weights: OnGrid<'a, W>) -> Self {
        let mut lines = weights.lines();
        let rest = lines.next().unwrap();
        Self { lines, in_place: ColumnRows::new(rest), rows_in_place: 0, rest, copy: [rest.get(0); LANES] }
    }

    #[inline(always)]
    fn copy_row(&mut self) -> *const u8 {
        let mut copied = 0;
        while copied < LANES {
            let len = self.line().len().min(LANES - copied);
            self.take(len).convert_into(&mut self.copy[copied..][..len], |weight| weight);
            copied += len;
        }
        self.copy.as_ptr().cast()
    }

    /// What is left of the present line, or else the next.
    #[inline(always)]
    fn line(&mut self) -> Column<'a, W> {
        if self.rest.is_empty() {
            self.rest = self.lines.next().unwrap();
        }
        self.rest
    }

    #[inline(always)]
    fn take(&mut self, len: usize) -> Column<'a, W> {
        let taken = self.rest.slice(0, len);
        self.rest = self.rest.slice(len, self.rest.len() - len);
        taken
    }
}

impl<W: Real> Rows for GridRows<'_, W> {
    #[inline(always)]
    fn next_row(&mut self) -> *const u8 {
        if self.rows_in_place == 0 {
            let line = self.line();
            if line.len() < LANES || !line.is_packed() {
                return self.copy_row();
            }
            self.rows_in_place = line.len() / LANES;
            self.in_place = ColumnRows::new(self.take(self.rows_in_place * LANES));
        }
        self.rows_in_place -= 1;
        self.in_place.next_row()
    }
}
