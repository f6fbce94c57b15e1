//! Finds the global threshold among keys spread over the ranks. It sees ordered keys and the peers, and nothing of
//! items.

mod auto;
mod census;
mod gather;
mod narrow;
mod pivots;
mod pool;
mod sampled;
mod search;
mod shuffled;
mod stepwise;
mod ties;
mod variable;

pub use auto::MessageSharing;
pub use census::Census;
pub use pool::KeyPool;
pub use stepwise::Stepwise;

use crate::base::error::{Error, Result};
use crate::base::memory::{Memory, OutOfMemory};
use crate::base::random::Generator;
use crate::comm::Peers;
use crate::config::Selection;
use crate::store::{KeySet, TiedKeys};
use auto::Forecast;
use census::Totals;
use narrow::narrow;
use pivots::Pivots;
use sampled::Sampled;
use search::Window;
use shuffled::Shuffled;

/// What all ranks know before a select.
pub struct Goal {
    pub k: u64,
    pub k_max: u64,
    /// The size and the threshold after the last select.
    pub size: u64,
    pub threshold: u64,
    /// The keys beyond k, if the ranks have just counted them.
    pub surplus: Option<u64>,
}

/// Where the sample ends. It has `size` items: the `below` keys under `key`, and for the rest keys equal to it.
#[derive(Clone, Copy)]
pub struct Cut {
    key: u64,
    below: u64,
    size: u64,
}

/// The result of a select.
pub struct Outcome {
    /// The smallest key ever left out.
    pub threshold: u64,
    pub size: u64,
    /// How many of this rank's keys stay.
    pub local_size: usize,
    pub digest: u64,
    /// The depth of the search, if keys had to go.
    pub rounds: Option<u64>,
    /// An error of some rank that did not stop the selection.
    pub error: Option<Error>,
}

/// A method with what it remembers between selects.
pub enum Selector<'m> {
    Auto(Forecast),
    Pivots(usize),
    Sampled,
    Gather,
    Shuffled(Shuffled<'m>),
}

impl<'m> Selector<'m> {
    /// For samples of at most `keep` items.
    pub fn new(memory: &mut Memory<'m>, selection: Selection, keep: usize) -> Self {
        match selection {
            Selection::Auto => Self::Auto(Forecast::default()),
            Selection::Pivots(count) => Self::Pivots(count as usize),
            Selection::Sampled => Self::Sampled,
            Selection::Gather => Self::Gather,
            Selection::Shuffled => Self::Shuffled(Shuffled::new(memory, keep)),
        }
    }

    /// Whether the method needs a copy of each key that the rank takes in.
    pub fn copies_keys(&self) -> bool {
        matches!(self, Self::Gather | Self::Shuffled(_))
    }

    /// Forgets the stream.
    pub fn restart(&mut self) {
        match self {
            Self::Auto(forecast) => *forecast = Forecast::default(),
            Self::Pivots(_) | Self::Sampled | Self::Gather => {}
            Self::Shuffled(shuffled) => shuffled.share.keys.truncate(0),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Auto(_) | Self::Pivots(_) | Self::Sampled | Self::Gather => 0,
            Self::Shuffled(shuffled) => shuffled.share.keys.bytes(),
        }
    }

    /// Collective. The caller then drops its keys from [`Outcome::local_size`] on, and calls [`keep_ties`].
    pub fn select(
        &mut self,
        peers: &mut Peers<'_>,
        (keys, copies): (&mut dyn TiedKeys, Option<&mut KeyPool<'_>>),
        goal: &Goal,
        own: &Census,
        random: impl FnOnce() -> Generator,
    ) -> Result<Outcome> {
        let totals = if peers.ranks == 1 && own.error.is_none() {
            Totals::alone(own, keys.len() as u64, goal.k)
        } else {
            let window = self.first_window(peers, goal, MessageSharing::Alone);
            let fault = peers.fault(own.error.as_ref());
            let reply = peers.all_reduce(Census::layout(window), |message| own.fill(keys, window, fault, message))?;
            Totals::read(&reply, window, goal.k)
        };
        self.finish(peers, (keys, copies), goal, &totals, own.error.as_ref(), random)
    }

    /// The window that goes with the census.
    fn first_window(&self, peers: &Peers<'_>, goal: &Goal, sharing: MessageSharing) -> Window {
        match self {
            Self::Auto(forecast) if peers.ranks > 1 => forecast.window(goal, sharing),
            _ => Window::NONE,
        }
    }

    /// Collective: all of a select that follows its census. Inlined, since its result is large and mostly needs no
    /// work.
    #[inline(always)]
    fn finish(
        &mut self,
        peers: &mut Peers<'_>,
        (keys, copies): (&mut dyn TiedKeys, Option<&mut KeyPool<'_>>),
        goal: &Goal,
        totals: &Totals,
        own_error: Option<&Error>,
        random: impl FnOnce() -> Generator,
    ) -> Result<Outcome> {
        let error = peers.explain(totals.fault, own_error)?;
        if let Some(error) = error.filter(|error| error.kind().loses_stream()) {
            return Err(error);
        }
        let Totals { keys: total, threshold, digest, .. } = *totals;
        let mut outcome = Outcome { threshold, size: total, local_size: keys.len(), digest, rounds: None, error };
        if goal.is_passed_by(total) {
            let mut rounds = 0;
            let cut = self.find_cut(peers, (keys, copies), goal, totals, random, &mut rounds)?;
            outcome.local_size = ties::local_size(peers, keys, cut)?;
            outcome.threshold = threshold.min(cut.key);
            outcome.size = cut.size;
            outcome.rounds = Some(rounds);
        }
        if let Self::Auto(forecast) = self
            && peers.ranks > 1
        {
            forecast.update(goal, total, outcome.size, outcome.threshold);
        }
        Ok(outcome)
    }

    fn find_cut(
        &mut self,
        peers: &mut Peers<'_>,
        (keys, copies): (&mut dyn KeySet, Option<&mut KeyPool<'_>>),
        goal: &Goal,
        totals: &Totals,
        random: impl FnOnce() -> Generator,
        rounds: &mut u64,
    ) -> Result<Cut> {
        let total = totals.keys;
        let sizes = goal.sizes();
        let fresh = || copies.expect("a method that copies keys is given the copies");
        match self {
            // A single rank can look the key up.
            Self::Auto(_) if peers.ranks == 1 => {
                *rounds = 1;
                let key = keys.key_at(goal.k as usize);
                Ok(Cut { key, below: keys.count_below(key) as u64, size: goal.k })
            }
            Self::Auto(_) => {
                // The census was the first.
                *rounds = 1;
                totals.bracket.search(peers, keys, rounds)
            }
            Self::Pivots(count) => {
                narrow(peers, keys, total, sizes, &mut Pivots { count: *count, random: &mut random() }, rounds)
            }
            Self::Sampled => narrow(peers, keys, total, sizes, &mut Sampled { random: &mut random() }, rounds),
            Self::Gather => {
                *rounds = 1;
                gather::select(peers, fresh(), goal.k)
            }
            Self::Shuffled(shuffled) => shuffled.select(peers, (keys, fresh()), total, goal, &mut random(), rounds),
        }
    }
}

/// The copies of keys equal to the threshold were all dropped in a search. Makes again those that `keys` has kept.
pub fn keep_ties(
    copies: &mut KeyPool<'_>,
    keys: &mut dyn KeySet,
    threshold: u64,
) -> core::result::Result<(), OutOfMemory> {
    (keys.count_below(threshold)..keys.len()).try_for_each(|_| copies.push(threshold))
}
