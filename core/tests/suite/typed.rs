//! Payloads as a plain type.

use crate::support::setup::{Rank, Setup};
use crate::support::weights;
use tarn_core::{Batch, Config, ErrorKind, Result, Root, Sample, Sampler};

/// Aligned more strictly than the bytes of a sample are.
type Payload = [u128; 2];

const ITEMS: u64 = 400;

fn setup() -> Setup {
    Setup { payload_size: size_of::<Payload>(), ..Setup::new(2, 30).by_id() }
}

fn payload_of(id: u64) -> Payload {
    [id.into(), !u128::from(id)]
}

/// Gives a rank's items to `feed`: as a batch without payloads, and as the first ID and the weights.
fn sample_by(feed: impl Fn(&mut Rank, Batch<'_>, u64, &[f64]) -> Result<()> + Sync) -> Sample {
    let mut samples = setup().run(1, |rank| {
        let (first, weights) = (ITEMS * u64::from(rank.rank()), weights(ITEMS as usize, rank.rank().into()));
        feed(rank, Batch::weighted(&weights).first_id(first), first, &weights).unwrap();
        let local = rank.local_sample().unwrap().map(|(item, _)| (item, payload_of(item.id)));
        assert!(rank.local_sample_as().unwrap().eq(local));
        rank.gather(Root::Rank(0)).unwrap()
    });
    assert_eq!(samples[1].iter_as::<Payload>().unwrap().len(), 0);
    samples.remove(0)
}

#[test]
fn every_way_in_gives_the_sample_that_bytes_give() {
    let payloads = |first| Vec::from_iter((first..first + ITEMS).map(payload_of));
    let expected =
        sample_by(|rank, batch, first, _| rank.process_batch(&batch.payloads(bytemuck::cast_slice(&payloads(first)))));
    assert_eq!(expected.items.len(), 30);
    assert!(expected.iter_as().unwrap().eq(expected.items.iter().map(|&item| (item, payload_of(item.id)))));

    let samples = [
        sample_by(|rank, batch, first, _| rank.process_batch(&batch.typed_payloads(&payloads(first)))),
        sample_by(|rank, batch, first, _| rank.process_batch_with(&batch, |index| payload_of(first + index))),
        sample_by(|rank, batch, first, _| {
            rank.insert_with(&batch, |index| payload_of(first + index))?;
            rank.select()
        }),
        sample_by(|rank, _, first, weights| {
            let mut feeder = rank.feeder(0).unwrap();
            (first..).zip(weights).for_each(|(id, &weight)| feeder.offer_with(weight, id, || payload_of(id)));
            rank.select()
        }),
    ];
    assert!(samples.iter().all(|sample| *sample == expected));
}

#[test]
fn a_wrong_type_on_one_rank_is_left_out_and_is_an_error_on_all() {
    type Feed = fn(&mut Rank, Batch<'_>) -> Result<()>;
    let feeds: [Feed; 5] = [
        // As many bytes as two right payloads have.
        |rank, batch| rank.process_batch(&batch.typed_payloads(&[0u128; 4])),
        |rank, batch| rank.process_batch(&batch.typed_payloads(&[0u8; 2])),
        |rank, batch| rank.process_batch_with(&batch, |_| 0u128),
        |rank, batch| rank.insert_with(&batch, |_| [0u128; 3]).or_else(|_| rank.select()),
        |rank, _| {
            rank.feeder(0).unwrap().offer_with(1.0, 9, || 0u8);
            rank.select()
        },
    ];
    for feed in feeds {
        setup().run(1, |rank| {
            let batch = Batch::weighted(&[1.0, 2.0]).first_id(2 * u64::from(rank.rank()));
            let result = if rank.rank() == 0 { rank.process_batch_with(&batch, payload_of) } else { feed(rank, batch) };
            let error = result.unwrap_err();
            assert_eq!((error.kind(), error.rank()), (ErrorKind::Argument, Some(1)));
            assert!(error.to_string().contains("payload_size"), "{error}");

            let sample = rank.gather(Root::All).unwrap();
            assert!(sample.items.len() == 2 && sample.items.iter().all(|item| item.id < 2));
            assert!(sample.iter_as::<u128>().is_err_and(|error| error.kind() == ErrorKind::Argument));
            assert!(rank.local_sample_as::<u128>().is_err_and(|error| error.kind() == ErrorKind::Argument));
        });
    }
}

#[test]
fn a_type_may_have_no_bytes() {
    let mut sampler = Sampler::new(Config::new(5, 1).payload::<()>()).unwrap();
    sampler.insert(&Batch::weighted(&[1.0, 2.0]).typed_payloads(&[(); 2])).unwrap();
    sampler.feeder(0).unwrap().offer_with(1.0, 2, || ());
    sampler.process_batch_with(&Batch::weighted(&[1.0]).first_id(3), |_| ()).unwrap();
    assert_eq!(sampler.local_sample_as::<()>().unwrap().count(), 4);
    assert_eq!(sampler.gather(Root::All).unwrap().iter_as::<()>().unwrap().count(), 4);
}
