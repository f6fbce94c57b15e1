//! A rank's own items as they appear in a sample: in draw order, and with their inclusions.

use super::stream::Shape;
use crate::base::cpu::prefetch_far;
use crate::kernel::{INCLUSION_BLOCK as BLOCK, Inclusions};
use crate::law::inclusion::Item;
use crate::law::key::Key;
use crate::reservoir::{Record, Records};

/// An item without its payload: its key, its ID, and the bits of its weight and its inclusion. The root could work out
/// the last, but all other ranks have more time for that.
pub type Fields = [u64; FIELDS];

pub const FIELDS: usize = 4;

/// Ends a stream. No item has this key, and it comes after all that do.
pub const END: Fields = [Key::INFINITE.to_bits(), 0, 0, 0];

#[inline(always)]
pub fn item_of(&[_, id, weight, inclusion]: &Fields) -> Item {
    Item { id, weight: f64::from_bits(weight), inclusion: f64::from_bits(inclusion) }
}

/// Payloads lie in no order, so each is a cache miss. They are asked for this many rows ahead, which is about as many
/// misses as a core can have under way.
pub const AHEAD: usize = 24;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub fields: Fields,
    pub payload: &'a [u8],
}

impl Row<'_> {
    const END: Self = Self { fields: END, payload: &[] };

    /// Asks the cache for both ends of the payload.
    #[inline(always)]
    pub fn prefetch(&self) {
        let bytes = self.payload.as_ptr_range();
        prefetch_far(bytes.start);
        prefetch_far(bytes.end.wrapping_sub(1));
    }
}

/// Turns records into rows, a block at a time, so that their inclusions can be worked out in vectors. Rows with the
/// fields [`END`] follow the last record without end.
pub struct Rows<'a> {
    records: Records<'a>,
    shape: Shape,
    /// What was left of the last block, and a new one.
    rows: [Row<'a>; AHEAD + BLOCK],
    next: usize,
}

impl<'a> Rows<'a> {
    /// Reads nothing yet: sorting a bucket beneath this frame would exceed the limit on the stack.
    pub fn new(records: Records<'a>, shape: Shape) -> Self {
        Self { records, shape, rows: [Row::END; _], next: AHEAD + BLOCK }
    }

    /// The next rows, which are more than [`AHEAD`].
    #[inline(always)]
    pub fn at_hand(&mut self) -> &[Row<'a>] {
        if self.next >= BLOCK {
            self.read_block();
            self.next -= BLOCK;
        }
        &self.rows[self.next..]
    }

    /// Passes over what is [at hand](Self::at_hand), but for this many rows.
    #[inline(always)]
    pub fn leave(&mut self, rows: usize) {
        self.next = self.rows.len() - rows;
    }

    /// Shows all rows before the end, unless `visit` fails.
    #[inline(always)]
    pub fn try_for_each<E>(&mut self, mut visit: impl FnMut(&Fields, &[u8]) -> Result<(), E>) -> Result<(), E> {
        let with_payloads = self.shape.payload_size > 0;
        loop {
            let rows = self.at_hand();
            for (row, later) in rows.iter().zip(&rows[AHEAD..]) {
                if row.fields[0] == END[0] {
                    return Ok(());
                }
                if with_payloads {
                    later.prefetch();
                }
                visit(&row.fields, row.payload)?;
            }
            self.leave(AHEAD);
        }
    }

    #[inline(never)]
    fn read_block(&mut self) {
        self.rows.copy_within(BLOCK.., 0);
        let block = &mut self.rows[AHEAD..];
        let payload_size = self.shape.payload_size;
        let mut weights = [1.0; BLOCK];
        let mut len = 0;
        for ((row, own_weight), record) in block.iter_mut().zip(&mut weights).zip(&mut self.records) {
            let Record { key, id, weight, payload } = record;
            *row = Row { fields: [key.to_bits(), id, weight.to_bits(), 0], payload: &payload[..payload_size] };
            *own_weight = weight;
            len += 1;
        }
        self.shape.runner.run(Inclusions { rate: self.shape.rate, weights: &mut weights });
        for (Row { fields: [.., bits], .. }, inclusion) in block.iter_mut().zip(weights) {
            *bits = inclusion.to_bits();
        }
        block[len..].fill(Row::END);
    }
}
