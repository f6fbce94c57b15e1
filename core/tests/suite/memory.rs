//! Samplers in the caller's buffer, and the bound on memory.

use crate::law::ordered::OPTIONS;
use crate::support::input::Input;
use crate::support::setup::{Every, Setup};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::MaybeUninit;
use tarn_core::{
    Answer, Batch, Collectives, Config, ErrorKind, Item, Local, Query, Root, Sampler, Sampling, Selection, Threads,
};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn dirty(bytes: usize) -> Vec<MaybeUninit<u8>> {
    vec![MaybeUninit::new(0xa5); bytes]
}

/// Every item is a candidate, which is the worst case for memory.
fn rising(count: i32) -> Vec<f64> {
    (0..count).map(|id| 2f64.powf(f64::from(id) * 1800.0 / f64::from(count) - 900.0)).collect()
}

/// The allocations during all kinds of call, from the making of the sampler on.
fn allocations<'m>(setup: Setup, make: impl FnOnce() -> Sampler<'m>) -> u64 {
    let (weights, payloads, mut values) = (rising(3000), [7; 3000 * 4], [1.0; 200]);
    let (mut items, mut bytes, mut part) = ([Item::default(); 200], [0; 800], [0; 8000]);
    let before = ALLOCATIONS.get();
    let mut sampler = make();
    let batch = if setup.sampling == Sampling::Uniform { Batch::uniform(3000) } else { Batch::weighted(&weights) };
    for step in 0..3 {
        let describe = |&(id, &weight): &(u64, &f64)| (weight, id);
        sampler.feeder(1).unwrap().offer_each((10_000..).zip(&weights), describe, |_, payload| payload.fill(7));
        sampler.process_batch(&batch.first_id(3000 * step).payloads(&payloads)).unwrap();
        assert_eq!(sampler.process_batch(&batch).unwrap_err().kind(), ErrorKind::Argument);
        sampler.gather_into(Root::All, &mut items, Some(&mut bytes)).unwrap();
        values.iter_mut().zip(sampler.local_sample().unwrap()).for_each(|(value, (item, _))| *value = item.weight);
        sampler.estimate_total(&values[..sampler.size() as usize]).unwrap();
        let by_id = |item: Item, _: &[u8]| Some(item.id as usize % 100);
        let medians = Query::quantile(0.5, &|item, _| item.weight).groups(100, &by_id);
        sampler.ask_into(&medians, &mut [Answer::default(); 100]).unwrap();
        let len = sampler.save_into(&mut part).unwrap();
        sampler.reset(1).unwrap();
        assert_eq!(sampler.load([&part[..len - 1]]).unwrap_err().kind(), ErrorKind::Checkpoint);
        sampler.load([&part[..len]]).unwrap();
        assert!(sampler.size() >= setup.k);
    }
    ALLOCATIONS.get() - before
}

#[test]
fn a_sampler_in_a_buffer_never_allocates() {
    for setup in (Setup { payload_size: 4, feeders: 2, ..Setup::new(1, 100) }).across(OPTIONS) {
        let config = setup.config(1);
        let mut memory = dirty(config.memory_required().unwrap());
        assert_eq!(allocations(setup, || Sampler::in_memory(config, Local, &mut memory).unwrap()), 0, "{setup:?}");
        assert_ne!(allocations(setup, || Sampler::new(config).unwrap()), 0, "allocations are not counted");
    }
}

#[test]
fn a_buffer_of_the_required_size_at_any_alignment_gives_the_sample_of_the_heap() {
    for (ranks, feeders, k) in [(1, 1, 1), (1, 3, 33), (1, 1, 5000), (1, 2, 3500), (4, 1, 2), (4, 1, 700)] {
        for (offset, setup) in
            (Setup { payload_size: 7, feeders, ..Setup::new(ranks, k) }).across(OPTIONS).into_iter().enumerate()
        {
            let (input, config) = (Input::ragged(setup, &rising(20_000), 2), setup.config(1));
            let in_buffer = Threads::run(ranks, |threads| {
                let mut memory = dirty(offset + config.memory_required().unwrap());
                let memory = &mut memory[offset..];
                input.save(setup, &mut Sampler::in_memory(config, threads, memory).unwrap())
            });
            assert!(in_buffer == setup.run(1, |rank| input.save(setup, rank)), "{setup:?}");
        }
    }
}

#[test]
fn a_buffer_one_byte_short_on_one_rank_is_refused_on_all() {
    let config = Config::new(100, 1);
    let errors = Threads::run(3, |threads| {
        let mut memory = dirty(config.memory_required().unwrap() - usize::from(threads.rank() == 1));
        Sampler::in_memory(config, threads, &mut memory).err().map(|error| (error.kind(), error.rank()))
    });
    assert_eq!(errors, [Some((ErrorKind::Argument, Some(1))); 3]);
}

fn bound(setup: Setup) -> u64 {
    let (items, feeders) =
        ((96 + 3 * setup.payload_size as u64 / 2) * setup.k.max(setup.k_max), u64::from(setup.feeders));
    feeders * items + (256 + 64 * (feeders - 1)) * 1024
}

#[test]
fn the_required_memory_is_within_the_bound() {
    for (k, payload_size) in (0..19).flat_map(|step| [0, 2, 64, 100_000].map(|size| (3u64.pow(step), size))) {
        let setups = [1, 2, 100]
            .map(|feeders| Setup { payload_size, feeders, ..Setup::new(1, k) }.across(&[Every::Method, Every::Size]))
            .concat();
        for setup in setups.into_iter().filter(|setup| setup.selection != Selection::Gather) {
            let required = setup.config(1).memory_required().unwrap() as u64;
            assert!(required <= bound(setup), "{required} bytes: {setup:?}");
        }
    }
}

#[test]
fn the_heap_follows_what_a_rank_holds() {
    let setup = Setup::new(2, 100_000);
    let input = Input::dealt(setup, &rising(500_000), &[0..100, 100..500_000]);
    let bytes = setup.run(1, |rank| {
        input.feed(setup, rank, ..);
        rank.stats().memory_bytes
    });
    assert!(bytes[0] < 256 * 1024 && (24 * setup.k..=bound(setup)).contains(&bytes[1]), "{bytes:?}");
}

/// Such a batch seems to bring k items, whether it is scanned under a guessed threshold or not.
#[test]
fn a_long_batch_of_few_positive_weights_takes_little_memory() {
    for (ranks, count) in [(1, 3_000_000), (2, 3_000_000), (1, 1_000_000)] {
        for setup in (Setup { payload_size: 4096, ..Setup::new(ranks, 1_000_000) }).across(&[Every::Keys]) {
            let weights = Vec::from_iter((0..count).map(|index| if index < 100 { 1.0f32 } else { 0.0 }));
            let bytes = setup.run(1, |rank| {
                rank.process_batch(&Batch::weighted(&weights).fill(&|_, payload| payload.fill(7))).unwrap();
                assert_eq!(rank.local_size(), 100);
                rank.stats().memory_bytes
            });
            assert!(bytes.iter().all(|&bytes| bytes < 1_500_000), "{bytes:?}: {setup:?}");
        }
    }
}

#[test]
fn a_few_huge_payloads_take_room_for_a_few() {
    let mut sampler = Sampler::new(Config::new(10_000, 1).payload_size(1 << 20)).unwrap();
    sampler.process_batch(&Batch::weighted(&[1.0; 3]).fill(&|_, _| ())).unwrap();
    assert!(sampler.stats().memory_bytes < 8 << 20);
}
