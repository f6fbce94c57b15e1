//! Sums for each group over all ranks, with the same bits however the items are spread.
//!
//! Terms are scaled to lie between -1 and 1, and cut to fixed-point numbers of one to three words. Those are added as
//! integers, so their order does not matter. The upper bits of each word stay free for the carries of all items.

use crate::base::error::Result;
use crate::base::float::power_of_two;
use crate::comm::Peers;

/// The words of one pass, and the ranks that they are merged with.
pub struct Table<'a, 'p> {
    pub words: &'a mut [u64],
    /// None for a gathered sample.
    pub peers: Option<&'a mut Peers<'p>>,
}

impl Table<'_, '_> {
    /// Collective: the sums of what each rank's `fill` adds to `len` zeros.
    pub fn sums(&mut self, len: usize, fill: impl FnOnce(&mut [u64])) -> Result<&[u64]> {
        self.merged(len, 0, fill, |peers, words| peers.take_sums(words))
    }

    /// Collective: the least of what each rank's `fill` makes of `len` words with all bits set.
    pub fn minima(&mut self, len: usize, fill: impl FnOnce(&mut [u64])) -> Result<&[u64]> {
        self.merged(len, u64::MAX, fill, |peers, words| peers.take_minima(words))
    }

    fn merged(
        &mut self,
        len: usize,
        neutral: u64,
        fill: impl FnOnce(&mut [u64]),
        merge: fn(&mut Peers<'_>, &mut [u64]) -> Result<()>,
    ) -> Result<&[u64]> {
        let words = &mut self.words[..len];
        words.fill(neutral);
        fill(words);
        if let Some(peers) = self.peers.as_deref_mut().filter(|peers| peers.ranks > 1) {
            merge(peers, words)?;
        }
        Ok(words)
    }
}

/// The fixed-point format for a sample. Each word holds `bits` binary places: 52 for 1,000 items, and at least 31.
#[derive(Clone, Copy)]
pub struct Fixed {
    bits: i32,
}

impl Fixed {
    pub fn for_size(size: u64) -> Self {
        // A signed word has 63 bits, and one is spare for terms that rounding has taken just beyond 1.
        Self { bits: 62 - (size.checked_ilog2().unwrap_or(0) + 1) as i32 }
    }

    /// A term that is not negative as one word. It is rounded up, so that only 0 counts for nothing.
    #[inline]
    pub fn units(self, term: f64) -> u64 {
        libm::ceil(term * power_of_two(self.bits)) as u64
    }

    /// The real that a sum of such words stands for.
    pub fn real(self, units: u64) -> f64 {
        units as f64 * power_of_two(-self.bits)
    }

    #[inline]
    pub fn adding(self, row: &mut [u64]) -> Adding<'_> {
        Adding { bits: self.bits, rest: row }
    }

    pub fn reading(self, row: &[u64]) -> Reading<'_> {
        Reading { bits: self.bits, rest: row }
    }
}

/// Adds terms to the sums of a row, from left to right.
pub struct Adding<'a> {
    bits: i32,
    rest: &'a mut [u64],
}

impl Adding<'_> {
    #[inline]
    pub fn count(&mut self, count: u64) {
        let sum = self.rest.split_off_first_mut().expect("the row has a word for each sum");
        *sum = sum.wrapping_add(count);
    }

    #[inline]
    pub fn term<const WORDS: usize>(&mut self, mut term: f64) {
        for _ in 0..WORDS {
            term *= power_of_two(self.bits);
            let whole = term as i64;
            term -= whole as f64;
            self.count(whole as u64);
        }
    }
}

/// Reads the sums of a row in the order of [`Adding`].
pub struct Reading<'a> {
    bits: i32,
    rest: &'a [u64],
}

impl Reading<'_> {
    pub fn count(&mut self) -> u64 {
        *self.rest.split_off_first().expect("the row has a word for each sum")
    }

    pub fn sum<const WORDS: usize>(&mut self) -> f64 {
        // The two leading words are joined exactly, since terms of both signs may cancel in them.
        let (bits, leading) = (self.bits, WORDS.min(2) as i32);
        let mut word = || i128::from(self.count() as i64);
        let joined = (0..leading).fold(0, |joined, _| (joined << bits) + word());
        let sum = joined as f64 * power_of_two(-leading * bits);
        (leading + 1..=WORDS as i32).fold(sum, |sum, place| sum + word() as f64 * power_of_two(-place * bits))
    }
}
