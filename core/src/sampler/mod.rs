//! The sampler: joins scan, reservoir and selection, and keeps the ranks in one state.

mod absorb;
#[cfg(feature = "std")]
mod checkpoint_file;
mod feeders;
mod filter;
mod gather;
mod many;
mod output;
mod restart;
mod snapshot;
mod stats;
mod stream;
#[cfg(feature = "std")]
mod table_file;

pub use feeders::{Feeder, RawFeeder};
pub use gather::Root;
#[cfg(feature = "alloc")]
pub use gather::Sample;
pub use many::{Others, select_many, select_many_with};
pub use stats::Stats;

use crate::base::error::{Error, ErrorKind, Result, ensure, error};
use crate::base::memory::{Buffer, Memory};
use crate::checkpoint::Settled;
use crate::comm::{self, Collectives, Local, MessageBuffers, Peers};
use crate::config::Config;
use crate::feeder::FeederState;
use crate::kernel::KernelRunner;
use crate::reservoir::Reservoir;
use crate::select::{Selector, Stepwise};
use core::fmt;
use core::mem::MaybeUninit;
use snapshot::OpenLayer;
use stats::Counters;

/// One rank's part of a sample of a stream.
///
/// A *collective* method must be called by every rank, in the same order, and gives all of them the same error or none.
/// [`ErrorKind`] says what state each error leaves.
pub struct Sampler<'m, C = Local> {
    collectives: C,
    buffers: MessageBuffers<'m>,
    state: State<'m>,
}

impl<C> fmt::Debug for Sampler<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let State { config, rank, settled: Settled { size, .. }, .. } = &self.state;
        f.debug_struct("Sampler")
            .field("config", config)
            .field("rank", rank)
            .field("size", size)
            .finish_non_exhaustive()
    }
}

/// All that does not depend on the transport.
struct State<'m> {
    config: Config,
    rank: u32,
    /// At least one. The reservoir of the first is this rank's part of the sample.
    feeders: Buffer<'m, FeederState<'m>>,
    selector: Selector<'m>,
    /// The select under way, in [`select_many`].
    stepwise: Option<Stepwise>,
    open_layer: Option<OpenLayer>,
    settled: Settled,
    /// This rank's share of `settled.size`.
    local_size: u64,
    counters: Counters,
    /// An error of this rank that the others have not heard of. The feeders may hold later ones.
    pending: Option<Error>,
    /// The error that ended the stream. All ranks know it, unless it is one of the transport.
    lost: Option<Error>,
}

/// Takes the buffers of a sampler from `memory`, but for those of the reservoirs, and touches none.
fn lay_out<'m>(
    config: &Config,
    memory: &mut Memory<'m>,
) -> (MessageBuffers<'m>, Buffer<'m, FeederState<'m>>, Selector<'m>) {
    let selector = Selector::new(memory, config.selection, config.k_max as usize);
    (MessageBuffers::new(memory, config.k_max as usize), memory.buffer(config.feeders.into()), selector)
}

/// Likewise the reservoir of a feeder.
fn lay_out_reservoir<'m>(
    config: &Config,
    selector: &Selector<'_>,
    feeder: u32,
    memory: &mut Memory<'m>,
) -> Reservoir<'m> {
    Reservoir::new(memory, config.k_max as usize, config.payload_size, feeder == 0 && selector.copies_keys())
}

impl Config {
    /// The bytes that [`Sampler::in_memory`] needs on each rank, at any alignment.
    pub fn memory_required(&self) -> Result<usize> {
        self.validate()?;
        let mut memory = Memory::Measure(0);
        let (_, _, selector) = lay_out(self, &mut memory);
        for feeder in 0..self.feeders {
            lay_out_reservoir(self, &selector, feeder, &mut memory);
        }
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
        let made = State::new(config, rank, memory);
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
        self.state.report(error)
    }

    /// Collective: [`agree`](crate::agree) over this sampler's ranks.
    pub fn agree(&mut self, result: Result<()>) -> Result<()> {
        self.collective(|_, peers| peers.agree(result))
    }

    /// Runs a collective call, unless the transport has failed before.
    fn collective<T>(&mut self, call: impl FnOnce(&mut State<'m>, &mut Peers<'_>) -> Result<T>) -> Result<T> {
        self.state.connected()?;
        call(&mut self.state, &mut self.buffers.connect(&mut self.collectives))
            .inspect_err(|error| self.state.take_in(error))
    }
}

impl<'m> State<'m> {
    fn new(config: Config, rank: u32, mut memory: Memory<'m>) -> Result<(MessageBuffers<'m>, Self)> {
        let required = config.memory_required()?;
        if let Memory::Region(region) = &memory {
            let size = region.len();
            ensure!(size >= required, Argument, "the memory has {size} bytes, but {required} are required");
        }
        let runner = KernelRunner::new(config.kernel)?;
        let (mut buffers, mut feeders, selector) = lay_out(&config, &mut memory);
        buffers.prepare()?;
        feeders.reserve(config.feeders as usize)?;
        for index in 0..config.feeders {
            let reservoir = lay_out_reservoir(&config, &selector, index, &mut memory);
            feeders.push(FeederState::new(config, runner, rank, index, reservoir));
        }
        let state = Self {
            config,
            rank,
            feeders,
            selector,
            stepwise: None,
            open_layer: None,
            settled: Settled::EMPTY,
            local_size: 0,
            counters: Counters::default(),
            pending: None,
            lost: None,
        };
        Ok((buffers, state))
    }

    /// This rank's part of the sample, once the feeders are drained.
    fn reservoir(&self) -> &Reservoir<'m> {
        &self.feeders[0].reservoir
    }

    fn report(&mut self, error: Error) -> Error {
        self.feeders[0].report(error)
    }

    /// Moves the feeders' errors into `pending`.
    fn collect_errors(&mut self) {
        for feeder in self.feeders.iter_mut().filter(|feeder| feeder.pending.is_some()) {
            self.pending = self.pending.into_iter().chain(feeder.pending.take()).reduce(Error::and);
        }
    }

    /// Draws the consequences of a failed collective call.
    fn take_in(&mut self, error: &Error) {
        if error.kind() == ErrorKind::Transport {
            self.lost = Some(*error);
        }
        if let Some(error) = self.lost {
            for feeder in self.feeders.iter_mut() {
                feeder.lost = None;
                feeder.lose(error);
            }
        }
    }

    /// Fails if the transport has failed before.
    fn connected(&self) -> Result<()> {
        match &self.lost {
            Some(error) if error.kind() == ErrorKind::Transport => Err(*error),
            _ => Ok(()),
        }
    }

    /// Fails if items of the stream are unaccounted for.
    fn intact(&self) -> Result<()> {
        self.lost.or_else(|| self.feeders.iter().find_map(|feeder| feeder.lost)).map_or(Ok(()), Err)
    }

    /// Fails unless the reservoir is this rank's part of the sample.
    fn readable(&self) -> Result<()> {
        self.intact()?;
        if self.feeders.iter().any(|feeder| feeder.unselected) {
            Err(error!(State, "items were inserted since the last select").on_rank(self.rank))
        } else {
            Ok(())
        }
    }

    /// Collective: opens a call that reads the sample on all ranks, with the check of its own arguments.
    fn open_reading<const N: usize>(
        &mut self,
        peers: &mut Peers<'_>,
        check: Result<()>,
        shared: [(&str, u64); N],
    ) -> Result<()> {
        if let Some(error) = self.lost {
            return Err(error);
        }
        self.collect_errors();
        let readable = self.readable();
        let result = peers.agree_on(readable.and(self.pending.map_or(check, Err)), shared);
        // An error stays pending until it has been the one reported.
        if let (Err(error), Ok(())) = (result, readable) {
            self.pending.take_if(|pending| (pending.kind(), pending.rank()) == (error.kind(), error.rank()));
        }
        result
    }
}
