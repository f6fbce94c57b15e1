//! Making a sampler, and the way into its collective calls.

use super::state::State;
use crate::answer::query::Query;
use crate::base::error::{Error, Result, ensure};
use crate::base::memory::{Memory, OutOfMemory};
use crate::comm::{self, Collectives, Local, MessageBuffers, Peers};
use crate::config::Config;
use crate::kernel::{Kernel, KernelRunner};
use core::fmt;
use core::mem::MaybeUninit;

/// One rank's part of a sample of a stream.
///
/// A *collective* method must be called by every rank, in the same order, and gives all of them the same error or none.
/// [`ErrorKind`](crate::ErrorKind) says what state each error leaves.
pub struct Sampler<'m, C = Local> {
    pub(super) collectives: C,
    pub(super) buffers: MessageBuffers<'m>,
    pub(super) state: State<'m>,
}

impl<C> fmt::Debug for Sampler<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let State { config, rank, sample, .. } = &self.state;
        f.debug_struct("Sampler")
            .field("config", config)
            .field("rank", rank)
            .field("size", &sample.settled.size)
            .finish_non_exhaustive()
    }
}

/// Takes all buffers of a sampler from `memory`. It does so also if it fails, so that they can be measured.
fn lay_out<'m>(
    config: Config,
    runner: KernelRunner,
    rank: u32,
    memory: &mut Memory<'m>,
) -> core::result::Result<(MessageBuffers<'m>, State<'m>), OutOfMemory> {
    let mut buffers = MessageBuffers::new(memory, config.k_max as usize);
    let state = State::new(memory, config, runner, rank)?;
    buffers.prepare()?;
    Ok((buffers, state))
}

/// This rank's share of making a sampler.
fn make(config: Config, rank: u32, mut memory: Memory<'_>) -> Result<(MessageBuffers<'_>, State<'_>)> {
    let required = config.memory_required()?;
    if let Memory::Region(region) = &memory {
        let size = region.len();
        ensure!(size >= required, Argument, "the memory has {size} bytes, but {required} are required");
    }
    Ok(lay_out(config, KernelRunner::new(config.kernel)?, rank, &mut memory)?)
}

/// Collective: agrees on an error, in the message that also opens a question. A rank that has no query to put can then
/// object in its place, and the question needs no all-reduction of its own for that.
pub(super) fn agree(peers: &mut Peers<'_>, result: Result<()>) -> Result<()> {
    peers.ranges(result, Query::count().shared()).map(drop)
}

impl Config {
    /// The bytes that [`Sampler::in_memory`] needs on each rank, at any alignment.
    pub fn memory_required(&self) -> Result<usize> {
        self.validate()?;
        let mut memory = Memory::Measure(0);
        let _has_no_room = lay_out(*self, KernelRunner::new(Some(Kernel::Portable))?, 0, &mut memory);
        let Memory::Measure(bytes) = memory else { unreachable!("the kind of memory never changes") };
        ensure!(bytes <= isize::MAX as u64, Argument, "{bytes} bytes are more than this machine can address");
        Ok(bytes as usize)
    }
}

#[cfg(feature = "alloc")]
impl Sampler<'static> {
    /// A sampler for one process, whose memory grows with what it holds.
    pub fn new(config: Config) -> Result<Self> {
        Self::distributed(config, Local)
    }
}

#[cfg(feature = "alloc")]
impl<C: Collectives> Sampler<'static, C> {
    /// Collective: one rank of a sampler, whose memory grows with what the rank holds.
    pub fn distributed(config: Config, collectives: C) -> Result<Self> {
        Self::create(config, collectives, Memory::Heap)
    }
}

impl<'m, C: Collectives> Sampler<'m, C> {
    /// Collective: one rank of a sampler that lives in [`Config::memory_required`] bytes and never allocates.
    ///
    /// ```
    /// use core::mem::MaybeUninit;
    /// use tarn_core::{Batch, Config, Local, Sampler};
    ///
    /// let mut memory = [MaybeUninit::uninit(); 40_000];
    /// let mut sampler = Sampler::in_memory(Config::new(2, 1), Local, &mut memory)?;
    /// sampler.process_batch(&Batch::weighted(&[0.0, 10.0, 3.0, 0.0]))?;
    /// assert!(sampler.local_sample()?.all(|(item, _)| item.id == 1 || item.id == 2));
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn in_memory(config: Config, collectives: C, memory: &'m mut [MaybeUninit<u8>]) -> Result<Self> {
        Self::create(config, collectives, Memory::Region(memory))
    }

    fn create(config: Config, mut collectives: C, memory: Memory<'m>) -> Result<Self> {
        let (rank, ranks) = (collectives.rank(), collectives.ranks());
        ensure!(rank < ranks && ranks <= i32::MAX as u32, Argument, "there is no rank {rank} of {ranks}");
        let made = make(config, rank, memory);
        comm::agree(&mut collectives, made.as_ref().map(drop).map_err(|error| *error))?;
        let (mut buffers, state) = made?;
        let mut peers = buffers.connect(&mut collectives);
        peers.agree_on(Ok(()), config.identity())?;
        peers.agree_on(Ok(()), config.protocol())?;
        buffers.negotiate(&mut collectives)?;
        buffers.traffic = Default::default();
        Ok(Self { collectives, buffers, state })
    }

    /// This rank.
    pub fn rank(&self) -> u32 {
        self.state.rank
    }

    /// The number of ranks.
    pub fn ranks(&self) -> u32 {
        self.collectives.ranks()
    }

    /// The transport.
    pub fn collectives(&self) -> &C {
        &self.collectives
    }

    /// The bytes kept with each item.
    pub fn payload_size(&self) -> usize {
        self.state.config.payload_size
    }

    /// Records an error of your own as if [`insert`](Self::insert) had met it, so that the next select, gather
    /// or estimate returns it on all ranks. Its kind has the usual consequences. Returns it with this rank named.
    pub fn report(&mut self, error: Error) -> Error {
        self.state.feeders[0].report(error)
    }

    /// Collective: [`agree`](crate::agree) over this sampler's ranks.
    pub fn agree(&mut self, result: Result<()>) -> Result<()> {
        self.collective(|_, peers| agree(peers, result))
    }

    /// Runs a collective call, unless the transport has failed before.
    pub(super) fn collective<T>(
        &mut self,
        call: impl FnOnce(&mut State<'m>, &mut Peers<'_>) -> Result<T>,
    ) -> Result<T> {
        self.state.sample.health.check_transport()?;
        call(&mut self.state, &mut self.buffers.connect(&mut self.collectives))
            .inspect_err(|error| self.state.fail(error))
    }
}
