//! The collectives of a resampling are few, and thinning finds its level in a bounded number on any input.

use super::{SEED, alone, exact, part, transport};
use crate::support::{property, random};
use rand::RngExt;
use tarn_core::resample::{Goal, Outcome, Resampler, Resampling, Scale, Scheme};
use tarn_core::{Batch, Collectives};

/// The opening, the total, 8 of Newton's rounds, 17 with many tops, and one all-gather.
const MOST_FOR_THINNING: u64 = 28;

/// The copies, the outcome and the collectives on two ranks.
fn counted(weights: &[f64], how: Resampling) -> (Vec<u32>, Outcome, u64) {
    let parts = transport::run(2, |transport| {
        let own = &weights[part(&[weights.len() / 3], transport.rank(), weights.len())];
        let mut resampler = Resampler::distributed(SEED, transport).unwrap();
        let (before, mut copies) = (resampler.collectives().collectives, vec![0; own.len()]);
        let outcome = resampler.resample(&Batch::weighted(own), &how, &mut copies).unwrap();
        (copies, outcome, resampler.collectives().collectives - before)
    });
    ([&parts[0].0[..], &parts[1].0].concat(), parts[0].1, parts[0].2)
}

fn thinning(size: u64) -> Resampling {
    Resampling::new(size).goal(Goal::Thin).scheme(Scheme::Comb)
}

#[test]
fn equalizing_takes_three_collectives_and_the_pivotal_scheme_four() {
    let weights = crate::support::weights(100, 1);
    assert_eq!(counted(&weights, Resampling::new(50).scheme(Scheme::Comb)).2, 3);
    assert_eq!(counted(&weights, Resampling::new(50)).2, 4);
}

#[test]
fn hundreds_of_ranks_need_no_all_gather() {
    let weights = crate::support::weights(300, 2);
    let how = Resampling::new(200).goal(Goal::Thin);
    let copies = transport::run(300, |mut transport| {
        let rank = transport.rank() as usize;
        transport.has_all_gather = rank != 5;
        let mut copies = [0];
        let mut resampler = Resampler::distributed(SEED, transport).unwrap();
        resampler.resample(&Batch::weighted(&weights[rank..=rank]), &how, &mut copies).unwrap();
        copies[0]
    });
    assert_eq!(copies, alone(&Batch::weighted(&weights), 300, &how).0);
}

#[test]
fn steep_weights_and_ties_get_their_level_in_bounded_rounds() {
    let most = std::cell::Cell::new(0);
    property(400, (2..700usize, 0.0..1.0f64, 1..5usize, -16.0..3.0f64), |(items, share, ties, steepness)| {
        // From neighbouring doubles to a fall over their whole range.
        let fall = 10f64.powf(steepness).min(1400.0 * ties as f64 / items as f64);
        let weights = Vec::from_iter((0..items).map(|index| (700.0 - fall * (index / ties) as f64).exp()));
        let size = 1 + (share * (items - 1) as f64) as u64;
        let (copies, outcome, collectives) = counted(&weights, thinning(size));
        let level = exact::level(&weights, size, Goal::Thin);
        assert!((outcome.level / level - 1.0).abs() < 1e-13, "{} is not {level}", outcome.level);
        assert!(copies.iter().all(|&copies| copies <= 1) && copies.iter().sum::<u32>() == size as u32);
        most.set(most.get().max(collectives));
    });
    println!("at most {} collectives", most.get());
    assert!((12..=MOST_FOR_THINNING).contains(&most.get()), "{}", most.get());
}

#[test]
fn logarithms_beyond_the_range_of_doubles_keep_their_order() {
    property(300, (2..400usize, 0.0..1.0f64, 3.0..300.0f64, 0..u64::MAX), |(items, share, digits, seed)| {
        // Each is at least e^50 times the next, so the heaviest stay.
        let mut random = random(seed);
        let scale = |index: usize| 10f64.powf(digits * (1.0 + index as f64 / items as f64) / 2.0);
        let mut logs = Vec::from_iter((0..items).map(|index| 100.0 * (index + 1) as f64 * scale(index)));
        logs.iter_mut().for_each(|log| *log *= if random.random() { 1.0 } else { -1.0 });
        let size = 1 + (share * (items - 1) as f64) as usize;
        let (copies, outcome, collectives) = counted(&logs, thinning(size as u64).scale(Scale::Log));

        let mut falling = logs.clone();
        falling.sort_by(|a, b| b.total_cmp(a));
        let least = falling[size - 1];
        assert_eq!(copies, Vec::from_iter(logs.iter().map(|&log| u32::from(log >= least))));
        assert!((outcome.level / least - 1.0).abs() < 1e-15 && outcome.total == falling[0]);
        assert!(collectives <= MOST_FOR_THINNING, "{collectives}");
    });
}

#[test]
fn too_few_weights_all_stay_as_they_are() {
    let weights = [3.0, 0.0, 1e-300, -0.0, 5e-324];
    for size in [3, 4, 1 << 53] {
        let (copies, outcome, _) = counted(&weights, thinning(size));
        assert_eq!((copies, outcome.size, outcome.level), (vec![1, 0, 1, 0, 1], 3, 0.0));
        assert_eq!(outcome.copy_weight(5e-324), 5e-324);
    }
}
