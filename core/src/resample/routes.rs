//! Which rank sends how many copies to which. Every rank works that out alone, from the counts of all.
//!
//! A rank *keeps* its first copies and *offers* the others. The offers of all ranks lie end to end, and so do the
//! places that the ranks *want* filled. Where one rank's offer lies over another's want, there is a route:
//!
//! ```text
//! offered  |  rank 0            |  rank 1  |  rank 2  |
//! wanted   |  rank 0     |  rank 1     |  rank 2      |
//! routes   |  0 → 0      | 0 → 1| 1 → 1|1→2|  2 → 2   |
//! ```

use super::options::Placement;
use crate::base::memory::{Buffer, Memory, OutOfMemory};
use core::ops::Range;

const OFFERED: usize = 0;
const WANTED: usize = 1;

/// One end of a route.
#[derive(Clone, Copy)]
pub struct Route {
    /// The rank at the other end.
    pub rank: u32,
    pub copies: u64,
    /// For copies that arrive: those before them on this rank.
    pub start: u64,
}

/// What a rank sends and receives at one time. Either both routes lead to the rank itself, or neither does.
pub struct Step {
    pub send: Option<Route>,
    pub receive: Option<Route>,
}

pub struct Routes<'m> {
    /// For each rank, where its offer and its want end.
    ends: Buffer<'m, [u64; 2]>,
    rank: u32,
    kept: u64,
    /// The copies that this rank holds after a move, and those of all lower ranks.
    pub local_size: u64,
    pub first: u64,
}

impl<'m> Routes<'m> {
    pub fn new(memory: &mut Memory<'m>, rank: u32, ranks: u32) -> Self {
        Self { ends: memory.buffer(ranks.into()), rank, kept: 0, local_size: 0, first: 0 }
    }

    pub fn prepare(&mut self, ranks: usize) -> Result<(), OutOfMemory> {
        self.ends.reserve(ranks).map(|()| self.ends.resize(ranks, [0; 2]))
    }

    /// From the copies of each rank's items, which are `size` in all.
    pub fn lay_out(&mut self, counts: impl Iterator<Item = u64>, size: u64, placement: Placement) {
        self.ends.iter_mut().zip(counts).for_each(|(ends, count)| ends[OFFERED] = count);
        let ranks = self.ends.len() as u64;
        let (least, extra) = (size / ranks, size % ranks);
        // An extra copy saves a move if it goes to a rank that already has it. Otherwise the lowest ranks get them.
        let saves_a_move = |count: u64| placement == Placement::FewestMoves && count > least;
        let mut extra_that_saves =
            extra.min(self.ends.iter().filter(|ends| saves_a_move(ends[OFFERED])).count() as u64);
        let mut other_extra = extra - extra_that_saves;

        let (mut offered, mut wanted, mut placed) = (0, 0, 0);
        for (rank, ends) in (0..).zip(self.ends.iter_mut()) {
            let count = ends[OFFERED];
            let left = if saves_a_move(count) { &mut extra_that_saves } else { &mut other_extra };
            let balanced = least + u64::from(*left > 0);
            *left = left.saturating_sub(1);
            let (kept, local_size) = match placement {
                Placement::Stay => (count, count),
                Placement::InOrder => (0, balanced),
                Placement::FewestMoves => (count.min(balanced), balanced),
            };
            if rank == self.rank {
                (self.kept, self.local_size, self.first) = (kept, local_size, placed);
            }
            offered += count - kept;
            wanted += local_size - kept;
            placed += local_size;
            *ends = [offered, wanted];
        }
    }

    /// This rank's routes. Those that it sends along come in the order of its copies.
    ///
    /// After what it keeps, every rank goes through the distances from sender to receiver in rising order. It has at
    /// most one route out and one in at each. So no ranks wait for each other in a circle, even if nothing is buffered,
    /// and all routes to a neighbour are used at the same time.
    pub fn steps(&self) -> impl Iterator<Item = Step> + use<'_, 'm> {
        let own = Route { rank: self.rank, copies: self.kept, start: 0 };
        let keep = (self.kept > 0).then_some(Step { send: Some(own), receive: Some(own) });

        let above = |route: &Route| i64::from(route.rank) - i64::from(self.rank);
        let mut sends = self.overlaps(OFFERED, WANTED).peekable();
        let mut receives = self.overlaps(WANTED, OFFERED).rev().peekable();
        keep.into_iter().chain(core::iter::from_fn(move || {
            let next = [sends.peek().map(above), receives.peek().map(|route| -above(route))];
            let distance = next.into_iter().flatten().min()?;
            let send = sends.next_if(|route| above(route) == distance);
            Some(Step { send, receive: receives.next_if(|route| -above(route) == distance) })
        }))
    }

    fn range(&self, rank: usize, side: usize) -> Range<u64> {
        rank.checked_sub(1).map_or(0, |lower| self.ends[lower][side])..self.ends[rank][side]
    }

    /// The ranks whose range on the `other` side meets this rank's on its `own` side, from the lowest.
    fn overlaps(&self, own: usize, other: usize) -> impl DoubleEndedIterator<Item = Route> + use<'_, 'm> {
        let own = self.range(self.rank as usize, own);
        let lowest = self.ends.partition_point(|ends| ends[other] <= own.start);
        let highest = self.ends.partition_point(|ends| ends[other] < own.end);
        (lowest..=highest).filter_map(move |rank| {
            let theirs = self.range(rank, other);
            let (start, end) = (own.start.max(theirs.start), own.end.min(theirs.end));
            (start < end).then(|| Route {
                rank: rank as u32,
                copies: end - start,
                start: self.kept + start - own.start,
            })
        })
    }
}
