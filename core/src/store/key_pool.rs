//! Copies of keys, for the methods that move keys between ranks while the items stay.

use crate::base::memory::{Buffer, Memory, OutOfMemory, growth};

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
    pub staying: usize,
}

impl<'m> KeyPool<'m> {
    pub fn new(memory: &mut Memory<'m>, keep: usize) -> Self {
        let limit = keep + keep / SLACK_DIVISOR + SLACK_KEYS;
        Self { keys: memory.buffer(limit as u64), needed: keep + 1, limit, staying: 0 }
    }

    /// Makes room for `keys` keys or as many as a pool holds, and returns how many that is.
    pub fn reserve(&mut self, keys: usize) -> Result<usize, OutOfMemory> {
        if keys > self.keys.capacity() {
            self.keys.reserve(growth(keys, SLACK_KEYS, self.limit, LAST_STEP))?;
        }
        Ok(keys.min(self.limit))
    }

    #[inline]
    pub fn push(&mut self, key: u64) -> Result<(), OutOfMemory> {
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

    /// Moves the next keys that `leave` to `out`. Returns how many, and whether they were the last.
    pub fn take_leaving(&mut self, leave: impl Fn(u64) -> bool, out: &mut [u64]) -> (usize, bool) {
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
        (count, self.staying == len)
    }
}
