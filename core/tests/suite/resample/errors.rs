//! What one rank gets wrong is one error on all, and changes nothing.

use super::{SEED, transport};
use tarn_core::resample::{Goal, MAX_SIZE, Placement, Resampler, Resampling, Scale, Scheme};
use tarn_core::{Batch, Collectives, Error, ErrorKind, Result, Threads};

type Rank<'a> = Resampler<'static, transport::Unbuffered<'a>>;

const WEIGHTS: [f64; 4] = [1.0, 3.0, 0.0, 2.0];

fn good() -> Resampling {
    Resampling::new(18).placement(Placement::InOrder)
}

/// After one good resampling on three ranks, `call` gets the copies and whether this is rank 1, and must fail.
#[track_caller]
fn check(kind: ErrorKind, text: &str, call: impl Fn(&mut Rank<'_>, &mut [u32; 4], bool) -> Result<()> + Sync) {
    let errors = transport::run(3, |transport| {
        let odd_one = transport.rank() == 1;
        let mut resampler = Resampler::distributed(SEED, transport).unwrap();
        let mut copies = [0; 4];
        resampler.resample(&Batch::weighted(&WEIGHTS), &good(), &mut copies).unwrap();
        let error = call(&mut resampler, &mut copies, odd_one).unwrap_err();

        let mut out = [0u8; 6];
        resampler.move_records(&copies, b"abcd", &mut out).unwrap();
        assert_eq!(&out, b"abbbdd");
        assert_eq!(resampler.resample(&Batch::weighted(&WEIGHTS), &good(), &mut copies).unwrap().generation, 2);
        (error.kind(), error.to_string())
    });
    assert!(errors.iter().all(|error| *error == (kind, text.into())), "{errors:?}");
}

/// Rank 1 has the first of each pair, and the others have the second.
#[track_caller]
fn check_resample(kind: ErrorKind, text: &str, weights: [[f64; 4]; 2], how: [Resampling; 2]) {
    check(kind, text, |resampler, copies, odd_one| {
        let which = usize::from(!odd_one);
        resampler.resample(&Batch::weighted(&weights[which]), &how[which], copies).map(drop)
    });
}

#[test]
fn bad_weights_are_named() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    for (scale, values) in
        [(Scale::Plain, [nan, inf, -5e-324]), (Scale::Signed, [nan, inf, -inf]), (Scale::Log, [nan, inf, inf])]
    {
        for bad in values {
            let text = format!("rank 1: the weight at index 2 is {bad:?}");
            check_resample(ErrorKind::Weight, &text, [[1.0, 1.0, bad, nan], WEIGHTS], [good().scale(scale); 2]);
        }
    }
    for (scale, nothing) in [(Scale::Plain, -0.0), (Scale::Signed, 0.0), (Scale::Log, -inf)] {
        let how = [good().scale(scale).goal(Goal::Thin); 2];
        check_resample(ErrorKind::Weight, "no weight on any rank is above 0", [[nothing; 4]; 2], how);
    }
    for (weight, size, level) in [(f64::MAX, 2, "inf"), (5e-324, 100, "0")] {
        let text = format!("the level, {level}, is outside the range of doubles; scale the weights");
        check_resample(ErrorKind::Weight, &text, [[weight; 4]; 2], [Resampling::new(size); 2]);
    }
}

#[test]
fn an_invalid_weight_is_found_at_every_place() {
    for kernel in tarn_core::Kernel::available() {
        for index in 0..300 {
            let mut weights = [1.0; 300];
            weights[index] = f64::NAN;
            let result = Resampler::new(SEED).unwrap().resample(
                &Batch::weighted(&weights),
                &good().kernel(kernel),
                &mut [0; 300],
            );
            assert_eq!(result.unwrap_err().to_string(), format!("rank 0: the weight at index {index} is NaN"));
        }
    }
}

#[test]
fn sizes_past_the_limits_are_refused() {
    for size in [0, MAX_SIZE + 1] {
        let text = format!("rank 1: size is {size}, but must be from 1 to 2^53");
        check_resample(ErrorKind::Argument, &text, [WEIGHTS; 2], [Resampling::new(size), good()]);
    }
    let text = "one item would get up to 4294967296 copies, more than 2^32 - 1";
    check_resample(ErrorKind::Argument, text, [WEIGHTS; 2], [Resampling::new(6 * u64::from(u32::MAX) + 1); 2]);
    check(ErrorKind::Argument, "rank 1: copies has 3 entries for 4 items", |resampler, copies, odd_one| {
        resampler.resample(&Batch::weighted(&WEIGHTS), &good(), &mut copies[usize::from(odd_one)..]).map(drop)
    });
}

#[test]
fn ranks_that_differ_are_told() {
    for (how, text) in [
        (Resampling::new(19), "size: 18 and 19"),
        (good().generation(7), "generation: 2 and 7"),
        (good().goal(Goal::Thin), "goal: 0 and 1"),
        (good().scheme(Scheme::Comb), "scheme: 0 and 1"),
        (good().scale(Scale::Log), "scale: 0 and 2"),
        (good().placement(Placement::Stay), "placement: 0 and 1"),
    ] {
        check_resample(ErrorKind::Mismatch, &format!("the ranks disagree on {text}"), [WEIGHTS; 2], [how, good()]);
    }
    check(ErrorKind::Mismatch, "the ranks disagree on record_size: 1 and 2", |resampler, copies, odd_one| {
        let size = 1 + usize::from(odd_one);
        resampler.move_bytes(copies, &[0; 8][..4 * size], size, &mut [0; 12])
    });
    check(ErrorKind::Mismatch, "the ranks are in different calls of the resampler", |resampler, copies, odd_one| {
        if odd_one { resampler.plan(copies).map(drop) } else { resampler.move_records(copies, b"abcd", &mut [0; 6]) }
    });
    let seeds = Threads::run(2, |threads| Resampler::distributed(threads.rank().into(), threads).unwrap_err().kind());
    assert_eq!(seeds, [ErrorKind::Mismatch; 2]);
}

#[test]
fn a_bad_move_writes_nothing() {
    let changed = "rank 1: copies is not what the last resampling wrote";
    let cases: [(&[u32], &[u8], usize, &str); 5] = [
        (&[3, 1, 0, 2], b"abcd", 6, changed),
        (&[1, 3, 0, 3], b"abcd", 7, changed),
        (&[1, 3, 0, 2, 0], b"abcde", 6, changed),
        (&[1, 3, 0, 2], b"abc", 6, "rank 1: there are 3 records for 4 items"),
        (&[1, 3, 0, 2], b"abcd", 5, "rank 1: out has room for 5 records, but gets 6"),
    ];
    for (bad_copies, records, room, text) in cases {
        check(ErrorKind::Argument, text, |resampler, copies, odd_one| {
            let mut out = [0; 7];
            let result = match odd_one {
                true => resampler.move_records(bad_copies, records, &mut out[..room]),
                false => resampler.move_records(copies, b"abcd", &mut out),
            };
            assert_eq!(out, [0; 7]);
            result
        });
    }
    check(ErrorKind::File, "rank 1: my own", |resampler, copies, odd_one| match odd_one {
        true => Err(resampler.refuse(Error::new(ErrorKind::File, "my own"))),
        false => resampler.plan(copies).map(drop),
    });
    assert_eq!(Resampler::new(SEED).unwrap().plan(&[]).unwrap_err().kind(), ErrorKind::State);
}

#[test]
fn without_send_receive_copies_can_only_stay() {
    let kinds = transport::run(2, |mut transport| {
        transport.has_send_receive = transport.rank() == 0;
        let mut resampler = Resampler::distributed(SEED, transport).unwrap();
        [Placement::Stay, Placement::InOrder].map(|placement| {
            let result = resampler.resample_vec(&mut WEIGHTS.into(), &good().placement(placement), |weight| weight);
            result.err().map(|error| error.kind())
        })
    });
    assert_eq!(kinds, [[None, Some(ErrorKind::Argument)]; 2]);
}

#[test]
fn a_failed_transport_ends_the_resampler() {
    Threads::run(2, |threads| {
        let leaves = threads.rank() == 1;
        let mut resampler = Resampler::distributed(SEED, threads).unwrap();
        for _ in (0..2).filter(|_| !leaves) {
            let result = resampler.resample(&Batch::weighted(&WEIGHTS), &good(), &mut [0; 4]);
            assert_eq!(result.unwrap_err().kind(), ErrorKind::Transport);
        }
    });
}
