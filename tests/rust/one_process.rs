//! A program that depends on tarn-core. Only two weights are positive, so the sample is known.

use tarn_core::{Batch, Config, Root, Sampler};

fn main() -> Result<(), tarn_core::Error> {
    let mut sampler = Sampler::new(Config::new(3, 42))?;
    sampler.process_batch(&Batch::weighted(&[0.0, 2.0, 0.0, 5.0]))?;
    let mut ids: Vec<u64> = sampler.gather(Root::All)?.items.iter().map(|item| item.id).collect();
    ids.sort();
    assert_eq!(ids, [1, 3]);
    println!("sampled");
    Ok(())
}
