//! The public type: checks the arguments of all ranks, and takes a call through its steps.

use super::copies::Counter;
use super::fingerprint::Fingerprint;
use super::level::Level;
#[cfg(feature = "alloc")]
use super::lists::Plan;
use super::moving::carry;
use super::opening::{Call, open};
use super::options::{MAX_SIZE, Outcome, Placement, Resampling};
use super::population::Population;
use super::routes::Routes;
use super::tally::measure_whole;
use crate::base::error::{Error, ErrorKind, Result, ensure, error};
use crate::base::memory::Memory;
use crate::base::random::hash_of;
use crate::comm::{Collectives, Local, MessageBuffers, Peers, agree};
use crate::input::batch::Batch;
use crate::kernel::KernelRunner;
use bytemuck::Pod;
use core::mem::MaybeUninit;

/// Resamples a population that is spread over the ranks. All its calls are collective.
///
/// An error is the same on all ranks, and changes neither the caller's arrays nor the resampler. The exception is
/// [`ErrorKind::Transport`], after which the resampler can only be dropped.
pub struct Resampler<'m, C = Local> {
    collectives: C,
    messages: MessageBuffers<'m>,
    state: State<'m>,
    /// After a failure of the transport the ranks may be in different calls.
    failure: Option<Error>,
}

struct State<'m> {
    seed: u64,
    counter: Counter<'m>,
    routes: Routes<'m>,
    last: Option<Last>,
}

/// The last resampling, which a move carries out.
#[derive(Clone, Copy)]
struct Last {
    generation: u64,
    placement: Placement,
    copies: Fingerprint,
    runner: KernelRunner,
}

impl Resampler<'static> {
    /// A resampler for one process.
    #[cfg(feature = "alloc")]
    pub fn new(seed: u64) -> Result<Self> {
        Self::distributed(seed, Local)
    }

    /// The bytes that [`Self::in_memory`] needs on each of so many ranks.
    pub fn memory_required(ranks: u32) -> usize {
        let mut memory = Memory::Measure(0);
        drop(parts(&mut memory, 0, 0, ranks));
        let Memory::Measure(bytes) = memory else { unreachable!("it was made so") };
        bytes.try_into().unwrap_or(usize::MAX)
    }
}

#[cfg(feature = "alloc")]
impl<C: Collectives> Resampler<'static, C> {
    /// Collective: one rank's part of a resampler. All ranks pass the same seed.
    pub fn distributed(seed: u64, collectives: C) -> Result<Self> {
        Self::build(seed, collectives, Memory::Heap, Ok(()))
    }
}

fn parts<'m>(memory: &mut Memory<'m>, seed: u64, rank: u32, ranks: u32) -> (MessageBuffers<'m>, State<'m>) {
    // Records travel in the longest messages that there are, but a single rank sends none.
    let messages = MessageBuffers::new(memory, if ranks > 1 { usize::MAX } else { 0 });
    (
        messages,
        State { seed, counter: Counter::new(memory, ranks), routes: Routes::new(memory, rank, ranks), last: None },
    )
}

impl<'m, C: Collectives> Resampler<'m, C> {
    /// Collective: a resampler that never allocates. It needs [`memory_required`](Resampler::memory_required) bytes.
    pub fn in_memory(seed: u64, collectives: C, memory: &'m mut [MaybeUninit<u8>]) -> Result<Self> {
        let (size, required) = (memory.len(), Resampler::memory_required(collectives.ranks()));
        let short =
            (size < required).then(|| error!(Argument, "the memory has {size} bytes, but {required} are required"));
        Self::build(seed, collectives, Memory::Region(memory), short.map_or(Ok(()), Err))
    }

    fn build(seed: u64, mut collectives: C, mut memory: Memory<'m>, ready: Result<()>) -> Result<Self> {
        let (rank, ranks) = (collectives.rank(), collectives.ranks());
        ensure!(rank < ranks && i32::try_from(ranks).is_ok(), Argument, "there is no rank {rank} of {ranks}");
        let (mut messages, mut state) = parts(&mut memory, seed, rank, ranks);
        let room = messages.prepare().and(state.counter.prepare(ranks as usize));
        let room = room.and(state.routes.prepare(ranks as usize));
        agree(&mut collectives, ready.and(room.map_err(Error::from)))?;
        messages.negotiate(&mut collectives)?;
        messages.connect(&mut collectives).agree_on(Ok(()), [("the seed", seed)])?;
        Ok(Self { collectives, messages, state, failure: None })
    }

    /// The transport.
    pub fn collectives(&self) -> &C {
        &self.collectives
    }

    /// Writes a number of copies for each item. Of the batch it reads only the weights.
    ///
    /// An invalid weight, or no weight above 0 on any rank, is an [`ErrorKind::Weight`].
    pub fn resample(&mut self, population: &Batch<'_>, how: &Resampling, copies: &mut [u32]) -> Result<Outcome> {
        self.call(|state, peers| state.resample(peers, population, how, copies))
    }

    /// Carries out the last [`Self::resample`] on one array with a record for each item. Call it once for each array.
    ///
    /// `out` must have room for [`Outcome::local_size`] records. A parent is sent to a rank once, whatever its copies.
    /// To move copies between ranks, the transport needs [`send_receive`](Collectives::send_receive).
    pub fn move_records<T: Pod>(&mut self, copies: &[u32], records: &[T], out: &mut [T]) -> Result<()> {
        self.move_bytes(copies, bytemuck::cast_slice(records), size_of::<T>(), bytemuck::cast_slice_mut(out))
    }

    /// As [`Self::move_records`], for records of `record_size` bytes without gaps.
    pub fn move_bytes(&mut self, copies: &[u32], records: &[u8], record_size: usize, out: &mut [u8]) -> Result<()> {
        self.call(|state, peers| {
            let ready = state.check_copies(peers, copies);
            let ready = ready.and_then(|()| state.check_records(copies.len(), records, record_size, out));
            open(peers, ready, Call::Move { record_size })?;
            carry(peers, &state.routes, copies, records, record_size, out)
        })
    }

    /// What a move would do, as lists, for particles that are not flat records.
    #[cfg(feature = "alloc")]
    pub fn plan(&mut self, copies: &[u32]) -> Result<Plan> {
        self.call(|state, peers| {
            let plan = state.check_copies(peers, copies).and_then(|()| Plan::with_room(&state.routes, copies));
            let ready = plan.as_ref().map(drop).map_err(|error| *error);
            open(peers, ready, Call::Plan)?;
            let mut plan = plan?;
            plan.fill(peers, &state.routes, copies)?;
            Ok(plan)
        })
    }

    /// For a rank whose own work has failed: stands in for its next resampling, move or plan, which then fails on the
    /// other ranks too. Returns the error that all ranks get.
    pub fn refuse(&mut self, cause: Error) -> Error {
        self.call(|_, peers| open(peers, Err(cause), Call::Plan)).err().unwrap_or(cause)
    }

    /// For the C library, and not stable: this rank's items in the last resampling, and its `local_size`.
    #[doc(hidden)]
    pub fn last_sizes(&self) -> (usize, u64) {
        (self.state.last.map_or(0, |last| last.copies.items), self.state.routes.local_size)
    }

    fn call<T>(&mut self, call: impl FnOnce(&mut State<'m>, &mut Peers<'_>) -> Result<T>) -> Result<T> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        let result = call(&mut self.state, &mut self.messages.connect(&mut self.collectives));
        self.failure = result.as_ref().err().copied().filter(|error| error.kind() == ErrorKind::Transport);
        result
    }
}

impl<C> core::fmt::Debug for Resampler<'_, C> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let generation = self.state.last.map_or(0, |last| last.generation);
        f.debug_struct("Resampler").field("generation", &generation).finish_non_exhaustive()
    }
}

impl State<'_> {
    fn resample(
        &mut self,
        peers: &mut Peers<'_>,
        batch: &Batch<'_>,
        how: &Resampling,
        copies: &mut [u32],
    ) -> Result<Outcome> {
        let next = self.last.map_or(1, |last| last.generation.wrapping_add(1));
        let generation = if how.generation == 0 { next } else { how.generation };
        let how = &how.generation(generation);

        let population = check_sizes(batch, how, copies).and_then(|()| Population::new(batch, copies.len(), how));
        let own = population.as_ref().map_err(|error| *error).and_then(Population::largest);
        let largest = open(peers, own.map(drop), Call::Resample { how: *how, largest: own.unwrap_or_default() })?;
        let population = &population?;
        ensure!(largest > how.scale.nothing(), Weight, "no weight on any rank is above 0");

        let whole = measure_whole(peers, population, largest)?;
        let level = Level::find(peers, population, how, whole)?;

        // From here on only the transport can fail.
        let random = hash_of([self.seed, generation]);
        let (fingerprint, counts) = self.counter.count(peers, population, how, &level, random, copies)?;
        let size = level.shared + level.measured.all.heavy;
        self.routes.lay_out(counts, size, how.placement);
        let runner = population.runner;
        self.last = Some(Last { generation, placement: how.placement, copies: fingerprint, runner });
        Ok(Outcome {
            total: whole.ruler.weight_of(whole.all.length()),
            level: level.weight,
            effective_size: whole.all.effective_size(),
            size,
            generation,
            local_size: self.routes.local_size,
            first: self.routes.first,
            goal: how.goal,
            scale: how.scale,
        })
    }

    fn check_copies(&self, peers: &Peers<'_>, copies: &[u32]) -> Result<()> {
        let last = self.last.ok_or_else(|| error!(State, "nothing has been resampled yet"))?;
        let unchanged = Fingerprint::of(last.runner, copies) == last.copies;
        ensure!(unchanged, Argument, "copies is not what the last resampling wrote");
        let can_move = last.placement == Placement::Stay || peers.ranks == 1 || peers.can_send_receive();
        ensure!(can_move, Argument, "this placement needs a transport with send_receive on all ranks");
        Ok(())
    }

    fn check_records(&self, items: usize, records: &[u8], size: usize, out: &[u8]) -> Result<()> {
        ensure!(size > 0, Argument, "record_size is 0");
        let whole = items.checked_mul(size) == Some(records.len());
        ensure!(whole, Argument, "there are {} records for {items} items", records.len() / size);
        let (capacity, needed) = (out.len() / size, self.routes.local_size);
        ensure!(capacity as u64 >= needed, Argument, "out has room for {capacity} records, but gets {needed}");
        Ok(())
    }
}

fn check_sizes(batch: &Batch<'_>, how: &Resampling, copies: &[u32]) -> Result<()> {
    ensure!((1..=MAX_SIZE).contains(&how.size), Argument, "size is {}, but must be from 1 to 2^53", how.size);
    batch.validate_grid()?;
    let (len, items) = (copies.len(), batch.count);
    ensure!(len as u64 == items, Argument, "copies has {len} entries for {items} items");
    Ok(())
}
