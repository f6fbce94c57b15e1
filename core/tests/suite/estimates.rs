//! Estimates of totals: unbiased, with an unbiased variance and intervals that cover.

use crate::support::bits::to_f64;
use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{Counts, Errors, accept, jointly, reject};
use tarn_core::{Estimate, Item, Root};

/// The quantities to add up: the count, the weight, and one of a subset of mostly light items.
pub const QUANTITIES: [fn(u64, f64) -> f64; 3] =
    [|_, _| 1.0, |_, weight| weight, |id, _| if id % 8 < 3 { (id % 5) as f64 } else { 0.0 }];

/// The weights of the stream repeat these.
pub const WEIGHTS: [f64; 8] = [1.0, 2.0, 1.5, 3.0, 2.0, 4.0, 6.0, 30.0];

/// What many estimates of one total have shown.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub total: Errors,
    /// Of the squared standard error, against the squared true error.
    pub variance: Errors,
    /// The share of intervals of 1.96 standard errors that hold the total.
    pub coverage: f64,
}

/// For each quantity, from a stream of 10k items. The estimates are too large by `bias`.
pub fn scores(setup: Setup, trials: u64, bias: f64) -> [Score; 3] {
    let weights: Vec<_> = (0..10 * setup.k).map(|id| WEIGHTS[id as usize % 8]).collect();
    let input = Input::ragged(setup, &weights, 3);
    let totals = QUANTITIES.map(|x| input.items().map(|(id, weight)| x(id, weight)).sum::<f64>());
    let job = |rank: &mut Rank| {
        input.feed(setup, rank, ..);
        Vec::from_iter(rank.local_sample().unwrap().map(|(item, _)| item))
    };
    let mut scores = [Score::default(); 3];
    setup.trials(trials, job, |items| {
        for ((score, x), total) in scores.iter_mut().zip(QUANTITIES).zip(totals) {
            let values = items.iter().flatten().map(|&item| (item, x(item.id, item.weight) * (1.0 + bias)));
            let estimate = Estimate::of(values).unwrap();
            let error = estimate.total - total;
            score.total.add(error);
            score.variance.add(estimate.standard_error.powi(2) - error * error);
            score.coverage += f64::from(error.abs() <= 1.96 * estimate.standard_error) / trials as f64;
        }
    });
    scores
}

pub fn mean_test(setup: Setup, trials: u64, bias: f64) -> f64 {
    jointly(&scores(setup, trials, bias).map(|score| score.total.p_value()))
}

#[test]
fn totals_are_unbiased_with_fixed_and_variable_size() {
    for (base, trials, bias) in [(Setup::new(1, 6), 10_000, 0.04), (Setup::new(2, 12), 500, 0.12)] {
        let setups = base.across(crate::law::ordered::OPTIONS);
        setups.into_iter().for_each(|setup| accept(mean_test(setup, trials, 0.0), setup));
        reject(mean_test(base, trials, bias), base);
    }
}

#[test]
fn the_k_th_key_as_the_threshold_would_be_biased() {
    let (setup, mut errors) = (Setup::new(1, 6), [Errors::default(); 2]);
    let input = Input::even(setup, &[2.0; 60], 1);
    let visit = |parts: Vec<_>| {
        let sample = Keyed::of(&parts);
        for (errors, threshold) in errors.iter_mut().zip([sample.threshold, sample.records[5].key]) {
            errors.add(6.0 / -(-2.0 * to_f64(threshold)).exp_m1() - 60.0);
        }
    };
    setup.trials(5000, |rank| input.save(setup, rank), visit);
    accept(errors[0].p_value(), "the smallest key left out");
    reject(errors[1].p_value(), "the k-th key");
}

#[test]
fn squared_standard_errors_are_unbiased() {
    let test = |setup, bias| jointly(&scores(setup, 10_000, bias).map(|score| score.variance.p_value()));
    let base = Setup::new(1, 30);
    base.across(&[Every::Sampling, Every::Keys, Every::Size]).into_iter().for_each(|it| accept(test(it, 0.0), it));
    reject(test(base, 0.1), "an error that the standard error does not know of");
}

#[test]
fn intervals_cover_95_percent_in_large_samples() {
    const TRIALS: f64 = 2000.0;
    let test = |setup, bias| {
        let cells = |share: f64| vec![share * TRIALS, (1.0 - share) * TRIALS];
        let p_value = |score: Score| Counts { observed: cells(score.coverage), expected: cells(0.95) }.p_value();
        jointly(&scores(setup, TRIALS as u64, bias).map(p_value))
    };
    let base = Setup::new(1, 400);
    base.across(&[Every::Sampling, Every::Size]).into_iter().for_each(|setup| accept(test(setup, 0.0), setup));
    reject(test(base, 0.04), "estimates too large");
}

#[test]
fn the_collective_estimate_is_that_of_the_gathered_sample() {
    for (k, scale) in [(40, 1.0), (40, 1e300), (40, 1e-300), (1000, 1.0)] {
        let setup = Setup::new(4, k);
        let (input, x) = (Input::ragged(setup, &[0.5, 2.0, 7.0].repeat(100), 2), |item: &Item| item.id as f64 - 20.0);
        setup.run(1, |rank| {
            input.feed(setup, rank, ..);
            let values: Vec<_> = rank.local_sample().unwrap().map(|(item, _)| scale * x(&item)).collect();
            let (estimate, items) = (rank.estimate_total(&values).unwrap(), rank.gather(Root::All).unwrap().items);
            let total: f64 = items.iter().map(|item| x(item) / item.inclusion).sum();
            let variance: f64 = items.iter().map(|it| (x(it) / it.inclusion).powi(2) * (1.0 - it.inclusion)).sum();
            assert!((estimate.total / scale - total).abs() <= 1e-12 * total);
            assert!((estimate.standard_error / scale - variance.sqrt()).abs() <= 1e-12 * variance.sqrt());
            assert_eq!(variance == 0.0, k == 1000);
        });
    }
}
