//! Samples and resamples without `std` and without an allocator, and writes the results out as bytes.
//!
//! For bare metal, linking shows that nothing needs either. The program also builds for the host, to compare with.

#![cfg_attr(target_os = "none", no_std, no_main)]

use core::mem::MaybeUninit;
use tarn_core::resample::{Goal, Resampler, Resampling, Scale};
use tarn_core::{Batch, Config, Keys, Local, Result, Sampler};

#[cfg(target_os = "none")]
mod start;

const BATCH: usize = 500;

fn write_samples(mut write: impl FnMut(&[u8])) -> Result<()> {
    let mut memory = [MaybeUninit::uninit(); 64 << 10];
    for keys in [Keys::Jump, Keys::ById] {
        let mut sampler = Sampler::in_memory(Config::new(100, 42).keys(keys), Local, &mut memory)?;
        for step in 0..50 {
            let weights: [f64; BATCH] = core::array::from_fn(|i| ((i + step) % 17) as f64 / 3.0);
            sampler.process_batch(&Batch::weighted(&weights).first_id((step * BATCH) as u64))?;
        }
        assert_eq!(sampler.size(), 100);
        for (item, _) in sampler.local_sample()? {
            write(&item.id.to_le_bytes());
            write(&item.inclusion.to_le_bytes());
        }
    }

    let mut resampler = Resampler::in_memory(42, Local, &mut memory)?;
    let weights: [f64; BATCH] = core::array::from_fn(|i| (i % 17) as f64 / 3.0);
    for (goal, scale) in [(Goal::Equalize, Scale::Plain), (Goal::Thin, Scale::Log)] {
        let mut copies = [0; BATCH];
        let how = Resampling::new(300).goal(goal).scale(scale);
        write(&resampler.resample(&Batch::weighted(&weights), &how, &mut copies)?.level.to_le_bytes());
        assert_eq!(copies.iter().sum::<u32>(), 300);
        write(&copies.map(|copies| copies as u8));
    }
    Ok(())
}

#[cfg(not(target_os = "none"))]
fn main() -> Result<()> {
    use std::io::Write;
    write_samples(|bytes| std::io::stdout().write_all(bytes).unwrap())
}
