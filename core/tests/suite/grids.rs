//! A block of a field acts as the packed batch of its weights and IDs.

use crate::support::clocks::Clocks;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{accept, reject};
use crate::support::{property, weights};
use proptest::prelude::*;
use tarn_core::internals::salt;
use tarn_core::resample::{Resampler, Resampling};
use tarn_core::{Batch, ErrorKind, Grid, Root, Sampler, Tracker};

const SEED: u64 = 3;

/// The items of a block with four dimensions, by plain loops.
struct Block {
    /// NaN where no cell is.
    field: Vec<f64>,
    start: usize,
    weights: Vec<f64>,
    ids: Vec<u64>,
}

impl Block {
    fn new(extents: [usize; 4], strides: [isize; 4], steps: [u64; 4], first_id: u64) -> Self {
        let mut cells = vec![(0, first_id)];
        for d in (0..4).rev() {
            let line =
                |(place, id)| (0..extents[d]).map(move |i| (place + i as isize * strides[d], id + i as u64 * steps[d]));
            cells = cells.into_iter().flat_map(line).collect();
        }
        let (places, ids): (Vec<isize>, _) = cells.into_iter().unzip();
        let start = places.iter().min().unwrap().unsigned_abs();
        let places = Vec::from_iter(places.iter().map(|&place| start.checked_add_signed(place).unwrap()));
        let values = weights(places.iter().max().unwrap() + 1, first_id);
        let mut field = vec![f64::NAN; values.len()];
        places.iter().for_each(|&place| field[place] = values[place]);
        Self { field, start, weights: places.iter().map(|&place| values[place]).collect(), ids }
    }
}

/// The second batch meets a threshold.
fn sample(setup: Setup, batch: Batch<'_>) -> Keyed {
    let mut sampler = Sampler::new(setup.config(SEED)).unwrap();
    (0..2).for_each(|_| sampler.process_batch(&batch).unwrap());
    Keyed::of(&[sampler.save().unwrap()])
}

fn copies(batch: Batch<'_>, len: usize) -> Option<Vec<u32>> {
    let mut copies = vec![0; len];
    Resampler::new(SEED).unwrap().resample(&batch, &Resampling::new(500), &mut copies).ok().map(|_| copies)
}

#[test]
fn any_block_gives_the_sample_the_copies_and_the_matches_of_its_packed_copy() {
    let extents = (1..90usize, 1..12usize, 1..5usize, 1..3usize);
    let strides = (prop_oneof![Just(1), -3..4isize], -100..100isize, -1500..1500isize, -9..9isize);
    let steps = (prop_oneof![Just(1), 0..5u64], 1..200u64, prop_oneof![1..5000u64, 1 << 32..1u64 << 37], 1..1u64 << 50);
    // The hash of consecutive IDs takes a shortcut that must not go past a multiple of 2^32.
    let before_carry = ((1 << 32) - salt(SEED) % (1 << 32)) + (1 << 32);
    let first_ids = prop_oneof![0..1u64 << 60, before_carry - 100..before_carry];
    property(400, (extents, strides, steps, first_ids), |(extents, strides, steps, first_id)| {
        let (extents, strides, steps) = (extents.into(), strides.into(), steps.into());
        let block = Block::new(extents, strides, steps, first_id);
        let len = block.ids.len();
        let floats = Vec::from_iter(block.field.iter().map(|&weight| weight as f32));
        let grids = [
            Grid::strided(&block.field, block.start, extents, strides),
            Grid::strided(&floats, block.start, extents, strides),
        ];
        let packed = Batch::weighted(&block.weights).ids(&block.ids);
        for grid in grids.map(|grid| grid.id_steps(steps)) {
            let batch = Batch::grid(&grid).first_id(first_id);
            for setup in Setup::new(1, 20).across(&[Every::Keys, Every::Kernel]) {
                sample(setup, batch).assert_is(&sample(setup, packed), setup);
            }
            assert_eq!(copies(batch, len), copies(packed, len));
        }

        let grid = Grid::uniform(extents).id_steps(steps);
        let (batch, packed) = (Batch::grid(&grid).first_id(first_id), Batch::uniform(len as u64).ids(&block.ids));
        for setup in Setup::new(1, 20).uniform().across(&[Every::Keys]) {
            sample(setup, batch).assert_is(&sample(setup, packed), setup);
        }
        let mut tracker = Tracker::new();
        tracker.add(block.ids.iter().copied().step_by(7)).unwrap();
        let [found, expected] = [batch, packed].map(|batch| {
            let mut matches = Vec::new();
            tracker.scan(&batch, |hit| matches.push(hit)).unwrap();
            matches
        });
        assert!(found == expected && !found.is_empty());
    });
}

/// Two ranks hold the left and the right half. The classes are their columns, and the bias is on the second.
#[test]
fn cells_have_the_law_and_a_planted_bias_is_found() {
    const HALF: [usize; 2] = [37, 40];
    let weight_of = |x: usize, y: usize| [1.0, 0.0, 2.5, 0.3, 7.0][(x + 2 * y) % 5];
    let test = |setup: Setup, bias: f64| {
        let columns = (0..2 * HALF[0]).map(|x| (0..HALF[1]).map(|y| weight_of(x, y)).sum()).collect();
        let mut clocks = Clocks::new(columns, |id| {
            let (x, y) = (id as usize % (2 * HALF[0]), id as usize / (2 * HALF[0]));
            (x, weight_of(x, y))
        });
        let frame = |sampler: &mut Rank| {
            let left = sampler.rank() as usize * HALF[0];
            let factor = if left > 0 { 1.0 + bias } else { 1.0 };
            let line = |y| (0..HALF[0]).map(move |x| factor * weight_of(left + x, y));
            let field =
                Vec::from_iter((0..HALF[1]).flat_map(|y| [f64::NAN].into_iter().chain(line(y)).chain([f64::NAN])));
            let grid =
                Grid::interior(&field, HALF, [1, 0]).within([2 * HALF[0] as u64, HALF[1] as u64], [left as u64, 0]);
            sampler.process_batch(&Batch::grid(&grid)).unwrap();
            sampler.save().unwrap()
        };
        setup.trials(200, frame, |parts| clocks.add(&Keyed::of(&parts), setup.k));
        clocks.p_value()
    };
    for setup in Setup::new(2, 200).across(&[Every::Keys]) {
        accept(test(setup, 0.0), setup);
        reject(test(setup, 0.15), setup);
    }
}

#[test]
fn keys_by_id_give_one_sample_however_the_ranks_divide_the_grid() {
    const GLOBAL: [usize; 2] = [60, 50];
    let all = weights(GLOBAL[0] * GLOBAL[1], 1);
    let setup = Setup::new(1, 200).by_id();
    let mut alone = Sampler::new(setup.config(SEED)).unwrap();
    alone.process_batch(&Batch::weighted(&all).first_id(7000)).unwrap();
    let expected = alone.gather(Root::All).unwrap().items;

    for [across, down] in [[1, 2], [3, 1], [3, 2]] {
        let [width, height] = [GLOBAL[0] / across, GLOBAL[1] / down];
        let samples = Setup { ranks: (across * down) as u32, payload_size: 2, ..setup }.run(SEED, |sampler| {
            let rank = sampler.rank() as usize;
            let [left, top] = [rank % across * width, rank / across * height];
            let mut field = vec![f64::NAN; (width + 4) * (height + 2)];
            for y in 0..height {
                field[(y + 1) * (width + 4) + 2..][..width]
                    .copy_from_slice(&all[(top + y) * GLOBAL[0] + left..][..width]);
            }
            let grid = Grid::interior(&field, [width, height], [2, 1]);
            let grid = grid.within(GLOBAL.map(|extent| extent as u64), [left as u64, top as u64]);
            let global_cell = |index, payload: &mut [u8]| {
                let [x, y] = grid.cell(index);
                payload.copy_from_slice(&[(left + x) as u8, (top + y) as u8]);
            };
            sampler.process_batch(&Batch::grid(&grid).first_id(7000).fill(&global_cell)).unwrap();
            for (item, cell) in sampler.local_sample().unwrap() {
                assert_eq!(item.id, 7000 + u64::from(cell[0]) + GLOBAL[0] as u64 * u64::from(cell[1]));
            }
            sampler.gather(Root::All).unwrap().items
        });
        assert!(samples.iter().all(|sample| *sample == expected), "{across} by {down}");
    }
}

/// Up to 2^32 - 1 cells are found by multiplying, and more by dividing.
#[test]
fn the_cells_of_a_huge_uniform_grid_have_their_ids() {
    for extents in [[65_535, 65_537, 1], [3, 5, 286_331_153], [1 << 16, 1 << 8, 1 << 8], [999_983, 1_000_003, 77]] {
        let steps = [1, extents[0] + 1, (extents[0] + 2) * extents[1]].map(|step| step as u64);
        let grid = Grid::uniform(extents).id_steps(steps);
        let id_of_cell = |index, payload: &mut [u8]| {
            let id: u64 = grid.cell(index).iter().zip(steps).map(|(&i, step)| i as u64 * step).sum();
            payload.copy_from_slice(&id.to_ne_bytes());
        };
        let mut sampler =
            Sampler::new(Setup { payload_size: 8, ..Setup::new(1, 5000).uniform() }.config(SEED)).unwrap();
        sampler.process_batch(&Batch::grid(&grid).fill(&id_of_cell)).unwrap();
        assert_eq!(sampler.local_sample().unwrap().filter(|(item, id)| *id == item.id.to_ne_bytes()).count(), 5000);
    }
}

#[test]
fn a_mistake_in_one_ranks_grid_is_the_same_error_on_all() {
    let field = [1.0; 20];
    let whole = Grid::interior(&field, [5, 4], [0, 0]);
    let (huge, far) = (usize::MAX / 2, isize::MAX);
    let mistakes = [
        (Grid::interior(&field, [3, 3], [1, 1]), "a field of 20 values is not [3, 3] cells"),
        (Grid::interior(&field, [2, 2], [1, 1]), "a field of 20 values"),
        (Grid::interior(&field, [7, 4], [huge, 0]), "a field of 20 values"),
        (Grid::strided(&field, 1, [5, 4], [1, 5]), "leave 20 values"),
        (Grid::strided(&field, 14, [5, 4], [1, -5]), "leave 20 values"),
        (Grid::strided(&field, 20, [5, 4], [0, 0]), "leave 20 values"),
        (Grid::strided(&field, 0, [2, 2], [far, -far]), "leave"),
        (Grid::strided(&field, 0, [huge, 2], [0, 0]), "too many"),
        (whole.within([10, 10], [6, 0]), "leave a global grid"),
        (whole.within([10, 10], [0, u64::MAX]), "leave a global grid"),
        (whole.within([1 << 40, 1 << 40], [0, 1 << 39]), "more cells than there are IDs"),
        (whole.id_steps([1, u64::MAX / 3]), "pass 2^64 - 1"),
    ];
    for (grid, cause) in &mistakes {
        let errors = Setup::new(2, 30).run(SEED, |sampler| {
            let own = if sampler.rank() == 1 { grid } else { &whole };
            let error = sampler.process_batch(&Batch::grid(own)).unwrap_err();
            assert_eq!(sampler.gather(Root::All).unwrap().items.len(), field.len());
            error
        });
        let resampled = Resampler::new(SEED).unwrap().resample(&Batch::grid(grid), &Resampling::new(1), &mut []);
        let scanned = Tracker::new().scan(&Batch::grid(grid), drop);
        for error in errors.into_iter().chain([resampled.unwrap_err(), scanned.unwrap_err()]) {
            assert!(error.kind() == ErrorKind::Argument && error.to_string().contains(cause), "{error}");
        }
    }

    let mut sampler = Sampler::new(Setup::new(1, 30).config(SEED)).unwrap();
    let upside_down = Grid::strided(&field, 15, [5, 4], [1, -5]).id_steps([1, 10]);
    sampler.process_batch(&Batch::grid(&upside_down).first_id(u64::MAX - 34)).unwrap();
    let error = sampler.process_batch(&Batch::grid(&upside_down).first_id(u64::MAX - 33)).unwrap_err();
    assert!(error.to_string().contains("passes 2^64 - 1"), "{error}");
    sampler.process_batch(&Batch::grid(&Grid::strided(&field, 99, [huge, 0], [far, far]))).unwrap();
}
