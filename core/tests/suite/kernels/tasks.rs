//! Each loop of each kernel against a naive version.

use super::guarded::{Gap, Guarded};
use crate::support::{random, weights};
use bytemuck::Pod;
use rand::RngExt;
use tarn_core::internals::{
    Array, BlockIds, CHUNK, GROUP, HASH_BLOCK, KernelRunner, LANES, MarkNear, NearItems, ROUNDING, Sum, Sums, rough_sum,
};
use tarn_core::internals::{Key, Rate, Reading, key_of, mix};
use tarn_core::{Column, Kernel, Weight};

fn runners() -> impl Iterator<Item = KernelRunner> {
    Kernel::available().map(|kernel| KernelRunner::new(Some(kernel)).unwrap())
}

/// The floats that are added before their sums become doubles.
const FLOAT_RUN: usize = 8192;

/// The rough total and the largest weight. Asking for the latter must not change the former. The order of reading
/// of another CPU may only round it otherwise.
fn summarize<W: Weight>(mut runner: KernelRunner, weights: Column<'_, W>) -> (f64, f64) {
    let weights = Array::Column(weights);
    let own = rough_sum::<W, true>(runner, weights);
    let slack = if size_of::<W>() == 8 { 1e-12 } else { ROUNDING - 1.0 };
    let same = |a: f64, b: f64| a == b || (a.is_nan() && b.is_nan());
    for reading in [Reading::Plain, Reading::Quarters, Reading::FarAhead] {
        runner.reading = reading;
        let other = rough_sum::<W, true>(runner, weights);
        assert!(same(other.total, own.total) || (other.total / own.total - 1.0).abs() < slack, "{reading:?}");
        assert!(same(other.total, rough_sum::<W, false>(runner, weights).total), "{reading:?}");
        assert!(own.total.is_nan() || other.largest == own.largest, "{reading:?}");
    }
    (own.total, own.largest)
}

/// Shows `check` the first whole groups of `values`: any number of them, at every alignment, packed and strided.
fn at_every_place<W: Weight + Pod>(values: &[W], check: impl Fn(KernelRunner, Column<'_, W>, &[f64])) {
    let (mut memory, doubles) = (Guarded::new(), Vec::from_iter(values.iter().map(|&value| value.into())));
    for len in (0..=values.len()).step_by(GROUP) {
        // A stride of 16 may have masked loads, which reach past the last weight.
        let masked =
            [8, 16, 32].into_iter().flat_map(|stride| [Gap::Before(0), Gap::After(0)].map(|gap| (gap, stride)));
        for (gap, stride) in Gap::all().flat_map(|gap| [(gap, size_of::<W>()), (gap, 13)]).chain(masked) {
            let column = memory.column(&values[..len], stride, gap);
            runners().for_each(|runner| check(runner, column, &doubles[..len]));
        }
    }
}

fn check_sum<W: Weight>(runner: KernelRunner, weights: Column<'_, W>, values: &[f64]) {
    let (mut sums, mut lanes) = (Sums::default(), [0.0; LANES]);
    let total = runner.run(Sum { weights: Array::Column(weights), sums: &mut sums });
    for (group, stored) in values.chunks(GROUP).zip(&sums.0[1..]) {
        group.iter().enumerate().for_each(|(index, value)| lanes[index % LANES] += value);
        assert_eq!(*stored, lanes, "{:?}", runner.kernel());
    }
    assert!((total - lanes.iter().sum::<f64>()).abs() <= 1e-14 * total);
    assert_eq!(
        total,
        KernelRunner::new(Some(Kernel::Portable))
            .unwrap()
            .run(Sum { weights: Array::Column(weights), sums: &mut sums })
    );
}

/// A rough total must never hide weight from a jump.
fn check_summary<W: Weight>(runner: KernelRunner, weights: Column<'_, W>, values: &[f64]) {
    let (rough, largest) = summarize(runner, weights);
    let exact: f64 = values.iter().sum();
    let slack = if size_of::<W>() == 8 { 1.0 + 1e-12 } else { ROUNDING };
    assert!(rough * slack >= exact && rough <= exact * slack, "{rough} for {exact}: {:?}", runner.kernel());
    let expected = values.iter().copied().fold(0.0, f64::max).abs().to_bits();
    assert_eq!(largest.to_bits(), expected, "{:?}", runner.kernel());
}

fn doubles(count: usize) -> Vec<f64> {
    weights(count, 1).into_iter().map(|weight| weight / 3.0).collect()
}

fn floats(count: usize) -> Vec<f32> {
    weights(count, 2).into_iter().map(|weight| weight as f32).collect()
}

#[test]
fn sums_are_those_of_a_naive_loop_bit_for_bit() {
    at_every_place(&doubles(CHUNK), check_sum);
    at_every_place(&floats(CHUNK), check_sum);
}

#[test]
fn rough_totals_are_within_their_bound() {
    at_every_place(&doubles(FLOAT_RUN), check_summary);
    at_every_place(&floats(FLOAT_RUN), check_summary);
}

#[test]
fn long_sums_of_floats_lose_no_more_than_short_ones() {
    // A lane that has taken two ones rounds away every pair of these, from whichever end it reads.
    let mut weights = vec![0.99 * f32::EPSILON / 2.0; 16 * FLOAT_RUN + 100];
    weights[..GROUP].fill(1.0);
    weights[16 * FLOAT_RUN - GROUP..][..GROUP].fill(1.0);
    weights[16 * FLOAT_RUN + 99] = 2.0;
    let exact: f64 = weights.iter().map(|&weight| f64::from(weight)).sum();
    for runner in runners() {
        let (rough, _) = summarize(runner, (&weights).into());
        assert!((rough / exact - 1.0).abs() < ROUNDING - 1.0, "{rough} for {exact}: {:?}", runner.kernel());
    }
}

#[test]
fn floats_may_overflow_in_any_part_of_a_long_sum() {
    for part in 0..4 {
        let mut weights = vec![1e33_f32; 4 * FLOAT_RUN];
        weights[part * FLOAT_RUN..][..FLOAT_RUN].fill(f32::MAX);
        let values = Vec::from_iter(weights.iter().map(|&weight| f64::from(weight)));
        runners().for_each(|runner| check_summary(runner, (&weights).into(), &values));
    }
}

#[test]
fn a_summary_of_any_length_has_the_last_weight() {
    let mut memory = Guarded::new();
    for (len, stride) in (1..4 * GROUP).flat_map(|len| [8, 13, 16].map(|stride| (len, stride))) {
        let mut values = doubles(len);
        values[len - 1] = 1000.0;
        let column = memory.column(&values, stride, Gap::After(0));
        runners().for_each(|runner| check_summary(runner, column, &values));
    }
}

#[test]
fn negative_zeros_and_floats_that_overflow_as_floats_have_a_finite_total() {
    let masked = Vec::from_iter((0..CHUNK).map(|index| if index % 100 == 99 { -0.0 } else { 1.0 }));
    let huge = Vec::from_iter((0..=FLOAT_RUN).map(|index| if index == 0 { 1.0 } else { f32::MAX }));
    let mixed = Vec::from_iter((0..FLOAT_RUN).map(|index| [1e36, 1e-44, 0.0, 1.0][index.min(1 + index % 3)]));
    for runner in runners() {
        check_sum(runner, (&masked).into(), &masked);
        for masked in [&masked[..], &masked[99..]] {
            check_summary(runner, masked.into(), masked);
            check_summary(runner, (&Vec::from_iter(masked.iter().map(|&weight| weight as f32))).into(), masked);
        }
        for huge in [&huge[..FLOAT_RUN], &huge[1..], &mixed] {
            check_summary(runner, huge.into(), &Vec::from_iter(huge.iter().map(|&weight| f64::from(weight))));
        }
    }
}

/// Each small weight is just under half a unit in the last place of a large one, the worst case for single precision.
#[test]
fn floats_keep_small_weights_beside_large_ones() {
    for (large, small) in [1, 16, 32, 64].into_iter().flat_map(|large| [0.49f32, 0.99].map(|small| (large, small))) {
        let values: Vec<_> = (0..FLOAT_RUN).map(|index| if index < large { 16_777_216.0 } else { small }).collect();
        let doubles: Vec<_> = values.iter().map(|&value| value.into()).collect();
        for runner in runners() {
            check_sum(runner, values[..CHUNK].into(), &doubles[..CHUNK]);
            check_summary(runner, (&values).into(), &doubles);
        }
    }
}

fn invalid_at_every_place<W: Weight + Pod>(mut values: Vec<W>, invalid: [W; 5]) {
    let [mut memory, mut masked] = [(); 2].map(|()| Guarded::new());
    for (index, bad) in (0..values.len()).flat_map(|index| invalid.map(|bad| (index, bad))) {
        let good = std::mem::replace(&mut values[index], bad);
        for weights in
            [(&values).into(), memory.column(&values, 9, Gap::After(0)), masked.column(&values, 16, Gap::After(0))]
        {
            for runner in runners() {
                let totals = [
                    runner.run(Sum { weights: Array::Column(weights), sums: &mut Sums::default() }),
                    summarize(runner, weights).0,
                ];
                assert!(!totals.iter().any(|total| total.is_finite()), "{} at {index}: {totals:?}", bad.into());
            }
        }
        values[index] = good;
    }
}

const INVALID: [f64; 5] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, -5e-324];

#[test]
fn one_invalid_weight_at_any_place_spoils_the_total() {
    invalid_at_every_place(doubles(CHUNK), INVALID);
    invalid_at_every_place(floats(CHUNK), [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -1.0, -1e-45]);
}

const SALT: u64 = 0x0123_4567_89ab_cdef;

/// The total, and for each item whether it is near. The quick test for sparse blocks must change neither.
fn filter(runner: KernelRunner, weights: Column<'_, f64>, ids: BlockIds<'_>, rate: f64) -> (f64, Vec<bool>) {
    let [(total, near), quick] = [false, true].map(|sparse| {
        let (mut near, rate) = (vec![0; weights.len() / LANES], Rate::new(Key::new(rate, 1.0)));
        let (summary, any) = runner.run(MarkNear { weights, ids, salt: SALT, rate, sparse, near: &mut near });
        assert_eq!(any == NearItems::Some, near.iter().any(|&mask| mask != 0));
        (summary.total, near)
    });
    assert!(quick.1 == near && (quick.0 == total || !(quick.0.is_finite() || total.is_finite())));
    (total, (0..weights.len()).map(|index| near[index / LANES] >> (index % LANES) & 1 == 1).collect())
}

#[test]
fn the_filter_keeps_every_hit_and_little_else() {
    let (mut random, mut weight_memory, mut id_memory) = (random(1), Guarded::new(), Guarded::new());
    let values = doubles(CHUNK / 2);
    for (len, gap) in (0..=values.len()).step_by(LANES).flat_map(|len| Gap::all().map(move |gap| (len, gap))) {
        let (first, rate) = (random.random::<u64>() >> 1, 0.1f64.powf(random.random_range(1.0..8.0)));
        let (counted, listed) =
            (Vec::from_iter((first..).take(len)), Vec::from_iter((0..len).map(|_| random.random())));
        let weights = weight_memory.column(&values[..len], 8, gap);
        let in_place = BlockIds::Listed(id_memory.column(&listed, 8, gap));
        for (ids, source) in [(&counted, BlockIds::From(first)), (&listed, in_place)] {
            let margin = |(id, weight): (&u64, &f64)| mix(id.wrapping_add(SALT)) as f64 / 2f64.powi(64) - rate * weight;
            let margins: Vec<_> = ids.iter().zip(&values).map(margin).collect();
            for (total, near) in runners().map(|runner| filter(runner, weights, source, rate)) {
                assert!((total - values[..len].iter().sum::<f64>()).abs() <= 1e-12 * total);
                assert!(near.iter().zip(&margins).all(|(&near, &margin)| if near {
                    margin < 1e-6
                } else {
                    margin > 0.0
                }));
            }
        }
    }
}

#[test]
fn an_aligned_block_has_the_near_items_of_the_same_ids_in_a_list() {
    let mut random = random(2);
    let weights = doubles(HASH_BLOCK);
    let mut marked = 0;
    for _ in 0..200 {
        let salted = random.random::<u64>() & !(HASH_BLOCK as u64 - 1);
        let first = salted.wrapping_sub(SALT);
        let listed = Vec::from_iter((first..).take(HASH_BLOCK));
        for runner in runners() {
            let (_, near) = filter(runner, (&weights).into(), BlockIds::From(first), 1e-3);
            let (_, expected) = filter(runner, (&weights).into(), BlockIds::Listed((&listed).into()), 1e-3);
            assert!(near == expected, "from {first} with {:?}", runner.kernel());
            marked += near.iter().filter(|&&near| near).count();
        }
    }
    assert!(marked > 0);
}

/// The filter saves work by approximating the hash. That matters most for the smallest hashes, at the threshold itself.
#[test]
fn the_filter_keeps_a_key_that_equals_the_threshold() {
    let rare = (0..30_000_000u64).filter(|id| mix(id.wrapping_add(SALT)) >> 48 == 0);
    for (lane, id) in (0..LANES).cycle().zip(rare.filter(|&id| id >= LANES as u64)) {
        let rate = key_of(SALT, id, 3.0).to_f64();
        for runner in runners() {
            assert!(filter(runner, (&[3.0; LANES]).into(), BlockIds::From(id - lane as u64), rate).1[lane], "ID {id}");
        }
    }
}

#[test]
fn one_invalid_weight_at_any_place_spoils_the_filter_s_total_and_no_other_bit() {
    // At this rate about every other block has a hit, so the quick test both clears and fails.
    let run = |runner, weights: &[f64], first| filter(runner, weights.into(), BlockIds::From(first), 7e-4);
    for (index, runner) in (0..CHUNK / 2).flat_map(|index| runners().map(move |runner| (index, runner))) {
        // Every other block starts at a salted ID that is a multiple of its length, for which there is a shortcut.
        let first = (index * CHUNK) as u64 + if index % 2 == 0 { 0 } else { SALT.wrapping_neg() % CHUNK as u64 };
        let mut weights = [1.0; CHUNK / 2];
        let (_, expected) = run(runner, &weights, first);
        for bad in INVALID {
            weights[index] = bad;
            let (total, mut near) = run(runner, &weights, first);
            near[index] = expected[index];
            assert!(!total.is_finite() && near == expected, "{bad} at {index}: {:?}", runner.kernel());
        }
    }
}
