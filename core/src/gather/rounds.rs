//! Gathering by all-reductions alone.
//!
//! In each round every rank offers its next items, and one all-reduction keeps the first of them all. Their payloads
//! follow in further all-reductions.

use super::{Shape, Sink};
use crate::comm::{Layout, Link, out_of_step};
use crate::error::Result;
use crate::estimate::Item;
use crate::reservoir::Record;
use bytemuck::{cast_slice, cast_slice_mut};

/// The items of a round.
const ROUND: usize = Layout::ROOM / Layout::WIDE;

/// The bytes of payloads in one message.
const PIECE: u64 = 8 * Layout::ROOM as u64;

/// An entry of a message's list: key, ID, origin and the bits of the weight. The origin has the rank in its upper half
/// and the position on that rank in its lower, so entries compare in draw order.
type Entry = [u64; Layout::WIDE];

/// Collective: shows the sink of every rank the `own` items of all ranks.
#[inline(never)] // Only this path pays for the stack.
pub fn merge_everywhere<'a>(
    link: &mut Link<'_>,
    shape: Shape,
    mut own: impl Iterator<Item = Record<'a>>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let rank = u64::from(link.rank);
    // The items that this rank offers: those that the last round did not take, and then new ones.
    let mut offers = [Record { key: 0, id: 0, weight: 0.0, payload: &[] }; ROUND];
    let mut offered = 0;
    let mut position = 0;
    let mut entries = [Entry::default(); ROUND];

    for done in (0..shape.items).step_by(ROUND) {
        for (offer, record) in offers[offered..].iter_mut().zip(&mut own) {
            *offer = record;
            offered += 1;
        }
        let entries = &mut entries[..(shape.items - done).min(ROUND as u64) as usize];
        let reply = link.all_reduce(Layout { entries: entries.len(), wide: true, ..Layout::default() }, |message| {
            let list = message.list.as_chunks_mut().0.iter_mut().zip(&offers[..offered]);
            *message.len = list.len() as u64;
            for (position, (entry, record)) in (position..).zip(list) {
                *entry = [record.key, record.id, rank << 32 | position, record.weight.to_bits()];
            }
        })?;
        if *reply.len != entries.len() as u64 {
            return Err(out_of_step());
        }
        entries.copy_from_slice(reply.list.as_chunks().0);

        let taken = places_of(rank, entries).count().min(offered);
        if shape.payload_size == 0 {
            entries.iter().for_each(|entry| show(entry, shape, sink));
        } else {
            show_with_payloads(link, entries, &offers[..taken], shape, sink)?;
        }
        offers.copy_within(taken..offered, 0);
        offered -= taken;
        position += taken as u64;
    }
    Ok(())
}

/// Where in a round the items of `rank` are.
fn places_of(rank: u64, entries: &[Entry]) -> impl Iterator<Item = u64> {
    (0..).zip(entries).filter(move |(_, [_, _, origin, _])| origin >> 32 == rank).map(|(place, _)| place)
}

fn show(&[_, id, _, weight]: &Entry, shape: Shape, sink: &mut dyn Sink) {
    let weight = f64::from_bits(weight);
    sink.item(Item { id, weight, inclusion: shape.rate.inclusion(weight) });
}

/// The payloads of a round lie end to end, and are cut into messages. Each byte is 0 on all ranks but one, so a sum
/// copies it.
fn show_with_payloads(
    link: &mut Link<'_>,
    entries: &[Entry],
    own: &[Record<'_>],
    shape: Shape,
    sink: &mut dyn Sink,
) -> Result<()> {
    let size = shape.payload_size as u64;
    let all = entries.len() as u64 * size;
    let mut own = places_of(link.rank.into(), entries).map(|place| place * size).zip(own).peekable();
    for start in (0..all).step_by(PIECE as usize) {
        let end = all.min(start + PIECE);
        // The part of the payload at `offset` that is in this message, as ranges of the payload and of the message.
        let overlap = |offset: u64| {
            let (from, to) = (offset.max(start), (offset + size).min(end));
            ((from - offset) as usize..(to - offset) as usize, (from - start) as usize..(to - start) as usize)
        };
        let reply = link.all_reduce(Layout::of((end - start).div_ceil(8) as usize, 0), |message| {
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
                show(&entries[place as usize], shape, sink);
            }
            sink.payload(&cast_slice(reply.sums)[in_message]);
        }
    }
    Ok(())
}
