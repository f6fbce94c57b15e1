//! Gathering by all-reductions alone.
//!
//! In each round every rank proposes its next items, and one all-reduction keeps the first of them all. Their payloads
//! follow in further all-reductions.

use super::stream::{Shape, Sink};
use crate::base::error::Result;
use crate::comm::{Layout, Peers, out_of_step};
use crate::law::inclusion::Item;
use crate::reservoir::Record;
use bytemuck::{cast_slice, cast_slice_mut};

/// The items of a round.
const ROUND: usize = Layout::ROOM / Layout::WIDE;

/// The bytes of payloads in one message.
const PIECE: u64 = 8 * Layout::ROOM as u64;

/// What must be remembered of a round while its payloads use the message buffers.
struct Round {
    /// Of each item.
    ids_and_weights: [(u64, f64); ROUND],
    is_own: [bool; ROUND],
    len: usize,
}

impl Round {
    fn show(&self, place: usize, shape: Shape, sink: &mut dyn Sink) {
        let (id, weight) = self.ids_and_weights[place];
        sink.item(Item::new(id, weight, shape.rate));
    }

    fn own_places(&self) -> impl Iterator<Item = usize> {
        (0..self.len).filter(|&place| self.is_own[place])
    }
}

/// Collective: shows the sink of every rank the `own` items of all ranks.
#[inline(never)] // Only this path pays for the stack.
pub fn merge_everywhere<'a>(
    peers: &mut Peers<'_>,
    shape: Shape,
    own: &mut impl Iterator<Item = Record<'a>>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let rank = u64::from(peers.rank);
    // The items that this rank proposes: those that the last round did not take, and then new ones.
    let mut proposed = [Record::default(); ROUND];
    let mut waiting = 0;
    let mut position = 0;
    let mut round = Round { ids_and_weights: [(0, 0.0); ROUND], is_own: [false; ROUND], len: 0 };

    for done in (0..shape.items).step_by(ROUND) {
        for (place, record) in proposed[waiting..].iter_mut().zip(&mut *own) {
            *place = record;
            waiting += 1;
        }
        round.len = (shape.items - done).min(ROUND as u64) as usize;
        let reply = peers.all_reduce(Layout { entries: round.len, wide: true, ..Layout::default() }, |message| {
            let list = message.list.as_chunks_mut().0.iter_mut().zip(&proposed[..waiting]);
            *message.len = list.len() as u64;
            for (position, (entry, record)) in (position..).zip(list) {
                // With their origin after key and ID, entries compare in draw order.
                *entry = [record.key.to_bits(), record.id, rank << 32 | position, record.weight.to_bits()];
            }
        })?;
        if *reply.len != round.len as u64 {
            return Err(out_of_step());
        }
        for (place, &[_, id, origin, weight]) in reply.list.as_chunks().0.iter().enumerate() {
            round.ids_and_weights[place] = (id, f64::from_bits(weight));
            round.is_own[place] = origin >> 32 == rank;
        }

        let taken = round.own_places().count().min(waiting);
        if shape.payload_size == 0 {
            (0..round.len).for_each(|place| round.show(place, shape, sink));
        } else {
            show_with_payloads(peers, &round, &proposed[..taken], shape, sink)?;
        }
        proposed.copy_within(taken..waiting, 0);
        waiting -= taken;
        position += taken as u64;
    }
    Ok(())
}

/// The payloads of a round lie end to end, and are cut into messages. Each byte is 0 on all ranks but one, so a sum
/// copies it.
fn show_with_payloads(
    peers: &mut Peers<'_>,
    round: &Round,
    own: &[Record<'_>],
    shape: Shape,
    sink: &mut dyn Sink,
) -> Result<()> {
    let size = shape.payload_size as u64;
    let all = round.len as u64 * size;
    let mut own = round.own_places().map(|place| place as u64 * size).zip(own).peekable();
    for start in (0..all).step_by(PIECE as usize) {
        let end = all.min(start + PIECE);
        // The part of the payload at `offset` that is in this message, as ranges of the payload and of the message.
        let overlap = |offset: u64| {
            let (from, to) = (offset.max(start), (offset + size).min(end));
            ((from - offset) as usize..(to - offset) as usize, (from - start) as usize..(to - start) as usize)
        };
        let reply = peers.all_reduce(Layout::of((end - start).div_ceil(8) as usize, 0), |message| {
            while let Some(&(offset, record)) = own.peek().filter(|(offset, _)| *offset < end) {
                let (in_payload, in_message) = overlap(offset);
                cast_slice_mut(message.sums)[in_message].copy_from_slice(&record.payload[in_payload]);
                if offset + size > end {
                    break;
                }
                own.next();
            }
        })?;
        for place in start / size..end.div_ceil(size) {
            let (in_payload, in_message) = overlap(place * size);
            if in_payload.start == 0 {
                round.show(place as usize, shape, sink);
            }
            sink.payload(&cast_slice(reply.sums)[in_message]);
        }
    }
    Ok(())
}
