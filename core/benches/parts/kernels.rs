//! Each kernel: its loops alone, and whole scans of a batch in cache.

use crate::support::weights;
use criterion::{Criterion, Throughput};
use std::hint::black_box;
use tarn_core::internals::{Array, BlockIds, CHUNK, KernelRunner, Key, LANES, MarkNear, Rate, Sum, Sums, rough_sum};
use tarn_core::internals::{Candidate, OutOfMemory, Scanner, Sink};
use tarn_core::{Batch, Column, Config, Kernel, Keys, Weight};

/// The items of a batch.
const ITEMS: usize = 100_000;

pub fn runners() -> impl Iterator<Item = (&'static str, KernelRunner)> {
    Kernel::available().map(|kernel| (kernel.name(), KernelRunner::new(Some(kernel)).unwrap()))
}

/// The same weights packed as doubles and as floats, and as a field of 32-byte structs.
struct Layouts {
    doubles: Vec<f64>,
    floats: Vec<f32>,
    structs: Vec<[f64; 4]>,
}

impl Layouts {
    fn new(count: usize) -> Self {
        let doubles = weights(count, 1);
        let (floats, structs) = doubles.iter().map(|&weight| (weight as f32, [weight; 4])).unzip();
        Self { doubles, floats, structs }
    }

    fn strided(&self) -> Column<'_, f64> {
        Column::field(&self.structs, |fields| &fields[0]).unwrap()
    }
}

fn sums<W: Weight>(criterion: &mut Criterion, layout: &str, weights: Column<'_, W>) {
    let mut group = criterion.benchmark_group("loop");
    group.throughput(Throughput::Elements(CHUNK as u64));
    let mut sums = Sums::default();
    for (kernel, runner) in runners() {
        group.bench_function(format!("rough_sum/{layout}/{kernel}"), |bencher| {
            bencher.iter(|| rough_sum::<W, false>(runner, Array::Column(black_box(weights))));
        });
        group.bench_function(format!("sum/{layout}/{kernel}"), |bencher| {
            bencher.iter(|| runner.run(Sum { weights: Array::Column(black_box(weights)), sums: black_box(&mut sums) }));
        });
    }
}

/// On one chunk, which fits the first-level cache.
pub fn loops(criterion: &mut Criterion) {
    let input = Layouts::new(CHUNK);
    sums(criterion, "f64", (&input.doubles).into());
    sums(criterion, "f32", (&input.floats).into());
    sums(criterion, "strided", input.strided());

    let mut group = criterion.benchmark_group("loop");
    group.throughput(Throughput::Elements(CHUNK as u64));
    let (listed, mut near) = (Vec::from_iter(0..CHUNK as u64), [0; CHUNK / LANES]);
    let (counted, listed) = (BlockIds::From(0), BlockIds::Listed((&listed).into()));
    for (name, ids, sparse) in [("counted", counted, false), ("listed", listed, false), ("sparse", counted, true)] {
        for (kernel, runner) in runners() {
            group.bench_function(format!("filter/{name}/{kernel}"), |bencher| {
                bencher.iter(|| {
                    let (weights, near) = (black_box(&input.doubles).into(), black_box(&mut near));
                    runner.run(MarkNear {
                        weights,
                        ids,
                        salt: black_box(1),
                        rate: Rate::new(Key::new(1e-12, 1.0)),
                        sparse,
                        near,
                    })
                });
            });
        }
    }
}

/// Holds a threshold still and drops the candidates.
pub struct Drain(pub Key);

impl Sink for Drain {
    fn threshold(&self) -> Key {
        self.0
    }

    fn take(&mut self, candidates: &mut [Candidate]) -> Result<(), OutOfMemory> {
        black_box(candidates);
        Ok(())
    }
}

/// From weights to candidates with their keys, at about 1 and 1,000 candidates a batch.
pub fn scans(criterion: &mut Criterion) {
    let input = Layouts::new(ITEMS);
    let batches = [
        ("f64", Batch::weighted(&input.doubles)),
        ("f32", Batch::weighted(&input.floats)),
        ("strided", Batch::weighted(input.strided())),
    ];
    for (mode, keys) in [("jumps", Keys::Jump), ("by_id", Keys::ById)] {
        let mut group = criterion.benchmark_group(format!("scan/{mode}"));
        group.throughput(Throughput::Elements(ITEMS as u64));
        for (candidates, (layout, batch)) in [1.0, 1000.0].into_iter().flat_map(|count| batches.map(|it| (count, it))) {
            let mut sink = Drain(Key::new(candidates, input.doubles.iter().sum()));
            for (kernel, runner) in runners() {
                let mut scanner = Scanner::new(&Config::new(1, 1).keys(keys), runner, 0, 0, 0);
                let mut ids = (0..).step_by(ITEMS);
                group.bench_function(format!("{candidates}/{layout}/{kernel}"), |bencher| {
                    bencher.iter(|| {
                        scanner.scan(&batch.first_id(ids.next().unwrap()), 0..ITEMS as u64, &mut sink).unwrap().weight
                    });
                });
            }
        }
    }
}
