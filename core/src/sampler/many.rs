//! Several samplers on one transport, and one select for all of them.
//!
//! The ranks first check that they have the same list, in a message whose length does not depend on it. Then the
//! [driver](super::driver) takes over.

use super::driver::{List, select_all};
use super::handle::Sampler;
use super::state::State;
use crate::base::error::{Error, Result, ensure, error};
use crate::base::random::mix;
use crate::comm::{Collectives, Peers, Share, Shared};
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
        let list = &mut Several { first: &mut self.state, others, transport: PhantomData };
        let opened = agree_on_list(peers, list, check, fingerprint);
        select_all(peers, list, opened, None, failed)
    }

    /// What the ranks must agree on: which sampler this is, and whether it has lost its stream and so takes no part.
    fn name(&self) -> u64 {
        self.collectives.number << 1 | u64::from(self.state.sample.health.check().is_err())
    }
}

/// The first sampler lends its transport, and so stands apart.
struct Several<'a, 'm, C, O: ?Sized> {
    first: &'a mut State<'m>,
    others: &'a mut O,
    transport: PhantomData<C>,
}

impl<'m, C, O: Others<'m, C> + ?Sized> List<'m> for Several<'_, 'm, C, O> {
    fn count(&self) -> usize {
        1 + self.others.count()
    }

    fn state(&mut self, index: usize) -> &mut State<'m> {
        match index.checked_sub(1) {
            Some(other) => &mut self.others.get(other).state,
            None => self.first,
        }
    }
}

/// Collective: fails unless all ranks have the same sound list.
fn agree_on_list<'m>(
    peers: &mut Peers<'_>,
    list: &mut impl List<'m>,
    check: Result<()>,
    fingerprint: u64,
) -> Result<()> {
    // In a list that is not sound, the others may have a transport of their own.
    let on_this_transport = if check.is_ok() { list.count() } else { 1 };
    (0..on_this_transport).try_for_each(|index| list.state(index).sample.health.check_transport())?;

    let [[fewest, most], [low, high]] = peers.ranges(check, [list.count() as u64, fingerprint])?;
    ensure!(fewest == most, Mismatch, "the ranks disagree on the number of samplers: {fewest} and {most}");
    ensure!(low == high, Mismatch, "the ranks list different samplers, or in different orders");
    Ok(())
}
