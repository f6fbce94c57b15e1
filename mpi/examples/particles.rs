//! Particles wander along a line, and gain weight to the right. Each step goes into a sample of the whole run, and is
//! then resampled, so that the ranks keep equal numbers of particles with equal weights.
//!
//! ```sh
//! cargo build --release -p tarn-mpi --example particles
//! mpirun -n 4 target/release/examples/particles
//! ```
//!
//! It prints the same on any number of ranks.

#![forbid(unsafe_code)]

use bytemuck::{Pod, Zeroable, pod_read_unaligned};
use mpi::traits::Communicator;
use tarn_core::resample::{Placement, Resampler, Resampling};
use tarn_core::{Batch, Column, Config, Keys, Query, Result, Root, Sampler};
use tarn_mpi::Mpi;

const PARTICLES: u64 = 10_000;
const STEPS: u64 = 20;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Particle {
    x: f64,
    weight: f64,
}

/// From -1 to 1. The fractions of multiples of the golden ratio stand in for random numbers.
fn kick(id: u64) -> f64 {
    2.0 * (id as f64 * 0.618_033_988_749_895).fract() - 1.0
}

fn main() -> Result<()> {
    let universe = mpi::initialize().expect("MPI is started once");
    let world = universe.world();
    let config = Config::new(1000, 42).keys(Keys::ById).payload::<Particle>();
    let mut sampler = Sampler::distributed(config, Mpi::new(&world)?)?;
    let mut resampler = Resampler::distributed(7, Mpi::new(&world)?)?;

    // Rank 0 starts with one particle, and the first resampling spreads its copies over the ranks.
    let mut particles = if world.rank() == 0 { vec![Particle { x: 0.0, weight: 1.0 }] } else { vec![] };
    let how = Resampling::new(PARTICLES).placement(Placement::InOrder);
    for step in 0..STEPS {
        let outcome = resampler.resample_vec(&mut particles, &how, |particle| &mut particle.weight)?;
        let first_id = step * PARTICLES + outcome.first;
        for (id, particle) in (first_id..).zip(&mut particles) {
            particle.x += kick(id);
            particle.weight *= (0.05 * particle.x).exp();
        }
        let weights = Column::field(&particles, |particle| &particle.weight).expect("it is a field");
        sampler.process_batch(&Batch::weighted(weights).first_id(first_id).typed_payloads(&particles))?;
    }

    let position = |_, payload: &[u8]| pod_read_unaligned::<Particle>(payload).x;
    let mean = sampler.ask(&Query::mean(&position).measure(&|item, _| item.weight))?[0];
    let sample = sampler.gather(Root::Rank(0))?;
    for (item, particle) in sample.iter_as::<Particle>()?.take(3) {
        println!("step {:2}: a particle at {:6.3}", item.id / PARTICLES, particle.x);
    }
    if world.rank() == 0 {
        println!("the mean position by weight is {:.3} +- {:.3}", mean.value, mean.standard_error);
    }
    Ok(())
}
