//! Answers a query: finds room for its groups, and runs the passes of its statistic.

use super::first_sums::{self, Extent, first_sums};
use super::group::Group;
use super::inquiry::{Inquiry, Known};
use super::linear::{ratios, totals};
use super::quantile::{self, quantiles};
use super::query::{Query, Statistic};
use super::result::{Answer, FEWEST_EFFECTIVE_ITEMS};
use super::table::Table;
use crate::base::error::{Result, ensure};
use crate::base::memory::{Buffer, Memory};
use crate::comm::{Layout, Peers};
use crate::law::inclusion::Item;
use core::mem::MaybeUninit;

/// So many groups need no allocator, and each pass of their totals is one message on any transport.
const GROUPS_ON_STACK: usize = 100;

const WORDS_ON_STACK: usize = GROUPS_ON_STACK * first_sums::ROW + first_sums::TAIL;
const _: () = assert!(WORDS_ON_STACK <= Layout::ROOM);

/// With a word to align them.
const STACK_BYTES: usize = GROUPS_ON_STACK * size_of::<Group>() + (WORDS_ON_STACK + 1) * size_of::<u64>();

/// The memory of one call.
struct Room<'m> {
    groups: Buffer<'m, Group>,
    words: Buffer<'m, u64>,
}

impl<'m> Room<'m> {
    fn new(groups: usize, stack: &'m mut [MaybeUninit<u8>]) -> Result<Self> {
        let fits = groups <= GROUPS_ON_STACK;
        ensure!(fits || cfg!(feature = "alloc"), Argument, "over {GROUPS_ON_STACK} groups need the feature alloc");
        let mut memory = match fits {
            #[cfg(feature = "alloc")]
            false => Memory::Heap,
            _ => Memory::Region(stack),
        };
        let words = (groups * first_sums::ROW + first_sums::TAIL).max(quantile::words(groups));
        let mut room = Self { groups: memory.buffer(groups as u64), words: memory.buffer(words as u64) };
        room.groups.reserve(groups)?;
        room.words.reserve(words)?;
        room.groups.resize(groups, Group::EMPTY);
        room.words.resize(words, 0);
        Ok(room)
    }
}

/// Gives `answers` the answer for each group in turn, after all communication.
///
/// `open` gets the result of this rank's checks, and must fail if they have. It makes that an error of all ranks.
#[inline(never)]
pub fn ask<'a, 'p: 'a>(
    inquiry: &Inquiry<'_>,
    open: impl FnOnce(Result<()>) -> Result<Option<&'a mut Peers<'p>>>,
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    let mut stack = [MaybeUninit::uninit(); STACK_BYTES];
    let room = inquiry.check().and_then(|()| Room::new(inquiry.query.group_count(), &mut stack));
    let peers = open(room.as_ref().map(drop).map_err(|error| *error))?;
    let Room { mut groups, mut words } = room?;
    let table = &mut Table { words: &mut words, peers: peers.map(|peers| &mut *peers) };

    let stream = first_sums(inquiry, table, &mut groups)?;
    let answers = &mut |answer: Answer| {
        let doubtful = match stream.extent {
            Extent::Whole => answer.doubtful,
            Extent::Part => answer.effective_items < FEWEST_EFFECTIVE_ITEMS,
            Extent::OnlyGiants => true,
        };
        // Rounding may leave it a little above the count.
        answers(Answer { doubtful, effective_items: answer.effective_items.min(answer.items as f64), ..answer });
    };
    match inquiry.query.statistic {
        Statistic::Total => totals(inquiry, table, &groups, &stream, answers),
        Statistic::Mean | Statistic::Ratio => ratios(inquiry, table, &mut groups, &stream, answers),
        Statistic::Quantile(share) => quantiles(inquiry, table, &mut groups, (&stream, share), answers),
    }
}

/// Answers a query from a whole sample with its payloads, which may be missing.
pub fn ask_sample(
    known: Known,
    (items, payloads): (&[Item], &[u8]),
    query: &Query<'_>,
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    let (count, size, bytes) = (items.len(), known.size, payloads.len());
    ensure!(count as u64 == size, Argument, "there are {count} items, but the summary's sample has {size}");
    ensure!(bytes.is_multiple_of(count), Argument, "{bytes} bytes are not the payloads of {count} items");
    let weight = known.weight;
    ensure!(weight >= 0.0 || !known.weight_complete, Argument, "the summary has the weight {weight:?}");
    let payload_size = bytes.checked_div(count).unwrap_or(0);
    let items = &|visit: &mut dyn FnMut(Item, &[u8])| {
        for (index, &item) in items.iter().enumerate() {
            visit(item, &payloads[index * payload_size..][..payload_size]);
        }
    };
    ask(&Inquiry { query, known, items, local_size: count }, |checked| checked.map(|()| None), answers)
}
