//! Consecutive rows of a table, which are collected until they are worth writing.

use super::room::room_for;
use super::table::{ITEM_COLUMNS, Table, item_bytes};
use crate::base::error::Result;
use crate::law::inclusion::Item;
use alloc::vec::Vec;

/// Formats that store columns apart write a piece of each for every block. This makes those pieces long, and still
/// lets a block stay in a cache.
const BLOCK_BYTES: usize = 1 << 20;

pub struct Block {
    /// The number of the first row.
    pub(super) first: u64,
    /// The most rows. Both vectors have room for them from the start.
    room: usize,
    payload_size: usize,
    items: Vec<Item>,
    /// Without gaps.
    payloads: Vec<u8>,
}

impl Block {
    /// The first block of a table whose rows come with payloads of this size.
    pub fn new(table: &Table<'_>, payload_size: usize) -> Result<Self> {
        let fitting = (BLOCK_BYTES / (size_of::<Item>() + payload_size)).max(1);
        let room = table.rows.min(fitting as u64) as usize;
        Ok(Self { first: 0, room, payload_size, items: room_for(room)?, payloads: room_for(room * payload_size)? })
    }

    pub fn is_full(&self) -> bool {
        self.items.len() == self.room
    }

    /// Begins a row. Its payload must follow.
    #[inline]
    pub fn push(&mut self, item: Item) {
        self.items.push(item);
    }

    #[inline]
    pub fn extend_payload(&mut self, bytes: &[u8]) {
        self.payloads.extend_from_slice(bytes);
    }

    /// Becomes the empty block that comes next.
    pub fn advance(&mut self) {
        self.first += self.items.len() as u64;
        self.items.clear();
        self.payloads.clear();
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = (&Item, &[u8])> {
        let size = self.payload_size;
        self.items.iter().enumerate().map(move |(row, item)| (item, &self.payloads[row * size..][..size]))
    }

    /// Shows `take` the bytes of each row in the column with this index.
    pub(super) fn column<E>(
        &self,
        table: &Table<'_>,
        index: usize,
        mut take: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        match index.checked_sub(ITEM_COLUMNS.len()) {
            None => self.items.iter().try_for_each(|item| take(ITEM_COLUMNS[index].of(&item_bytes(item)))),
            Some(field) => self.rows().try_for_each(|(_, payload)| take(table.fields[field].of(payload))),
        }
    }

    /// Room for the widest column that a block like this can have.
    pub fn room_for_a_column(&self) -> Result<Vec<u64>> {
        let words = (self.room * self.payload_size.max(8)).div_ceil(8);
        let mut room = room_for(words)?;
        room.resize(words, 0);
        Ok(room)
    }

    /// Shows `take` each column, packed in what [`Self::room_for_a_column`] gave.
    pub fn slabs(
        &self,
        table: &Table<'_>,
        room: &mut [u64],
        take: &mut dyn FnMut(Slab<'_>) -> Result<()>,
    ) -> Result<()> {
        let room: &mut [u8] = bytemuck::cast_slice_mut(room);
        for column in 0..table.columns().count() {
            let mut len = 0;
            self.column(table, column, |bytes| {
                room[len..][..bytes.len()].copy_from_slice(bytes);
                len += bytes.len();
                Result::Ok(())
            })?;
            take(Slab { column, first: self.first, rows: self.items.len() as u64, values: &room[..len] })?;
        }
        Ok(())
    }
}

/// Consecutive rows of one column, for `tarn_hdf5.h`. Not stable.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Slab<'a> {
    /// 0 for id, 1 for weight, 2 for inclusion, then the fields.
    pub column: usize,
    pub first: u64,
    pub rows: u64,
    /// Without gaps, and aligned to 8.
    pub values: &'a [u8],
}
