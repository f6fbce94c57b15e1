//! The methods that find the cut once the keys are counted.

use super::census::Totals;
use super::forecast::Forecast;
use super::goal::{Cut, Goal};
use super::paper::gather;
use super::paper::narrow::narrow;
use super::paper::pivots::Pivots;
use super::paper::sampled::Sampled;
use super::paper::shuffled::Shuffled;
use crate::base::error::Result;
use crate::base::memory::Memory;
use crate::base::random::Generator;
use crate::comm::Peers;
use crate::config::Selection;
use crate::store::{KeyPool, KeySet};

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

    /// Collective: also adds the depth of the search to `rounds`.
    pub(super) fn find_cut(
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
                *rounds = 1 + totals.bracket.rounds;
                Ok(totals.bracket.cut())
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
