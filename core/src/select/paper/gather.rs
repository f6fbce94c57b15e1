//! The central baseline (paper, 4.5): new keys go to rank 0, which selects alone and tells the others.

use super::transfer::transfer;
use crate::base::error::Result;
use crate::comm::Peers;
use crate::select::goal::Cut;
use crate::store::KeyPool;

/// On rank 0 `pool` holds the keys of the sample and new ones, and elsewhere only new ones.
pub fn select(peers: &mut Peers<'_>, pool: &mut KeyPool<'_>, size: u64) -> Result<Cut> {
    // A binomial tree, so that rank 0 gets log p streams of keys and not p.
    let mut memory = Ok(());
    for distance in peers.doubling_distances() {
        if peers.rank & distance != 0 {
            transfer(pool, peers, (Some(peers.rank - distance), None), |_| true, &mut memory)?;
            break;
        }
        let child = Some(peers.rank + distance).filter(|&child| child < peers.ranks);
        transfer(pool, peers, (None, child), |_| false, &mut memory)?;
    }

    let found = (peers.rank == 0 && pool.keys.len() as u64 > size).then(|| {
        let key = *pool.keys.select_nth_unstable(size as usize).1;
        pool.keep_below(key);
        [key, pool.keys.len() as u64]
    });
    let [key, below] = peers.sum(memory.map_err(Into::into), found.unwrap_or_default())?;
    Ok(Cut { key, below, size })
}
