//! What a sample knows of itself.

use super::handle::Sampler;
use crate::answer::repeats::Repeats;
use crate::base::error::{Result, ensure, error};
use crate::comm::{Collectives, ExactCount, ExactSum, Layout};
use crate::config::{Keys, Sampling};
use crate::gather::stream_to;
use crate::sample::Moment;

/// What it takes to understand a sample without its program. The totals are those of all ranks together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The step of the last [`Sampler::set_time`], if there was one.
    pub step: Option<u64>,
    /// Its time.
    pub time: Option<f64>,
    /// The items of all batches and offers, whatever their weight. Saturates.
    pub items_seen: u64,
    /// The sum of their valid weights. For floats it is good to about five digits.
    pub weight_seen: f64,
    /// Whether that is the weight of the whole stream. It is not after an overflow, nor once a
    /// [filter](Sampler::filter) may have left items out, here or in a sample that was loaded or absorbed.
    pub weight_complete: bool,
    /// The size that was asked for.
    pub k: u64,
    /// The size of the sample.
    pub size: u64,
    /// The sampler's own seed.
    pub seed: u64,
    /// That of the options, or else the one that came with a load or an absorb. 0 for none.
    pub payload_tag: u64,
    /// Weighted or uniform.
    pub sampling: Sampling,
    /// By jumps or by ID.
    pub keys: Keys,
}

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: says which step is fed next. Checkpoints keep it, and files show it.
    ///
    /// A step that is not above the last one of this stream is refused with [`State`](crate::ErrorKind::State), so a
    /// job that replays steps after a restart is told. A reset begins a stream without a step. The time must be finite,
    /// and both must be the same on all ranks.
    ///
    /// ```
    /// use tarn_core::{Config, Sampler};
    ///
    /// let mut first = Sampler::new(Config::new(2, 5))?;
    /// first.set_time(59, 0.59)?;
    /// let mut restarted = Sampler::new(Config::new(2, 5))?;
    /// restarted.load([first.save()?])?;
    /// assert!(restarted.set_time(59, 0.59).is_err());
    /// assert_eq!(restarted.summary()?.step, Some(59));
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn set_time(&mut self, step: u64, time: f64) -> Result<()> {
        // This turns -0 into 0.
        let time = time + 0.0;
        self.collective(|state, peers| {
            state.sample.health.check()?;
            let finite = if time.is_finite() { Ok(()) } else { Err(error!(Argument, "the time is {time}")) };
            let [[first, last], times] = peers.ranges(finite, [step, time.to_bits()])?;
            let [one, other] = times.map(f64::from_bits);
            ensure!(first == last, Mismatch, "the ranks disagree on the step: {first} and {last}");
            ensure!(one == other, Mismatch, "the ranks disagree on the time: {one:?} and {other:?}");
            let moment = &mut state.sample.origin.moment;
            if let Some(Moment { step: latest, .. }) = *moment {
                ensure!(step > latest, State, "step {step} is not above step {latest}, which this stream has had");
            }
            *moment = Some(Moment { step, time });
            Ok(())
        })
    }

    /// Collective: the same summary on all ranks. Fails between `insert` and `select`.
    pub fn summary(&mut self) -> Result<Summary> {
        const WEIGHT: ExactSum = ExactSum::OF_DOUBLES;
        self.collective(|state, peers| {
            state.open_reading(peers, Ok(()), [])?;
            let (config, sample) = (&state.config, &state.sample);
            let reply = peers.all_reduce(Layout::of(ExactCount::WORDS + WEIGHT.words(), 1), |message| {
                let (items, weight) = message.sums.split_at_mut(ExactCount::WORDS);
                ExactCount::write(sample.seen.items, items);
                WEIGHT.write(sample.seen.weight.into(), weight);
                message.minima[0] = u64::from(!sample.origin.has_uncounted_items());
            })?;
            let (items, weight) = reply.sums.split_at(ExactCount::WORDS);
            let weight_seen = WEIGHT.read(weight).to_f64();
            Ok(Summary {
                step: sample.origin.moment.map(|moment| moment.step),
                time: sample.origin.moment.map(|moment| moment.time),
                items_seen: ExactCount::read(items),
                weight_seen,
                weight_complete: reply.minima[0] == 1 && weight_seen.is_finite(),
                k: config.k,
                size: sample.settled.size,
                seed: config.seed,
                payload_tag: sample.origin.payload_tag,
                sampling: config.sampling,
                keys: config.keys,
            })
        })
    }

    /// Collective, for [`Keys::ById`] only: the sampled items that repeat the ID and the weight of an earlier one, as
    /// ghost particles do that two ranks have fed. It costs a gather without payloads.
    pub fn count_repeats(&mut self) -> Result<u64> {
        self.collective(|state, peers| {
            let by_id = state.config.keys == Keys::ById;
            ensure!(by_id, Argument, "counting repeats needs keys by ID, but this sampler has jump keys");
            state.open_reading(peers, Ok(()), [])?;
            let mut repeats = Repeats::default();
            stream_to(peers, 0, state.shape(false), state.sample.reservoir(), &mut repeats)?;
            peers.sum(Ok(()), [repeats.count]).map(|[count]| count)
        })
    }
}
