//! Goes through a rank's copies in order, one route after the other.

pub struct Parents<'a> {
    copies: &'a [u32],
    /// The item after the current parent.
    next: usize,
    /// The current parent's copies that no route has taken.
    left: u32,
}

impl<'a> Parents<'a> {
    pub fn new(copies: &'a [u32]) -> Self {
        Self { copies, next: 0, left: 0 }
    }

    /// The next parent's index and copies, for a route that still wants so many. Those are counted off.
    #[inline(always)]
    pub fn take(&mut self, wanted: &mut u64) -> Option<(usize, u32)> {
        if *wanted == 0 {
            return None;
        }
        while self.left == 0 {
            self.left = self.copies[self.next];
            self.next += 1;
        }
        let taken = u64::from(self.left).min(*wanted) as u32;
        self.left -= taken;
        *wanted -= u64::from(taken);
        Some((self.next - 1, taken))
    }

    /// Fills `out` with the next copies of `records`, which are counted off. For records as short as one number.
    ///
    /// A loop over each item's copies would mispredict about once an item. So each item is written a fixed number of
    /// times, and the next one overwrites what was too much.
    pub fn copy_short<T: Copy>(&mut self, records: &[T], out: &mut [T]) {
        /// With exponential weights and as many copies as items, one item in 90 has more copies.
        const AT_ONCE: usize = 4;

        let (mut next, mut left, mut rest) = (self.next, self.left as usize, out);
        while !rest.is_empty() {
            if left == 0 {
                left = self.copies[next] as usize;
                next += 1;
            }
            let (record, taken) = (records[next - 1], left.min(rest.len()));
            match rest.first_chunk_mut::<AT_ONCE>() {
                Some(places) if taken <= AT_ONCE => *places = [record; AT_ONCE],
                _ => rest[..taken].fill(record),
            }
            rest = &mut rest[taken..];
            left -= taken;
        }
        (self.next, self.left) = (next, left as u32);
    }
}
