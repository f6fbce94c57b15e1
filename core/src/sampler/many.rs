//! Several samplers on one transport, and one select for all of them.
//!
//! 1. The ranks check that they have the same list, in a message whose length does not depend on it.
//! 2. The censuses of all samplers go out together, and then the rounds of those whose window has missed.
//! 3. Each sampler finishes by itself. That communicates only for an error, equal keys, or a method other than `AUTO`.

use super::{Sampler, State};
use crate::base::error::{Error, ErrorKind, Result, ensure, error};
use crate::base::random::mix;
use crate::comm::{Collectives, Layout, Message, Peers, Requests, Share, Shared, answer_all};
use crate::select::{MessageSharing, Stepwise};
use core::borrow::BorrowMut;
use core::marker::PhantomData;
use core::ops::Deref;

/// Collective: as [`Sampler::select`] on each, in shared messages. Returns the first error in the order given.
///
/// All ranks must list the same samplers of one [`Shared`] transport in the same order. Samplers with one seed are not
/// independent of each other.
///
/// ```
/// use tarn_core::{Batch, Config, Local, Sampler, Share, Shared, select_many};
///
/// let shared = Shared::new(Local);
/// let sampler = |k, seed| Sampler::distributed(Config::new(k, seed), Share::new(&shared));
/// let mut species = [sampler(2, 1)?, sampler(5, 2)?];
/// species[0].insert(&Batch::weighted(&[1.0, 2.0, 3.0]))?;
/// species[1].insert(&Batch::weighted(&[4.0, 5.0, 6.0]))?;
/// select_many(&mut species)?;
/// assert_eq!([species[0].size(), species[1].size()], [2, 3]);
/// # Ok::<(), tarn_core::Error>(())
/// ```
pub fn select_many<'m, C: Collectives, P: Deref<Target = Shared<C>>>(
    samplers: &mut [impl BorrowMut<Sampler<'m, Share<P>>>],
) -> Result<()> {
    select_many_with(samplers, |_, _| ())
}

/// Collective: as [`select_many`], and shows `failed` the index and the error of each sampler that has one.
pub fn select_many_with<'m, C: Collectives, P: Deref<Target = Shared<C>>>(
    samplers: &mut [impl BorrowMut<Sampler<'m, Share<P>>>],
    mut failed: impl FnMut(usize, Error),
) -> Result<()> {
    let Some((first, others)) = samplers.split_first_mut() else { return Ok(()) };
    first.borrow_mut().select_beside(others, Ok(()), &mut failed)
}

/// The samplers that follow the first in a list. For the C library, whose list is not a slice.
pub trait Others<'m, C> {
    /// Their number.
    fn count(&self) -> usize;

    /// One of them, from 0.
    fn get(&mut self, index: usize) -> &mut Sampler<'m, C>;
}

impl<'m, C, S: BorrowMut<Sampler<'m, C>>> Others<'m, C> for [S] {
    fn count(&self) -> usize {
        self.len()
    }

    fn get(&mut self, index: usize) -> &mut Sampler<'m, C> {
        self[index].borrow_mut()
    }
}

impl<'m, C: Collectives, P: Deref<Target = Shared<C>>> Sampler<'m, Share<P>> {
    /// [`select_many_with`] for this sampler and `others`, through this one's transport. For the C library, whose
    /// verdict on its own list is `check`.
    #[doc(hidden)]
    pub fn select_beside(
        &mut self,
        others: &mut (impl Others<'m, Share<P>> + ?Sized),
        mut check: Result<()>,
        failed: &mut dyn FnMut(usize, Error),
    ) -> Result<()> {
        // Not from 0, which `mix` leaves as it is.
        let mut fingerprint = mix(!self.name());
        for index in 0..others.count() {
            let other = others.get(index);
            fingerprint = mix(fingerprint ^ other.name());
            if !core::ptr::eq(&**other.collectives.shared(), &**self.collectives.shared()) {
                let place = index + 1;
                check = check.and(Err(error!(Argument, "sampler {place} does not share the transport of sampler 0")));
            }
        }

        let peers = &mut self.buffers.connect(&mut self.collectives);
        let mut list = List { first: &mut self.state, others, transport: PhantomData };
        let mut first_error = Ok(());
        let mut failed = |index, error| {
            first_error = first_error.and(Err(error));
            failed(index, error);
        };
        let opened = list.open(peers, check, fingerprint);
        let shared = opened.and_then(|()| list.share_rounds(peers));
        list.finish_each(peers, shared, &mut failed);
        first_error
    }

    /// What the ranks must agree on: which sampler this is, and whether it has lost its stream and so takes no part.
    fn name(&self) -> u64 {
        self.collectives.number << 1 | u64::from(self.state.lost.is_some())
    }
}

/// The first sampler lends its transport, and so stands apart.
struct List<'a, 'm, C, O: ?Sized> {
    first: &'a mut State<'m>,
    others: &'a mut O,
    transport: PhantomData<C>,
}

impl<'m, C, O: Others<'m, C> + ?Sized> List<'_, 'm, C, O> {
    fn state(&mut self, index: usize) -> &mut State<'m> {
        match index.checked_sub(1) {
            Some(other) => &mut self.others.get(other).state,
            None => self.first,
        }
    }

    /// Collective: fails unless all ranks have the same sound list.
    fn open(&mut self, peers: &mut Peers<'_>, check: Result<()>, fingerprint: u64) -> Result<()> {
        // In a list that is not sound, the others may have a transport of their own.
        let on_this_transport = if check.is_ok() { self.count() } else { 1 };
        (0..on_this_transport).try_for_each(|index| self.state(index).connected())?;

        let count = self.count() as u64;
        let own = check.as_ref().err();
        let fault = peers.fault(own);
        // The minimum of complements is the maximum.
        let mut minima = [count, !count, fingerprint, !fingerprint];
        let reply = peers.all_reduce(Layout::of(0, minima.len()), |message| {
            *message.fault = fault;
            message.minima.copy_from_slice(&minima);
        })?;
        minima.copy_from_slice(reply.minima);
        let fault = *reply.fault;
        peers.explain(fault, own)?.map_or(Ok(()), Err)?;

        let [fewest, not_most, low, not_high] = minima;
        let most = !not_most;
        ensure!(fewest == most, Mismatch, "the ranks disagree on the number of samplers: {fewest} and {most}");
        ensure!(low == !not_high, Mismatch, "the ranks list different samplers, or in different orders");
        Ok(())
    }

    fn share_rounds(&mut self, peers: &mut Peers<'_>) -> Result<()> {
        let sharing = if self.count() == 1 { MessageSharing::Alone } else { MessageSharing::Shared };
        for index in 0..self.count() {
            let state = self.state(index);
            let opened = state.lost.is_none().then(|| {
                state.drain_feeders();
                state.open_select()
            });
            state.stepwise = opened.map(|(goal, own)| Stepwise::new(&state.selector, peers, goal, own, sharing));
        }
        answer_all(peers, self)
    }

    /// An error in `shared` is that of every sampler, and so is one of the transport from then on.
    fn finish_each(&mut self, peers: &mut Peers<'_>, mut shared: Result<()>, failed: &mut dyn FnMut(usize, Error)) {
        for index in 0..self.count() {
            let state = self.state(index);
            let Err(error) = shared.and_then(|()| state.finish_stepwise(peers)) else { continue };
            state.take_in(&error);
            if error.kind() == ErrorKind::Transport {
                shared = Err(error);
            }
            failed(index, error);
        }
    }
}

impl<'m, C, O: Others<'m, C> + ?Sized> Requests for List<'_, 'm, C, O> {
    fn count(&self) -> usize {
        1 + self.others.count()
    }

    fn layout(&mut self, sender: usize) -> Option<Layout> {
        self.state(sender).stepwise.as_ref()?.layout()
    }

    fn fill(&mut self, sender: usize, request: Message<'_>) {
        let state = self.state(sender);
        if let Some(stepwise) = &state.stepwise {
            stepwise.fill(&mut state.feeders[0].reservoir.store, request);
        }
    }

    fn learn(&mut self, sender: usize, reply: &Message<'_>) {
        if let Some(stepwise) = &mut self.state(sender).stepwise {
            stepwise.learn(reply);
        }
    }
}

impl State<'_> {
    fn finish_stepwise(&mut self, peers: &mut Peers<'_>) -> Result<()> {
        // Only a sampler that has lost its stream has none.
        let Some(stepwise) = self.stepwise.take() else { return self.intact() };
        let random = self.select_generator();
        let reservoir = &mut self.feeders[0].reservoir;
        let keys = (&mut reservoir.store as _, reservoir.copies.as_mut());
        let outcome = stepwise.finish(&mut self.selector, peers, keys, random);
        self.close_select(outcome)
    }
}
