//! The making of keys, and of the random numbers behind them.

use crate::kernels::{Drain, runners};
use crate::support::weights;
use criterion::{Criterion, Throughput};
use std::hint::black_box;
use tarn_core::internals::{Generator, KernelRunner, Key, NegatedLogs, Purpose, Scanner, key_of, mix};
use tarn_core::{Batch, Config};

const KEYS: usize = 1024;

pub fn generation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("keys");
    group.throughput(Throughput::Elements(KEYS as u64));
    let (weights, mut random) = (weights(KEYS, 1), Generator::new(1, 0, 0, Purpose::Scan(0)));
    let mut each = |name: &str, make: &mut dyn FnMut() -> u64| {
        group.bench_function(name, |bencher| bencher.iter(&mut *make));
    };

    // Consecutive runs get other IDs, so that branches are not learned.
    let mut ids = 0u64..;
    each("hash", &mut || ids.by_ref().take(KEYS).fold(0, |all, id| all ^ mix(id)));
    each("by_id", &mut || {
        weights.iter().zip(&mut ids).fold(0, |all, (&weight, id)| all ^ key_of(1, id, weight).to_bits())
    });
    each("scalar_log", &mut || {
        weights.iter().fold(0, |all, &weight| all ^ Key::new(-libm::log(random.uniform()), weight).to_bits())
    });
    for (kernel, runner) in runners() {
        each(&format!("vector_log/{kernel}"), &mut || {
            let mut draws = [(); KEYS].map(|()| random.uniform());
            runner.run(NegatedLogs(&mut draws));
            draws.iter().zip(&weights).fold(0, |all, (&draw, &weight)| all ^ Key::new(draw, weight).to_bits())
        });
    }

    let mut scanner = Scanner::new(&Config::new(1, 1), KernelRunner::new(None).unwrap(), 0, 0, 0);
    let mut scan = |batch: Batch<'_>, count, threshold| {
        black_box(scanner.scan(&batch, 0..count, &mut Drain(threshold))).is_ok().into()
    };
    each("every_item", &mut || scan(Batch::weighted(&weights), KEYS as u64, Key::INFINITE));
    for items in [1_000_000, 1_000_000_000] {
        each(&format!("uniform_jumps/{items}"), &mut || {
            scan(Batch::uniform(items), items, Key::new(KEYS as f64, items as f64))
        });
    }
}
