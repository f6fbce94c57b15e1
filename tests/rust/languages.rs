//! Prints a sample with keys by ID, and the copies of three resamplings, for tests/python to compare with those of the
//! other languages. The output is the same on any number of ranks. Doubles are printed as their bits.

#![forbid(unsafe_code)]

use bytemuck::{Pod, Zeroable};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use tarn_core::resample::{Goal, Placement, Resampler, Resampling, Scheme};
use tarn_core::{Batch, Config, Item, Keys, Result, Root, Sampler};
use tarn_mpi::Mpi;

const ITEMS: u64 = 10_000;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Payload {
    x: f64,
}

/// On rank 0, the values of all ranks in rank order.
fn collect(world: &SimpleCommunicator, mut own: Vec<u64>) -> Option<Vec<u64>> {
    if world.rank() != 0 {
        world.process_at_rank(0).send(&own[..]);
        return None;
    }
    own.extend((1..world.size()).flat_map(|rank| world.process_at_rank(rank).receive_vec::<u64>().0));
    Some(own)
}

fn main() -> Result<()> {
    let universe = mpi::initialize().unwrap();
    let world = universe.world();
    let (rank, ranks) = (world.rank() as u64, world.size() as u64);
    let indices: Vec<u64> = (ITEMS * rank / ranks..ITEMS * (rank + 1) / ranks).collect();
    let weights: Vec<f64> = indices.iter().map(|i| 1.0 + (i * 7919 % 1000) as f64 / 8.0).collect();
    let ids: Vec<u64> = indices.iter().map(|i| i * 1_000_003 + 17).collect();
    let payloads: Vec<Payload> = indices.iter().map(|&i| Payload { x: i as f64 * 0.5 }).collect();
    let batch = Batch::weighted(&weights).ids(&ids).typed_payloads(&payloads);

    let config = Config::new(100, 42).keys(Keys::ById).payload::<Payload>();
    let mut sampler = Sampler::distributed(config, Mpi::new(&world)?)?;
    sampler.process_batch(&batch)?;
    for (Item { id, weight, inclusion }, Payload { x }) in sampler.gather(Root::Rank(0))?.iter_as()? {
        println!("item {id} {:016x} {:016x} {:016x}", weight.to_bits(), inclusion.to_bits(), x.to_bits());
    }

    let mut resampler = Resampler::distributed(7, Mpi::new(&world)?)?;
    let equalize = Resampling::new(3000).placement(Placement::InOrder);
    for how in [equalize, equalize.scheme(Scheme::Comb), equalize.goal(Goal::Thin)] {
        let mut copies = vec![0; indices.len()];
        let outcome = resampler.resample(&batch, &how, &mut copies)?;
        let mut parents = vec![0; outcome.local_size as usize];
        resampler.move_records(&copies, &indices, &mut parents)?;
        if let Some(parents) = collect(&world, parents) {
            println!("level {} {:016x}", outcome.generation, outcome.level.to_bits());
            parents.iter().for_each(|index| println!("copy {} {index}", outcome.generation));
        }
    }
    Ok(())
}
