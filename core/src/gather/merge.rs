//! Gathering along a tree of the ranks.
//!
//! Each rank merges its own items with the streams of its children, and passes the result to its parent, or on the root
//! to the sink:
//!
//! ```text
//! until all sources have ended:
//!     look at the next item of each, and pass on the first in draw order
//! ```
//!
//! All ranks work at once: while a parent reads a parcel, its child fills the next. A rank only ever waits for a child
//! that has more to send, or for its parent to ask, so no ranks wait for each other in a circle.

use super::parcel::{END, Head, Inbox, Outbox};
use super::route::{MAX_SOURCES, Route, most_children};
use super::rows::{Row, Rows};
use super::{Shape, Sink};
use crate::comm::{Courier, Peers, out_of_step};
use crate::error::Result;
use crate::estimate::Item;
use crate::reservoir::Record;
use core::hint::select_unpredictable;

/// Collective: shows the sink of `root` the `own` items of all ranks. It needs `send_receive`, unless there is one
/// rank.
#[inline(never)] // So that the other path does not pay for its stack.
pub fn merge_to<'a>(
    peers: &mut Peers<'_>,
    root: u32,
    shape: Shape,
    own: impl Iterator<Item = Record<'a>>,
    sink: &mut impl Sink,
) -> Result<()> {
    let rank = peers.rank;
    let route = Route::new(rank, peers.ranks, root);
    // There is room for two messages. Parcels are as long as the rank with the most neighbours can afford.
    let parcel_words = 2 * peers.max_words() / most_children(peers.ranks).max(2);
    let neighbours = route.sources().len() - 1 + usize::from(route.parent.is_some());
    let (mut courier, mut room) = peers.courier(neighbours * parcel_words);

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

    let own = &mut Rows::new(own, shape);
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
        own: &mut Rows<'a, impl Iterator<Item = Record<'a>>>,
        out: &mut impl Destination,
    ) -> Result<()> {
        let own_order = |row: Option<&Row<'_>>| row.map_or(ENDED, |row| order(&head_of(row)));
        // That of each source's next item.
        let orders = &mut [ENDED; MAX_SOURCES][..self.len];
        orders[self.own_index] = own_order(own.peek());
        for index in (0..self.len).filter(|&index| index != self.own_index) {
            orders[index] = order(self.inboxes[index].peek_head(courier)?);
        }

        while let Some(index) = first_in_draw_order(orders) {
            if index == self.own_index {
                let row = own.next().expect("a row has been peeked at");
                out.head(courier, head_of(&row))?;
                if self.payload_size > 0 {
                    out.payload(courier, row.payload)?;
                }
                orders[index] = own_order(own.peek());
            } else {
                let inbox = &mut self.inboxes[index];
                let head = inbox.take_head(courier)?;
                out.head(courier, head)?;
                let mut missing = self.payload_size;
                while missing > 0 {
                    let piece = inbox.take_payload(courier, missing)?;
                    missing -= piece.len();
                    out.payload(courier, piece)?;
                }
                orders[index] = order(inbox.peek_head(courier)?);
            }
        }
        Ok(())
    }
}

#[inline]
fn head_of(Row { key, item, .. }: &Row<'_>) -> Head {
    [*key, item.id, item.weight.to_bits(), item.inclusion.to_bits()]
}

/// Key and ID as one number, which compares without a branch.
#[inline]
const fn order(&[key, id, ..]: &Head) -> u128 {
    (key as u128) << 64 | id as u128
}

const ENDED: u128 = order(&END);

/// The first of the least, unless all have ended. There are too few sources for a heap to pay, whose branches could not
/// be predicted.
#[inline]
fn first_in_draw_order(orders: &[u128]) -> Option<usize> {
    let (mut first, mut least) = (0, ENDED);
    for (index, &order) in orders.iter().enumerate() {
        first = select_unpredictable(order < least, index, first);
        least = select_unpredictable(order < least, order, least);
    }
    (least < ENDED).then_some(first)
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
    fn head(&mut self, _: &mut Courier<'_>, [_, id, weight, inclusion]: Head) -> Result<()> {
        self.missing = self.missing.checked_sub(1).ok_or_else(out_of_step)?;
        self.sink.item(Item { id, weight: f64::from_bits(weight), inclusion: f64::from_bits(inclusion) });
        Ok(())
    }

    #[inline]
    fn payload(&mut self, _: &mut Courier<'_>, bytes: &[u8]) -> Result<()> {
        self.sink.payload(bytes);
        Ok(())
    }
}
