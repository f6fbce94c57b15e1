//! Checks that the parts on all ranks together are exactly one checkpoint.

use super::format::{Header, Part};
use crate::base::error::{Result, ensure};
use crate::comm::{Layout, Peers};
use crate::config::Config;
use crate::sample::Settled;

/// Shows each of this rank's parts to a visitor, as often as it is called.
pub type Parts<'a> = dyn Fn(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> + 'a;

/// Collective: the state of the checkpoint's run, and the number of items in this rank's parts.
pub fn verify(peers: &mut Peers<'_>, config: &Config, parts: &Parts<'_>) -> Result<(Settled, usize)> {
    let mut given = 0u64;
    let mut count = 0u64;
    let mut digest = 0u64;
    // The least of each shared field, and the least of its complement.
    let mut run = [[u64::MAX; 2]; 5];
    let checked = parts(&mut |bytes| {
        let part = Part::open(bytes)?;
        part.check(config)?;
        given += 1;
        count += part.header.count;
        digest = digest.wrapping_add(part.header.seen.digest);
        for ([low, not_high], field) in run.iter_mut().zip(part.header.run()) {
            *low = field.min(*low);
            *not_high = (!field).min(*not_high);
        }
        Ok(())
    });
    let [given, total, digest] = peers.sum(checked, [given, count, digest])?;
    ensure!(given > 0, Checkpoint, "all parts are missing: no rank was given one");

    let own = run.as_flattened_mut();
    let reply = peers.all_reduce(Layout::of(0, own.len()), |message| message.minima.copy_from_slice(own))?;
    own.copy_from_slice(reply.minima);
    let same = run.iter().all(|&[low, not_high]| low == !not_high);
    ensure!(same, Checkpoint, "a part is from another run, or from another moment of this one");
    let (expected, settled) = Header::parts_and_settled(run.map(|[field, _]| field));

    check_each_once(peers, expected, parts)?;
    let whole = (total, digest) == (settled.size, settled.digest);
    ensure!(whole, Checkpoint, "a part is from another run: the parts do not add up to the sample");
    Ok((settled, count as usize))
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
