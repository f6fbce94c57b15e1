//! Moves the parts of a checkpoint between the ranks and one file, which only rank 0 touches.

use super::handle::Sampler;
use super::state::State;
use crate::base::error::Result;
use crate::base::memory::OutOfMemory;
use crate::checkpoint;
use crate::comm::{Collectives, Layout, Peers};
use crate::file::{OnRoot, PartsIn, PartsOut, room_for};
use alloc::vec::Vec;
use std::path::Path;

/// The parts whose lengths fit one message.
const GROUP: usize = Layout::ROOM;

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: saves the whole checkpoint as one file, which rank 0 writes to its `path`. Whatever fails, and
    /// whenever the job is killed, the path holds the old file or the new one, whole.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Root, Sampler};
    ///
    /// let path = std::env::temp_dir().join(format!("run-{}.tarn", std::process::id()));
    /// let mut first = Sampler::new(Config::new(2, 5))?;
    /// first.process_batch(&Batch::weighted(&[1.0, 2.0, 3.0]))?;
    /// first.save_file(&path)?;
    ///
    /// let mut second = Sampler::new(Config::new(2, 5))?;
    /// second.load_file(&path)?;
    /// assert_eq!(second.gather(Root::All)?, first.gather(Root::All)?);
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn save_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.collective(|state, peers| save_file(state, peers, path.as_ref()))
    }

    /// Collective: as [`load`](Self::load), from the file at rank 0's `path`, on any number of ranks. Part p goes to
    /// the rank p modulo their number, which holds a copy of it on the heap during the call.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let parts = self.collective(|state, peers| deal_parts(state, peers, path.as_ref()))?;
        self.load(&parts)
    }
}

fn save_file(state: &mut State<'_>, peers: &mut Peers<'_>, path: &Path) -> Result<()> {
    state.open_reading(peers, Ok(()), [])?;
    let own_len = checkpoint::Header::new(&state.sample, peers.rank, peers.ranks).size(state.config.payload_size);
    let [part_bytes] = peers.sum(Ok(()), [own_len])?;
    let mut file = OnRoot::open(peers.rank, || PartsOut::create(path, peers.ranks.into(), part_bytes));

    let mut encoder = checkpoint::Encoder::new(&state.config, &state.sample, peers.rank, peers.ranks);
    for first in (0..peers.ranks).step_by(GROUP) {
        peers.agree(file.status())?;
        let lens = &mut [u64::MAX; GROUP][..GROUP.min((peers.ranks - first) as usize)];
        if let Some(len) = peers.rank.checked_sub(first).and_then(|place| lens.get_mut(place as usize)) {
            *len = own_len;
        }
        peers.take_minima(lens)?;
        for (owner, &len) in (first..).zip(&*lens) {
            file.with(|file| file.begin_part(len));
            let sink = &mut |piece: &[u8]| _ = file.with(|file| file.append(piece));
            peers.transfer((owner, 0), len, &mut |piece| encoder.fill(piece), sink)?;
        }
    }
    // A rank that failed on the way must keep the old file from being replaced.
    peers.agree(file.status())?;
    peers.agree(file.finish(PartsOut::finish))
}

/// Collective: this rank's share of the parts in a file. Their contents have yet to be checked.
fn deal_parts(state: &State<'_>, peers: &mut Peers<'_>, path: &Path) -> Result<Vec<Vec<u8>>> {
    let mut file = OnRoot::open(peers.rank, || PartsIn::open(path));
    let parts = file.get().map_or(0, |file| file.parts);
    let [parts] = peers.sum(file.status(), [parts])?;
    let (rank, ranks) = (peers.rank, peers.ranks);
    let owner = |part: u64| (part % u64::from(ranks)) as u32;

    let mut own: Vec<Vec<u8>> = Vec::new();
    for first in (0..parts).step_by(GROUP) {
        let lens = &mut [0; GROUP][..(parts - first).min(GROUP as u64) as usize];
        lens.fill_with(|| file.with(|file| file.measure_part(&state.config)).unwrap_or(u64::MAX));
        peers.agree(file.status())?;
        peers.take_minima(lens)?;

        let mut next = own.len();
        let mut own_lens = (first..).zip(&*lens).filter(|&(part, _)| owner(part) == rank);
        peers.agree(own_lens.try_for_each(|(_, &len)| {
            own.try_reserve(1).map_err(|_| OutOfMemory)?;
            own.push(room_for(usize::try_from(len).unwrap_or(usize::MAX))?);
            Ok(())
        }))?;

        for (part, &len) in (first..).zip(&*lens) {
            if let Some(file) = file.get() {
                file.begin_part();
            }
            let source = &mut |piece: &mut [u8]| _ = file.with(|file| file.read(piece));
            peers.transfer((0, owner(part)), len, source, &mut |piece| own[next].extend_from_slice(piece))?;
            next += usize::from(owner(part) == rank);
        }
    }
    peers.agree(file.status())?;
    Ok(own)
}
