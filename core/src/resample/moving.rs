//! Carries records along the routes.
//!
//! Each parent travels once: its number of copies in four bytes, then its record. That stream is cut into pieces of the
//! longest message, so a record may have any size, and a move needs no memory of its own. A number is never cut. Where
//! less than one fits, the piece ends early.

use super::parents::Parents;
use super::routes::{Route, Routes, Step};
use crate::base::error::Result;
use crate::comm::{Peers, out_of_step};
use bytemuck::{cast_slice, cast_slice_mut};

const NUMBER: usize = size_of::<u32>();

/// Collective. `records` has one of `size` bytes for each of the `copies`, and `out` has room for this rank's.
pub fn carry(
    peers: &mut Peers<'_>,
    routes: &Routes<'_>,
    copies: &[u32],
    records: &[u8],
    size: usize,
    out: &mut [u8],
) -> Result<()> {
    let (rank, words) = (peers.rank, peers.max_words());
    let mut parents = Parents::new(copies);
    for Step { send, receive } in routes.steps() {
        let wanted = send.map_or(0, |route| route.copies);
        let mut packer = Packer { parents: &mut parents, wanted, records, size, unsent: &[] };
        let place = |route: Route| route.start as usize * size..(route.start + route.copies) as usize * size;
        let out = &mut out[receive.map_or(0..0, place)];
        if send.is_some_and(|route| route.rank == rank) {
            packer.copy_to(out);
            continue;
        }

        let mut unpacker = Unpacker { out, size, copies: 0, filled: 0 };
        let (mut link, room) = peers.link(2 * words);
        let (outbox, inbox) = room.split_at_mut(words);
        while !(packer.is_done() && unpacker.is_done()) {
            let to = send.filter(|_| !packer.is_done());
            let from = receive.filter(|_| !unpacker.is_done());
            let piece = packer.fill(cast_slice_mut(outbox)).div_ceil(size_of::<u64>());
            link.send_receive(to.map(|to| (to.rank, &outbox[..piece])), from.map(|from| (from.rank, &mut *inbox)))?;
            unpacker.take(cast_slice(inbox))?;
        }
    }
    Ok(())
}

/// The sender's end of a route.
struct Packer<'a, 'c> {
    parents: &'a mut Parents<'c>,
    /// The copies that are still to go.
    wanted: u64,
    records: &'a [u8],
    size: usize,
    /// What the last piece had no room for.
    unsent: &'a [u8],
}

impl<'a> Packer<'a, '_> {
    fn is_done(&self) -> bool {
        self.wanted == 0 && self.unsent.is_empty()
    }

    #[inline(always)]
    fn next(&mut self) -> Option<(&'a [u8], u32)> {
        let (index, copies) = self.parents.take(&mut self.wanted)?;
        Some((&self.records[index * self.size..][..self.size], copies))
    }

    /// For a route to the rank itself.
    fn copy_to(&mut self, out: &mut [u8]) {
        match self.size {
            4 => self.parents.copy_short::<[u8; 4]>(cast_slice(self.records), cast_slice_mut(out)),
            8 => self.parents.copy_short::<[u8; 8]>(cast_slice(self.records), cast_slice_mut(out)),
            size => {
                let mut places = out.chunks_exact_mut(size);
                while let Some((record, copies)) = self.next() {
                    places.by_ref().take(copies as usize).for_each(|place| place.copy_from_slice(record));
                }
            }
        }
    }

    /// Returns the bytes that it has written.
    fn fill(&mut self, piece: &mut [u8]) -> usize {
        let mut used = 0;
        loop {
            let (now, later) = self.unsent.split_at(self.unsent.len().min(piece.len() - used));
            piece[used..][..now.len()].copy_from_slice(now);
            used += now.len();
            self.unsent = later;
            if piece.len() - used < NUMBER {
                return used;
            }
            let Some((record, copies)) = self.next() else { return used };
            piece[used..][..NUMBER].copy_from_slice(&copies.to_ne_bytes());
            used += NUMBER;
            self.unsent = record;
        }
    }
}

/// The receiver's end of a route.
struct Unpacker<'a> {
    /// From the place of the current parent to the end of the route's copies.
    out: &'a mut [u8],
    size: usize,
    /// Those of the current parent, or 0 between two parents.
    copies: usize,
    /// The bytes of its record that have arrived.
    filled: usize,
}

impl Unpacker<'_> {
    fn is_done(&self) -> bool {
        self.out.is_empty()
    }

    /// Only the last piece of a route is short, and nothing is read after its last record.
    fn take(&mut self, mut piece: &[u8]) -> Result<()> {
        while !self.is_done() {
            if self.copies == 0 {
                let Some((number, rest)) = piece.split_first_chunk::<NUMBER>() else { break };
                self.copies = u32::from_ne_bytes(*number) as usize;
                piece = rest;
            }
            let (now, later) = piece.split_at(piece.len().min(self.size - self.filled));
            self.out[self.filled..][..now.len()].copy_from_slice(now);
            self.filled += now.len();
            piece = later;
            if self.filled < self.size {
                break;
            }

            let places = self.out.split_off_mut(..self.copies.saturating_mul(self.size));
            let parts = places.and_then(|places| places.split_at_mut_checked(self.size));
            let (record, others) = parts.ok_or_else(out_of_step)?;
            others.chunks_mut(self.size).for_each(|place| place.copy_from_slice(record));
            (self.copies, self.filled) = (0, 0);
        }
        Ok(())
    }
}
