//! Bringing the whole sample together in draw order.

use super::handle::Sampler;
use super::output::Output;
use super::state::State;
use crate::base::error::{Result, ensure};
use crate::comm::{Collectives, Layout, Peers, out_of_step};
use crate::gather::{Shape, stream_to};
use crate::law::inclusion::Item;
use bytemuck::{cast_slice, cast_slice_mut};

/// Who receives a gathered sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    /// Every rank.
    All,
    /// This rank only.
    Rank(u32),
}

/// A gathered sample.
#[cfg(feature = "alloc")]
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// In draw order.
    pub items: alloc::vec::Vec<Item>,
    /// Their payloads, without gaps.
    pub payloads: alloc::vec::Vec<u8>,
}

impl Root {
    fn includes(self, rank: u32) -> bool {
        self == Self::All || self == Self::Rank(rank)
    }
}

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: the whole sample in draw order on `root`, and an empty one on other ranks.
    #[cfg(feature = "alloc")]
    pub fn gather(&mut self, root: Root) -> Result<Sample> {
        fn filled<T: Clone + Default>(len: u64) -> Result<alloc::vec::Vec<T>> {
            let mut vec = alloc::vec::Vec::new();
            let len = usize::try_from(len).unwrap_or(usize::MAX);
            vec.try_reserve_exact(len).map_err(|_| crate::base::memory::OutOfMemory)?;
            vec.resize(len, T::default());
            Ok(vec)
        }
        let len = if root.includes(self.rank()) { self.size() } else { 0 };
        let made =
            filled(len).and_then(|items| Ok(Sample { items, payloads: filled(len * self.payload_size() as u64)? }));
        self.agree(made.as_ref().map(drop).map_err(|error| *error))?;
        let mut sample = made?;
        self.gather_into(root, &mut sample.items, Some(&mut sample.payloads))?;
        Ok(sample)
    }

    /// Collective: writes the whole sample in draw order to the start of the buffers on `root`, which need room for
    /// [`size`](Self::size) items. The buffers of other ranks are not touched and may be empty.
    pub fn gather_into(&mut self, root: Root, items: &mut [Item], payloads: Option<&mut [u8]>) -> Result<()> {
        self.collective(|state, peers| {
            let output = root.includes(peers.rank).then_some(Output { items, payloads });
            let shared = [("root", if let Root::Rank(rank) = root { rank.into() } else { u64::MAX })];
            state.open_reading(peers, check_gather(state, peers, root, output.as_ref()), shared)?;
            gather(state, peers, root, output.unwrap_or_default())
        })
    }
}

fn check_gather(state: &State<'_>, peers: &Peers<'_>, root: Root, output: Option<&Output<'_>>) -> Result<()> {
    if let Root::Rank(rank) = root {
        ensure!(rank < peers.ranks, Argument, "the root is {rank}, but there are {} ranks", peers.ranks);
    }
    output.map_or(Ok(()), |output| output.check_room(state.sample.settled.size, state.config.payload_size))
}

fn gather(state: &State<'_>, peers: &mut Peers<'_>, root: Root, mut output: Output<'_>) -> Result<()> {
    let wants_payloads = first_to_want_payloads(state, peers, &output)?;
    let with_payloads = wants_payloads.is_some();
    let shares = root == Root::All && peers.can_send_receive() && peers.ranks > 1;
    let collector = match root {
        Root::Rank(root) => root,
        Root::All if shares => wants_payloads.unwrap_or(0),
        // In all-reductions every rank sees every item anyway.
        Root::All => peers.rank,
    };
    let mut unfilled = Output { items: output.items, payloads: output.payloads.as_deref_mut() };
    stream_to(peers, collector, state.shape(with_payloads), state.sample.reservoir(), &mut unfilled)?;
    if shares { share(peers, collector, state.shape(with_payloads), output) } else { Ok(()) }
}

/// Collective: the lowest rank that has a buffer for payloads, if there are any.
fn first_to_want_payloads(state: &State<'_>, peers: &mut Peers<'_>, output: &Output<'_>) -> Result<Option<u32>> {
    if state.config.payload_size == 0 {
        return Ok(None);
    }
    let own = output.payloads.as_ref().map_or(u64::MAX, |_| peers.rank.into());
    let ranks = peers.ranks;
    match peers.all_reduce(Layout::of(0, 1), |message| message.minima[0] = own)?.minima[0] {
        u64::MAX => Ok(None),
        first if first < ranks.into() => Ok(Some(first as u32)),
        _ => Err(out_of_step()),
    }
}

/// Collective: copies the output of `root` to that of all other ranks.
fn share(peers: &mut Peers<'_>, root: u32, shape: Shape, mut output: Output<'_>) -> Result<()> {
    let sends = peers.rank == root;
    let size = shape.items as usize;
    peers.broadcast(root, size, |indices, piece| {
        for (item, words) in output.items[indices].iter_mut().zip(piece) {
            if sends {
                *words = [item.id, item.weight.to_bits(), item.inclusion.to_bits()];
            } else {
                let [id, weight, inclusion] = *words;
                *item = Item { id, weight: f64::from_bits(weight), inclusion: f64::from_bits(inclusion) };
            }
        }
    })?;
    // The root has a buffer of this size, so it fits.
    let bytes = size * shape.payload_size;
    peers.broadcast::<1>(root, bytes.div_ceil(8), |words, piece| {
        let Some(payloads) = &mut output.payloads else { return };
        let part = &mut payloads[8 * words.start..bytes.min(8 * words.end)];
        if sends {
            cast_slice_mut(piece)[..part.len()].copy_from_slice(part);
        } else {
            part.copy_from_slice(&cast_slice(piece)[..part.len()]);
        }
    })
}
