//! The all-reduction with which every call opens. All calls have the same, so that ranks in different calls are told.

use super::options::Resampling;
use crate::base::error::{Result, ensure};
use crate::base::float::{from_word, to_word};
use crate::comm::Peers;

/// A call, with what the ranks must compare.
pub enum Call {
    Resample { how: Resampling, largest: f64 },
    Move { record_size: usize },
    Plan,
}

/// Collective: fails on all ranks if one is not `ready`, or if they differ. Returns the largest weight of all.
pub fn open(peers: &mut Peers<'_>, ready: Result<()>, call: Call) -> Result<f64> {
    let unused = Resampling::new(0);
    let (number, how, largest, record_size) = match call {
        Call::Resample { how, largest } => (0, how, largest, 0),
        Call::Move { record_size } => (1, unused, 0.0, record_size),
        Call::Plan => (2, unused, 0.0, 0),
    };
    let named = [
        ("the call", number),
        ("the largest weight", to_word(largest)),
        ("size", how.size),
        ("generation", how.generation),
        ("goal", how.goal as u64),
        ("scheme", how.scheme as u64),
        ("scale", how.scale as u64),
        ("placement", how.placement as u64),
        ("record_size", record_size as u64),
    ];
    let [calls, [_, largest], options @ ..] = peers.ranges(ready, named.map(|(_, value)| value))?;
    ensure!(calls[0] == calls[1], Mismatch, "the ranks are in different calls of the resampler");
    for ((name, _), [low, high]) in named[2..].iter().zip(options) {
        ensure!(low == high, Mismatch, "the ranks disagree on {name}: {low} and {high}");
    }
    Ok(from_word(largest))
}
