//! The options under test, and samplers that run with them on threads.

use super::ways::{WAYS, Way};
use tarn_core::{Config, Kernel, Keys, Sampler, Sampling, Selection, Threads};

pub type Rank = Sampler<'static, Threads>;

pub const METHODS: [Selection; 6] = {
    use Selection::*;
    [Auto, Pivots(1), Pivots(8), Gather, Sampled, Shuffled]
};

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub ranks: u32,
    pub k: u64,
    /// 0 for a fixed size.
    pub k_max: u64,
    pub sampling: Sampling,
    pub keys: Keys,
    pub selection: Selection,
    pub kernel: Option<Kernel>,
    /// Whether the weights are given as `f32`.
    pub floats: bool,
    pub payload_size: usize,
    pub feeders: u32,
    pub way: Way,
}

/// An option that a test goes through.
#[derive(Clone, Copy)]
pub enum Every {
    Sampling,
    Keys,
    Method,
    /// Fixed and variable.
    Size,
    Kernel,
    Precision,
    Way,
}

impl Setup {
    pub fn new(ranks: u32, k: u64) -> Self {
        let (sampling, keys, selection) = Default::default();
        Self {
            ranks,
            k,
            k_max: 0,
            sampling,
            keys,
            selection,
            kernel: None,
            floats: false,
            payload_size: 0,
            feeders: 1,
            way: Way::Batch,
        }
    }

    pub fn by_id(self) -> Self {
        Self { keys: Keys::ById, ..self }
    }

    pub fn uniform(self) -> Self {
        Self { sampling: Sampling::Uniform, ..self }
    }

    /// All combinations of these options.
    pub fn across(self, options: &[Every]) -> Vec<Self> {
        let Some((first, rest)) = options.split_first() else { return vec![self] };
        let setups = match first {
            Every::Sampling => vec![self, self.uniform()],
            Every::Keys => vec![self, self.by_id()],
            Every::Method => METHODS.map(|selection| Self { selection, ..self }).into(),
            Every::Size => vec![self, Self { k_max: self.k + self.k.div_ceil(2), ..self }],
            Every::Kernel => Kernel::available().map(|kernel| Self { kernel: Some(kernel), ..self }).collect(),
            Every::Way => WAYS.map(|way| Self { way, ..self }).into(),
            Every::Precision => vec![self, Self { floats: true, ..self }],
        };
        setups.into_iter().flat_map(|setup| setup.across(rest)).collect()
    }

    /// Each kernel on one rank and each method on all, in both key modes. Methods see no weights, and kernels no ranks.
    pub fn kernels_and_methods(self) -> Vec<Self> {
        let alone = Self { ranks: 1, ..self };
        [alone.across(&[Every::Keys, Every::Kernel]), self.across(&[Every::Keys, Every::Method])].concat()
    }

    pub fn config(self, seed: u64) -> Config {
        let config = Config::new(self.k, seed).k_max(self.k_max).payload_size(self.payload_size);
        let config = config.sampling(self.sampling).keys(self.keys).selection(self.selection).feeders(self.feeders);
        self.kernel.map_or(config, |kernel| config.kernel(kernel))
    }

    /// The results of `job`, by rank.
    pub fn run<R: Send>(self, seed: u64, job: impl Fn(&mut Rank) -> R + Sync) -> Vec<R> {
        Threads::run(self.ranks, |rank| job(&mut Sampler::distributed(self.config(seed), rank).unwrap()))
    }

    /// The first of a run of seeds. Each setup has its own, so that no test repeats the samples of another.
    pub fn first_seed(self) -> u64 {
        super::part::checksum(format!("{self:?}").as_bytes()) >> 1
    }

    /// Runs `job` with `count` consecutive seeds, and shows `visit` the results of each run, by rank.
    pub fn trials<R: Send>(self, count: u64, job: impl Fn(&mut Rank) -> R + Sync, mut visit: impl FnMut(Vec<R>)) {
        // The runs of one group of threads, whose results are all held at once.
        let group = (1_000_000 / self.k).clamp(1, 10_000);
        let end = self.first_seed() + count;
        for first in (self.first_seed()..end).step_by(group as usize) {
            let seeds = first..end.min(first + group);
            let mut results = self.run(0, |rank| {
                let trial = |seed| rank.reset(seed).map(|()| job(rank)).unwrap();
                Vec::from_iter(seeds.clone().map(trial)).into_iter()
            });
            seeds.for_each(|_| visit(results.iter_mut().flat_map(Iterator::next).collect()));
        }
    }
}
