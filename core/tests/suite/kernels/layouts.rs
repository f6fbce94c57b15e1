//! One sample for a seed, whatever the kernel and however the data lies.

use super::guarded::{Gap, Guarded};
use crate::law::scans::{REGIMES, assert_goes};
use crate::support::input::payload;
use crate::support::keyed::{Keyed, Record};
use crate::support::setup::{Every, Setup};
use crate::support::weights;
use tarn_core::internals::{CHUNK, GROUP, STRETCH, ScanWay};
use tarn_core::{Batch, Column, Grid, Kernel, Keys, Sampler};

const QUARTER: usize = STRETCH / 4;

const PAYLOAD: usize = 3;
const FIRST_ID: u32 = 1000;

/// Items that come first, to give the scan a threshold. Their IDs are below those of the batch.
fn prelude(len: usize) -> Vec<f64> {
    // From much lighter than the batch, so that it is full of candidates, to so heavy that it is mostly passed over.
    vec![[0.01, 1.0, 5.0, 100.0][len % 4] * (len + 1) as f64; 40]
}

fn payloads(ids: std::ops::Range<u64>) -> Vec<u8> {
    ids.flat_map(|id| payload(id, PAYLOAD)).collect()
}

fn sample(setup: Setup, len: usize, batch: &Batch<'_>) -> (Keyed, f64) {
    let mut sampler = Sampler::new(setup.config(len as u64)).unwrap();
    sampler.process_batch(&Batch::weighted(&prelude(len)).payloads(&payloads(0..40))).unwrap();
    sampler.process_batch(batch).unwrap();
    (Keyed::of(&[sampler.save().unwrap()]), sampler.stats().weight_seen)
}

/// The sample by sorting for keys by ID, and otherwise that of packed doubles on the portable kernel.
fn reference(setup: Setup, weights: &[f64]) -> Keyed {
    let (len, first) = (weights.len(), u64::from(FIRST_ID));
    if setup.keys == Keys::ById {
        let items = (0..).zip(prelude(len)).chain((first..).zip(weights.iter().copied()));
        let records = items.map(|item| Record::new(len as u64, item, payload(item.0, PAYLOAD)));
        return Keyed::by_sorting(records, setup.k as usize);
    }
    let payloads = payloads(first..first + len as u64);
    let batch = Batch::weighted(weights).first_id(first).payloads(&payloads);
    sample(Setup { kernel: Some(Kernel::Portable), ..setup }, len, &batch).0
}

#[test]
fn every_layout_at_every_length_gives_the_same_sample_on_every_kernel() {
    let [mut for_weights, mut for_ids, mut for_payloads] = [(); 3].map(|()| Guarded::new());
    let mut gaps = Gap::all().cycle();
    let lengths = (0..=CHUNK + 2 * GROUP).chain(QUARTER - GROUP..=QUARTER + 2 * GROUP);
    for (len, base) in lengths.flat_map(|len| [(len, Setup::new(1, 24)), (len, Setup::new(1, 24).by_id())]) {
        let (base, doubles) = (Setup { payload_size: PAYLOAD, ..base }, weights(len, len as u64));
        let floats: Vec<_> = doubles.iter().map(|&weight| weight as f32).collect();
        let narrow: Vec<u32> = (FIRST_ID..).take(len).collect();
        let wide: Vec<u64> = narrow.iter().map(|&id| id.into()).collect();
        let records = payloads(FIRST_ID.into()..u64::from(FIRST_ID) + len as u64);
        let (expected, total) = (reference(base, &doubles), prelude(len).iter().chain(&doubles).sum::<f64>());

        // Short batches get every pair of layouts, and longer ones each layout of weights with one of IDs in turn.
        for layout in (0..20).filter(|layout| len <= 3 * GROUP || layout / 4 == len % 5) {
            // 7 is prime to the number of gaps.
            for gap in [Gap::After(0), gaps.nth(6).unwrap()] {
                let batch = match layout % 4 {
                    0 => Batch::weighted(for_weights.column(&doubles, 8, gap)),
                    1 => Batch::weighted(for_weights.column(&floats, 4, gap)),
                    2 => Batch::weighted(for_weights.column(&doubles, 9 + len % 40, gap)),
                    _ => Batch::weighted(for_weights.column(&floats, 5 + len % 40, gap)),
                };
                let batch = match layout / 4 {
                    0 => batch.first_id(FIRST_ID.into()),
                    1 => batch.ids(for_ids.column(&wide, 8, gap)),
                    2 => batch.ids(for_ids.column(&narrow, 4, gap)),
                    3 => batch.ids(for_ids.column(&wide, 11, gap)),
                    _ => batch.ids(for_ids.column(&narrow, 8, gap)),
                };
                let stride = PAYLOAD + layout % 3;
                let bytes = for_payloads.bytes(records.as_chunks::<PAYLOAD>().0, stride, gap);
                let batch = batch.strided_payloads(Column::records(bytes, PAYLOAD, stride, len).unwrap());
                for setup in base.across(&[Every::Kernel]) {
                    let (sample, seen) = sample(setup, len, &batch);
                    sample.assert_is(&expected, (len, layout, gap, setup));
                    assert!(
                        (seen / total - 1.0).abs() < if layout % 4 == 1 { 8e-6 } else { 1e-12 },
                        "{seen} of {total}"
                    );
                }
            }
        }
    }
}

/// The lines of a sheet. Every kernel reads some of them side by side, and has some left over.
const LINES: usize = 11;

/// Weights as the interior of a field. The halo is NaN, and the last weight ends the memory.
fn on_grid<'a, W: bytemuck::Pod + tarn_core::Weight>(
    memory: &'a mut Guarded,
    weights: &[W],
    width: usize,
) -> Grid<'a, 3> {
    let (line_step, sheet_step) = (width + 1, (LINES + 1) * (width + 1));
    let mut field = Vec::new();
    for (line, weights) in weights.chunks(width).enumerate() {
        field.resize((line / LINES * sheet_step + line % LINES * line_step) * size_of::<W>(), 0xff);
        field.extend(bytemuck::cast_slice::<W, u8>(weights));
    }
    let field: &[W] = bytemuck::cast_slice(memory.bytes(&field, 1, Gap::After(0)));
    let extents = [width, LINES, weights.len() / width / LINES];
    Grid::strided(field, 0, extents, [1, line_step as isize, sheet_step as isize])
}

#[test]
fn a_grid_of_any_width_gives_the_sample_of_its_copy() {
    let mut memory = Guarded::new();
    let bases = [Setup::new(1, 24), Setup::new(1, 24).by_id()];
    for (width, base) in (2..=131).chain([1000]).flat_map(|width| bases.map(|base| (width, base))) {
        let len = LINES * width * ((QUARTER + 1).div_ceil(LINES * width) + width / 4 % 4);
        let mut doubles = weights(len, width as u64);
        let floats: Vec<_> = doubles.iter().map(|&weight| weight as f32).collect();
        let total = prelude(len).iter().chain(&doubles).sum::<f64>();
        let records = payloads(FIRST_ID.into()..u64::from(FIRST_ID) + len as u64);
        let base = Setup { payload_size: PAYLOAD, ..base };
        let expected = reference(base, &doubles);
        for (setup, single) in base.across(&[Every::Kernel]).into_iter().flat_map(|it| [(it, false), (it, true)]) {
            let grid =
                if single { on_grid(&mut memory, &floats, width) } else { on_grid(&mut memory, &doubles, width) };
            let ids = Vec::from_iter((FIRST_ID..).take(len));
            let batch = Batch::grid(&grid);
            let batch = if width % 3 == 0 { batch.ids(&ids) } else { batch.first_id(FIRST_ID.into()) };
            let (sample, seen) = sample(setup, len, &batch.payloads(&records));
            sample.assert_is(&expected, (width, single, setup));
            assert!((seen / total - 1.0).abs() < if single { 8e-6 } else { 1e-12 }, "{seen} of {total}");

            // Behind such heavy items, the grid is only summed.
            let mut sampler = Sampler::new(setup.config(1)).unwrap();
            sampler.process_batch(&Batch::weighted(&[1e15; 40]).payloads(&payloads(0..40))).unwrap();
            let last_of_a_line = (1 + width % LINES) * width - 1;
            let valid = std::mem::replace(&mut doubles[last_of_a_line], -1e-9);
            let grid = if single {
                on_grid(&mut memory, &Vec::from_iter(doubles.iter().map(|&weight| weight as f32)), width)
            } else {
                on_grid(&mut memory, &doubles, width)
            };
            let error = sampler.process_batch(&Batch::grid(&grid).payloads(&records)).unwrap_err();
            assert_eq!(error.kind(), tarn_core::ErrorKind::Weight, "{width}");
            doubles[last_of_a_line] = valid;
        }
    }
}

/// Weights `stride` bytes apart, with NaN between them.
fn spaced<W: bytemuck::Pod>(weights: &[W], stride: usize) -> Vec<u8> {
    let mut bytes = vec![0xff; weights.len() * stride];
    for (place, weight) in bytes.chunks_mut(stride).zip(weights) {
        place[..size_of::<W>()].copy_from_slice(bytemuck::bytes_of(weight));
    }
    bytes
}

#[test]
fn batches_of_several_stretches_give_the_same_sample_in_every_layout() {
    let streams = [(ScanWay::Rejection, 1.0, 3), (ScanWay::Skip, 1e3, 60)];
    compare_layouts(8 * STRETCH + 3 * QUARTER, &streams);
}

/// With a stride of 13 bytes or more these cover over 12 MiB, and some CPUs then read them in another way.
#[test]
fn batches_beyond_the_caches_give_the_same_sample_in_every_layout() {
    compare_layouts(32 * STRETCH, &[(ScanWay::Rejection, 1.0, 1), (ScanWay::Skip, 150.0, 8)]);
}

#[test]
fn short_batches_give_the_same_sample_in_every_layout() {
    compare_layouts(1000, &[(ScanWay::Skip, 3e4, 3000), (ScanWay::Skip, 1e5, 10_000)]);
    compare_layouts(3 * QUARTER, &[(ScanWay::Skip, 5e3, 500)]);
}

/// Each stream is the way that its batches must go, the weight of its history in batches, and the number of batches.
fn compare_layouts(least_len: usize, streams: &[(ScanWay, f64, u64)]) {
    const WIDTH: usize = 100;
    let len = least_len.next_multiple_of(WIDTH);
    let doubles = weights(len, 1);
    let floats = Vec::from_iter(doubles.iter().map(|&weight| weight as f32));
    let (pairs, odd, spaced_floats) = (spaced(&doubles, 16), spaced(&doubles, 13), spaced(&floats, 16));
    let field = Vec::from_iter(doubles.chunks(WIDTH).flat_map(|line| line.iter().chain(&[f64::NAN])).copied());
    let grid = Grid::strided(&field, 0, [WIDTH, len / WIDTH], [1, WIDTH as isize + 1]);
    let layouts = [
        Batch::weighted(&doubles),
        Batch::weighted(&floats),
        Batch::weighted(Column::<f64>::from_bytes(&pairs, 16, len).unwrap()),
        Batch::weighted(Column::<f64>::from_bytes(&odd, 13, len).unwrap()),
        Batch::weighted(Column::<f32>::from_bytes(&spaced_floats, 16, len).unwrap()),
        Batch::grid(&grid),
    ];

    // The heavier the history, the fewer points a batch has. There are enough batches for some to have one.
    let base = Setup::new(1, 100);
    let total: f64 = doubles.iter().sum();
    for &(way, history, batches) in streams {
        let feed = |sampler: &mut Sampler, batch: Batch<'_>| {
            sampler.process_batch(&Batch::weighted(&[history * total / 1000.0; 1000])).unwrap();
            for index in 1..=batches {
                sampler.insert(&batch.first_id(index * len as u64)).unwrap();
                // A select starts the jumps anew, which would hide what a batch leaves behind for the next.
                if index % 4 == 0 || index == batches {
                    sampler.select().unwrap();
                }
            }
        };
        assert_goes(way, base, |sampler| feed(sampler, layouts[0]));
        let sample = |setup: Setup, batch| {
            let mut sampler = Sampler::new(setup.config(1)).unwrap();
            feed(&mut sampler, batch);
            assert!(sampler.local_sample().unwrap().any(|(item, _)| item.id >= len as u64), "{way:?}");
            let stats = sampler.stats();
            assert_eq!(stats.items_seen, 1000 + batches * len as u64);
            let streamed = stats.weight_seen / total - history;
            assert!((streamed / batches as f64 - 1.0).abs() < 8e-6, "{streamed} batches: {way:?}");
            Keyed::of(&[sampler.save().unwrap()])
        };
        let expected = sample(Setup { kernel: Some(Kernel::Portable), ..base }, layouts[0]);
        for (layout, &batch) in layouts.iter().enumerate() {
            for setup in base.across(&[Every::Kernel]) {
                sample(setup, batch).assert_is(&expected, (way, layout, setup));
            }
        }
    }
}

#[test]
fn long_streams_give_the_same_sample_on_every_kernel() {
    for (regime, seed) in REGIMES.into_iter().flat_map(|regime| (0..10).map(move |seed| (regime, seed))) {
        for base in Setup::new(1, regime.k).across(&[Every::Sampling, Every::Keys]) {
            let input = regime.input(base);
            let sample = |setup: Setup| Keyed::of(&[input.save(setup, &mut Sampler::new(setup.config(seed)).unwrap())]);
            let expected = sample(base);
            base.across(&[Every::Kernel, Every::Precision])
                .into_iter()
                .for_each(|it| sample(it).assert_is(&expected, it));
        }
    }
}

#[test]
fn columns_that_overlap_or_pass_their_bytes_are_refused() {
    let fits = |stride, len| Column::<f64>::from_bytes(&[0; 30], stride, len).is_some();
    assert!(fits(11, 3) && fits(8, 3) && fits(usize::MAX, 1));
    assert!(!fits(12, 3) && !fits(7, 3) && !fits(0, 3) && !fits(usize::MAX, 2) && !fits(8, usize::MAX));
}
