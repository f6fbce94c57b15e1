//! Gathering: the same sample over every kind of transport, for any root and any way that the items are spread.

use crate::support::input::{Input, payload};
use crate::support::keyed::Keyed;
use crate::support::setup::Setup;
use tarn_core::{
    Batch, Collectives, ErrorKind, Item, MAX_MESSAGE_WORDS, Root, Sample, Sampler, Threads, TransportError,
};

/// What a transport offers.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Long,
    /// A limit that is no power of two, on one rank only.
    Short,
    /// The last rank has no `send_receive`.
    Reductions,
}

const KINDS: [Kind; 3] = [Kind::Long, Kind::Short, Kind::Reductions];

/// A transport that buffers nothing, and fails the test if it is given more than some rank has offered.
struct Strict {
    threads: Threads,
    kind: Kind,
    /// Replaces the first word of each long message that arrives.
    damage: Option<u64>,
}

impl Strict {
    fn is_last(&self) -> bool {
        self.rank() + 1 == self.ranks()
    }

    fn check(&self, message: &[u64]) {
        assert!(message.len() <= if self.kind == Kind::Short { MAX_MESSAGE_WORDS } else { 8 * MAX_MESSAGE_WORDS });
    }
}

impl Collectives for Strict {
    fn rank(&self) -> u32 {
        self.threads.rank()
    }

    fn ranks(&self) -> u32 {
        self.threads.ranks()
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        self.check(send);
        self.threads.all_reduce(send, receive)
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError> {
        assert_ne!(self.kind, Kind::Reductions);
        let ((to, message), (from, room)) = send.zip(receive).expect("a gather only swaps messages");
        self.check(message);
        self.threads.send_receive(Some((to, message)), Some((from, room)))?;
        if let Some(word) = self.damage.filter(|_| room.len() > 1) {
            room[0] = word;
        }
        // A receipt, so that the send ends only when its message has arrived.
        self.threads.send_receive(Some((from, &[])), Some((to, &mut [])))
    }

    fn can_send_receive(&self) -> bool {
        !(self.kind == Kind::Reductions && self.is_last())
    }

    fn max_message_words(&self) -> usize {
        if self.kind == Kind::Short && self.is_last() { 2 * MAX_MESSAGE_WORDS - 1 } else { usize::MAX }
    }
}

type Rank = Sampler<'static, Strict>;

fn run<R: Send>(setup: Setup, kind: Kind, job: impl Fn(&mut Rank) -> R + Sync) -> Vec<R> {
    Threads::run(setup.ranks, |threads| {
        job(&mut Sampler::distributed(setup.config(1), Strict { threads, kind, damage: None }).unwrap())
    })
}

fn weights(count: u64) -> Vec<f64> {
    (0..count).map(|id| 0.5 + (id % 97) as f64).collect()
}

/// Gathers to each of the roots, and compares with the sorted records of all checkpoints.
fn check(setup: Setup, kind: Kind, roots: &[Root], feed: impl Fn(&mut Rank) + Sync) {
    let results = run(setup, kind, |rank| {
        feed(rank);
        let local = Vec::from_iter(rank.local_sample().unwrap().map(|(item, _)| item));
        (rank.save().unwrap(), local, Vec::from_iter(roots.iter().map(|&root| rank.gather(root).unwrap())))
    });
    let records = Keyed::of(&Vec::from_iter(results.iter().map(|(part, ..)| part.clone()))).records;
    let local = results.iter().flat_map(|(_, items, _)| items);
    let inclusions: std::collections::HashMap<_, _> = local.map(|item| (item.id, item.inclusion)).collect();
    let mut expected = Sample::default();
    for record in records {
        expected.items.push(Item { id: record.id, weight: record.weight, inclusion: inclusions[&record.id] });
        expected.payloads.extend(record.payload);
    }
    for (rank, (.., samples)) in (0..).zip(&results) {
        for (&root, sample) in roots.iter().zip(samples) {
            let receives = root == Root::All || root == Root::Rank(rank);
            let right = if receives { *sample == expected } else { *sample == Sample::default() };
            assert!(right, "rank {rank}, {root:?}, {kind:?}, {setup:?}");
        }
    }
}

#[test]
fn every_root_of_any_number_of_ranks_gets_the_sample() {
    for ranks in [1, 2, 3, 4, 5, 6, 8, 9, 13, 17, 33] {
        let setup = Setup { payload_size: 13, ..Setup::new(ranks, 1500) };
        let input = Input::ragged(setup, &weights(6000), 1);
        let roots = [Root::All, Root::Rank(0), Root::Rank(ranks / 2), Root::Rank(ranks - 1)];
        KINDS.into_iter().for_each(|kind| check(setup, kind, &roots, |rank| input.feed(setup, rank, ..)));
    }
}

#[test]
fn payloads_may_end_anywhere_in_a_message_or_span_many() {
    let around_a_parcel = (3208..3280).step_by(4).map(|size| (size, 12));
    let others = [(0, 9000), (1, 7000), (8, 7000), (48, 3000), (8168, 300), (200_001, 5)];
    for (payload_size, k) in around_a_parcel.chain(others) {
        let setup = Setup { payload_size, ..Setup::new(5, k) };
        let input = Input::even(setup, &weights(2 * k), 1);
        for kind in KINDS {
            check(setup, kind, &[Root::All, Root::Rank(3)], |rank| input.feed(setup, rank, ..));
        }
    }
}

/// A round of all-reductions has 255 items. A short parcel has 170, and the end of the stream then needs another.
#[test]
fn one_rank_may_hold_all_items_or_there_may_be_none() {
    let setup = Setup::new(3, 400);
    for (count, kind) in
        [0, 1, 63, 64, 65, 169, 170, 171, 254, 255, 256].into_iter().flat_map(|n| KINDS.map(|kind| (n, kind)))
    {
        let input = Input::dealt(setup, &weights(400), &[0..0, 0..0, 0..count]);
        check(setup, kind, &[Root::All, Root::Rank(1), Root::Rank(2)], |rank| input.feed(setup, rank, ..));
    }
}

#[test]
fn equal_items_come_in_the_order_of_their_ranks() {
    let setup = Setup { payload_size: 1, ..Setup::new(11, 2000).by_id() };
    let roots = Vec::from_iter((0..setup.ranks).map(Root::Rank).chain([Root::All]));
    let feed = |rank: &mut Rank| {
        let payloads = [rank.rank() as u8; 300];
        rank.process_batch(&Batch::weighted(&[1.0; 300]).payloads(&payloads)).unwrap();
    };
    KINDS.into_iter().for_each(|kind| check(setup, kind, &roots, feed));
}

#[test]
fn each_rank_chooses_whether_it_gets_payloads() {
    let setup = Setup { payload_size: 21, ..Setup::new(7, 4000) };
    let input = Input::even(setup, &weights(9000), 1);
    for (kind, wanting) in KINDS.into_iter().flat_map(|kind| [&[][..], &[0], &[2, 6]].map(|ranks| (kind, ranks))) {
        let samples = run(setup, kind, |rank| {
            input.feed(setup, rank, ..);
            let (mut items, mut payloads) = (vec![Item::default(); 4001], vec![0xee; 4001 * 21]);
            let wants = wanting.contains(&rank.rank());
            rank.gather_into(Root::All, &mut items, wants.then_some(&mut payloads)).unwrap();
            assert_eq!(items.pop(), Some(Item::default()));
            let expected = items.iter().flat_map(|item| payload(item.id, 21)).chain([0xee; 21]);
            assert_eq!(payloads.into_iter().eq(expected), wants);
            items
        });
        assert!(samples.iter().all(|items| *items == samples[0] && items[3999].weight > 0.0));
    }
}

#[test]
fn eight_ranks_send_at_most_three_times_the_sample_wherever_it_lies() {
    let setup = Setup { payload_size: 48, ..Setup::new(8, 10_000) };
    let on_the_last = Vec::from_iter((0..8).map(|rank| 0..rank / 7 * 20_000));
    for input in [Input::even(setup, &weights(20_000), 1), Input::dealt(setup, &weights(20_000), &on_the_last)] {
        let sent = run(setup, Kind::Long, |rank| {
            input.feed(setup, rank, ..);
            let before = rank.stats().bytes_sent;
            rank.gather(Root::Rank(0)).unwrap();
            rank.stats().bytes_sent - before
        });
        let ratio = sent.iter().sum::<u64>() as f64 / (10_000.0 * (24.0 + 48.0));
        assert!((1.0..=3.0).contains(&ratio), "{ratio}");
    }
}

#[test]
fn a_root_without_room_fails_on_all_ranks_and_the_next_gather_works() {
    let setup = Setup::new(9, 500);
    let input = Input::even(setup, &weights(2000), 1);
    for kind in KINDS {
        check(setup, kind, &[Root::Rank(4)], |rank| {
            input.feed(setup, rank, ..);
            let error = rank.gather_into(Root::Rank(4), &mut [Item::default(); 499], None).unwrap_err();
            assert_eq!((error.kind(), error.rank()), (ErrorKind::Argument, Some(4)));
        });
    }
}

#[test]
fn a_parcel_with_a_wrong_length_is_an_error_of_the_transport() {
    let setup = Setup { payload_size: 8, ..Setup::new(2, 200) };
    let input = Input::even(setup, &weights(1000), 1);
    for length in [0, 1, 2, 6, u64::MAX] {
        let results = Threads::run(2, |threads| {
            let transport = Strict { threads, kind: Kind::Long, damage: Some(length) };
            let mut sampler = Sampler::distributed(setup.config(1), transport).unwrap();
            input.feed(setup, &mut sampler, ..);
            sampler.gather(Root::Rank(0)).map(drop).map_err(|error| error.kind())
        });
        assert_eq!(results[0], Err(ErrorKind::Transport), "{length}");
    }
}

#[test]
fn the_local_sample_is_the_same_in_buffers_and_needs_room() {
    let setup = Setup { payload_size: 40, ..Setup::new(1, 20_000) };
    let input = Input::even(setup, &weights(30_000), 3);
    setup.run(1, |rank| {
        input.feed(setup, rank, ..);
        let (mut items, mut payloads) = (vec![Item::default(); 20_000], vec![0; 20_000 * 40]);
        let few_items = rank.local_sample_into(&mut items[1..], None);
        let few_bytes = rank.local_sample_into(&mut items, Some(&mut payloads[1..]));
        assert_eq!([few_items, few_bytes].map(|result| result.unwrap_err().kind()), [ErrorKind::Argument; 2]);
        rank.local_sample_into(&mut items, Some(&mut payloads)).unwrap();
        assert!(rank.local_sample().unwrap().eq(items.into_iter().zip(payloads.chunks(40))));
    });
}
