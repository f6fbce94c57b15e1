//! What a ruler finds in the population: on this rank, and on all.

use super::population::Population;
use super::ruler::{Lengths, REST_BITS, Ruler, RulerLoop, TOP_BITS, units_of};
use crate::base::error::Result;
use crate::base::float::{Steps, from_ordered, from_word, power_of_two, to_ordered, to_word};
use crate::comm::{Layout, Peers};
use core::slice::from_mut;

/// Squares of lengths count in steps of 2 to this. The largest then has [`REST_BITS`] bits.
const SQUARE_STEP: i32 = 2 * (TOP_BITS + 1) - REST_BITS;

/// A long sum travels in pieces of this many bits, which leaves room in each word for the carries of all ranks.
const PIECE_BITS: usize = 32;
const PIECES: usize = 128 / PIECE_BITS;

/// Only exact sums and maxima, so that no bit depends on how the population is cut.
#[derive(Clone, Copy)]
pub struct Tally {
    /// The items that have a weight at all. Like the squares, they are known only to [`measure_whole`].
    pub weighty: u64,
    pub heavy: u64,
    /// The sum of the light items' units.
    pub units: u128,
    /// The sum of what rounding to units has left over, in steps of 2^-[`REST_BITS`].
    rests: i128,
    squares: u128,
    /// The largest light weight.
    pub largest: f64,
    /// The most units of one item.
    pub most_units: u64,
}

impl Tally {
    const SUMS: usize = 2 + 3 * PIECES;
    const MINIMA: usize = 2;

    fn empty(ruler: &Ruler) -> Self {
        Self { weighty: 0, heavy: 0, units: 0, rests: 0, squares: 0, largest: ruler.scale.nothing(), most_units: 0 }
    }

    /// The sum of the light items' lengths. It takes in those that are too short for a unit.
    pub fn length(&self) -> f64 {
        self.units as f64 + self.rests as f64 * power_of_two(-REST_BITS)
    }

    pub fn effective_size(&self) -> f64 {
        self.length() * self.length() / (self.squares as f64 * power_of_two(SQUARE_STEP))
    }

    #[inline(always)]
    fn add(&mut self, lengths: Lengths) {
        self.units += lengths.units();
        self.rests += lengths.rests.total();
    }

    fn write(&self, sums: &mut [u64; Self::SUMS], minima: &mut [u64; Self::MINIMA]) {
        let [weighty, heavy, long_sums @ ..] = sums;
        (*weighty, *heavy) = (self.weighty, self.heavy);
        for (pieces, sum) in long_sums.chunks_mut(PIECES).zip([self.units, self.rests as u128, self.squares]) {
            for (index, piece) in pieces.iter_mut().enumerate() {
                *piece = u64::from((sum >> (index * PIECE_BITS)) as u32);
            }
        }
        // The minimum of complements is the maximum.
        *minima = [!to_word(self.largest), !self.most_units];
    }

    fn read(sums: &[u64; Self::SUMS], minima: &[u64; Self::MINIMA]) -> Self {
        let [weighty, heavy, ref long_sums @ ..] = *sums;
        let [units, rests, squares] = core::array::from_fn(|index| {
            let pieces = long_sums[index * PIECES..][..PIECES].iter().rev();
            pieces.fold(0u128, |sum, &piece| (sum << PIECE_BITS).wrapping_add(piece.into()))
        });
        let largest = from_word(!minima[0]);
        Self { weighty, heavy, units, rests: rests as i128, squares, largest, most_units: !minima[1] }
    }
}

/// A ruler with its tallies.
#[derive(Clone, Copy)]
pub struct Measured {
    pub ruler: Ruler,
    pub own: Tally,
    pub all: Tally,
}

impl Measured {
    /// With nothing in it yet.
    pub fn new(top: f64, population: &Population<'_>) -> Self {
        let ruler = Ruler::new(top, population.scale);
        Self { ruler, own: Tally::empty(&ruler), all: Tally::empty(&ruler) }
    }
}

/// Collective: measures the population with the largest weight of all as the top.
pub fn measure_whole(peers: &mut Peers<'_>, population: &Population<'_>, largest: f64) -> Result<Measured> {
    let mut whole = Measured::new(largest, population);
    measure_by(peers, population, from_mut(&mut whole), |ruler, weights, tally| {
        ruler.run(population.runner, AddAll { weights, tally });
    })?;
    Ok(Measured { all: Tally { largest, most_units: whole.ruler.units_of_top(), ..whole.all }, ..whole })
}

/// Collective: measures the population with this top.
pub fn measure(peers: &mut Peers<'_>, population: &Population<'_>, top: f64) -> Result<Measured> {
    let mut measured = Measured::new(top, population);
    measure_each(peers, population, from_mut(&mut measured)).map(|()| measured)
}

/// Collective: fills in new tallies for several tops.
pub fn measure_each(peers: &mut Peers<'_>, population: &Population<'_>, results: &mut [Measured]) -> Result<()> {
    measure_by(peers, population, results, |ruler, weights, tally| {
        ruler.run(population.runner, AddLight { weights, tally });
    })
}

/// One pass and one all-reduction. Not inlined, so that its callers do not each keep a block on the stack.
#[inline(never)]
fn measure_by(
    peers: &mut Peers<'_>,
    population: &Population<'_>,
    results: &mut [Measured],
    add: impl Fn(&Ruler, &[f64], &mut Tally),
) -> Result<()> {
    population.for_each_block(|_, weights| {
        for Measured { ruler, own, .. } in results.iter_mut() {
            add(ruler, weights, own);
        }
    });

    let reply =
        peers.all_reduce(Layout::of(results.len() * Tally::SUMS, results.len() * Tally::MINIMA), |message| {
            for (index, result) in results.iter().enumerate() {
                result
                    .own
                    .write(&mut message.sums.as_chunks_mut().0[index], &mut message.minima.as_chunks_mut().0[index]);
            }
        })?;
    for (index, result) in results.iter_mut().enumerate() {
        result.all = Tally::read(&reply.sums.as_chunks().0[index], &reply.minima.as_chunks().0[index]);
    }
    Ok(())
}

/// For weights that are all light.
struct AddAll<'a> {
    weights: &'a [f64],
    tally: &'a mut Tally,
}

impl RulerLoop for AddAll<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const LOG: bool>(self, ruler: Ruler) {
        let nothing = ruler.scale.nothing();
        let (mut lengths, mut weighty, mut squares) = (Lengths::default(), 0, Steps::<SQUARE_STEP>::default());
        for &weight in self.weights {
            let length = ruler.length::<LOG>(weight);
            lengths.add(length);
            weighty += u64::from(weight > nothing);
            squares.add(length * length);
        }
        self.tally.add(lengths);
        self.tally.weighty += weighty;
        self.tally.squares += squares.total() as u128;
    }
}

struct AddLight<'a> {
    weights: &'a [f64],
    tally: &'a mut Tally,
}

impl RulerLoop for AddLight<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const LOG: bool>(self, ruler: Ruler) {
        let Self { weights, tally } = self;
        let (mut lengths, mut heavy) = (Lengths::default(), 0);
        let (mut largest, mut longest) = (to_ordered(tally.largest), 0);
        for &weight in weights {
            let light = ruler.light::<LOG>(weight);
            let length = ruler.length::<LOG>(light);
            lengths.add(length);
            heavy += u64::from(weight > ruler.top);
            // The bits of doubles that are not negative are in order already.
            largest = largest.max(if LOG { to_ordered(light) } else { light.to_bits() as i64 });
            longest = longest.max(length.to_bits() as i64);
        }
        tally.add(lengths);
        tally.heavy += heavy;
        tally.largest = from_ordered(largest);
        // The exponential's rounding may give a smaller logarithm the longer length.
        let longest = if LOG { from_ordered(longest) } else { ruler.length::<LOG>(tally.largest) };
        tally.most_units = tally.most_units.max(units_of(longest));
    }
}
