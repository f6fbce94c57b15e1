//! Gathering along a tree of the ranks.
//!
//! Each rank merges its own items with the streams of its children, and passes the result to its parent, or on the root
//! to the sink:
//!
//! ```text
//! read the first head of each source
//! until the least head is the end of a stream:
//!     pass that item on, and read the next head of its source
//! ```
//!
//! All ranks work at once: while a parent reads a parcel, its child fills the next. A rank only ever waits for a child
//! that has more to send, or for its parent to ask, so no ranks wait for each other in a circle.

use super::parcel::{END, Head, Inbox, Outbox};
use super::route::{MAX_SOURCES, Route, most_children};
use super::{Shape, Sink};
use crate::comm::{Courier, Link, out_of_step};
use crate::error::Result;
use crate::reservoir::Record;
use core::hint::select_unpredictable;

/// Collective: shows the sink of `root` the `own` items of all ranks. It needs `send_receive`, unless there is one
/// rank.
pub fn merge_to<'a>(
    link: &mut Link<'_>,
    root: u32,
    shape: Shape,
    own: &mut impl Iterator<Item = Record<'a>>,
    sink: &mut impl Sink,
) -> Result<()> {
    let rank = link.rank;
    let route = Route::new(rank, link.ranks, root);
    // The link has room for two messages. Parcels are as long as the rank with the most neighbours can afford.
    let parcel_words = 2 * link.max_words() / most_children(link.ranks).max(2);
    let neighbours = route.sources().len() - 1 + usize::from(route.parent.is_some());
    let (mut courier, mut room) = link.courier(neighbours * parcel_words);

    let mut sources = Sources {
        inboxes: core::array::from_fn(|_| Inbox::default()),
        len: route.sources().len(),
        own_index: route.sources().partition_point(|&source| source < rank),
        payload_size: shape.payload_size,
    };
    for (inbox, &child) in sources.inboxes.iter_mut().zip(route.sources()).filter(|&(_, &source)| source != rank) {
        let words;
        (words, room) = room.split_at_mut(parcel_words);
        *inbox = Inbox::new(child, words);
    }

    if let Some(parent) = route.parent {
        let mut outbox = Outbox::new(parent, room);
        sources.merge(&mut courier, own, &mut outbox)?;
        outbox.close(&mut courier)
    } else {
        let mut counted = Counted { sink, missing: shape.items };
        sources.merge(&mut courier, own, &mut counted)?;
        if counted.missing == 0 { Ok(()) } else { Err(out_of_step()) }
    }
}

/// A rank and its children, in ascending order.
struct Sources<'a> {
    inboxes: [Inbox<'a>; MAX_SOURCES],
    len: usize,
    /// The place of the rank itself, whose inbox is not used.
    own_index: usize,
    payload_size: usize,
}

impl Sources<'_> {
    fn merge<'a>(
        &mut self,
        courier: &mut Courier<'_>,
        own: &mut impl Iterator<Item = Record<'a>>,
        out: &mut impl Destination,
    ) -> Result<()> {
        let mut next_own = || match own.next() {
            Some(Record { key, id, weight, payload }) => ([key, id, weight.to_bits()], payload),
            None => (END, &[][..]),
        };
        let heads = &mut [END; MAX_SOURCES][..self.len];
        let mut own_payload;
        (heads[self.own_index], own_payload) = next_own();
        for index in (0..self.len).filter(|&index| index != self.own_index) {
            heads[index] = self.inboxes[index].take_head(courier)?;
        }

        loop {
            let index = first_in_draw_order(heads);
            if heads[index][0] == END[0] {
                return Ok(());
            }
            out.head(courier, heads[index])?;
            if index == self.own_index {
                if self.payload_size > 0 {
                    out.payload(courier, own_payload)?;
                }
                (heads[index], own_payload) = next_own();
            } else {
                let inbox = &mut self.inboxes[index];
                let mut missing = self.payload_size;
                while missing > 0 {
                    let piece = inbox.take_payload(courier, missing)?;
                    missing -= piece.len();
                    out.payload(courier, piece)?;
                }
                heads[index] = inbox.take_head(courier)?;
            }
        }
    }
}

/// Of equal heads, the first. There are too few for a heap to pay, whose branches could not be predicted.
#[inline]
fn first_in_draw_order(heads: &[Head]) -> usize {
    let order = |&[key, id, _]: &Head| u128::from(key) << 64 | u128::from(id);
    let mut first = (0, order(&heads[0]));
    for other in heads.iter().map(order).enumerate().skip(1) {
        first = select_unpredictable(other.1 < first.1, other, first);
    }
    first.0
}

/// Where merged items go.
trait Destination {
    fn head(&mut self, courier: &mut Courier<'_>, head: Head) -> Result<()>;
    fn payload(&mut self, courier: &mut Courier<'_>, bytes: &[u8]) -> Result<()>;
}

impl Destination for Outbox<'_> {
    #[inline]
    fn head(&mut self, courier: &mut Courier<'_>, head: Head) -> Result<()> {
        self.put_head(courier, head)
    }

    #[inline]
    fn payload(&mut self, courier: &mut Courier<'_>, bytes: &[u8]) -> Result<()> {
        self.put_payload(courier, bytes)
    }
}

/// Keeps a damaged stream from giving a sink more items than it has room for.
struct Counted<'a, S> {
    sink: &'a mut S,
    missing: u64,
}

impl<S: Sink> Destination for Counted<'_, S> {
    #[inline]
    fn head(&mut self, _: &mut Courier<'_>, [key, id, weight]: Head) -> Result<()> {
        self.missing = self.missing.checked_sub(1).ok_or_else(out_of_step)?;
        self.sink.item(key, id, f64::from_bits(weight));
        Ok(())
    }

    #[inline]
    fn payload(&mut self, _: &mut Courier<'_>, bytes: &[u8]) -> Result<()> {
        self.sink.payload(bytes);
        Ok(())
    }
}
