//! Finds known IDs again in later batches.
//!
//! The plain way is to look each ID of a batch up in a hash table. But nearly all are absent, and a look-up has
//! branches. So a [`Sieve`] goes first, which is small enough for the nearest cache and is tested without a branch.
//! Only the IDs that get through it are looked up.

use crate::base::cpu::prefetch;
use crate::base::error::Result;
use crate::base::memory::OutOfMemory;
use crate::base::random::mix;
use crate::input::array::Array;
use crate::input::batch::{Batch, IdSource, Ids};
use crate::input::column::Number;
use crate::kernel::{KernelRunner, Sieve};
use core::fmt;
use hashbrown::HashTable;

/// A set of IDs, numbered from 0 in the order of adding, that finds its members in batches. It never communicates.
///
/// To follow sampled particles, give every rank's tracker the same IDs in the same order. Each rank then finds those
/// that it holds at present.
///
/// ```
/// use tarn_core::{Batch, Config, Root, Sampler, Tracker};
///
/// let mut sampler = Sampler::new(Config::new(2, 7))?;
/// sampler.process_batch(&Batch::weighted(&[0.0, 5.0, 0.0, 1.0]).ids(&[10u64, 11, 12, 13]))?;
/// let mut tracker = Tracker::new();
/// tracker.add(sampler.gather(Root::All)?.items.iter().map(|item| item.id))?;
///
/// let mut found = Vec::new();
/// tracker.scan(&Batch::uniform(4).ids(&[13u64, 12, 11, 10]), |hit| found.push(hit.index))?;
/// assert_eq!(found, [0, 2]);
/// # Ok::<(), tarn_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Tracker {
    table: HashTable<Member>,
    sieve: Sieve,
}

/// An item of a batch whose ID is tracked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Match {
    /// Its index in the batch.
    pub index: u64,
    /// The number of its ID in the tracker.
    pub number: u64,
}

#[derive(Clone, Copy)]
struct Member {
    id: u64,
    number: u64,
}

impl Member {
    fn hash(&self) -> u64 {
        mix(self.id)
    }
}

impl Tracker {
    /// An empty tracker.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of different IDs that have been added.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether no ID has been added.
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// Gives each new ID the next number. An ID that is there keeps its number. If memory runs out, none is added.
    pub fn add(&mut self, ids: impl IntoIterator<Item = u64, IntoIter: Clone>) -> Result<()> {
        let ids = ids.into_iter();
        self.reserve(ids.clone().filter(|&id| self.find(id).is_none()).count())?;
        for id in ids {
            if self.find(id).is_none() {
                let member = Member { id, number: self.len() as u64 };
                self.table.insert_unique(member.hash(), member, Member::hash);
                self.sieve.insert(id);
            }
        }
        Ok(())
    }

    /// The number of an ID, if it is tracked.
    #[inline]
    pub fn find(&self, id: u64) -> Option<u64> {
        self.table.find(mix(id), |member| member.id == id).map(|member| member.number)
    }

    /// Shows `found` each item of the batch whose ID is tracked, in the order of the batch. It reads only the IDs.
    pub fn scan(&self, batch: &Batch<'_>, mut found: impl FnMut(Match)) -> Result<()> {
        if batch.count == 0 {
            return batch.validate_grid();
        }
        batch.validate_ids()?;
        if !self.is_empty() {
            self.scan_checked(KernelRunner::new(None)?, batch, &mut found);
        }
        Ok(())
    }

    fn scan_checked(&self, runner: KernelRunner, batch: &Batch<'_>, found: &mut dyn FnMut(Match)) {
        let mut ids = [0; Sieve::IDS_AT_ONCE];
        for start in (0..batch.count).step_by(Sieve::IDS_AT_ONCE) {
            let len = (batch.count - start).min(Sieve::IDS_AT_ONCE as u64) as usize;
            copy_ids(&batch.ids, start, &mut ids[..len]);
            let in_batch = u64::MAX >> (Sieve::IDS_AT_ONCE - len);
            let mut passed = self.sieve.sift(runner, &ids) & in_batch;
            while passed != 0 {
                let place = passed.trailing_zeros();
                passed &= passed - 1;
                if let Some(number) = self.find(ids[place as usize]) {
                    found(Match { index: start + u64::from(place), number });
                }
            }
        }
    }

    /// After this, adding that many new IDs needs no allocation. A failure changes no member.
    fn reserve(&mut self, more: usize) -> core::result::Result<(), OutOfMemory> {
        self.table.try_reserve(more, Member::hash).map_err(|_| OutOfMemory)?;
        let members = self.len() + more;
        if more > 0 && !self.sieve.suits(members) {
            self.sieve = Sieve::new(members)?;
            self.table.iter().for_each(|member| self.sieve.insert(member.id));
        }
        Ok(())
    }
}

impl fmt::Debug for Tracker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracker").field("len", &self.len()).finish_non_exhaustive()
    }
}

fn copy_ids(ids: &Ids<'_>, start: u64, out: &mut [u64]) {
    match &ids.source {
        IdSource::From(first) => out.iter_mut().enumerate().for_each(|(place, id)| *id = first + start + place as u64),
        IdSource::Stepped(first, steps) => steps.convert_into(start as usize, out, |place| first + place),
        IdSource::U64(listed) => copy_and_prefetch(listed, ids.offset, start as usize, out),
        IdSource::U32(listed) => copy_and_prefetch(listed, ids.offset, start as usize, out),
    }
}

/// The CPU does not look past the work on one block, so it is told of a later one.
fn copy_and_prefetch<I: Number>(ids: &Array<'_, I>, offset: u64, start: usize, out: &mut [u64])
where
    u64: From<I>,
{
    /// Four blocks take about as long as a load from memory.
    const AHEAD: usize = 4 * Sieve::IDS_AT_ONCE;
    /// The 64-bit IDs in a cache line.
    const LINE: usize = 8;
    if let Array::Column(ids) = ids {
        (0..Sieve::IDS_AT_ONCE).step_by(LINE).for_each(|place| prefetch(ids.address(start + AHEAD + place)));
    }
    ids.slice(start, out.len()).convert_into(out, |id| u64::from(id).wrapping_add(offset));
}
