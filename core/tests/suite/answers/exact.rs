//! What answers must be for a given sample: the formulas, whole streams, and extreme numbers.

use super::questions::{Cell, KINDS, Kind, Question, assert_close, bits, cells, input_of, ordinary_cells};
use crate::support::setup::{Every, Setup};
use tarn_core::{Answer, Batch, Config, Estimate, Item, Keys, Query, Root, Sampler, Sampling};

fn sampler_of(config: Config, cells: &[Cell]) -> Sampler<'static> {
    let mut sampler = Sampler::new(config).unwrap();
    sampler.process_batch(&Batch::weighted(&Vec::from_iter(cells.iter().map(|cell| cell.weight)))).unwrap();
    sampler
}

fn uniform_sampler(k: u64, count: u64) -> Sampler<'static> {
    let mut sampler = Sampler::new(Config::new(k, 1).sampling(Sampling::Uniform)).unwrap();
    sampler.process_batch(&Batch::uniform(count)).unwrap();
    sampler
}

#[test]
fn a_sample_of_the_whole_stream_gives_exact_answers() {
    for setup in [Setup::new(1, 90), Setup::new(3, 200)].map(|it| it.across(&[Every::Keys, Every::Size])).concat() {
        // Every tenth has no weight, so the first sampler is just full.
        let cells = cells(100, |id| (id % 10) as f64 * 0.3);
        let input = input_of(setup, &cells, 2);
        setup.run(1, |rank| {
            input.feed(setup, rank, ..);
            for kind in KINDS.into_iter().chain([0.0, 0.01, 0.999].map(Kind::Quantile)) {
                let question = Question { group: |cell| cell.id % 7, groups: 6, ..Question::of(kind) };
                for (answer, truth) in question.ask(&cells, rank).into_iter().zip(question.truths(&cells)) {
                    assert_close(answer.value, truth, 1e-15);
                    assert_eq!((answer.low, answer.high, answer.standard_error), (answer.value, answer.value, 0.0));
                    assert!(!answer.doubtful && answer.items >= 12);
                }
            }
        });
    }
}

#[test]
fn quantiles_are_the_least_values_with_their_share() {
    let mut sampler = uniform_sampler(100, 100);
    let mut quantile = |share, value: fn(u64) -> f64, measure: fn(u64) -> f64| {
        let (value, measure) = (|item: Item, _: &[u8]| value(item.id), |item: Item, _: &[u8]| measure(item.id));
        sampler.ask(&Query::quantile(share, &value).measure(&measure)).unwrap()[0].value
    };
    for percent in 0..=100 {
        let expected = f64::from(percent.max(1) - 51);
        assert_eq!(quantile(f64::from(percent) / 100.0, |id| id as f64 - 50.0, |_| 0.1), expected);
    }
    let extreme = |id| [f64::MIN, -5e-324, -0.0, 5e-324, f64::MAX][id as usize % 5];
    for (index, share) in [0.2, 0.21, 0.6, 0.61, 1.0].into_iter().enumerate() {
        assert_eq!(quantile(share, extreme, |_| 1.0), extreme(index as u64));
    }
    let tapering = |id| [0.0, 1e-200, 1.0, 1e-200, 0.0][id as usize % 5];
    assert_eq!([0.0, 0.5, 1.0].map(|share| quantile(share, extreme, tapering)), [-5e-324, 0.0, 5e-324]);
}

#[test]
fn an_empty_group_is_doubtful_unless_the_sample_is_whole() {
    for (count, is_whole) in [(0, true), (200, true), (201, false)] {
        let (mut sampler, cells) = (uniform_sampler(200, count), ordinary_cells(201));
        for kind in KINDS {
            let empty = Question { groups: 2, ..Question::of(kind) }.ask(&cells, &mut sampler)[1];
            let reals = [empty.value, empty.standard_error, empty.low, empty.high];
            assert!(reals.iter().all(|&real| if kind == Kind::Total { real == 0.0 } else { real.is_nan() }));
            assert_eq!((empty.items, empty.effective_items), (0, 0.0));
            assert_eq!(empty.doubtful, !(is_whole && kind == Kind::Total));
        }
    }
}

#[test]
fn a_sample_of_giants_alone_is_not_taken_for_the_whole_stream() {
    for giant in [1e4, 2f64.powi(40), f64::MAX] {
        let mut sampler = sampler_of(Config::new(50, 1), &cells(100, |id| if id < 50 { giant } else { 1.0 }));
        assert!(sampler.local_sample().unwrap().all(|(item, _)| item.inclusion == 1.0));
        assert!(sampler.ask(&Query::count()).unwrap()[0].doubtful, "{giant}");
    }
}

#[test]
fn totals_use_the_weight_until_a_filter_is_out() {
    let (cells, question) = (ordinary_cells(5000), Question::for_two_groups(Kind::Total));
    let mut sampler = sampler_of(Config::new(300, 1).keys(Keys::ById), &cells);
    let items = sampler.gather(Root::All).unwrap().items;
    let sum = |term: &dyn Fn(Item) -> f64| items.iter().map(|&item| term(item)).sum::<f64>();
    let v = |item: Item| (1.0 - item.inclusion) / item.inclusion.powi(2);
    let x = |item: Item| Some(cells[item.id as usize]).filter(|&it| question.group_of(it) == Some(1));
    let x = |item: Item| x(item).map_or(0.0, |cell| cell.value);

    let slope = sum(&|it| v(it) * x(it) * it.weight) / sum(&|it| v(it) * it.weight * it.weight);
    let missing = sampler.summary().unwrap().weight_seen - sum(&|it| it.weight / it.inclusion);
    let answer = question.ask(&cells, &mut sampler)[1];
    assert_close(answer.value, sum(&|it| x(it) / it.inclusion) + slope * missing, 1e-13);
    assert_close(answer.standard_error.powi(2), sum(&|it| v(it) * (x(it) - slope * it.weight).powi(2)), 1e-13);
    assert!(sampler.summary().unwrap().weight_complete);

    sampler.filter().unwrap();
    let mut restarted = Sampler::new(Config::new(300, 1).keys(Keys::ById)).unwrap();
    restarted.load([sampler.save().unwrap()]).unwrap();
    let plain = Estimate::of(items.iter().map(|&item| (item, x(item)))).unwrap();
    for mut sampler in [sampler, restarted] {
        let answer = question.ask(&cells, &mut sampler)[1];
        assert_close(answer.value, plain.total, 1e-13);
        assert_close(answer.standard_error, plain.standard_error, 1e-13);
        assert!(!sampler.summary().unwrap().weight_complete);
    }
}

#[test]
fn totals_are_plain_after_the_weight_has_overflowed() {
    let mut sampler = sampler_of(Config::new(100, 1), &cells(1000, |_| 1e306));
    let (answer, plain) = (sampler.ask(&Query::count()).unwrap()[0], sampler.estimate_total(&[1.0; 100]).unwrap());
    assert_close(answer.value, plain.total, 1e-13);
    assert_close(answer.standard_error, plain.standard_error, 1e-13);
}

/// Squares overflow and vanish long before the values do, and groups may differ by any factor.
#[test]
fn answers_scale_with_values_measures_and_weights() {
    const SCALES: [f64; 2] = [1e-290, -1e290];
    let cells = ordinary_cells(3000);
    let scaled = |cell: &Cell| Cell {
        weight: cell.weight * 2f64.powi(-900),
        value: cell.value * SCALES[cell.id % 2],
        mass: cell.mass * SCALES[cell.id % 2].abs(),
        id: cell.id,
    };
    let extreme = Vec::from_iter(cells.iter().map(scaled));
    for kind in [Kind::Total, Kind::Mean, Kind::Ratio, Kind::Quantile(0.5)] {
        let ask = |cells| {
            let mut sampler = sampler_of(Config::new(300, 1).keys(Keys::ById), cells);
            Question::for_two_groups(kind).ask(cells, &mut sampler)
        };
        for ((plain, answer), scale) in ask(&cells).into_iter().zip(ask(&extreme)).zip(SCALES) {
            let scale = if kind == Kind::Ratio { scale.signum() } else { scale };
            assert_close(answer.value, plain.value * scale, 1e-13);
            assert_close(answer.standard_error, plain.standard_error * scale.abs(), 1e-12);
            assert_close(answer.low, if scale > 0.0 { plain.low } else { plain.high } * scale, 1e-13);
            assert_close(answer.effective_items, plain.effective_items, 1e-12);
        }
    }
}

#[test]
fn an_offset_of_the_values_leaves_the_standard_error() {
    let (mut sampler, cells) = (uniform_sampler(1000, 50_000), ordinary_cells(50_000));
    for kind in [Kind::Total, Kind::Mean] {
        let plain = Question::of(kind).ask(&cells, &mut sampler)[0];
        let raised = Question { value: |cell| cell.value + 1e11, ..Question::of(kind) }.ask(&cells, &mut sampler)[0];
        assert_close(raised.standard_error, plain.standard_error, 1e-4);
    }
}

#[test]
fn equal_contributions_are_worth_their_number() {
    let mut sampler = uniform_sampler(1000, 1_000_000);
    let bins = sampler.ask(&Query::count().bins(&[0.0, 1e4, 3e5, 1e6], &|item, _| item.id as f64)).unwrap();
    bins.iter().for_each(|bin| assert_close(bin.effective_items, bin.items as f64, 1e-12));
    assert_eq!(Vec::from_iter(bins.iter().map(|bin| bin.doubtful)), [true, false, false]);
    assert_close(bins.iter().map(|bin| bin.value).sum(), 1e6, 1e-14);
    // An interval for a few items reaches further up than down.
    assert!(bins[0].high - bins[0].value > 1.5 * (bins[0].value - bins[0].low));
}

#[test]
fn answers_that_rest_on_few_of_many_items_are_doubtful() {
    let mut sampler = uniform_sampler(1000, 1_000_000);
    let id = |item: Item, _: &[u8]| item.id as f64;
    let rare = |item: Item, _: &[u8]| f64::from(item.id < 5000);
    let signs = |item: Item, _: &[u8]| if item.id.is_multiple_of(2) { 1.0 } else { -1.01 };
    let doubtful = [
        Query::total(&rare),
        Query::mean(&rare),
        Query::mean(&id).measure(&rare),
        Query::ratio(&id, &signs),
        Query::quantile(0.999, &id),
        Query::quantile(0.0, &id),
    ];
    doubtful.iter().for_each(|query| assert!(sampler.ask(query).unwrap()[0].doubtful, "{query:?}"));
    let sound = [Query::count(), Query::total(&signs), Query::mean(&|_, _| 7.0), Query::quantile(0.99, &id)];
    sound.iter().for_each(|query| assert!(!sampler.ask(query).unwrap()[0].doubtful, "{query:?}"));
}

#[test]
fn bins_have_their_lower_edge_and_the_last_also_its_upper() {
    let mut sampler = Sampler::new(Config::new(10, 1).payload_size(8)).unwrap();
    let positions = [f64::NEG_INFINITY, -1.0, 0.0, 0.5, 1.0, 2.0, 2.5, f64::INFINITY].map(f64::to_ne_bytes);
    sampler.process_batch(&Batch::weighted(&[1.0; 8]).payloads(positions.as_flattened())).unwrap();
    let position = |_: Item, payload: &[u8]| f64::from_ne_bytes(payload.try_into().unwrap());
    let (summary, sample) = (sampler.summary().unwrap(), sampler.gather(Root::All).unwrap());
    for (edges, counts) in [([0.0, 1.0, 2.0], [2.0, 2.0]), ([f64::NEG_INFINITY, 0.0, f64::INFINITY], [2.0, 6.0])] {
        let (query, mut bins) = (Query::count().bins(&edges, &position), [Answer::default(); 2]);
        sampler.ask_into(&query, &mut bins).unwrap();
        assert_eq!(bins.map(|bin| bin.value), counts);
        assert_eq!(bits(&summary.ask(&sample, &query).unwrap()), bits(&bins));
    }
}
