//! A rank's own items as they appear in a sample: in draw order, and with their inclusions.

use super::Shape;
use crate::cpu::prefetch_far;
use crate::estimate::Item;
use crate::key::Rate;
use crate::reservoir::Record;
use core::f64::consts::LN_2;

/// The rows that are read at a time: as many as a word has bits.
const ROWS_AT_ONCE: usize = u64::BITS as usize;

#[derive(Clone, Copy, Default)]
pub struct Row<'a> {
    pub key: u64,
    pub item: Item,
    pub payload: &'a [u8],
}

/// Turns records into rows, a block at a time. The CPU overlaps the cache misses of records, and the work on
/// inclusions, only in loops whose branches it can predict, and those of a merge it cannot.
pub struct Rows<'a, I> {
    records: I,
    rate: Rate,
    with_payloads: bool,
    /// The rows from `next` to `len` are still to come.
    block: [Row<'a>; ROWS_AT_ONCE],
    next: usize,
    len: usize,
}

impl<'a, I: Iterator<Item = Record<'a>>> Rows<'a, I> {
    pub fn new(records: I, shape: Shape) -> Self {
        let with_payloads = shape.payload_size > 0;
        Self { records, rate: shape.rate, with_payloads, block: [Row::default(); ROWS_AT_ONCE], next: 0, len: 0 }
    }

    /// The next row, which stays the next.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<&Row<'a>> {
        if self.next == self.len {
            self.read_block();
        }
        self.block[..self.len].get(self.next)
    }

    #[inline(never)]
    fn read_block(&mut self) {
        let mut len = 0;
        while len < ROWS_AT_ONCE
            && let Some(Record { key, id, weight, payload }) = self.records.next()
        {
            self.block[len] = Row { key, item: Item { id, weight, inclusion: 0.0 }, payload };
            len += 1;
        }
        set_inclusions(&mut self.block[..len], self.rate, self.with_payloads);
        self.next = 0;
        self.len = len;
    }
}

/// `expm1` branches on the multiple of ln 2 that is nearest to its argument: 0, 1 or more. So the rows are taken by
/// kind, each kind being a set of bits. The order has no effect on the results.
///
/// Payloads lie in no order, so each is a cache miss. They are asked for here, where there is work to do meanwhile.
fn set_inclusions(rows: &mut [Row<'_>], rate: Rate, with_payloads: bool) {
    let mut all = 0u64;
    let mut light = 0u64;
    let mut heavy = 0u64;
    for row in rows.iter().rev() {
        let argument = rate.times(row.item.weight);
        all = all << 1 | 1;
        light = light << 1 | u64::from(argument < 0.5 * LN_2);
        heavy = heavy << 1 | u64::from(argument >= 1.5 * LN_2);
    }
    for mut kind in [light, all & !light & !heavy, heavy] {
        while kind != 0 {
            let Row { item, payload, .. } = &mut rows[kind.trailing_zeros() as usize];
            if with_payloads {
                prefetch_far(payload.as_ptr());
                prefetch_far(payload.as_ptr_range().end.wrapping_sub(1));
            }
            item.inclusion = rate.inclusion(item.weight);
            kind &= kind - 1;
        }
    }
}

impl<'a, I: Iterator<Item = Record<'a>>> Iterator for Rows<'a, I> {
    type Item = Row<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Row<'a>> {
        let row = *self.peek()?;
        self.next += 1;
        Some(row)
    }
}
