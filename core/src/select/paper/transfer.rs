//! Moves copies of keys between ranks, while the items stay.

use crate::base::error::Result;
use crate::base::memory::OutOfMemory;
use crate::comm::{Peers, out_of_step};
use crate::store::KeyPool;

/// Marks the last message of a transfer in its first word, which otherwise counts its keys.
const LAST: u64 = 1 << 63;

/// Sends the keys that `leave` to one rank while taking in those of another. A key that arrives must not be one to
/// leave.
///
/// If memory runs out, the transfer still runs to its end, so that no rank is left waiting, and `memory` is set.
pub fn transfer(
    pool: &mut KeyPool<'_>,
    peers: &mut Peers<'_>,
    (mut to, mut from): (Option<u32>, Option<u32>),
    leave: impl Fn(u64) -> bool,
    memory: &mut core::result::Result<(), OutOfMemory>,
) -> Result<()> {
    pool.staying = 0;
    while to.is_some() || from.is_some() {
        let mut sent_all = false;
        let message = peers.send_receive(to, from, |message| {
            let count;
            (count, sent_all) = pool.take_leaving(&leave, &mut message[1..]);
            message[0] = count as u64 | if sent_all { LAST } else { 0 };
            1 + count
        })?;
        to = to.filter(|_| !sent_all);
        if from.is_some() {
            let keys = message[1..].get(..(message[0] & !LAST) as usize).ok_or_else(out_of_step)?;
            *memory = memory.and_then(|()| keys.iter().try_for_each(|&key| pool.push(key)));
            from = from.filter(|_| message[0] & LAST == 0);
        }
    }
    Ok(())
}
