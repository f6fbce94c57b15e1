//! Keys that depend on seed, ID and weight alone.
//!
//! Block by block, a kernel marks the items that are *near* the threshold. Only those get a key.

use super::candidates::{Candidate, Findings, Tally};
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::batch::{Batch, IdSource, Weights};
use crate::input::column::{Column, Number};
use crate::kernel::{
    BeginHashes, BlockIds, CopyValues, HASH_BLOCK, KernelRunner, LANES, MarkNear, NearItems, RoughSum,
};
use crate::law::by_id::key_of;
use crate::law::rate::Rate;
use core::mem::MaybeUninit;
use core::ops::Range;

/// With more items left than this, a block is cut short so that the next ones are aligned. The cut costs a call of the
/// kernel, and up to a row of items that go one by one. Four blocks are a rough break-even, on which only the speed
/// depends.
const WORTH_ALIGNING: u64 = 4 * HASH_BLOCK as u64;

/// When to try the kernel's quicker test, which is wasted if it fails. It does so where candidates are frequent, or
/// where a few weights are far above the others.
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

    fn after(&mut self, near_items: NearItems) {
        if self.left > 0 {
            self.left -= 1;
        } else if near_items == NearItems::NoneQuickly {
            self.length = 0;
        } else {
            self.left = self.length;
            self.length = (2 * self.length).clamp(1, Self::LONGEST);
        }
    }
}

#[inline(never)]
pub fn scan(
    runner: KernelRunner,
    salt: u64,
    batch: &Batch<'_>,
    indices: Range<u64>,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let mut pause = Pause::default();
    let mut start = indices.start;
    while start < indices.end {
        // The kernel is quickest on consecutive IDs whose salted values start at a multiple of the block.
        let past_multiple = match batch.ids.source {
            IdSource::From(first) if indices.end - indices.start > WORTH_ALIGNING => {
                (first + start).wrapping_add(salt) % HASH_BLOCK as u64
            }
            _ => 0,
        };
        let len = (indices.end - start).min(HASH_BLOCK as u64 - past_multiple);
        let whole_rows = len - len % LANES as u64;
        if whole_rows > 0 {
            scan_block(runner, salt, batch, start..start + whole_rows, &mut pause, found)?;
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
fn scan_block(
    runner: KernelRunner,
    salt: u64,
    batch: &Batch<'_>,
    indices: Range<u64>,
    pause: &mut Pause,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let start = indices.start;
    let len = (indices.end - indices.start) as usize;
    let mut near = [0u16; HASH_BLOCK / LANES];
    let (sum, near_items) = mark(runner, salt, batch, start, found.rate, pause.left == 0, &mut near[..len / LANES]);
    if sum.is_valid() {
        found.tally.weight += sum.total;
    } else {
        indices.for_each(|index| _ = found.tally.admit(index, batch.weights.get(index)));
    }
    pause.after(near_items);
    if near_items != NearItems::Some {
        return Ok(());
    }

    // The indices are collected first, so that the branches on the masks do not hold up the logarithms.
    const ROWS_A_WORD: usize = u64::BITS as usize / LANES;
    let mut offsets = [0u16; HASH_BLOCK];
    let mut count = 0;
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

/// Runs the kernel on the rows from the item `start` on. Not inlined, so that its copies have left the stack when the
/// candidates go to the reservoir.
#[inline(never)]
fn mark(
    runner: KernelRunner,
    salt: u64,
    batch: &Batch<'_>,
    start: u64,
    rate: Rate,
    sparse: bool,
    near: &mut [u16],
) -> (RoughSum, NearItems) {
    static ONES: [f64; HASH_BLOCK] = [1.0; HASH_BLOCK];
    let (at, len) = (start as usize, near.len() * LANES);
    let mut for_weights = [MaybeUninit::uninit(); HASH_BLOCK];
    let room = &mut [MaybeUninit::uninit(); _];
    let (ids, offset) = match batch.ids.source {
        IdSource::From(first) => (BlockIds::From(first + start), 0),
        IdSource::Stepped(first, steps) => {
            (runner.run(BeginHashes { steps, cells: at..at + len, salted: salt.wrapping_add(first), room }), 0)
        }
        IdSource::U64(all) => (BlockIds::Listed(packed(runner, all.slice(at, len), room)), batch.ids.offset),
        IdSource::U32(all) => {
            (BlockIds::Listed(runner.run(CopyValues { values: all.slice(at, len), room })), batch.ids.offset)
        }
    };
    let salt = salt.wrapping_add(offset);
    let weights = match batch.weights {
        Weights::Uniform => ONES[..len].into(),
        Weights::F64(all) => packed(runner, all.slice(at, len), &mut for_weights),
        Weights::F32(all) => runner.run(CopyValues { values: all.slice(at, len), room: &mut for_weights }),
    };
    runner.run(MarkNear { weights, ids, salt, rate, sparse, near })
}

/// The values without gaps: in place, or else in `room`.
#[inline]
fn packed<'a, T: Number>(runner: KernelRunner, values: Array<'a, T>, room: &'a mut [MaybeUninit<T>]) -> Column<'a, T> {
    values.packed().unwrap_or_else(|| runner.run(CopyValues { values, room }))
}
