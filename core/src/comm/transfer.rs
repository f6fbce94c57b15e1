//! Moves bytes from one rank to another, on any transport and in bounded memory.

use super::{Layout, Link};
use crate::error::Result;

/// The most bytes in one message.
const PIECE_BYTES: usize = 8 * Layout::ROOM;

impl Link<'_> {
    /// Collective: `source` fills piece after piece on the rank `from`, and `sink` sees them on the rank `to`.
    pub fn transfer(
        &mut self,
        (from, to): (u32, u32),
        len: u64,
        source: &mut dyn FnMut(&mut [u8]),
        sink: &mut dyn FnMut(&[u8]),
    ) -> Result<()> {
        let rank = self.rank;
        let pieces = (0..len).step_by(PIECE_BYTES).map(|start| (len - start).min(PIECE_BYTES as u64) as usize);
        if from == to {
            if rank == from {
                let mut buffer = [0; PIECE_BYTES];
                for len in pieces {
                    source(&mut buffer[..len]);
                    sink(&buffer[..len]);
                }
            }
            return Ok(());
        }
        for len in pieces {
            // Each byte is 0 on all ranks but one, so a sum copies it.
            let reply = self.all_reduce(Layout::of(len.div_ceil(8), 0), |message| {
                if rank == from {
                    source(&mut bytemuck::cast_slice_mut(message.sums)[..len]);
                }
            })?;
            if rank == to {
                sink(&bytemuck::cast_slice(reply.sums)[..len]);
            }
        }
        Ok(())
    }
}
