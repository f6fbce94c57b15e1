//! Uses tarn-mpi, which is new in 0.3.0, with rsmpi 0.8 on two ranks. Never edit this file.

use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator};
use tarn_core::resample::{Placement, Resampler, Resampling};
use tarn_core::{Batch, Collectives, Config, ErrorKind, Result, Root, Sampler, Share, Shared, TransportError};
use tarn_mpi::Mpi;

fn sample(world: &SimpleCommunicator) -> Result<()> {
    let shared = Shared::new(Mpi::new(world)?);
    let mut sampler = Sampler::distributed(Config::new(2, 42), Share::new(&shared))?;
    sampler.process_batch(&Batch::weighted(&[0.0, 1.0]).first_id(10 * world.rank() as u64))?;
    let mut ids: Vec<u64> = sampler.gather(Root::All)?.items.iter().map(|item| item.id).collect();
    ids.sort();
    assert_eq!(ids, [1, 11]);
    Ok(())
}

fn resample(world: &SimpleCommunicator) -> Result<()> {
    // SAFETY: the communicator is live, and this is MPI's main thread.
    let transport = unsafe { Mpi::from_raw(world.as_raw()) }?;
    let mut particles = vec![[0.5, 4.0]; world.rank() as usize];
    let how = Resampling::new(4).placement(Placement::FewestMoves);
    Resampler::distributed(7, transport)?.resample_vec(&mut particles, &how, |particle| &mut particle[1])?;
    assert_eq!(particles, [[0.5, 1.0]; 2]);
    Ok(())
}

fn main() -> Result<()> {
    assert!(!tarn_mpi::is_running());
    let universe = mpi::initialize().unwrap();
    let world = universe.world();
    sample(&world)?;
    resample(&world)?;

    let mut transport = Mpi::new(&world as &dyn Communicator)?;
    assert_eq!((transport.rank(), transport.ranks()), (world.rank() as u32, 2));
    let mut ranks = [9; 2];
    transport.all_gather(&[transport.rank().into()], &mut ranks)?;
    assert!(transport.can_all_gather() && ranks == [0, 1]);
    drop(universe);
    assert_eq!(transport.all_gather(&[0], &mut [0; 2]), Err(TransportError::NOT_RUNNING));
    assert_eq!(Mpi::new(&world).unwrap_err().kind(), ErrorKind::State);
    println!("all calls work");
    Ok(())
}
