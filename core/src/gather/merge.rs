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
//! A rank's own items come in parcels too, which it packs itself. That costs a copy within the cache. But all sources
//! are then alike, and the merge has no branch on which is next, which the CPU would guess wrong half of the time.
//!
//! All ranks work at once: while a parent reads a parcel, its child fills the next. A rank only ever waits for a child
//! that has more to send, or for its parent to ask, so no ranks wait for each other in a circle.

use super::parcel::{END, HEAD, Head, Inbox, Outbox, Packer, Supply};
use super::route::{MAX_SOURCES, Route, most_children};
use super::rows::{Row, Rows};
use super::{Shape, Sink};
use crate::comm::{Courier, Peers, out_of_step};
use crate::error::Result;
use crate::estimate::Item;
use crate::reservoir::Record;
use bytemuck::cast_slice;
use core::hint::select_unpredictable;

/// The longest parcel of a rank's own items: a quarter of a usual first-level cache.
const OWN_WORDS: usize = 1024;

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
    let parcel_words = 2 * peers.max_words() / (most_children(peers.ranks) + 1).max(2);
    let parcels = route.sources().len() + usize::from(route.parent.is_some());
    let own_words = parcel_words.min(OWN_WORDS);
    let (courier, mut room) = peers.courier((parcels - 1) * parcel_words + own_words);

    let mut inboxes: [_; MAX_SOURCES] = core::array::from_fn(|_| Inbox::default());
    let inboxes = &mut inboxes[..route.sources().len()];
    for (inbox, &source) in inboxes.iter_mut().zip(route.sources()) {
        let len = if source == rank { own_words } else { parcel_words };
        *inbox = Inbox::new(source, room.split_off_mut(..len).expect("there is room for all parcels"));
    }

    let post = &mut Post { courier, rank, own: Packer::new(Rows::new(own, shape), shape.payload_size > 0) };
    if let Some(parent) = route.parent {
        let mut outbox = Outbox::new(parent, room);
        merge(post, inboxes, shape.payload_size, &mut outbox)?;
        outbox.close(&mut post.courier)
    } else {
        let mut counted = Counted { sink, missing: shape.items };
        merge(post, inboxes, shape.payload_size, &mut counted)?;
        if counted.missing == 0 { Ok(()) } else { Err(out_of_step()) }
    }
}

/// Brings the parcels of a rank itself and of its children.
struct Post<'a, 'c, I> {
    courier: Courier<'c>,
    rank: u32,
    own: Packer<'a, I>,
}

impl<'a, I: Iterator<Item = Row<'a>>> Supply for Post<'a, '_, I> {
    fn fetch(&mut self, from: u32, words: &mut [u64]) -> Result<()> {
        if from != self.rank {
            return self.courier.fetch(from, words);
        }
        self.own.pack(words);
        Ok(())
    }
}

/// The inboxes are in the order of their ranks.
fn merge<'a>(
    post: &mut Post<'a, '_, impl Iterator<Item = Row<'a>>>,
    inboxes: &mut [Inbox<'_>],
    payload_size: usize,
    out: &mut impl Destination,
) -> Result<()> {
    loop {
        for inbox in &mut *inboxes {
            inbox.peek_head(post)?;
        }
        // With a fixed number of sources the compiler keeps them in registers.
        let next = match inboxes.len() {
            1 => merge_at_hand::<1>(&mut post.courier, &mut inboxes[..1], payload_size, out),
            2 => merge_at_hand::<2>(&mut post.courier, &mut inboxes[..2], payload_size, out),
            _ => merge_at_hand::<MAX_SOURCES>(&mut post.courier, inboxes, payload_size, out),
        }?;

        // This item ends its parcel, or goes on in the next.
        let Some(inbox) = next.map(|index| &mut inboxes[index]) else { return Ok(()) };
        let head = inbox.take_head(post)?;
        out.head(&mut post.courier, head)?;
        let mut missing = payload_size;
        while missing > 0 {
            let piece = inbox.take_payload(post, missing)?;
            missing -= piece.len();
            out.payload(&mut post.courier, piece)?;
        }
    }
}

/// Passes on items as long as each has the head of another behind it in its parcel, and returns the source of the next.
/// Each of the inboxes, which are at most `MOST`, must have a head at hand.
#[inline(always)]
fn merge_at_hand<const MOST: usize>(
    courier: &mut Courier<'_>,
    inboxes: &mut [Inbox<'_>],
    payload_size: usize,
    out: &mut impl Destination,
) -> Result<Option<usize>> {
    let item_words = HEAD + payload_size.div_ceil(8);
    let mut all_rests: [&[u64]; MOST] = [&[]; MOST];
    let rests = &mut all_rests[..inboxes.len()];
    for (rest, inbox) in rests.iter_mut().zip(&*inboxes) {
        *rest = inbox.at_hand();
    }
    let next = loop {
        let Some((index, words)) = first_in_draw_order(rests) else { break None };
        if words.len() < item_words + HEAD {
            break Some(index);
        }
        let (item, later) = words.split_at(item_words);
        for (source, rest) in rests.iter_mut().enumerate() {
            *rest = select_unpredictable(source == index, later, *rest);
        }
        let (&head, payload) = item.split_first_chunk().expect("an item has a head");
        out.head(courier, head)?;
        if payload_size > 0 {
            out.payload(courier, &cast_slice(payload)[..payload_size])?;
        }
    };
    for (words_left, inbox) in all_rests.map(<[u64]>::len).into_iter().zip(inboxes) {
        inbox.leave(words_left);
    }
    Ok(next)
}

/// Key and ID as one number, which compares without a branch.
#[inline]
const fn order(&[key, id, ..]: &Head) -> u128 {
    (key as u128) << 64 | id as u128
}

const ENDED: u128 = order(&END);

/// The index and the words of the first source with the least head, unless all have ended. There are too few sources
/// for a heap to pay, whose branches could not be predicted.
#[inline(always)]
fn first_in_draw_order<'a>(rests: &[&'a [u64]]) -> Option<(usize, &'a [u64])> {
    let order_of = |rest: &[u64]| order(rest.first_chunk().expect("each source has a head at hand"));
    let mut first = 0;
    let mut words = rests[0];
    let mut least = order_of(words);
    for (index, &rest) in rests.iter().enumerate().skip(1) {
        let is_less = order_of(rest) < least;
        first = select_unpredictable(is_less, index, first);
        words = select_unpredictable(is_less, rest, words);
        least = select_unpredictable(is_less, order_of(rest), least);
    }
    (least < ENDED).then_some((first, words))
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
