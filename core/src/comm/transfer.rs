//! Moves bytes from one rank to another, on any transport and in bounded memory.

use super::message::Layout;
use super::peers::Peers;
use crate::base::error::Result;
use bytemuck::{cast_slice, cast_slice_mut};

/// The lengths of the pieces of `len` bytes, for messages with room for `words`.
fn pieces(len: u64, words: usize) -> impl Iterator<Item = usize> {
    (0..len).step_by(8 * words).map(move |start| (len - start).min(8 * words as u64) as usize)
}

impl Peers<'_> {
    /// Collective: `source` fills piece after piece on the rank `from`, and `sink` sees them on the rank `to`.
    pub fn transfer(
        &mut self,
        (from, to): (u32, u32),
        len: u64,
        source: &mut dyn FnMut(&mut [u8]),
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<()> {
        let sends = self.rank == from;
        let receives = self.rank == to;
        if from != to && !self.can_send_receive() {
            for len in pieces(len, Layout::ROOM) {
                // Each byte is 0 on all ranks but one, so a sum copies it.
                let reply = self.all_reduce(Layout::of(len.div_ceil(8), 0), |message| {
                    if sends {
                        source(&mut cast_slice_mut(message.sums)[..len]);
                    }
                })?;
                if receives {
                    sink(&cast_slice(reply.sums)[..len]);
                }
            }
            return Ok(());
        }
        if !sends && !receives {
            return Ok(());
        }

        let (mut link, room) = self.link(self.max_words());
        let mut carry = |piece: &mut [u64]| match (sends, receives) {
            (true, false) => link.deliver(to, piece),
            (false, true) => link.fetch(from, piece),
            _ => Ok(()),
        };
        // Many ranks may be waiting for their turn with one receiver. What they have sent meanwhile is just this word.
        carry(&mut [0])?;
        for len in pieces(len, room.len()) {
            let piece = &mut room[..len.div_ceil(8)];
            if sends {
                source(&mut cast_slice_mut(piece)[..len]);
            }
            carry(piece)?;
            if receives {
                sink(&cast_slice(piece)[..len]);
            }
        }
        Ok(())
    }
}
