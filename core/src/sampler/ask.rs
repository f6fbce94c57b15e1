//! Questions about the stream, put to a sampler or to a gathered sample.

use super::handle::{Sampler, agree};
use super::state::State;
use super::summary::Summary;
use crate::answer::ask::{ask, ask_sample};
use crate::answer::inquiry::{Inquiry, Known};
use crate::answer::query::Query;
use crate::answer::result::Answer;
use crate::base::error::{Result, ensure};
use crate::comm::{Collectives, Peers};
use crate::law::inclusion::Item;
#[cfg(feature = "alloc")]
use {super::gather::Sample, crate::answer::query::MAX_GROUPS, crate::base::memory::OutOfMemory, alloc::vec::Vec};

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: an answer for each group, with the same bits on all ranks. Fails between `insert` and `select`.
    ///
    /// The statistic and the number of groups must be the same on all ranks. See [`Query`] for an example.
    #[cfg(feature = "alloc")]
    pub fn ask(&mut self, query: &Query<'_>) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        let room = reserve(&mut answers, query);
        ask_sampler(self, room.map(|()| query), &mut |answer| answers.push(answer)).map(|()| answers)
    }

    /// Collective: writes what [`ask`](Self::ask) gives to the start of `answers`. Up to 100 groups allocate nothing.
    /// More take memory from the heap during the call, and need the feature `alloc`.
    #[cfg_attr(not(feature = "alloc"), allow(rustdoc::broken_intra_doc_links))]
    pub fn ask_into(&mut self, query: &Query<'_>, answers: &mut [Answer]) -> Result<()> {
        let room = check_room(answers, query);
        ask_sampler(self, room.map(|()| query), &mut filling(answers))
    }
}

/// Collective: gives `answers` that of each group in turn. An error in place of the query becomes that of all ranks.
pub fn ask_sampler(
    sampler: &mut Sampler<'_, impl Collectives>,
    query: Result<&Query<'_>>,
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    sampler.collective(|state, peers| ask_ranks(state, peers, query, answers))
}

fn ask_ranks(
    state: &mut State<'_>,
    peers: &mut Peers<'_>,
    query: Result<&Query<'_>>,
    answers: &mut dyn FnMut(Answer),
) -> Result<()> {
    let query = match state.ready_to_read().and(query) {
        Ok(query) => query,
        Err(error) => {
            let agreed = agree(peers, Err(error)).inspect_err(|error| state.reported(error));
            // All ranks know of a lost stream, and of the rank that lost it.
            return state.sample.health.check().and(agreed);
        }
    };
    let sample = &state.sample;
    let known = Known {
        k: state.config.k,
        size: sample.settled.size,
        items: sample.seen.items,
        weight: sample.seen.weight,
        weight_complete: !sample.origin.has_uncounted_items(),
        sampling: state.config.sampling,
    };
    let items = &|visit: &mut dyn FnMut(Item, &[u8])| {
        let rate = sample.rate();
        sample.reservoir().for_each_record(|record| visit(Item::new(record.id, record.weight, rate), record.payload));
    };
    let open = |checked| Query::check_shared(peers.ranges(checked, query.shared())?).map(|()| Some(peers));
    ask(&Inquiry { query, known, items, local_size: sample.local_size as usize }, open, answers)
}

impl Summary {
    /// As [`Sampler::ask_into`] and with the same bits, from the whole sample that this is the summary of. Not
    /// collective. `payloads` has those of all `items` without gaps, or is empty.
    pub fn ask_into(&self, items: &[Item], payloads: &[u8], query: &Query<'_>, answers: &mut [Answer]) -> Result<()> {
        check_room(answers, query)?;
        ask_sample(self.known(), (items, payloads), query, &mut filling(answers))
    }

    /// As [`Sampler::ask`] and with the same bits, from the gathered sample that this is the summary of. Not
    /// collective.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Query, Root, Sampler};
    ///
    /// let mut sampler = Sampler::new(Config::new(100, 7))?;
    /// sampler.process_batch(&Batch::weighted(&[1.0, 2.0, 3.0].repeat(1000)))?;
    /// let (summary, sample) = (sampler.summary()?, sampler.gather(Root::All)?);
    /// let median = Query::quantile(0.5, &|item, _| item.id as f64);
    /// assert_eq!(summary.ask(&sample, &median)?, sampler.ask(&median)?);
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub fn ask(&self, sample: &Sample, query: &Query<'_>) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        reserve(&mut answers, query)?;
        ask_sample(self.known(), (&sample.items, &sample.payloads), query, &mut |answer| answers.push(answer))?;
        Ok(answers)
    }

    fn known(&self) -> Known {
        let &Self { k, size, items_seen: items, weight_seen: weight, weight_complete, sampling, .. } = self;
        Known { k, size, items, weight, weight_complete, sampling }
    }
}

/// Too many groups get no memory here, and their error from the query's own check.
#[cfg(feature = "alloc")]
fn reserve(answers: &mut Vec<Answer>, query: &Query<'_>) -> Result<()> {
    let count = Some(query.group_count()).filter(|&count| count <= MAX_GROUPS as usize).unwrap_or(0);
    Ok(answers.try_reserve_exact(count).map_err(|_| OutOfMemory)?)
}

fn check_room(answers: &[Answer], query: &Query<'_>) -> Result<()> {
    let (room, groups) = (answers.len(), query.group_count());
    ensure!(room >= groups, Argument, "the query has {groups} groups, but there is room for {room} answers");
    Ok(())
}

fn filling(answers: &mut [Answer]) -> impl FnMut(Answer) {
    let mut places = answers.iter_mut();
    move |answer| places.next().into_iter().for_each(|place| *place = answer)
}
