//! Keys that depend on seed, ID and weight alone.
//!
//! Block by block, a kernel marks the items that are *near* the threshold. Only those get a key.

use super::{Candidate, Findings, Tally};
use crate::batch::{Batch, IdSource, Weights};
use crate::column::Column;
use crate::kernel::{BLOCK, Engine, Filter, FilterIds, Found, LANES};
use crate::key;
use crate::memory::OutOfMemory;
use crate::random::{exponential_of, mix};
use core::ops::Range;

/// The key of an item with a positive finite weight. Checkpoints hold such keys, so this function must never change.
#[inline]
pub fn key_of(salt: u64, id: u64, weight: f64) -> u64 {
    key::quotient(exponential_of(mix(id.wrapping_add(salt))), weight)
}

/// Room for a block that is not packed as the kernel needs it. Each array is made when it is first needed.
#[derive(Default)]
struct Copies {
    weights: Option<[f64; BLOCK]>,
    ids: Option<[u64; BLOCK]>,
}

/// When to try the kernel's quicker test, which is wasted if it fails. It does so where candidates are frequent, or where
/// a few weights are far above the others.
#[derive(Default)]
struct Pause {
    /// The blocks that still go without it.
    left: u32,
    /// It doubles with each failure in a row.
    length: u32,
}

impl Pause {
    /// A failed test then adds at most 3%.
    const LONGEST: u32 = 32;

    fn after(&mut self, found: Found) {
        if self.left > 0 {
            self.left -= 1;
        } else if found == Found::NoneQuickly {
            self.length = 0;
        } else {
            self.left = self.length;
            self.length = (2 * self.length).clamp(1, Self::LONGEST);
        }
    }
}

#[inline(never)]
pub fn scan(
    engine: Engine,
    salt: u64,
    batch: &Batch<'_>,
    indices: Range<u64>,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let mut copies = Copies::default();
    let mut pause = Pause::default();
    let mut start = indices.start;
    while start < indices.end {
        // The kernel is quickest on consecutive IDs whose salted values start at a multiple of the block.
        let past_multiple = match batch.ids.source {
            IdSource::From(first) if indices.end - indices.start > 4 * BLOCK as u64 => {
                (first + start).wrapping_add(salt) % BLOCK as u64
            }
            _ => 0,
        };
        let len = (indices.end - start).min(BLOCK as u64 - past_multiple);
        let whole_rows = len - len % LANES as u64;
        if whole_rows > 0 {
            filter(engine, salt, batch, start..start + whole_rows, &mut copies, &mut pause, found)?;
        }
        for index in start + whole_rows..start + len {
            let weight = batch.weights.get(index);
            if found.tally.admit(index, weight) {
                found.push(candidate(salt, batch, index, weight))?;
            }
        }
        start += len;
    }
    Ok(())
}

#[inline]
fn candidate(salt: u64, batch: &Batch<'_>, index: u64, weight: f64) -> Candidate {
    Candidate { index, key: key_of(salt, batch.ids.get(index), weight), weight }
}

/// Takes the near items from whole rows, of which there are at most a block.
#[inline]
fn filter(
    engine: Engine,
    salt: u64,
    batch: &Batch<'_>,
    indices: Range<u64>,
    copies: &mut Copies,
    pause: &mut Pause,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let (start, len) = (indices.start, (indices.end - indices.start) as usize);
    let (ids, offset) = packed_ids(batch, start, len, &mut copies.ids);
    let mut near = [0u16; BLOCK / LANES];
    let (summary, near_items) = engine.run(Filter {
        weights: packed_weights(batch.weights, start, len, &mut copies.weights),
        ids,
        salt: salt.wrapping_add(offset),
        rate: found.rate,
        sparse: pause.left == 0,
        near: &mut near[..len / LANES],
    });
    if summary.is_valid() {
        found.tally.weight += summary.total;
    } else {
        indices.for_each(|index| _ = found.tally.admit(index, batch.weights.get(index)));
    }
    pause.after(near_items);
    if near_items != Found::Some {
        return Ok(());
    }

    // The indices are collected first, so that the branches on the masks do not hold up the logarithms.
    const ROWS_A_WORD: usize = u64::BITS as usize / LANES;
    let (mut offsets, mut count) = ([0u16; BLOCK], 0);
    for (word, masks) in near.as_chunks::<ROWS_A_WORD>().0.iter().enumerate() {
        let mut bits = masks.iter().rfold(0, |bits, &mask| bits << LANES | u64::from(mask));
        while bits != 0 {
            offsets[count] = (word as u32 * u64::BITS + bits.trailing_zeros()) as u16;
            count += 1;
            bits &= bits - 1;
        }
    }
    for &offset in &offsets[..count] {
        let index = start + u64::from(offset);
        let weight = batch.weights.get(index);
        if Tally::default().admit(index, weight) {
            found.push(candidate(salt, batch, index, weight))?;
        }
    }
    Ok(())
}

/// Weights as packed doubles: in place, or else in `copy`, which for uniform sampling holds ones.
fn packed_weights<'a>(all: Weights<'a>, start: u64, len: usize, copy: &'a mut Option<[f64; BLOCK]>) -> Column<'a, f64> {
    let start = start as usize;
    if let Weights::F64(weights) = all
        && let Some(packed) = weights.slice(start, len).packed()
    {
        return packed;
    }
    let copy = &mut copy.get_or_insert_with(|| [1.0; BLOCK])[..len];
    match all {
        Weights::Uniform => {}
        Weights::F64(weights) => weights.slice(start, len).copy_into(copy),
        Weights::F32(weights) => weights.slice(start, len).copy_into(copy),
    }
    Column::from(&*copy)
}

/// IDs in place, or else in `copy`, and the offset that they still lack.
fn packed_ids<'a>(
    batch: &Batch<'a>,
    start: u64,
    len: usize,
    copy: &'a mut Option<[u64; BLOCK]>,
) -> (FilterIds<'a>, u64) {
    let room = |copy: &'a mut Option<[u64; BLOCK]>| &mut copy.get_or_insert_with(|| [0; BLOCK])[..len];
    let listed = match batch.ids.source {
        IdSource::From(first) => return (FilterIds::From(first + start), 0),
        IdSource::U64(ids) => {
            let ids = ids.slice(start as usize, len);
            ids.packed().unwrap_or_else(|| {
                let copy = room(copy);
                ids.copy_into(copy);
                Column::from(&*copy)
            })
        }
        IdSource::U32(ids) => {
            let copy = room(copy);
            ids.slice(start as usize, len).copy_into(copy);
            Column::from(&*copy)
        }
    };
    (FilterIds::Listed(listed), batch.ids.offset)
}
