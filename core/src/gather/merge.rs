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
//! The merge has no branch on which source is next, which the CPU would guess wrong half of the time. It also asks the
//! cache for the rank's own payloads, so that their misses overlap with its work.
//!
//! All ranks work at once: while a parent reads a parcel, its child fills the next. A rank only ever waits for a child
//! that has more to send, or for its parent to ask, so no ranks wait for each other in a circle.

use super::parcel::{Inbox, Outbox};
use super::route::{MAX_CHILDREN, Route, most_children};
use super::rows::{AHEAD, END, FIELDS, Fields, Rows, item_of};
use super::stream::{Shape, Sink};
use crate::base::error::Result;
use crate::comm::{Link, Peers, out_of_step};
use crate::reservoir::Records;
use bytemuck::cast_slice;
use core::hint::select_unpredictable;

/// Collective: shows the sink of `root` the `own` items of all ranks. It needs `send_receive`, unless there is one
/// rank.
#[inline(never)] // So that the other path does not pay for its stack.
pub fn merge_to(peers: &mut Peers<'_>, root: u32, shape: Shape, own: Records<'_>, sink: &mut impl Sink) -> Result<()> {
    let rank = peers.rank;
    let route = Route::new(rank, peers.ranks, root);
    // There is room for two messages. Parcels are as long as the rank with the most neighbours can afford.
    let parcel_words = 2 * peers.max_words() / (most_children(peers.ranks) + 1).max(2);
    let parcels = route.children().len() + usize::from(route.parent.is_some());
    let (mut link, mut room) = peers.link(parcels * parcel_words);

    let mut inboxes: [_; MAX_CHILDREN] = core::array::from_fn(|_| Inbox::default());
    let inboxes = &mut inboxes[..route.children().len()];
    for (inbox, &child) in inboxes.iter_mut().zip(route.children()) {
        *inbox = Inbox::new(child, room.split_off_mut(..parcel_words).expect("there is room for all parcels"));
    }

    let lower_children = route.children().partition_point(|&child| child < rank);
    let sources =
        &mut Sources { own: Rows::new(own, shape), inboxes, lower_children, payload_size: shape.payload_size };
    if let Some(parent) = route.parent {
        let mut outbox = Outbox::new(parent, room);
        sources.merge(&mut link, &mut outbox)?;
        outbox.close(&mut link)
    } else {
        let mut counted = Counted { sink, missing: shape.items };
        sources.merge(&mut link, &mut counted)?;
        if counted.missing == 0 { Ok(()) } else { Err(out_of_step()) }
    }
}

struct Sources<'a, 'i, 'w> {
    own: Rows<'a>,
    /// Those of the children, in the order of their ranks.
    inboxes: &'i mut [Inbox<'w>],
    /// So many children have a lower rank than this one. Their items go before its equal ones.
    lower_children: usize,
    payload_size: usize,
}

/// Why a merge of what is at hand has stopped.
enum Stop {
    AllEnded,
    OwnRowsRunLow,
    /// The next item is in the inbox with this index. It ends its parcel, or goes on in the next.
    EndOfParcel(usize),
}

impl Sources<'_, '_, '_> {
    fn merge(&mut self, link: &mut Link<'_>, out: &mut impl Destination) -> Result<()> {
        if self.inboxes.is_empty() {
            return self.own.try_for_each(|fields, payload| out.item(link, fields, payload));
        }
        loop {
            for inbox in &mut *self.inboxes {
                inbox.peek_fields(link)?;
            }
            // With a single child the compiler keeps all in registers.
            let stop = match self.inboxes.len() {
                1 => self.merge_at_hand::<1>(link, out),
                _ => self.merge_at_hand::<MAX_CHILDREN>(link, out),
            }?;
            match stop {
                Stop::AllEnded => return Ok(()),
                Stop::OwnRowsRunLow => {}
                Stop::EndOfParcel(index) => self.pass_on_in_pieces(link, index, out)?,
            }
        }
    }

    fn pass_on_in_pieces(&mut self, link: &mut Link<'_>, index: usize, out: &mut impl Destination) -> Result<()> {
        let inbox = &mut self.inboxes[index];
        let fields = inbox.take_fields(link)?;
        out.fields(link, &fields)?;
        let mut missing = self.payload_size;
        while missing > 0 {
            let piece = inbox.take_payload(link, missing)?;
            missing -= piece.len();
            out.payload(link, piece)?;
        }
        Ok(())
    }

    /// Passes on items as long as no source needs more. Each of the inboxes, which are from 1 to `MOST`, must have
    /// the fields of an item at hand.
    #[inline(always)]
    fn merge_at_hand<const MOST: usize>(&mut self, link: &mut Link<'_>, out: &mut impl Destination) -> Result<Stop> {
        let Self { lower_children, payload_size, .. } = *self;
        let item_words = FIELDS + payload_size.div_ceil(8);
        let mut all_rests: [&[u64]; MOST] = [&[]; MOST];
        let rests = &mut all_rests[..self.inboxes.len().clamp(1, MOST)];
        for (rest, inbox) in rests.iter_mut().zip(&*self.inboxes) {
            *rest = inbox.at_hand();
        }
        let mut rows = self.own.at_hand();
        let stop = loop {
            let Some(later_row) = rows.get(AHEAD) else { break Stop::OwnRowsRunLow };
            later_row.prefetch();
            let row = &rows[0];
            let (index, words) = first_in_draw_order(rests);
            let their_fields = fields_of(words);
            let (ours, theirs) = (order(&row.fields), order(their_fields));
            let is_own = (ours < theirs) | (ours == theirs) & (index >= lower_children);

            // The fields of another item must follow, so that the next turn has them at hand.
            if words.len() < item_words + FIELDS {
                if ours.min(theirs) >= ENDED {
                    break Stop::AllEnded;
                }
                if !is_own {
                    break Stop::EndOfParcel(index);
                }
                out.item(link, &row.fields, row.payload)?;
                rows = &rows[1..];
                continue;
            }
            let their_payload = &cast_slice(&words[FIELDS..item_words])[..payload_size];
            // By index, since the compiler would turn a choice between this many values into a branch.
            let both = [(their_fields, their_payload), (&row.fields, row.payload)];
            let (fields, payload) = core::hint::black_box(&both)[usize::from(is_own)];
            if fields[0] == END[0] {
                // Only a damaged stream has more after its end.
                return Err(out_of_step());
            }
            out.item(link, fields, payload)?;
            rows = &rows[usize::from(is_own)..];
            for (source, rest) in rests.iter_mut().enumerate() {
                *rest = &rest[item_words * usize::from(!is_own & (source == index))..];
            }
        };
        let rows_left = rows.len();
        self.own.leave(rows_left);
        for (words_left, inbox) in all_rests.map(<[u64]>::len).into_iter().zip(&mut *self.inboxes) {
            inbox.leave(words_left);
        }
        Ok(stop)
    }
}

#[inline(always)]
fn fields_of(words: &[u64]) -> &Fields {
    words.first_chunk().expect("each inbox has the fields of an item at hand")
}

/// Key and ID as one number, which compares without a branch.
#[inline]
const fn order(&[key, id, ..]: &Fields) -> u128 {
    (key as u128) << 64 | id as u128
}

const ENDED: u128 = order(&END);

/// The index and the words of the first inbox with the least key and ID. There are too few for a heap to pay, whose
/// branches could not be predicted.
#[inline(always)]
fn first_in_draw_order<'a>(rests: &[&'a [u64]]) -> (usize, &'a [u64]) {
    let mut first = 0;
    let mut words = rests[0];
    let mut least = order(fields_of(words));
    for (index, &rest) in rests.iter().enumerate().skip(1) {
        let is_less = order(fields_of(rest)) < least;
        first = select_unpredictable(is_less, index, first);
        words = select_unpredictable(is_less, rest, words);
        least = select_unpredictable(is_less, order(fields_of(rest)), least);
    }
    (first, words)
}

/// Where merged items go.
trait Destination {
    fn fields(&mut self, link: &mut Link<'_>, fields: &Fields) -> Result<()>;
    fn payload(&mut self, link: &mut Link<'_>, bytes: &[u8]) -> Result<()>;

    #[inline(always)]
    fn item(&mut self, link: &mut Link<'_>, fields: &Fields, payload: &[u8]) -> Result<()> {
        self.fields(link, fields)?;
        if payload.is_empty() { Ok(()) } else { self.payload(link, payload) }
    }
}

impl Destination for Outbox<'_> {
    #[inline(always)]
    fn fields(&mut self, link: &mut Link<'_>, fields: &Fields) -> Result<()> {
        self.put_fields(link, fields)
    }

    #[inline(always)]
    fn payload(&mut self, link: &mut Link<'_>, bytes: &[u8]) -> Result<()> {
        self.put_payload(link, bytes)
    }
}

/// Keeps a damaged stream from giving a sink more items than it has room for.
struct Counted<'a, S> {
    sink: &'a mut S,
    missing: u64,
}

impl<S: Sink> Destination for Counted<'_, S> {
    #[inline]
    fn fields(&mut self, _: &mut Link<'_>, fields: &Fields) -> Result<()> {
        self.missing = self.missing.checked_sub(1).ok_or_else(out_of_step)?;
        self.sink.item(item_of(fields));
        Ok(())
    }

    #[inline]
    fn payload(&mut self, _: &mut Link<'_>, bytes: &[u8]) -> Result<()> {
        self.sink.payload(bytes);
        Ok(())
    }
}
