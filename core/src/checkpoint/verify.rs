//! Checks that the parts on all ranks together are exactly one checkpoint.

use super::format::{HAS_MOMENT, Header};
use super::part::Part;
use crate::base::error::{Result, ensure};
use crate::base::random::hash_of;
use crate::comm::{Layout, Peers};
use crate::config::Config;
use crate::sample::{MAX_SEEDS, Moment, Settled};

/// Shows each of this rank's parts to a visitor, as often as it is called.
pub type Parts<'a> = dyn Fn(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> + 'a;

/// What all parts of a checkpoint share. A rank that is given no part learns it too.
pub struct Run {
    pub settled: Settled,
    pub moment: Option<Moment>,
    pub payload_tag: u64,
    pub seed_count: usize,
    pub seeds: [u64; MAX_SEEDS],
}

/// The fields of a [`Run`], where a hash stands for the seeds.
fn shared_fields(part: &Part<'_>) -> [u64; 11] {
    let [parts, epoch, threshold, size, digest] = part.header.run();
    let (moment, tag, seeds) = part.origin();
    let Moment { step, time } = moment.unwrap_or(Moment { step: 0, time: 0.0 });
    let has_moment = part.header.has(HAS_MOMENT).into();
    [
        parts,
        epoch,
        threshold,
        size,
        digest,
        has_moment,
        step,
        time.to_bits(),
        tag,
        part.header.seeds.into(),
        hash_of(seeds),
    ]
}

/// Collective: the checkpoint's run, and the number of items in this rank's parts.
pub fn verify(peers: &mut Peers<'_>, config: &Config, parts: &Parts<'_>) -> Result<(Run, usize)> {
    let mut given = 0u64;
    let mut count = 0u64;
    let mut digest = 0u64;
    // The least of each shared field, and the least of its complement.
    let mut ranges = [[u64::MAX; 2]; 11];
    let mut seeds = [u64::MAX; MAX_SEEDS];
    let checked = parts(&mut |bytes| {
        let part = Part::open(bytes)?;
        part.check(config)?;
        given += 1;
        count += part.header.count;
        digest = digest.wrapping_add(part.header.seen.digest);
        for ([low, not_high], field) in ranges.iter_mut().zip(shared_fields(&part)) {
            *low = field.min(*low);
            *not_high = (!field).min(*not_high);
        }
        seeds.iter_mut().zip(part.origin().2).for_each(|(place, seed)| *place = seed);
        Ok(())
    });
    let [given, total, digest] = peers.sum(checked, [given, count, digest])?;
    ensure!(given > 0, Checkpoint, "all parts are missing: no rank was given one");

    peers.take_minima(ranges.as_flattened_mut())?;
    let same = ranges.iter().all(|&[low, not_high]| low == !not_high);
    ensure!(same, Checkpoint, "a part is from another run, or from another moment of this one");
    let [of_header @ .., has_moment, step, time, payload_tag, seed_count, _] = ranges.map(|[field, _]| field);
    let (expected, settled) = Header::parts_and_settled(of_header);
    let moment = (has_moment != 0).then_some(Moment { step, time: f64::from_bits(time) });
    let seed_count = seed_count as usize;
    if seed_count > 0 {
        peers.take_minima(&mut seeds[..seed_count])?;
    }

    check_each_once(peers, expected, parts)?;
    let whole = (total, digest) == (settled.size, settled.digest);
    ensure!(whole, Checkpoint, "a part is from another run: the parts do not add up to the sample");
    Ok((Run { settled, moment, payload_tag, seed_count, seeds }, count as usize))
}

/// Counts the copies of as many part numbers at a time as fit a message.
fn check_each_once(peers: &mut Peers<'_>, expected: u64, parts: &Parts<'_>) -> Result<()> {
    for first in (0..expected).step_by(Layout::ROOM) {
        let mut counted = Ok(());
        let reply =
            peers.all_reduce(Layout::of((expected - first).min(Layout::ROOM as u64) as usize, 0), |message| {
                counted = parts(&mut |bytes| {
                    let place = Part::open(bytes)?.header.part.checked_sub(first);
                    place
                        .and_then(|place| message.sums.get_mut(place as usize))
                        .into_iter()
                        .for_each(|copies| *copies += 1);
                    Ok(())
                });
            })?;
        for (part, &copies) in (first..).zip(&*reply.sums) {
            ensure!(copies <= 1, Checkpoint, "part {part} of {expected} is doubled: it was given twice or more");
        }
        for (part, &copies) in (first..).zip(&*reply.sums) {
            ensure!(copies == 1, Checkpoint, "part {part} of {expected} is missing");
        }
        counted?;
    }
    Ok(())
}
