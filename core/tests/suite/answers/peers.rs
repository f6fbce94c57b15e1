//! Answers beside the stored results of R's `survey` and of DataSketches. tests/answers has their scripts.

use super::questions::{Cell, Kind, Question, assert_close, cells, records_of_runs};
use crate::stored::assert_stored;
use crate::support::input::Input;
use crate::support::setup::Setup;
use statrs::distribution::{ContinuousCDF, Normal};
use std::fmt::Write;
use tarn_core::{Answer, Root};

/// The rows of a stored table, without its header.
fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().skip(1).map(|line| line.split(',').collect())
}

const KINDS: [(&str, Kind); 5] = [
    ("total", Kind::Total),
    ("mean", Kind::Mean),
    ("ratio", Kind::Ratio),
    ("median", Kind::Quantile(0.5)),
    ("upper_decile", Kind::Quantile(0.9)),
];

/// From exact arithmetic alone, so that the stored samples never change.
fn survey_cells() -> Vec<Cell> {
    let cell = |id: usize| {
        let weight = (1 + id * 7919 % 233) as f64 / 8.0 + 1.0;
        let value = weight / 2.0 + (id * 104_729 % 10_007) as f64 / 512.0;
        Cell { id, weight, value, mass: 1.0 + (id * 613 % 101) as f64 / 64.0 }
    };
    (0..5000).map(cell).collect()
}

/// The answers for a sample with keys by ID, which must be the stored one.
fn answers_for(name: &str) -> Vec<(&'static str, Vec<Answer>)> {
    let (setup, cells) = (Setup::new(1, 500).by_id(), survey_cells());
    let setup = if name == "uniform" { setup.uniform() } else { setup };
    let input = Input::even(setup, &Vec::from_iter(cells.iter().map(|cell| cell.weight)), 1);
    let mut ranks = setup.run(2020, |rank| {
        input.feed(setup, rank, ..);
        if name == "filtered" {
            rank.filter().unwrap();
        } else {
            let mut text = String::from("weight,inclusion,value,measure,group,stream_weight\n");
            let total = rank.summary().unwrap().weight_seen;
            for item in rank.gather(Root::All).unwrap().items {
                let cell = cells[item.id as usize];
                let group = Question::for_two_groups(Kind::Total).group_of(cell).map_or(-1, |group| group as i32);
                writeln!(text, "{},{},{},{},{group},{total}", item.weight, item.inclusion, cell.value, cell.mass)
                    .unwrap();
            }
            assert_stored(&format!("answers/{name}.csv"), &text);
        }
        Vec::from(KINDS.map(|(name, kind)| (name, Question::for_two_groups(kind).ask(&cells, rank))))
    });
    ranks.remove(0)
}

#[test]
fn values_and_standard_errors_agree_with_survey() {
    let samples = ["weighted", "uniform", "filtered"].map(|name| (name, answers_for(name)));
    let stored =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/answers/survey.csv")).unwrap();
    assert_eq!(rows(&stored).count(), 26);
    for row in rows(&stored) {
        let [sample, statistic, group, value, error] = row[..] else { panic!("{row:?}") };
        let answers = &samples.iter().find(|it| it.0 == sample).unwrap().1;
        let answer = answers.iter().find(|it| statistic.starts_with(it.0)).unwrap().1[group.parse::<usize>().unwrap()];
        let [value, error] = [value, error].map(|text| text.parse::<f64>().unwrap());
        println!("{row:?}: {:.1e}, {:.1e}", answer.value / value - 1.0, answer.standard_error / error - 1.0);
        assert_close(answer.value, value, 1e-14);
        let tolerance = match statistic {
            // survey scales the residuals by the calibration, which is up to two standard errors of the weight: 9%.
            "total" if sample != "filtered" => 0.09,
            // Its interval lies around the sample's share at the quantile, so each end may be an item further on. The
            // interval for a decile spans about 17 items.
            "median" | "upper_decile" => 0.12,
            _ => 1e-13,
        };
        assert_close(answer.standard_error, error, tolerance);
    }
}

/// The streams of tests/answers/varopt.py.
fn varopt_weight(stream: &str, id: usize) -> f64 {
    let share = ((id * 7919 % 20_000) as f64 + 0.5) / 20_000.0;
    match stream {
        "equal" => 1.0,
        "log-normal" => Normal::standard().inverse_cdf(share).exp(),
        "giant" if id == 4 => 1e9,
        _ => 1.0 + 29.0 * share,
    }
}

fn compare_with_varopt(streams: &[&str], trials: u64) {
    let region = Question { value: |cell| cell.weight, group: |cell| cell.id % 5 / 3, ..Question::of(Kind::Total) };
    let stored = include_str!("../../stored/answers/varopt.csv");
    for stream in streams {
        let row = rows(stored).find(|row| row[0] == *stream).unwrap();
        let [stream, truth, error] = row[..] else { panic!("{row:?}") };
        let cells = cells(20_000, |id| varopt_weight(stream, id));
        let record = &records_of_runs(Setup::new(1, 500), trials, &cells, &[region])[0];
        assert_close(record.truth, truth.parse().unwrap(), 1e-9);
        let covered = 100.0 * record.count(|_| true).1 as f64 / trials as f64;
        println!("{stream}: the error is {:.4}, against {error}; {covered}% cover", record.error());
        assert!(record.error() < 1.1 * error.parse::<f64>().unwrap());
    }
}

/// Each error is measured to 1.8%, so a tenth is five standard errors.
#[test]
fn the_error_for_a_region_is_within_a_tenth_of_that_of_varopt() {
    compare_with_varopt(&["1 to 30", "log-normal"], 1500);
}

#[test]
#[ignore = "long"]
fn all_streams_beside_varopt() {
    compare_with_varopt(&["equal", "1 to 30", "log-normal", "giant"], 10_000);
}
