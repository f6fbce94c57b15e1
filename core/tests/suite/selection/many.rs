//! Several samplers in one select.

use super::spy::Spy;
use super::workloads::{BATCHES, SEED, WORKLOADS};
use crate::support::setup::{Every, Setup};
use crate::support::weights;
use std::rc::Rc;
use tarn_core::{
    Batch, Collectives, Config, Error, ErrorKind, Sampler, Share, Shared, Threads, select_many, select_many_with,
};

type Stratum<'t, C> = Sampler<'static, Share<&'t Shared<C>>>;

fn strata<C: Collectives>(shared: &Shared<C>, configs: impl Iterator<Item = Config>) -> Vec<Stratum<'_, C>> {
    configs.map(|config| Sampler::distributed(config, Share::new(shared)).unwrap()).collect()
}

/// Every workload under every option, all in one list, against twins that select alone.
fn compare_with_twins(transport: impl Collectives) {
    let shared = Shared::new(transport);
    let ranks = shared.transport().ranks();
    let setups = [700, 3].map(|k| Setup::new(ranks, k).across(&[Every::Method, Every::Keys, Every::Size])).concat();
    let cases: Vec<_> = setups.iter().flat_map(|&setup| WORKLOADS.map(|workload| (setup, workload))).collect();
    let make = || strata(&shared, cases.iter().map(|(setup, _)| setup.config(SEED)));
    let (mut together, mut alone) = (make(), make());
    for batch in 0..BATCHES {
        for (index, &(setup, (_, workload))) in cases.iter().enumerate() {
            let (ids, weights): (Vec<_>, Vec<_>) = workload(setup, batch, alone[0].rank()).into_iter().unzip();
            let batch = Batch::weighted(&weights).ids(&ids);
            together[index].insert(&batch).unwrap();
            alone[index].insert(&batch).unwrap();
            alone[index].select().unwrap();
        }
        select_many(&mut together).unwrap();
        for (index, (setup, (name, _))) in cases.iter().enumerate() {
            assert!(together[index].save().unwrap() == alone[index].save().unwrap(), "{name}, {batch}, {setup:?}");
        }
    }
}

#[test]
fn each_sampler_gets_the_sample_that_it_would_get_alone() {
    Threads::run(1, compare_with_twins);
    Threads::run(3, compare_with_twins);
    // This transport takes 8 KiB only.
    Threads::run(2, |threads| compare_with_twins(Spy::new(threads)));
}

/// The all-reductions of each of `steps` steps of 100 strata with k near 1,000.
fn all_reductions_by_step(transport: impl Collectives, steps: u64) -> Vec<u64> {
    let shared = Shared::new(transport);
    let mut strata = strata(&shared, (0..100).map(|stratum| Config::new(950 + stratum, stratum)));
    let weights = weights(2000, 1);
    let step = |_| {
        for (index, stratum) in strata.iter_mut().enumerate() {
            stratum.insert(&Batch::weighted(&weights[10 * index..])).unwrap();
        }
        let before = strata[0].stats().collectives;
        select_many(&mut strata).unwrap();
        strata[0].stats().collectives - before
    };
    (0..steps).map(step).collect()
}

#[test]
fn a_hundred_strata_take_at_most_four_all_reductions_a_step() {
    let long = Threads::run(4, |threads| all_reductions_by_step(threads, 200)).remove(0);
    let short = Threads::run(4, |threads| all_reductions_by_step(Spy::new(threads), 200)).remove(0);
    println!("64 KiB: {long:?}\n8 KiB: {short:?}");
    // From here on a step replaces at most a twentieth of a sample.
    let steady = 20;
    assert!(long[steady..].iter().all(|&count| count <= 4), "{long:?}");
    assert!(short[steady..].iter().all(|&count| count <= 15), "{short:?}");
}

/// Five strata in the middle of a stream, with a batch inserted.
fn under_way(shared: &Shared<Threads>) -> Vec<Stratum<'_, Threads>> {
    let mut strata = strata(shared, (0..5).map(|seed| Config::new(20, seed)));
    for _ in 0..3 {
        select_many(&mut strata).unwrap();
        strata.iter_mut().for_each(|stratum| stratum.insert(&Batch::weighted(&weights(50, 1))).unwrap());
    }
    strata
}

fn errors_of(strata: &mut [Stratum<'_, Threads>]) -> Vec<(usize, String)> {
    let mut errors = Vec::new();
    let result = select_many_with(strata, |index, error| errors.push((index, format!("{error:?}"))));
    assert_eq!(result.err().map(|error| format!("{error:?}")), errors.first().map(|(_, error)| error.clone()));
    errors
}

#[test]
fn an_error_in_one_stratum_costs_the_others_nothing() {
    Threads::run(3, |threads| {
        let shared = Shared::new(threads);
        let (mut together, mut alone) = (under_way(&shared), under_way(&shared));
        for strata in [&mut together, &mut alone] {
            match strata[0].rank() {
                1 => _ = strata[3].insert(&Batch::weighted(&[5.0, f64::NAN])).unwrap_err(),
                2 => _ = strata[0].report(Error::new(ErrorKind::Memory, "planted")),
                _ => {}
            }
        }
        // The lost stream is reported again, and the invalid weight is not.
        for failing in [&[0, 3][..], &[0]] {
            let select =
                |(index, stratum): (_, &mut Stratum<'_, _>)| Some((index, format!("{:?}", stratum.select().err()?)));
            let expected: Vec<_> = alone.iter_mut().enumerate().filter_map(select).collect();
            assert!(expected.iter().map(|(index, _)| index).eq(failing));
            assert_eq!(errors_of(&mut together), expected);
            assert!((1..5).all(|index| together[index].save().unwrap() == alone[index].save().unwrap()));
        }
    });
}

#[test]
fn lists_that_differ_are_refused_on_all_ranks_and_change_nothing() {
    Threads::run(3, |threads| {
        let shared = Shared::new(threads);
        let (mut strata, mut twins) = (under_way(&shared), under_way(&shared));
        let odd = strata[0].rank() == 1;
        let refused = |list: &mut [&mut Stratum<'_, Threads>], cause: &str| {
            let error = select_many(list).unwrap_err();
            assert!(error.kind() == ErrorKind::Mismatch && error.to_string().contains(cause), "{error:?}");
        };
        refused(&mut Vec::from_iter(&mut strata[..if odd { 4 } else { 5 }]), "number of samplers: 4 and 5");
        // Twins differ in nothing but who they are.
        let mut pair = [&mut strata[0], &mut twins[0]];
        refused(&mut pair[usize::from(odd)..][..1], "different samplers");
        pair.rotate_left(usize::from(odd));
        refused(&mut pair, "different orders");

        assert_eq!(strata[0].save().unwrap_err().kind(), ErrorKind::State);
        select_many(&mut strata).unwrap();
        for (stratum, twin) in strata.iter().zip(&mut twins) {
            twin.select().unwrap();
            assert!(stratum.save().unwrap() == twin.save().unwrap());
        }
    });
}

#[test]
fn a_sampler_of_another_transport_is_refused() {
    let make = |shared| Sampler::distributed(Config::new(1, 1), Share::new(shared)).unwrap();
    let [first, second] = [(); 2].map(|()| Rc::new(Shared::new(tarn_core::Local)));
    let mut samplers = [make(Rc::clone(&first)), make(first), make(second)];
    let error = select_many(&mut samplers).unwrap_err();
    assert_eq!(error.to_string(), "rank 0: sampler 2 does not share the transport of sampler 0");
    select_many(&mut samplers[..2]).unwrap();
    select_many(&mut samplers[..0]).unwrap();
}

#[test]
fn a_failed_transport_ends_all_its_samplers() {
    Threads::run(2, |threads| {
        let shared = Shared::new(threads);
        let mut strata = under_way(&shared);
        // Rank 1 leaves.
        if strata[0].rank() == 0 {
            assert_eq!(errors_of(&mut strata[..4]).len(), 4);
            assert!(strata.iter_mut().all(|stratum| stratum.reset(1).unwrap_err().kind() == ErrorKind::Transport));
        }
    });
}
