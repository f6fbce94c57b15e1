//! Streams whose items have values, questions about them, and the true answers.

use crate::support::input::Input;
use crate::support::random;
use crate::support::setup::{Rank, Setup};
use rand::RngExt;
use tarn_core::{Answer, Collectives, Item, Query, Sampler};

/// An item of a stream. Its ID is its index.
#[derive(Clone, Copy)]
pub struct Cell {
    pub id: usize,
    pub weight: f64,
    pub value: f64,
    pub mass: f64,
}

/// With the weights that a function of the ID gives. Values are 1 to 3 times their roots, and masses 1 to 2.
pub fn cells(count: usize, weight: impl Fn(usize) -> f64) -> Vec<Cell> {
    let mut random = random(1);
    let cell = |id| {
        let value = weight(id).sqrt() * random.random_range(1.0..3.0);
        Cell { id, weight: weight(id), value, mass: random.random_range(1.0..2.0) }
    };
    (0..count).map(cell).collect()
}

/// With weights from 1 to 4.
pub fn ordinary_cells(count: usize) -> Vec<Cell> {
    cells(count, |id| 1.0 + (id % 31) as f64 / 10.0)
}

pub fn input_of(setup: Setup, cells: &[Cell], batches: usize) -> Input {
    Input::ragged(setup, &Vec::from_iter(cells.iter().map(|cell| cell.weight)), batches)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Total,
    Mean,
    Ratio,
    Quantile(f64),
}

pub const KINDS: [Kind; 4] = [Kind::Total, Kind::Mean, Kind::Ratio, Kind::Quantile(0.7)];

#[derive(Clone, Copy)]
pub struct Question {
    pub kind: Kind,
    pub value: fn(Cell) -> f64,
    pub measure: fn(Cell) -> f64,
    /// A cell is in the group that this gives, if there are so many.
    pub group: fn(Cell) -> usize,
    pub groups: usize,
}

impl Question {
    /// Of the values and masses of all cells.
    pub fn of(kind: Kind) -> Self {
        Self { kind, value: |cell| cell.value, measure: |cell| cell.mass, group: |_| 0, groups: 1 }
    }

    /// For two groups with half and two fifths of the cells.
    pub fn for_two_groups(kind: Kind) -> Self {
        Self { group: |cell| [0, 1, 0, 1, 0, 1, 0, 1, 0, 2][cell.id % 10], groups: 2, ..Self::of(kind) }
    }

    pub fn group_of(self, cell: Cell) -> Option<usize> {
        Some((self.group)(cell)).filter(|&group| group < self.groups)
    }

    pub fn with_query<R>(self, cells: &[Cell], call: impl FnOnce(&Query) -> R) -> R {
        let value = |item: Item, _: &[u8]| (self.value)(cells[item.id as usize]);
        let measure = |item: Item, _: &[u8]| (self.measure)(cells[item.id as usize]);
        let group = |item: Item, _: &[u8]| self.group_of(cells[item.id as usize]);
        let query = match self.kind {
            Kind::Total => Query::total(&value),
            Kind::Mean => Query::mean(&value).measure(&measure),
            Kind::Ratio => Query::ratio(&value, &measure),
            Kind::Quantile(share) => Query::quantile(share, &value).measure(&measure),
        };
        call(&query.groups(self.groups, &group))
    }

    pub fn ask(self, cells: &[Cell], sampler: &mut Sampler<impl Collectives>) -> Vec<Answer> {
        self.with_query(cells, |query| sampler.ask(query).unwrap())
    }

    /// For each group, by the definitions.
    pub fn truths(self, cells: &[Cell]) -> Vec<f64> {
        let mut groups = vec![Vec::new(); self.groups];
        for &cell in cells.iter().filter(|cell| cell.weight > 0.0) {
            if let Some(group) = self.group_of(cell) {
                groups[group].push(((self.value)(cell), (self.measure)(cell)));
            }
        }
        groups.into_iter().map(|pairs| self.truth(pairs)).collect()
    }

    fn truth(self, mut pairs: Vec<(f64, f64)>) -> f64 {
        let total: f64 = pairs.iter().map(|(value, _)| value).sum();
        let measure: f64 = pairs.iter().map(|(_, measure)| measure).sum();
        match self.kind {
            Kind::Total => total,
            Kind::Mean => pairs.iter().map(|(value, measure)| value * measure).sum::<f64>() / measure,
            Kind::Ratio => total / measure,
            Kind::Quantile(share) => {
                pairs.sort_by(|one, other| one.0.total_cmp(&other.0));
                let mut passed = 0.0;
                let is_far_enough = |pair: &&(f64, f64)| {
                    passed += pair.1;
                    passed >= share * measure
                };
                pairs.iter().find(is_far_enough).map_or(f64::NAN, |pair| pair.0)
            }
        }
    }
}

/// The answers of many samples for one group.
#[derive(Clone)]
pub struct Record {
    pub kind: Kind,
    pub truth: f64,
    pub answers: Vec<Answer>,
}

impl Record {
    pub fn holds(&self, answer: &Answer) -> bool {
        (answer.low..=answer.high).contains(&self.truth)
    }

    /// The root of the mean square of the relative errors.
    pub fn error(&self) -> f64 {
        let squares = self.answers.iter().map(|answer| (answer.value / self.truth - 1.0).powi(2));
        (squares.sum::<f64>() / self.answers.len() as f64).sqrt()
    }

    /// How many answers `pick` takes, and how many of those hold the truth.
    pub fn count(&self, pick: impl Fn(&Answer) -> bool) -> (usize, usize) {
        let picked = self.answers.iter().filter(|answer| pick(answer));
        (picked.clone().count(), picked.filter(|answer| self.holds(answer)).count())
    }
}

/// A record for each group of each question, from samplers that `feed` has filled.
pub fn records(
    setup: Setup,
    trials: u64,
    (cells, questions): (&[Cell], &[Question]),
    feed: impl Fn(&mut Rank) + Sync,
) -> Vec<Record> {
    let truths = questions.iter().flat_map(|question| question.truths(cells).into_iter().map(|it| (question.kind, it)));
    let mut records = Vec::from_iter(truths.map(|(kind, truth)| Record { kind, truth, answers: Vec::new() }));
    let job = |rank: &mut Rank| {
        feed(rank);
        Vec::from_iter(questions.iter().flat_map(|question| question.ask(cells, rank)))
    };
    setup.trials(trials, job, |ranks| records.iter_mut().zip(&ranks[0]).for_each(|(it, &new)| it.answers.push(new)));
    records
}

/// The same for an ordinary run.
pub fn records_of_runs(setup: Setup, trials: u64, cells: &[Cell], questions: &[Question]) -> Vec<Record> {
    let input = input_of(setup, cells, 2);
    records(setup, trials, (cells, questions), |rank| input.feed(setup, rank, ..))
}

/// All fields, so that NaN equals NaN.
pub fn bits(answers: &[Answer]) -> Vec<([u64; 5], u64, bool)> {
    let reals = |it: &Answer| [it.value, it.standard_error, it.low, it.high, it.effective_items].map(f64::to_bits);
    answers.iter().map(|answer| (reals(answer), answer.items, answer.doubtful)).collect()
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected.abs(), "{actual:e} is not {expected:e}");
}
