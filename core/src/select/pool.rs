//! Copies of keys, for the methods that move keys between ranks while the items stay.

use crate::base::error::Result;
use crate::base::memory::{Buffer, Memory, OutOfMemory, growth};
use crate::comm::{Peers, out_of_step};

/// Marks the last parcel of a transfer in its first word, which otherwise counts its keys.
const LAST: u64 = 1 << 63;

/// A pool has room for an eighth more than it needs, so dropping the surplus costs a few steps for each key.
const SLACK_DIVISOR: usize = 8;

/// And for this many more, so that a small pool does not drop keys all the time.
const SLACK_KEYS: usize = 256;

/// The last step of [`growth`]. While it is taken, the old block adds a third to the pool.
const LAST_STEP: usize = 3;

/// Keys in no order. A pool that is full drops all but its smallest, which are all that a selection can ask for.
pub struct KeyPool<'m> {
    pub keys: Buffer<'m, u64>,
    /// The keys that always survive: the largest sample and its threshold.
    needed: usize,
    limit: usize,
    /// During a transfer, the keys before this index are known to stay.
    staying: usize,
}

impl<'m> KeyPool<'m> {
    pub fn new(memory: &mut Memory<'m>, keep: usize) -> Self {
        let limit = keep + keep / SLACK_DIVISOR + SLACK_KEYS;
        Self { keys: memory.buffer(limit as u64), needed: keep + 1, limit, staying: 0 }
    }

    /// Makes room for `keys` keys or as many as a pool holds, and returns how many that is.
    pub fn reserve(&mut self, keys: usize) -> core::result::Result<usize, OutOfMemory> {
        if keys > self.keys.capacity() {
            self.keys.reserve(growth(keys, self.limit, LAST_STEP))?;
        }
        Ok(keys.min(self.limit))
    }

    #[inline]
    pub fn push(&mut self, key: u64) -> core::result::Result<(), OutOfMemory> {
        if self.keys.len() == self.limit {
            self.keys.select_nth_unstable(self.needed);
            self.keys.truncate(self.needed);
            self.staying = 0;
        }
        self.reserve(self.keys.len() + 1)?;
        self.keys.push(key);
        Ok(())
    }

    pub fn keep_below(&mut self, bound: u64) {
        let mut kept = 0;
        for index in 0..self.keys.len() {
            let key = self.keys[index];
            self.keys[kept] = key;
            kept += usize::from(key < bound);
        }
        self.keys.truncate(kept);
    }

    /// Sends the keys that `leave` to one rank while taking in those of another, in parcels of one message. A key that
    /// arrives must not be one to leave.
    ///
    /// If memory runs out, the transfer still runs to its end, so that no rank is left waiting, and `memory` is set.
    pub fn transfer(
        &mut self,
        peers: &mut Peers<'_>,
        (mut to, mut from): (Option<u32>, Option<u32>),
        leave: impl Fn(u64) -> bool,
        memory: &mut core::result::Result<(), OutOfMemory>,
    ) -> Result<()> {
        self.staying = 0;
        while to.is_some() || from.is_some() {
            let mut sent_all = false;
            let parcel = peers.send_receive(to, from, |parcel| {
                let count = self.take_leaving(&leave, &mut parcel[1..]);
                sent_all = self.staying == self.keys.len();
                parcel[0] = count as u64 | if sent_all { LAST } else { 0 };
                1 + count
            })?;
            to = to.filter(|_| !sent_all);
            if from.is_some() {
                let keys = parcel[1..].get(..(parcel[0] & !LAST) as usize).ok_or_else(out_of_step)?;
                *memory = memory.and_then(|()| keys.iter().try_for_each(|&key| self.push(key)));
                from = from.filter(|_| parcel[0] & LAST == 0);
            }
        }
        Ok(())
    }

    fn take_leaving(&mut self, leave: impl Fn(u64) -> bool, out: &mut [u64]) -> usize {
        let mut count = 0;
        let mut len = self.keys.len();
        while count < out.len() && self.staying < len {
            let key = self.keys[self.staying];
            if leave(key) {
                out[count] = key;
                count += 1;
                // The last key fills the gap.
                len -= 1;
                self.keys[self.staying] = self.keys[len];
            } else {
                self.staying += 1;
            }
        }
        self.keys.truncate(len);
        count
    }
}
