//! Reading a rank's part of the sample, and the caller's buffers that receive items.

use super::handle::Sampler;
use crate::answer::estimate::Estimate;
use crate::base::cpu::prefetch_far;
use crate::base::error::{Result, ensure, error};
use crate::comm::Collectives;
use crate::gather::{Rows, Sink, item_of};
use crate::law::inclusion::Item;

impl<C: Collectives> Sampler<'_, C> {
    /// The size of the sample on all ranks together, as of the last select.
    pub fn size(&self) -> u64 {
        self.state.sample.settled.size
    }

    /// The size of this rank's part, as of the last select.
    pub fn local_size(&self) -> u64 {
        self.state.sample.local_size
    }

    /// This rank's items and their payloads, in draw order. Fails between `insert` and `select`.
    pub fn local_sample(&self) -> Result<impl ExactSizeIterator<Item = (Item, &[u8])>> {
        self.state.readable()?;
        Ok(self.state.sample.items())
    }

    /// Writes what [`local_sample`](Self::local_sample) gives to the start of the buffers, which need room for
    /// [`local_size`](Self::local_size) items.
    pub fn local_sample_into(&self, items: &mut [Item], payloads: Option<&mut [u8]>) -> Result<()> {
        let state = &self.state;
        let mut output = Output { items, payloads };
        state.readable()?;
        output.check_room(self.local_size(), self.payload_size())?;
        let shape = state.shape(output.payloads.is_some());
        Rows::new(state.sample.reservoir().records(false), shape).try_for_each(|head, payload| {
            output.item(item_of(head));
            output.payload(payload);
            Ok(())
        })
    }

    /// Collective: estimates the sum of x over the stream, from the x of each item of this rank in draw order.
    ///
    /// For the sum over a subset, give the other items 0. The result has the same bits on all ranks.
    pub fn estimate_total(&mut self, values: &[f64]) -> Result<Estimate> {
        self.collective(|state, peers| {
            let count = values.len();
            let size = state.sample.local_size;
            let own = state.readable().and_then(|()| match count as u64 == size {
                true => Estimate::of(state.sample.items().map(|(item, _)| item).zip(values.iter().copied())),
                false => Err(error!(Argument, "there are {count} values for {size} local items")),
            });
            state.open_reading(peers, own.map(drop), [])?;
            own?.of_all_ranks(peers)
        })
    }
}

/// A rank's buffers. As a sink it fills them from their start, and keeps what is left of them.
#[derive(Default)]
pub(super) struct Output<'a> {
    pub items: &'a mut [Item],
    pub payloads: Option<&'a mut [u8]>,
}

/// The buffers are asked for this many bytes ahead of a write. A store that misses the cache holds up later ones.
const AHEAD: usize = 4096;

impl Sink for Output<'_> {
    #[inline]
    fn item(&mut self, item: Item) {
        if let Some(out) = self.items.split_off_first_mut() {
            prefetch_far((&raw const *out).wrapping_byte_add(AHEAD));
            *out = item;
        }
    }

    #[inline]
    fn payload(&mut self, bytes: &[u8]) {
        if let Some(out) = self.payloads.as_mut().and_then(|rest| rest.split_off_mut(..bytes.len())) {
            prefetch_far(out.as_ptr().wrapping_add(AHEAD));
            out.copy_from_slice(bytes);
        }
    }
}

impl Output<'_> {
    /// Fails unless there is room for this many items with payloads of this size.
    pub fn check_room(&self, size: u64, payload_size: usize) -> Result<()> {
        let room = self.items.len();
        ensure!(room as u64 >= size, Argument, "the sample has {size} items, but the capacity is {room}");
        if let Some(room) = self.payloads.as_ref().map(|payloads| payloads.len()) {
            let bytes = size * payload_size as u64;
            ensure!(room as u64 >= bytes, Argument, "the payloads have {bytes} bytes, but there is room for {room}");
        }
        Ok(())
    }
}
