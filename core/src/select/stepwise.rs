//! A select whose rounds someone else sends, so that those of many samplers can share a message.
//!
//! A round is: ask for its layout, fill in this rank's request, and take in the merged reply. That covers the census
//! and the search of `AUTO`. All that is rare or slow anyway is left to [`Selector::finish`].

use super::auto::MessageSharing;
use super::census::Totals;
use super::search::{Round, Window};
use super::{Census, Goal, KeyPool, Outcome, Selector};
use crate::base::error::Result;
use crate::base::random::Generator;
use crate::comm::{Layout, Message, Peers};
use crate::store::{KeySet, TiedKeys};

/// A select under way. All but this rank's own census is the same on all ranks.
pub struct Stepwise {
    goal: Goal,
    own: Census,
    fault: u64,
    /// Whether the method is `AUTO`, on several ranks.
    searches: bool,
    stage: Stage,
}

enum Stage {
    Census(Window),
    /// With the next round of the search, if there is one to share.
    Counted(Totals, Option<Round>),
}

impl Stepwise {
    pub fn new(selector: &Selector<'_>, peers: &Peers<'_>, goal: Goal, own: Census, sharing: MessageSharing) -> Self {
        Self {
            fault: peers.fault(own.error.as_ref()),
            searches: matches!(selector, Selector::Auto(_)) && peers.ranks > 1,
            stage: Stage::Census(selector.first_window(peers, &goal, sharing)),
            goal,
            own,
        }
    }

    /// That of the next round, or none if it is time to finish.
    pub fn layout(&self) -> Option<Layout> {
        match &self.stage {
            Stage::Census(window) => Some(Census::layout(*window)),
            Stage::Counted(_, round) => round.as_ref().map(Round::layout),
        }
    }

    pub fn fill(&self, keys: &mut dyn KeySet, request: Message<'_>) {
        match &self.stage {
            Stage::Census(window) => self.own.fill(keys, *window, self.fault, request),
            Stage::Counted(_, Some(round)) => round.fill(keys, request),
            Stage::Counted(_, None) => {}
        }
    }

    pub fn learn(&mut self, reply: &Message<'_>) {
        let totals = match self.stage {
            Stage::Census(window) => Totals::read(reply, window, self.goal.k),
            Stage::Counted(mut totals, Some(round)) => {
                totals.bracket.learn_round(&round, reply);
                totals
            }
            Stage::Counted(_, None) => return,
        };
        // An error has to be explained first, since it may forbid a look at the keys.
        let faultless = totals.fault == Peers::NO_FAULT;
        let goes_on = self.searches && faultless && self.goal.is_passed_by(totals.keys);
        self.stage = Stage::Counted(totals, goes_on.then(|| totals.bracket.next_round()).flatten());
    }

    /// Collective, once there is no further round: the result that [`Selector::select`] would have given.
    pub fn finish(
        &self,
        selector: &mut Selector<'_>,
        peers: &mut Peers<'_>,
        keys: (&mut dyn TiedKeys, Option<&mut KeyPool<'_>>),
        random: impl FnOnce() -> Generator,
    ) -> Result<Outcome> {
        let Stage::Counted(totals, _) = &self.stage else { unreachable!("every select has a census") };
        selector.finish(peers, keys, &self.goal, totals, self.own.error.as_ref(), random)
    }
}
