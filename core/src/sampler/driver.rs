//! The one driver of selects, for a list of one or more samplers.
//!
//! 1. The censuses of all samplers go out together, and then the rounds of those whose window has missed.
//! 2. Each sampler finishes by itself. That communicates only for an error, equal keys, or one of the paper's methods.

use super::state::State;
use crate::base::error::{Error, ErrorKind, Result};
use crate::comm::{Layout, Message, Peers, Requests, answer_all};
use crate::select::MessageSharing;
use core::marker::PhantomData;

/// Samplers that select together.
pub trait List<'m> {
    fn count(&self) -> usize;

    fn state(&mut self, index: usize) -> &mut State<'m>;
}

impl<'m> List<'m> for State<'m> {
    fn count(&self) -> usize {
        1
    }

    fn state(&mut self, _: usize) -> &mut Self {
        self
    }
}

/// Collective: selects for each sampler, unless the list has not been `opened`. Shows `failed` the index and the error
/// of each that has one, and returns the first. For `surplus` see [`Goal`](crate::select::Goal).
#[inline]
pub fn select_all<'m>(
    peers: &mut Peers<'_>,
    list: &mut impl List<'m>,
    opened: Result<()>,
    surplus: Option<u64>,
    mut failed: impl FnMut(usize, Error),
) -> Result<()> {
    let sharing = if list.count() == 1 { MessageSharing::Alone } else { MessageSharing::Shared };
    // An error here is that of every sampler.
    let mut shared = opened.and_then(|()| {
        (0..list.count()).for_each(|index| list.state(index).open_select(peers, surplus, sharing));
        answer_all(peers, &mut Senders(list, PhantomData))
    });
    let mut first = Ok(());
    for index in 0..list.count() {
        let state = list.state(index);
        let Err(error) = shared.and_then(|()| state.close_select(peers)) else { continue };
        state.fail(&error);
        if error.kind() == ErrorKind::Transport {
            shared = Err(error);
        }
        first = first.and(Err(error));
        failed(index, error);
    }
    first
}

struct Senders<'a, 'm, L>(&'a mut L, PhantomData<State<'m>>);

impl<'m, L: List<'m>> Requests for Senders<'_, 'm, L> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn layout(&mut self, sender: usize) -> Option<Layout> {
        self.0.state(sender).rounds.as_ref()?.layout()
    }

    fn fill(&mut self, sender: usize, request: Message<'_>) {
        if let State { rounds: Some(rounds), sample, .. } = self.0.state(sender) {
            rounds.fill(&mut sample.reservoir_mut().store, request);
        }
    }

    fn learn(&mut self, sender: usize, reply: &Message<'_>) {
        if let Some(rounds) = &mut self.0.state(sender).rounds {
            rounds.learn(reply);
        }
    }
}
