//! What a ruler finds in the population: on this rank, and on all.

use super::population::{BLOCK, Population, from_ordered, to_ordered};
use super::ruler::{LOW_BITS, Length, REST_BITS, Ruler, TOP_BITS};
use crate::base::error::Result;
use crate::base::float::{power_of_two, round_to};
use crate::comm::{Layout, Peers};
use crate::kernel::{Task, Vector, largest};

/// Squares of lengths count in steps of 2 to this. The largest then has [`REST_BITS`] bits.
const SQUARE_STEP: i32 = 2 * (TOP_BITS + 1) - REST_BITS;

/// A long sum travels in pieces of this many bits, which leaves room in each word for the carries of all ranks.
const PIECE_BITS: usize = 32;
const PIECES: usize = 128 / PIECE_BITS;

/// Only exact sums and maxima, so that no bit depends on how the population is cut.
#[derive(Clone, Copy)]
pub struct Tally {
    /// The items that have a weight at all.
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

    fn write(&self, sums: &mut [u64; Self::SUMS], minima: &mut [u64; Self::MINIMA]) {
        let [weighty, heavy, long_sums @ ..] = sums;
        (*weighty, *heavy) = (self.weighty, self.heavy);
        for (pieces, sum) in long_sums.chunks_mut(PIECES).zip([self.units, self.rests as u128, self.squares]) {
            for (index, piece) in pieces.iter_mut().enumerate() {
                *piece = u64::from((sum >> (index * PIECE_BITS)) as u32);
            }
        }
        // The minimum of complements is the maximum.
        *minima = [!to_ordered(self.largest), !self.most_units];
    }

    fn read(sums: &[u64; Self::SUMS], minima: &[u64; Self::MINIMA]) -> Self {
        let [weighty, heavy, ref long_sums @ ..] = *sums;
        let [units, rests, squares] = core::array::from_fn(|index| {
            let pieces = long_sums[index * PIECES..][..PIECES].iter().rev();
            pieces.fold(0u128, |sum, &piece| (sum << PIECE_BITS).wrapping_add(piece.into()))
        });
        let largest = from_ordered(!minima[0]);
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

/// Collective: measures the population with a ruler for each top, in one pass and one all-reduction.
pub fn measure<const N: usize>(
    peers: &mut Peers<'_>,
    population: &Population<'_>,
    tops: [f64; N],
) -> Result<[Measured; N]> {
    let mut results = tops.map(|top| {
        let ruler = Ruler::new(top, population.scale);
        Measured { ruler, own: Tally::empty(&ruler), all: Tally::empty(&ruler) }
    });
    let room = &mut [0.0; BLOCK];
    population.for_each_block(|_, weights| {
        for Measured { ruler, own, .. } in &mut results {
            population.runner.run(AddBlock { ruler: *ruler, weights, room, tally: own });
        }
    });

    let reply = peers.all_reduce(Layout::of(N * Tally::SUMS, N * Tally::MINIMA), |message| {
        for (index, result) in results.iter().enumerate() {
            result.own.write(&mut message.sums.as_chunks_mut().0[index], &mut message.minima.as_chunks_mut().0[index]);
        }
    })?;
    for (index, result) in results.iter_mut().enumerate() {
        result.all = Tally::read(&reply.sums.as_chunks().0[index], &reply.minima.as_chunks().0[index]);
    }
    Ok(results)
}

/// Its loops have no branch, so the compiler vectorizes them for each instruction set.
struct AddBlock<'a> {
    ruler: Ruler,
    weights: &'a [f64],
    room: &'a mut [f64; BLOCK],
    tally: &'a mut Tally,
}

impl Task for AddBlock<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) {
        let Self { ruler, weights, room, tally } = self;
        let nothing = ruler.scale.nothing();
        let mut weighty = 0;
        for &weight in weights {
            weighty += u64::from(weight > nothing);
        }
        tally.weighty += weighty;

        let light = &mut room[..weights.len()];
        tally.heavy += ruler.keep_light(weights, light);
        tally.largest = largest::<V, N>(cpu, light, tally.largest);

        ruler.measure(light);
        let lengths = &*light;
        tally.most_units = tally.most_units.max(Length::new(largest::<V, N>(cpu, lengths, 0.0)).units());
        let (mut high, mut low, mut rests, mut squares) = (0, 0, 0, 0);
        for &length in lengths {
            let parts = Length::new(length);
            high += parts.high;
            low += parts.low;
            rests += parts.rest;
            squares += round_to(length * length, SQUARE_STEP).0;
        }
        tally.units += ((i128::from(high) << LOW_BITS) + i128::from(low)) as u128;
        tally.rests += i128::from(rests);
        tally.squares += squares as u128;
    }
}
