//! The ways in which items reach a feeder.

use super::input::payload;
use super::setup::Setup;
use tarn_core::{Batch, Feeder, Grid, Sampling};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// One batch with packed payloads.
    Batch,
    Offers,
    /// Batches of 16 items.
    Pieces,
    /// One batch with `fill`, and listed IDs with an offset that wraps.
    Fill,
    /// Offers, short batches and long ones in turn.
    Mixed,
    /// The interior of a field with halos, and the rest as a batch.
    Grid,
}

pub const WAYS: [Way; 6] = [Way::Batch, Way::Offers, Way::Pieces, Way::Fill, Way::Mixed, Way::Grid];

fn write_payload(id: u64, place: &mut [u8]) {
    assert!(place.iter().all(|&byte| byte == 0) && place.as_ptr().addr().is_multiple_of(16));
    let size = place.len();
    place.iter_mut().zip(payload(id, size)).for_each(|(out, byte)| *out = byte);
}

/// Gives a feeder items with consecutive IDs.
pub fn feed(feeder: &mut Feeder<'_, '_>, setup: Setup, weights: &[f64], first_id: u64) {
    let uniform = setup.sampling == Sampling::Uniform;
    let batch = if uniform { Batch::uniform(weights.len() as u64) } else { Batch::weighted(weights) };
    let ids = first_id..first_id + weights.len() as u64;
    let payloads = || Vec::from_iter(ids.clone().flat_map(|id| payload(id, setup.payload_size)));
    let mut in_pieces = |plan: &[(Way, usize)]| {
        let (mut rest, mut first_id) = (weights, first_id);
        for &(way, len) in plan.iter().cycle() {
            let Some(piece) = rest.split_off(..len.min(rest.len())).filter(|piece| !piece.is_empty()) else { break };
            feed(feeder, Setup { way, ..setup }, piece, first_id);
            first_id += piece.len() as u64;
        }
    };
    match setup.way {
        Way::Pieces => in_pieces(&[(Way::Batch, 16)]),
        Way::Mixed => in_pieces(&[(Way::Offers, 1), (Way::Batch, 2), (Way::Offers, 40), (Way::Fill, 150)]),
        Way::Offers => {
            // Uniform sampling must ignore the weight.
            let describe = |&(id, &weight): &(u64, &f64)| (if uniform { f64::NAN } else { weight }, id);
            feeder.offer_each(ids.clone().zip(weights), describe, |&(id, _), place| write_payload(id, place));
        }
        Way::Fill => {
            let listed = Vec::from_iter(ids.clone().map(|id| id.wrapping_sub(1000)));
            let fill = |index, place: &mut [u8]| write_payload(first_id + index, place);
            feeder.insert(&batch.ids(&listed).id_offset(1000).fill(&fill)).unwrap();
        }
        Way::Grid if !uniform && weights.len() >= 4 => {
            let width = weights.len().isqrt();
            let (inside, rest) = weights.split_at(weights.len() / width * width);
            let field = Vec::from_iter(inside.chunks(width).flat_map(|line| [line, &[f64::NAN; 3]].concat()));
            let grid = Grid::strided(&field, 0, [width, inside.len() / width], [1, width as isize + 3]);
            let fill = |index, place: &mut [u8]| write_payload(first_id + index, place);
            feeder.insert(&Batch::grid(&grid).first_id(first_id).fill(&fill)).unwrap();
            feed(feeder, Setup { way: Way::Batch, ..setup }, rest, first_id + inside.len() as u64);
        }
        Way::Batch | Way::Grid => feeder.insert(&batch.first_id(first_id).payloads(&payloads())).unwrap(),
    }
}

/// Deals the items out to the feeders in order. Each gets a thread of its own where there are enough to overlap.
pub fn feed_all<'a, 'm: 'a>(
    feeders: impl ExactSizeIterator<Item = Feeder<'a, 'm>>,
    setup: Setup,
    weights: &[f64],
    first_id: u64,
) {
    let count = feeders.len();
    std::thread::scope(|scope| {
        for (index, mut feeder) in feeders.enumerate() {
            let (start, end) = (index * weights.len() / count, (index + 1) * weights.len() / count);
            let mut work = move || feed(&mut feeder, setup, &weights[start..end], first_id + start as u64);
            if count > 1 && weights.len() >= 1000 { drop(scope.spawn(work)) } else { work() }
        }
    });
}
