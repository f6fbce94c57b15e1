//! A select as rounds that its caller sends, so that those of many samplers can share a message.
//!
//! A round is: ask for its layout, fill in this rank's request, and take in the merged reply. The first is the census,
//! and the others are the search of the default method. All that is rare or slow anyway is left to [`Rounds::finish`].

use super::census::{Census, Totals};
use super::forecast::MessageSharing;
use super::goal::{Goal, Outcome};
use super::search::{Round, Window};
use super::selector::Selector;
use super::ties;
use crate::base::error::{ErrorKind, Result};
use crate::base::random::Generator;
use crate::comm::{Layout, Message, Peers};
use crate::law::key::Key;
use crate::store::{KeyPool, KeySet, TiedKeys};

/// A select under way. All but this rank's own census is the same on all ranks.
pub struct Rounds {
    goal: Goal,
    /// Whether the method is the default one, on several ranks.
    searches: bool,
    stage: Stage,
}

enum Stage {
    Census(Census, Window),
    /// With the next round of the search, if there is one.
    Counted(Totals, Option<Round>),
}

impl Rounds {
    #[inline]
    pub fn new(selector: &Selector<'_>, ranks: u32, goal: Goal, own: Census, sharing: MessageSharing) -> Self {
        let stage = match selector {
            // A single rank need not write itself a message.
            _ if ranks == 1 => Stage::Counted(Totals::alone(&own, goal.k), None),
            Selector::Auto(forecast) => Stage::Census(own, forecast.window(&goal, sharing)),
            _ => Stage::Census(own, Window::NONE),
        };
        Self { goal, searches: ranks > 1 && matches!(selector, Selector::Auto(_)), stage }
    }

    /// That of the next round, or none if it is time to finish.
    #[inline]
    pub fn layout(&self) -> Option<Layout> {
        match &self.stage {
            Stage::Census(_, window) => Some(Census::layout(*window)),
            Stage::Counted(_, round) => round.as_ref().map(Round::layout),
        }
    }

    pub fn fill(&self, keys: &mut dyn KeySet, request: Message<'_>) {
        match &self.stage {
            Stage::Census(own, window) => own.fill(keys, *window, request),
            Stage::Counted(_, Some(round)) => round.fill(keys, request),
            Stage::Counted(_, None) => {}
        }
    }

    pub fn learn(&mut self, reply: &Message<'_>) {
        let totals = match self.stage {
            Stage::Census(_, window) => Totals::read(reply, window, self.goal.k),
            Stage::Counted(mut totals, Some(round)) => {
                totals.bracket.learn_round(&round, reply);
                totals
            }
            Stage::Counted(_, None) => return,
        };
        let is_lost = Peers::kind_of(totals.fault).is_some_and(ErrorKind::loses_stream);
        let goes_on = self.searches && !is_lost && self.goal.is_passed_by(totals.keys);
        self.stage = Stage::Counted(totals, goes_on.then(|| totals.bracket.next_round()).flatten());
    }

    #[inline]
    fn totals(&self) -> &Totals {
        let Stage::Counted(totals, _) = &self.stage else { unreachable!("every select has a census") };
        totals
    }

    /// Once there is no further round: the [fault](Peers::fault) of all ranks together.
    #[inline]
    pub fn fault(&self) -> u64 {
        self.totals().fault
    }

    /// Collective, once there is no further round, and only if no rank has lost its stream. The caller then drops its
    /// keys from [`Outcome::local_size`] on.
    #[inline]
    pub fn finish(
        &self,
        selector: &mut Selector<'_>,
        peers: &mut Peers<'_>,
        (keys, copies): (&mut dyn TiedKeys, Option<&mut KeyPool<'_>>),
        random: impl FnOnce() -> Generator,
    ) -> Result<Outcome> {
        let totals @ &Totals { keys: total, threshold, digest, .. } = self.totals();
        let mut outcome = Outcome { threshold, size: total, local_size: keys.len(), digest, rounds: None };
        if self.goal.is_passed_by(total) {
            let rounds = outcome.rounds.insert(0);
            let cut = selector.find_cut(peers, (keys, copies), &self.goal, totals, random, rounds)?;
            outcome.local_size = ties::local_size(peers, keys, cut)?;
            outcome.threshold = threshold.min(Key::from_bits(cut.key));
            outcome.size = cut.size;
        }
        if let Selector::Auto(forecast) = selector
            && self.searches
        {
            forecast.update(&self.goal, total, outcome.size, outcome.threshold);
        }
        Ok(outcome)
    }
}
