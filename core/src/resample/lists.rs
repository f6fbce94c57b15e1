//! The plan of a move as lists, for callers that carry their particles themselves.

use super::parents::Parents;
use super::routes::{Routes, Step};
use crate::base::error::Result;
use crate::base::memory::OutOfMemory;
use crate::comm::Peers;
use alloc::vec::Vec;

/// An item of this rank that goes to one rank, which may be this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[non_exhaustive]
pub struct Departure {
    /// Its index in the batch.
    pub index: u64,
    /// The copies that the receiver makes of it.
    pub copies: u32,
    /// The receiver.
    pub rank: u32,
}

/// What this rank gets from one rank, which may be this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[non_exhaustive]
pub struct Arrival {
    /// The sender's departures for this rank.
    pub parents: u64,
    /// The sum of their copies.
    pub copies: u64,
    /// The place of the first of those among this rank's copies.
    pub start: u64,
    /// The sender.
    pub rank: u32,
    /// So that C sees no padding.
    reserved: u32,
}

/// What a move would do on this rank.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// In the order of the items. Those for one rank stand together.
    pub departures: Vec<Departure>,
    /// In the order in which a move places them, one for each sender.
    pub arrivals: Vec<Arrival>,
}

impl Plan {
    /// Empty lists with all the room that [`Self::fill`] needs.
    pub(super) fn with_room(routes: &Routes<'_>, copies: &[u32]) -> Result<Self> {
        let parents = copies.iter().filter(|&&copies| copies > 0).count();
        // Each route may begin with a parent that the one before has had too.
        let steps = routes.steps().count();
        let mut plan = Self::default();
        let room = plan.departures.try_reserve_exact(parents + steps).and(plan.arrivals.try_reserve_exact(steps));
        room.map_err(|_| OutOfMemory)?;
        Ok(plan)
    }

    /// Collective: each sender tells each of its receivers the number of parents.
    pub(super) fn fill(&mut self, peers: &mut Peers<'_>, routes: &Routes<'_>, copies: &[u32]) -> Result<()> {
        let mut all = Parents::new(copies);
        for Step { send, receive } in routes.steps() {
            let before = self.departures.len();
            if let Some(mut route) = send {
                while let Some((index, copies)) = all.take(&mut route.copies) {
                    self.departures.push(Departure { index: index as u64, copies, rank: route.rank });
                }
            }
            let mut parents = (self.departures.len() - before) as u64;
            let (to, from) = (send.map(|route| route.rank), receive.map(|route| route.rank));
            if to != Some(peers.rank) {
                let write = |outbox: &mut [u64]| {
                    outbox[0] = parents;
                    1
                };
                parents = peers.send_receive(to, from, write)?[0];
            }
            if let Some(route) = receive {
                let (copies, start, rank) = (route.copies, route.start, route.rank);
                self.arrivals.push(Arrival { parents, copies, start, rank, reserved: 0 });
            }
        }
        self.arrivals.sort_unstable_by_key(|arrival| arrival.start);
        Ok(())
    }
}
