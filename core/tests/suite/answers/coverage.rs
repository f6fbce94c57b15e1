//! The intervals of every statistic hold the truth 95 times in 100, and standard errors have the right size.

use super::questions::{
    Cell, KINDS, Kind, Question, Record, cells, input_of, ordinary_cells, records, records_of_runs,
};
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{Counts, Errors, accept, jointly, reject};
use tarn_core::{Answer, Batch, Sampler};

const K: u64 = 250;

/// The p-value of a coverage of 95%, had the variances been too large by this factor.
fn coverage_test(record: &Record, factor: f64) -> f64 {
    let holds = |it: &&Answer| {
        let distance = (record.truth - it.value) / factor.sqrt();
        (it.low - it.value..=it.high - it.value).contains(&distance)
    };
    let (trials, covered) = (record.answers.len() as f64, record.answers.iter().filter(holds).count() as f64);
    Counts { observed: vec![covered, trials - covered], expected: vec![0.95 * trials, 0.05 * trials] }.p_value()
}

/// The same for squared standard errors that are the squared errors on average.
fn variance_test(record: &Record, factor: f64) -> f64 {
    let mut errors = Errors::default();
    for answer in &record.answers {
        errors.add(factor * answer.standard_error.powi(2) - (answer.value - record.truth).powi(2));
    }
    errors.p_value()
}

/// A quantile's standard error is only the width of its interval, rescaled. Its square is not unbiased, since the true
/// error depends on how the stream's values happen to lie right beside the quantile.
fn tests_of(record: &Record) -> &'static [fn(&Record, f64) -> f64] {
    if matches!(record.kind, Kind::Quantile(_)) { &[coverage_test] } else { &[coverage_test, variance_test] }
}

pub fn accept_all(records: &[Record], context: impl std::fmt::Debug) {
    for record in records {
        let squares = record.answers.iter().map(|answer| (answer.standard_error / record.truth).powi(2));
        let ratio = squares.sum::<f64>() / record.answers.len() as f64 / record.error().powi(2);
        let (all, covered) = record.count(|_| true);
        println!("{:?}: {covered} of {all} cover, and the variance is {ratio:.3} times the true one", record.kind);
    }
    let tests = records.iter().flat_map(|record| tests_of(record).iter().map(|test| test(record, 1.0)));
    accept(jointly(&Vec::from_iter(tests)), context);
}

/// Each record must fail each of its tests, with variances that are off by each factor.
pub fn reject_each(records: &[Record], factors: [f64; 2]) {
    for record in records {
        for factor in factors {
            tests_of(record).iter().for_each(|test| reject(test(record, factor), (record.kind, factor)));
        }
    }
}

pub fn questions() -> [Question; 4] {
    KINDS.map(Question::for_two_groups)
}

#[test]
fn every_statistic_covers_and_a_wrong_variance_does_not() {
    let records = records_of_runs(Setup::new(1, K), 1500, &ordinary_cells(3000), &questions());
    accept_all(&records, "weighted");
    reject_each(&records, [0.6, 2.0]);
}

#[test]
fn every_kind_of_sample_covers() {
    // With the plain setup above, each pair of options occurs in all four ways.
    let variable = Setup { k_max: 3 * K / 2, ..Setup::new(1, K) };
    for setup in [Setup::new(1, K).uniform().by_id(), variable.uniform(), variable.by_id()] {
        accept_all(&records_of_runs(setup, 500, &ordinary_cells(3000), &questions()), setup);
    }
}

fn weights_of(cells: &[Cell]) -> Vec<f64> {
    cells.iter().map(|cell| cell.weight).collect()
}

#[test]
fn a_union_with_a_restarted_run_covers() {
    let (setup, cells) = (Setup::new(1, K), ordinary_cells(3000));
    let weights = weights_of(&cells);
    let third = |index: usize| Batch::weighted(&weights[1000 * index..][..1000]).first_id(1000 * index as u64);
    let feed = |rank: &mut Rank| {
        let config = setup.config(!rank.summary().unwrap().seed);
        let (mut first, mut second) = (Sampler::new(config).unwrap(), Sampler::new(config).unwrap());
        first.process_batch(&third(0)).unwrap();
        second.load([first.save().unwrap()]).unwrap();
        second.process_batch(&third(1)).unwrap();
        rank.process_batch(&third(2)).unwrap();
        rank.absorb(&second).unwrap();
        assert!(rank.summary().unwrap().weight_complete);
    };
    accept_all(&records(setup, 500, (&cells, &questions()), feed), "a union");
}

#[test]
fn totals_behind_a_filter_cover() {
    let (setup, cells) = (Setup::new(1, K).by_id(), ordinary_cells(3000));
    let weights = weights_of(&cells);
    let feed = |rank: &mut Rank| {
        rank.process_batch(&Batch::weighted(&weights[..1000])).unwrap();
        let filter = rank.filter().unwrap();
        let ids = Vec::from_iter((1000..3000).filter(|&id| filter.passes(weights[id as usize], id)));
        let passed = Vec::from_iter(ids.iter().map(|&id| weights[id as usize]));
        rank.process_batch(&Batch::weighted(&passed).ids(&ids)).unwrap();
    };
    accept_all(&records(setup, 1000, (&cells, &questions()[..1]), feed), "a filter");
}

/// A giant is sure to be sampled, and the larger ones drown the other weights in the rounding of their sum.
#[test]
fn totals_beside_a_giant_cover_and_are_not_doubtful() {
    for (giant, floats) in [(1e9, false), (1e9, true), (1e30, false), (1e30, true)] {
        let setup = Setup { floats, ..Setup::new(1, K).by_id() };
        let cells = cells(3000, |id| if id == 9 { giant } else { (1 + id % 4) as f64 });
        let records = records_of_runs(setup, 500, &cells, &[Question::for_two_groups(Kind::Total)]);
        accept_all(&records, (giant, floats));
        assert!(records.iter().all(|record| record.count(|answer| answer.doubtful).0 == 0));
    }
}

#[test]
fn the_interval_for_the_weight_holds_it_also_for_floats() {
    let question = Question { value: |cell| cell.weight, ..Question::of(Kind::Total) };
    for setup in Setup::new(1, K).across(&[Every::Keys, Every::Precision, Every::Way]) {
        let rounded = |weight: f64| if setup.floats { (weight as f32).into() } else { weight };
        let cells = cells(20_000, |id| rounded(0.1 + (id % 3) as f64 * 0.3));
        let input = input_of(setup, &cells, 2);
        let [record] = &records(setup, 3, (&cells, &[question]), |rank| input.feed(setup, rank, ..))[..] else {
            unreachable!()
        };
        assert_eq!(record.count(|answer| !answer.doubtful), (3, 3), "{setup:?}");
        assert!(record.error() < if setup.floats { 8e-6 } else { 1e-11 }, "{setup:?}");
    }
}

/// The values are even from 295 to 305, so N times the mean should be off by 0.030%.
#[test]
fn a_uniform_sample_of_like_values_gives_their_total_within_half_a_per_mille() {
    let question = Question { value: |cell| 285.0 + 10.0 * cell.mass, ..Question::of(Kind::Total) };
    let records = records_of_runs(Setup::new(1, 1000).uniform(), 1000, &ordinary_cells(100_000), &[question]);
    println!("the error is {:.4}%", 100.0 * records[0].error());
    assert!(records[0].error() < 0.0005);
    accept_all(&records, "values near 300");
}
