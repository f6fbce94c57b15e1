//! Uses the Rust API of 0.1.0 in the ways that a later release could break: it implements the public trait, matches
//! the closed enums, and builds the open structs field by field. Never edit this file.

use std::mem::MaybeUninit;
use tarn_core::{
    Batch, Collectives, Column, Config, Error, ErrorKind, Estimate, Id, Item, Kernel, Keys, Local, MAX_K,
    MAX_MESSAGE_WORDS, MAX_PAYLOAD_SIZE, MAX_PIVOTS, Number, Result, Root, Sample, Sampler, Sampling, Selection, Stats,
    Threads, TransportError, Weight, agree, merge,
};

/// A transport with only the methods of 0.1.0, which holds the library to what their documentation promised.
struct Checked(Threads);

impl Collectives for Checked {
    fn rank(&self) -> u32 {
        self.0.rank()
    }

    fn ranks(&self) -> u32 {
        self.0.ranks()
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> std::result::Result<(), TransportError> {
        assert!(send.len().is_power_of_two() && (8..=MAX_MESSAGE_WORDS).contains(&send.len()));
        let _ = merge(send, &mut send.to_vec());
        self.0.all_reduce(send, receive)
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> std::result::Result<(), TransportError> {
        assert!(send.is_none_or(|(_, words)| words.len() <= MAX_MESSAGE_WORDS));
        self.0.send_receive(send, receive)
    }
}

struct Particle {
    energy: f32,
    id: u32,
}

fn batch_of<'a, W: Weight + Number, I: Id>(weights: Column<'a, W>, ids: Column<'a, I>) -> Batch<'a> {
    Batch::weighted(weights).ids(ids)
}

fn ids_of(sample: &Sample) -> Vec<u64> {
    sample.items.iter().map(|item| item.id).collect()
}

/// Keys by ID are part of the checkpoint format, so this sample never changes.
fn arrays_of_structs() -> Result<()> {
    let particles: Vec<_> = (0..1000).map(|id| Particle { energy: (id % 7) as f32, id }).collect();
    let weights = Column::field(&particles, |particle| &particle.energy).unwrap();
    let ids = Column::field(&particles, |particle| &particle.id).unwrap();
    assert!(weights.len() == 1000 && !ids.is_empty());
    let bytes: Vec<u8> = (0..2000).map(|i| (i / 2) as u8).collect();
    let batch = batch_of(weights, ids).strided_payloads(Column::records(&bytes, 1, 2, 1000).unwrap());

    let config = Config::new(4, 42).keys(Keys::ById).payload_size(1).kernel(Kernel::Portable);
    let mut sampler = Sampler::new(config)?;
    sampler.insert(&batch)?;
    sampler.select()?;
    let sample = sampler.gather(Root::All)?;
    assert_eq!(ids_of(&sample), [466, 711, 635, 963]);
    assert!(sample.items.iter().zip(&sample.payloads).all(|(item, &byte)| item.id as u8 == byte));

    let mut restarted = Sampler::new(config)?;
    let mut part = vec![0; sampler.checkpoint_size()];
    sampler.save_into(&mut part)?;
    assert_eq!(part, sampler.save()?);
    restarted.load([part])?;
    assert_eq!(restarted.gather(Root::Rank(0))?.items, sample.items);
    Ok(())
}

fn own_memory() -> Result<()> {
    let config = Config::new(10, 1).k_max(20).sampling(Sampling::Uniform);
    let mut memory = vec![MaybeUninit::uninit(); config.memory_required()?];
    let mut sampler = Sampler::in_memory(config, Local, &mut memory)?;
    sampler.process_batch(&Batch::uniform(5).first_id(100))?;
    let mut items = [Item { id: 0, weight: 0.0, inclusion: 0.0 }; 5];
    sampler.gather_into(Root::All, &mut items, None)?;
    let Estimate { total, standard_error, .. } = Estimate::of(items.map(|item| (item, item.id as f64)))?;
    assert_eq!((total, standard_error), (510.0, 0.0));
    sampler.reset(2)?;
    assert_eq!((sampler.size(), sampler.payload_size()), (0, 0));
    Ok(())
}

fn errors() -> Result<()> {
    assert!(Sampler::new(Config::new(MAX_K + 1, 1)).is_err());
    assert!(Sampler::new(Config::new(1, 1).payload_size(MAX_PAYLOAD_SIZE + 1)).is_err());
    assert!(Sampler::new(Config::new(1, 1).selection(Selection::Pivots(MAX_PIVOTS + 1))).is_err());
    let mut sampler = Sampler::new(Config::new(1, 1))?;
    let invalid = sampler.process_batch(&Batch::weighted(&[1.0, -2.0])).unwrap_err().invalid_weights().unwrap();
    assert_eq!((invalid.count, invalid.index, invalid.value), (1, 1, -2.0));
    sampler.report(Error::new(ErrorKind::Argument, "of the caller"));
    let error: Box<dyn std::error::Error + Send + Sync> = sampler.select().unwrap_err().into();
    assert!(error.to_string().contains("of the caller"));
    Ok(())
}

/// The sample is larger than one message.
fn on_ranks(threads: Threads, selection: Selection) -> Result<()> {
    let mut transport = Checked(threads);
    agree(&mut transport, Ok(()))?;
    let mut sampler = Sampler::distributed(Config::new(2000, 7).selection(selection).payload_size(8), transport)?;
    let rank = u64::from(sampler.rank());
    let payloads: Vec<u8> = (0..5000).flat_map(|i| (5000 * rank + i).to_le_bytes()).collect();
    sampler.process_batch(&Batch::weighted(&vec![1.0; 5000]).first_id(5000 * rank).payloads(&payloads))?;

    let sample = sampler.gather(Root::Rank(1))?;
    assert_eq!(sample.items.len(), if rank == 1 { 2000 } else { 0 });
    assert!(ids_of(&sample).iter().flat_map(|id| id.to_le_bytes()).eq(sample.payloads));
    let ones: Vec<f64> = sampler.local_sample()?.map(|_| 1.0).collect();
    assert_eq!(ones.len() as u64, sampler.local_size());
    let Estimate { total, standard_error, .. } = sampler.estimate_total(&ones)?;
    assert!((total - 15000.0).abs() < 6.0 * standard_error);
    let Stats { items_seen, selects, .. } = sampler.stats();
    assert_eq!((items_seen, selects, sampler.ranks(), sampler.collectives().0.ranks()), (5000, 1, 3, 3));

    let result = if rank == 2 { Err(Error::new(ErrorKind::State, "on one rank")) } else { Ok(()) };
    let error = sampler.agree(result).unwrap_err();
    assert_eq!((error.kind(), error.rank()), (ErrorKind::State, Some(2)));
    Ok(())
}

fn main() -> Result<()> {
    let (Root::All | Root::Rank(_)) = Root::All;
    arrays_of_structs()?;
    own_memory()?;
    errors()?;
    let selections =
        [Selection::Auto, Selection::Pivots(8), Selection::Gather, Selection::Sampled, Selection::Shuffled];
    for selection in selections {
        Threads::run(3, |threads| on_ranks(threads, selection)).into_iter().collect::<Result<()>>()?;
    }
    println!("all calls work");
    Ok(())
}
