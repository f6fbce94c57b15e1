//! Replacing the stream: by an empty one, or by a checkpoint.

use super::handle::Sampler;
use super::state::State;
use crate::base::error::{Result, ensure};
use crate::checkpoint::{self, Encoder, Header, Part, Run, UNCOUNTED, WAS_FED};
use crate::comm::{Collectives, Peers};
use crate::law::key::Key;
use crate::sample::Settled;
use crate::store::THIN_TAIL;

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: starts a new stream, as a new sampler with this seed would. Errors not yet reported go with the old.
    pub fn reset(&mut self, seed: u64) -> Result<()> {
        self.collective(|state, peers| {
            peers.agree_on(Ok(()), [("seed", seed)])?;
            state.config.seed = seed;
            state.forget(Settled::EMPTY.threshold);
            state.settle(Settled::EMPTY, 0);
            Ok(())
        })?;
        self.buffers.traffic = Default::default();
        Ok(())
    }

    /// The bytes of this rank's part of a checkpoint, as of the last collective call.
    pub fn checkpoint_size(&self) -> usize {
        // The reservoir holds more than this in memory, so it fits.
        Header::new(&self.state.sample, self.rank(), self.ranks()).size(self.payload_size()) as usize
    }

    /// Writes this rank's part of a checkpoint to the start of `buffer`, and returns its size. All ranks must save
    /// after the same select, but they do not communicate.
    pub fn save_into(&self, buffer: &mut [u8]) -> Result<usize> {
        let state = &self.state;
        state.readable()?;
        let size = self.checkpoint_size();
        let room = buffer.len();
        ensure!(room >= size, Argument, "the checkpoint has {size} bytes, but the capacity is {room}");
        Encoder::new(&state.config, &state.sample, self.rank(), self.ranks()).fill(&mut buffer[..size]);
        Ok(size)
    }

    /// This rank's part of a checkpoint. See [`save_into`](Self::save_into).
    #[cfg(feature = "alloc")]
    pub fn save(&self) -> Result<alloc::vec::Vec<u8>> {
        let mut part = alloc::vec::Vec::new();
        part.try_reserve_exact(self.checkpoint_size()).map_err(|_| crate::base::memory::OutOfMemory)?;
        part.resize(self.checkpoint_size(), 0);
        self.save_into(&mut part).map(|_| part)
    }

    /// Collective: continues the stream of a checkpoint, or fails and changes nothing. Deal its parts out to the ranks
    /// in any way, each part once. The selection method and the kernel may differ from those of the saved run.
    ///
    /// If each rank loads the part that it saved, and the release is the same, the run continues bit for bit.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Root, Sampler};
    ///
    /// let mut first = Sampler::new(Config::new(2, 5))?;
    /// first.process_batch(&Batch::weighted(&[1.0, 2.0, 3.0]))?;
    /// let mut second = Sampler::new(Config::new(2, 5))?;
    /// second.load(&[first.save()?])?;
    /// assert_eq!(second.gather(Root::All)?, first.gather(Root::All)?);
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn load(&mut self, parts: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>) -> Result<()> {
        let parts = parts.into_iter();
        let each: &checkpoint::Parts<'_> = &|visit| parts.clone().try_for_each(|part| visit(part.as_ref()));
        self.collective(|state, peers| load(state, peers, each))?;
        self.buffers.traffic = Default::default();
        Ok(())
    }
}

fn load(state: &mut State<'_>, peers: &mut Peers<'_>, parts: &checkpoint::Parts<'_>) -> Result<()> {
    let (Run { settled, moment, payload_tag, seed_count, seeds }, count) =
        checkpoint::verify(peers, &state.config, parts)?;
    let room = if seed_count > 0 { state.sample.origin.reserve_seeds() } else { Ok(()) };
    let room = room.and_then(|()| state.sample.reservoir_mut().reserve_anew(count));
    peers.agree(room.map_err(Into::into))?;

    // Nothing can fail from here on.
    state.forget(settled.threshold);
    let sample = &mut state.sample;
    sample.origin.inherit(moment, payload_tag);
    seeds[..seed_count].iter().for_each(|&seed| sample.origin.remember(seed));
    sample.reservoir_mut().expect(count, settled.threshold)?;
    parts(&mut |bytes| {
        let part = Part::open(bytes)?;
        sample.seen.add(part.header.seen);
        sample.origin.was_fed |= part.header.has(WAS_FED);
        sample.origin.note_uncounted_items(part.header.has(UNCOUNTED));
        let reservoir = sample.reservoir_mut();
        if settled.threshold == Key::INFINITE
            && reservoir.len() == 0
            && let Some(record) = part.records().nth_back(part.header.count as usize / THIN_TAIL)
        {
            reservoir.expect(count, record.key)?;
        }
        Ok(reservoir.extend(part.records())?)
    })?;
    debug_assert_eq!(sample.reservoir().len(), count);
    state.settle(settled, count);
    Ok(())
}
