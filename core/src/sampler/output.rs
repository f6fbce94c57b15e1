//! Reading a rank's part of the sample, and the caller's buffers that receive items.

use super::{Sampler, State};
use crate::answer::estimate::{Estimate, Item};
use crate::base::cpu::{copy_payload, prefetch_far};
use crate::base::error::{Result, ensure, error};
use crate::comm::{Collectives, ExactSum, Layout, Peers, Scaled};
use crate::gather::{Rows, Shape, Sink, item_of};
use crate::kernel::inclusion;
use crate::law::key::Rate;

impl<C: Collectives> Sampler<'_, C> {
    /// The size of the sample on all ranks together, as of the last select.
    pub fn size(&self) -> u64 {
        self.state.settled.size
    }

    /// The size of this rank's part, as of the last select.
    pub fn local_size(&self) -> u64 {
        self.state.local_size
    }

    /// This rank's items and their payloads, in draw order. Fails between `insert` and `select`.
    pub fn local_sample(&self) -> Result<impl ExactSizeIterator<Item = (Item, &[u8])>> {
        self.state.readable()?;
        Ok(self.state.items())
    }

    /// Writes what [`local_sample`](Self::local_sample) gives to the start of the buffers, which need room for
    /// [`local_size`](Self::local_size) items.
    pub fn local_sample_into(&self, items: &mut [Item], payloads: Option<&mut [u8]>) -> Result<()> {
        let state = &self.state;
        let mut output = Output { items, payloads };
        state.readable()?;
        state.check_room(&output, state.local_size)?;
        let shape = state.shape(output.payloads.is_some());
        Rows::new(state.reservoir().record_blocks(), shape).try_for_each(|head, payload| {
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
            let size = state.local_size;
            let own = state.readable().and_then(|()| match count as u64 == size {
                true => Estimate::of(state.items().map(|(item, _)| item).zip(values.iter().copied())),
                false => Err(error!(Argument, "there are {count} values for {size} local items")),
            });
            state.open_reading(peers, own.map(drop), [])?;
            combine(peers, own?)
        })
    }
}

/// Collective: totals add, and so do the squares of standard errors.
fn combine(peers: &mut Peers<'_>, own: Estimate) -> Result<Estimate> {
    let totals = ExactSum::OF_DOUBLES;
    let variances = ExactSum::OF_SQUARES;
    let reply = peers.all_reduce(Layout::of(totals.words() + variances.words(), 0), |message| {
        let (total, variance) = message.sums.split_at_mut(totals.words());
        totals.write(own.total.into(), total);
        variances.write(Scaled::square_of(own.standard_error), variance);
    })?;
    let (total, variance) = reply.sums.split_at(totals.words());
    Ok(Estimate { total: totals.read(total).to_f64(), standard_error: variances.read(variance).square_root() })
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
            copy_payload(out, bytes);
        }
    }
}

impl State<'_> {
    pub(super) fn check_room(&self, Output { items, payloads }: &Output<'_>, size: u64) -> Result<()> {
        let room = items.len();
        ensure!(room as u64 >= size, Argument, "the sample has {size} items, but the capacity is {room}");
        if let Some(room) = payloads.as_ref().map(|payloads| payloads.len()) {
            let bytes = size * self.config.payload_size as u64;
            ensure!(room as u64 >= bytes, Argument, "the payloads have {bytes} bytes, but there is room for {room}");
        }
        Ok(())
    }

    pub(super) fn shape(&self, with_payloads: bool) -> Shape {
        let payload_size = if with_payloads { self.config.payload_size } else { 0 };
        let rate = Rate::new(self.settled.threshold);
        Shape { items: self.settled.size, payload_size, rate, runner: self.feeders[0].runner() }
    }

    pub(super) fn item(&self, id: u64, weight: f64) -> Item {
        Item { id, weight, inclusion: inclusion(Rate::new(self.settled.threshold), weight) }
    }

    fn items(&self) -> impl ExactSizeIterator<Item = (Item, &[u8])> {
        self.reservoir().records().map(|record| (self.item(record.id, record.weight), record.payload))
    }
}
