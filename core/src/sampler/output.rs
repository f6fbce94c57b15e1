//! Reading a rank's part of the sample.

use super::{Sampler, State};
use crate::comm::{Collectives, ExactSum, Layout, Peers, Scaled};
use crate::error::{Result, error};
use crate::estimate::{Estimate, Item};
use crate::key::Rate;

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

impl State<'_> {
    pub(super) fn item(&self, id: u64, weight: f64) -> Item {
        Item { id, weight, inclusion: Rate::new(self.settled.threshold).inclusion(weight) }
    }

    fn items(&self) -> impl ExactSizeIterator<Item = (Item, &[u8])> {
        self.reservoir().records().map(|record| (self.item(record.id, record.weight), record.payload))
    }
}
