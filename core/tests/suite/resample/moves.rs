//! Moves and plans, against a population that is laid out in one place.

use super::{SEED, part, transport};
use crate::support::{property, random};
use rand::RngExt;
use tarn_core::resample::{Goal, Outcome, Placement, Plan, Resampler, Resampling, Scale};
use tarn_core::{Batch, Collectives, ErrorKind, Threads};

const PLACEMENTS: [Placement; 3] = [Placement::Stay, Placement::InOrder, Placement::FewestMoves];

struct Rank {
    first_item: usize,
    /// The parent of each copy, before the move and after it.
    made: Vec<usize>,
    held: Vec<usize>,
    outcome: Outcome,
    plan: Plan,
    sent_bytes: usize,
}

/// It starts with the item's number, as far as it has room.
fn record(item: usize, size: usize) -> impl Iterator<Item = u8> {
    (0..size).map(move |byte| (item + byte * (item + 1) + byte / 251) as u8)
}

/// For at most 256 items.
fn run(weights: &[f64], cuts: &[usize], how: Resampling, size: usize) -> Vec<Rank> {
    transport::run(cuts.len() as u32 + 1, |transport| {
        let own = part(cuts, transport.rank(), weights.len());
        let mut resampler = Resampler::distributed(SEED, transport).unwrap();
        let mut copies = vec![0; own.len()];
        let outcome = resampler.resample(&Batch::weighted(&weights[own.clone()]), &how, &mut copies).unwrap();

        let records = Vec::from_iter(own.clone().flat_map(|item| record(item, size)));
        let mut out = vec![0xee; (outcome.local_size as usize + 1) * size];
        resampler.move_bytes(&copies, &records, size, &mut out).unwrap();
        assert!(out.split_off(out.len() - size).iter().all(|&byte| byte == 0xee));
        let held = Vec::from_iter(out.chunks(size).map(|copy| usize::from(copy[0])));
        assert!(held.iter().flat_map(|&item| record(item, size)).eq(out));

        let made = own.clone().zip(&copies).flat_map(|(item, &copies)| vec![item; copies as usize]).collect();
        let sent_bytes = resampler.collectives().sent_bytes;
        Rank { first_item: own.start, made, held, outcome, plan: resampler.plan(&copies).unwrap(), sent_bytes }
    })
}

fn check_placement(ranks: &[Rank], placement: Placement) {
    let made = Vec::from_iter(ranks.iter().flat_map(|rank| rank.made.clone()));
    let mut held = Vec::<usize>::new();
    for rank in ranks {
        assert_eq!((rank.outcome.first, rank.outcome.local_size), (held.len() as u64, rank.held.len() as u64));
        held.extend(&rank.held);
    }
    if placement == Placement::Stay {
        return assert!(ranks.iter().all(|rank| rank.held == rank.made));
    }

    let (least, extra) = (made.len() / ranks.len(), made.len() % ranks.len());
    assert!(ranks.iter().all(|rank| (least..=least + 1).contains(&rank.held.len())));
    if placement == Placement::FewestMoves {
        let kept = |rank: &Rank| rank.made.iter().zip(&rank.held).take_while(|(made, held)| made == held).count();
        let full = ranks.iter().filter(|rank| rank.made.len() > least).count();
        let most = ranks.iter().map(|rank| rank.made.len().min(least)).sum::<usize>() + full.min(extra);
        assert_eq!(ranks.iter().map(kept).sum::<usize>(), most);
        held.sort();
    }
    assert_eq!(held, made);
}

/// Carrying out the lists gives what the move gave, and the move has sent each parent once.
fn check_plans(ranks: &[Rank], size: usize) {
    for (number, rank) in (0..).zip(ranks) {
        let mut held = Vec::new();
        for arrival in &rank.plan.arrivals {
            let sender = &ranks[arrival.rank as usize];
            let departures = Vec::from_iter(sender.plan.departures.iter().filter(|departure| departure.rank == number));
            assert_eq!((arrival.parents, arrival.start), (departures.len() as u64, held.len() as u64));
            assert!(departures.is_sorted_by(|a, b| a.index < b.index));
            held.extend(departures.iter().flat_map(|d| vec![sender.first_item + d.index as usize; d.copies as usize]));
            assert_eq!(arrival.start + arrival.copies, held.len() as u64);
        }
        assert_eq!(held, rank.held);

        // Four bytes for the copies, and some padding at the end of a piece.
        let leaving = rank.plan.departures.iter().filter(|departure| departure.rank != number).count();
        assert!((leaving * size..=leaving * (size + 16)).contains(&rank.sent_bytes));
    }
}

#[test]
fn every_placement_is_right_and_needs_no_buffering() {
    // Around the length of a message, so that a record or its number of copies meets the end of a piece.
    let sizes = [1, 3, 8, 61, 2727, 4091, 4092, 8185, 8188, 8189, 20_000];
    let inputs = (1..200usize, 1..300u64, 0..8usize, 0..3usize, 0..sizes.len(), 0..u64::MAX);
    property(300, inputs, |(items, copies, cuts, placement, size, seed)| {
        let mut random = random(seed);
        let (centre, width) = (random.random_range(0..items), random.random_range(0.0..6.0f64).exp());
        let weights = Vec::from_iter((0..items).map(|item| (-(item.abs_diff(centre) as f64) / width).exp()));
        let mut cuts = Vec::from_iter((0..cuts).map(|_| random.random_range(0..=items)));
        cuts.sort();
        let goal = if random.random() { Goal::Thin } else { Goal::Equalize };
        let how = Resampling::new(copies).goal(goal).placement(PLACEMENTS[placement]);
        let ranks = run(&weights, &cuts, how, sizes[size]);
        check_placement(&ranks, PLACEMENTS[placement]);
        check_plans(&ranks, sizes[size]);
    });
}

#[test]
fn a_vector_gets_its_copies_and_their_weights() {
    let all = [[0.0f32, -8.0], [1.0, 0.5], [2.0, -0.5], [3.0, 0.0], [4.0, 0.5], [5.0, -0.5]];
    let run = |how: Resampling| {
        let how = how.scale(Scale::Signed).placement(Placement::InOrder);
        Threads::run(3, |threads| {
            let mut particles = Vec::from(&all[part(&[0, 5], threads.rank(), 6)]);
            let mut resampler = Resampler::distributed(SEED, threads).unwrap();
            let outcome = resampler.resample_vec(&mut particles, &how, |particle| &mut particle[1]).unwrap();
            assert_eq!(particles.len() as u64, outcome.local_size);
            particles
        })
        .concat()
    };
    let copies = [16, 1, 1, 0, 1, 1].into_iter().zip(all);
    let equal = copies.flat_map(|(copies, [name, weight])| vec![[name, 0.5f32.copysign(weight)]; copies]);
    assert_eq!(run(Resampling::new(20)), Vec::from_iter(equal));

    let thinned = run(Resampling::new(3).goal(Goal::Thin));
    assert_eq!((thinned.len(), thinned[0]), (3, all[0]));
    assert!(thinned[1..].iter().all(|&[name, weight]| weight == 2.0 * all[name as usize][1]));
}

#[test]
fn a_level_that_no_float_holds_leaves_the_vector_alone() {
    for (weight, size) in [(f32::MAX, 1), (1e-45, 100)] {
        let mut particles = vec![weight; 4];
        let result = Resampler::new(SEED).unwrap().resample_vec(&mut particles, &Resampling::new(size), |w| w);
        assert_eq!((result.unwrap_err().kind(), particles), (ErrorKind::Weight, vec![weight; 4]));
    }
}
