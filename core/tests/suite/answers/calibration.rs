//! The mark `doubtful`: answers without it cover, and sound ones do not get it. The long tests print the tables of
//! docs/estimates.md.

use super::coverage::{accept_all, questions, reject_each};
use super::questions::{Cell, Kind, Question, Record, cells, ordinary_cells, records_of_runs};
use crate::estimates::{QUANTITIES, WEIGHTS};
use crate::support::setup::{Every, Setup};
use crate::support::statistics::{accept, jointly, reject};
use statrs::distribution::{Binomial, DiscreteCDF};
use tarn_core::Answer;

/// What answers without the mark must cover.
const PROMISE: f64 = 0.92;

/// A stream, and what is asked of it.
struct Setting {
    name: &'static str,
    cells: Vec<Cell>,
    questions: Vec<(&'static str, Question)>,
}

fn of(kind: Kind, value: fn(Cell) -> f64) -> Question {
    Question { value, measure: |_| 1.0, ..Question::of(kind) }
}

/// That of the manual's small samples.
fn one_to_thirty(k: u64) -> Setting {
    let questions = vec![
        ("count", of(Kind::Total, |_| 1.0)),
        ("weight", of(Kind::Total, |cell| cell.weight)),
        ("subset", of(Kind::Total, |cell| QUANTITIES[2](cell.id as u64, cell.weight))),
        ("mean", of(Kind::Mean, |cell| cell.value)),
        ("ratio", Question { measure: |cell| cell.weight, ..Question::of(Kind::Ratio) }),
        ("median", of(Kind::Quantile(0.5), |cell| cell.value)),
    ];
    Setting { name: "1 to 30", cells: cells(10 * k as usize, |id| WEIGHTS[id % 8]), questions }
}

/// Those of the recipe on a floor, with and without one.
fn six_powers_of_ten(has_floor: bool) -> Setting {
    const COUNT: usize = 20_000;
    let energy = |id| 10f64.powf(6.0 * id as f64 / COUNT as f64);
    let floor = if has_floor { (0..COUNT).map(energy).sum::<f64>() / COUNT as f64 } else { 0.0 };
    let cell = |id| Cell { id, weight: energy(id).max(floor), value: energy(id), mass: 1.0 };
    let questions = vec![
        ("count", of(Kind::Total, |_| 1.0)),
        ("energy", Question::of(Kind::Total)),
        ("mean", Question::of(Kind::Mean)),
        ("median", Question::of(Kind::Quantile(0.5))),
    ];
    Setting { name: if has_floor { "floor" } else { "no floor" }, cells: (0..COUNT).map(cell).collect(), questions }
}

impl Setting {
    fn records(&self, setup: Setup, trials: u64) -> Vec<Record> {
        records_of_runs(setup, trials, &self.cells, &Vec::from_iter(self.questions.iter().map(|it| it.1)))
    }
}

/// The chance of so few intervals with the truth among those that `pick` takes, if they keep the promise.
fn promise_test(record: &Record, pick: impl Fn(&Answer) -> bool) -> f64 {
    let (picked, covered) = record.count(pick);
    Binomial::new(PROMISE, picked as u64).unwrap().cdf(covered as u64)
}

fn is_sound(answer: &Answer) -> bool {
    !answer.doubtful
}

#[test]
fn answers_without_the_mark_cover_and_those_with_it_may_not() {
    let settings = [(one_to_thirty(100), 100), (six_powers_of_ten(true), 100), (six_powers_of_ten(false), 200)];
    let records = settings.map(|(setting, k)| setting.records(Setup::new(1, k), 400));
    let tests = records.iter().flatten().map(|record| promise_test(record, is_sound));
    accept(jointly(&Vec::from_iter(tests)), "answers without the mark");
    reject(promise_test(&records[2][0], |_| true), "counts without a floor, marked or not");
}

fn assert_even_answers_are_never_marked(trials: u64) {
    let questions = [
        of(Kind::Total, |_| 1.0),
        of(Kind::Total, |cell| cell.mass - 1.0),
        of(Kind::Total, |cell| cell.mass - 1.5),
        Question::of(Kind::Mean),
        Question::of(Kind::Ratio),
        of(Kind::Quantile(0.5), |cell| cell.value),
        of(Kind::Quantile(0.05), |cell| cell.mass),
    ];
    for setup in Setup::new(1, 200).across(&[Every::Sampling]) {
        let records = records_of_runs(setup, trials, &cells(4000, |id| 1.0 + (id % 11) as f64 / 10.0), &questions);
        let answers = records.iter().flat_map(|record| &record.answers);
        let least = answers.clone().map(|answer| answer.effective_items).fold(f64::INFINITY, f64::min);
        println!("{:?}: the least of {} answers is worth {least:.0} items", setup.sampling, answers.clone().count());
        assert!(answers.clone().all(is_sound));
    }
}

#[test]
fn answers_from_200_even_contributions_are_never_marked() {
    assert_even_answers_are_never_marked(100);
}

#[test]
#[ignore = "long"]
fn many_answers_from_200_even_contributions() {
    assert_even_answers_are_never_marked(20_000);
}

#[test]
#[ignore = "long"]
fn variances_within_a_tenth() {
    let records = records_of_runs(Setup::new(1, 1000), 30_000, &ordinary_cells(10_000), &questions());
    accept_all(&records, "k = 1,000");
    reject_each(&records, [0.88, 1.12]);
}

fn percent((picked, covered): (usize, usize)) -> f64 {
    100.0 * covered as f64 / picked as f64
}

/// Prints how many answers cover, are marked, and cover without the mark. Returns their records.
fn calibrate(setting: &Setting, setup: Setup) -> Vec<Record> {
    let records = setting.records(setup, 10_000);
    for ((question, _), record) in setting.questions.iter().zip(&records) {
        let (all, sound) = (record.count(|_| true), record.count(is_sound));
        print!("{}, k = {}, k_max = {}, {question}: ", setting.name, setup.k, setup.k_max);
        print!("{:.1}% cover, {:.2}% marked, ", percent(all), 100.0 - percent((all.0, sound.0)));
        println!("{:.1}% of the {} others cover", percent(sound), sound.0);
    }
    records
}

/// The promise holds for all answers together, and for each question of which a quarter of the answers have no mark.
/// Where nearly all have it, the others are so unusual that they may miss, but they are few.
fn assert_promise(records: &[Record]) {
    let counts = Vec::from_iter(records.iter().map(|record| record.count(is_sound)));
    let together = counts.iter().fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    println!("together, {:.1}% of {} answers without the mark cover", percent(together), together.0);
    assert!(percent(together) >= 100.0 * PROMISE);
    for (record, (sound, covered)) in records.iter().zip(counts) {
        let trials = record.answers.len();
        assert!(percent((sound.max(trials / 4), sound - covered)) <= 100.0 * (1.0 - PROMISE), "{covered} of {sound}");
    }
}

#[test]
#[ignore = "long"]
fn marks_for_weights_from_1_to_30() {
    let [tiny, others @ ..] = [10, 100, 200, 500, 1000].map(|k| Setup::new(1, k).across(&[Every::Size]));
    let records = |setup: Setup| calibrate(&one_to_thirty(setup.k), setup);
    assert!(tiny.into_iter().flat_map(records).all(|record| record.count(is_sound).0 == 0));
    assert_promise(&Vec::from_iter(others.concat().into_iter().flat_map(records)));
}

#[test]
#[ignore = "long"]
fn marks_with_and_without_a_floor() {
    let settings = [true, false].map(six_powers_of_ten);
    let setups = settings.iter().flat_map(|setting| [100, 500, 1000].map(|k| (setting, Setup::new(1, k))));
    assert_promise(&Vec::from_iter(setups.flat_map(|(setting, setup)| calibrate(setting, setup))));
}

/// All contributions are even, but the error comes from the 1% of the items that lie outside.
#[test]
#[ignore = "long"]
fn a_region_with_nearly_all_weight() {
    let region = Question { value: |cell| cell.weight, group: |cell| cell.id % 100 / 99, ..Question::of(Kind::Total) };
    let setting = Setting { name: "99%", cells: ordinary_cells(20_000), questions: vec![("weight", region)] };
    let [small, large] = [100, 1000].map(|k| calibrate(&setting, Setup::new(1, k)).remove(0));
    reject(promise_test(&small, is_sound), "a third of the samples have no item from outside");
    accept(promise_test(&large, is_sound), "ten items from outside");
}

/// Half of the items weigh a millionth of the others. No sample has one, so no rule can tell.
#[test]
#[ignore = "long"]
fn light_items_that_no_sample_sees() {
    let cells = cells(20_000, |id| if id % 2 == 0 { 1.0 } else { 1e-6 });
    let record = &records_of_runs(Setup::new(1, 500), 10_000, &cells, &[of(Kind::Total, |_| 1.0)])[0];
    let (sound, covered) = record.count(is_sound);
    println!("{sound} of 10000 counts have no mark, and {covered} of those cover");
    assert!(sound > 9900 && covered == 0);
}
