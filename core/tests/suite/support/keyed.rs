//! Samples with their keys, which only checkpoints show, and the naive way to the same sample.

use super::bits::{INFINITE, key_of};
use super::part::{Field, word};
use tarn_core::internals::salt;

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub key: u64,
    pub id: u64,
    pub weight: f64,
    pub payload: Vec<u8>,
}

impl Record {
    /// With its key by ID.
    pub fn new(seed: u64, (id, weight): (u64, f64), payload: impl IntoIterator<Item = u8>) -> Self {
        Self { key: key_of(salt(seed), id, weight), id, weight, payload: Vec::from_iter(payload) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Keyed {
    /// In draw order.
    pub records: Vec<Record>,
    pub threshold: u64,
}

impl Keyed {
    /// From all parts of a checkpoint, by rank.
    pub fn of<'p>(parts: &'p [Vec<u8>]) -> Self {
        let size = 24 + Field::PayloadSize.of(&parts[0]) as usize;
        let records_of =
            |part: &'p Vec<u8>| part[Field::Records.offset()..].chunks(size).take(Field::Count.of(part) as usize);
        let bytes = parts.iter().flat_map(records_of);
        let records = bytes.map(|bytes| {
            let [key, id, weight] = [0, 8, 16].map(|offset| word(bytes, offset));
            Record { key, id, weight: f64::from_bits(weight), payload: bytes[24..].to_vec() }
        });
        let sample = Self { threshold: Field::Threshold.of(&parts[0]), ..Self::by_sorting(records, usize::MAX) };
        let shared = |part: &Vec<u8>| (Field::Threshold.of(part), Field::Size.of(part) as usize);
        assert!(parts.iter().all(|part| shared(part) == (sample.threshold, sample.records.len())), "ranks disagree");
        sample
    }

    /// The `size` first of those with a valid, positive weight. Records equal in key and ID keep their order.
    pub fn by_sorting(records: impl IntoIterator<Item = Record>, size: usize) -> Self {
        let mut records: Vec<_> = records.into_iter().filter(|it| it.weight > 0.0 && it.weight.is_finite()).collect();
        records.sort_by_key(|record| (record.key, record.id));
        let threshold = records.get(size).map_or(INFINITE, |record| record.key);
        records.truncate(size);
        Self { records, threshold }
    }

    pub fn ids(&self) -> Vec<u64> {
        self.records.iter().map(|record| record.id).collect()
    }

    /// Fails with the first difference, where `assert_eq` would print both samples whole.
    #[track_caller]
    pub fn assert_is(&self, expected: &Self, context: impl std::fmt::Debug) {
        let difference = self.records.iter().zip(&expected.records).enumerate().find(|(_, (a, b))| a != b);
        assert_eq!(difference, None, "{context:?}");
        let ends = |sample: &Self| (sample.records.len(), sample.threshold);
        assert_eq!(ends(self), ends(expected), "size and threshold of {context:?}");
    }
}
