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
}
