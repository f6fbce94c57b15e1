//! Threads as ranks.

use super::collectives::{Collectives, TransportError};
use super::message::merge;
use std::borrow::ToOwned;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

/// A rank that is waited for is gone, or a message has no receiver or does not fit.
const FAILED: TransportError = TransportError(1);

/// One of a group of threads that act as ranks. If one is dropped, those that wait for it get an error.
///
/// ```
/// use tarn_core::{Batch, Config, Sampler, Threads};
///
/// let sizes = Threads::run(4, |ranks| {
///     let mut sampler = Sampler::distributed(Config::new(10, 1), ranks)?;
///     let first_id = 100 * u64::from(sampler.rank());
///     sampler.process_batch(&Batch::weighted(&[1.0; 100]).first_id(first_id))?;
///     Ok::<_, tarn_core::Error>(sampler.local_size())
/// });
/// assert_eq!(sizes.into_iter().sum::<Result<u64, _>>()?, 10);
/// # Ok::<(), tarn_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Threads {
    rank: u32,
    group: Arc<Group>,
}

#[derive(Debug)]
struct Group {
    state: Mutex<State>,
    reduced: Condvar,
    /// One for each rank.
    mail: Vec<Condvar>,
}

#[derive(Debug, Default)]
struct State {
    partial: Vec<u64>,
    arrived: usize,
    /// It stands until the next reduction is complete, for which every rank must have read it.
    result: Vec<u64>,
    reductions: u64,
    /// For each receiver, senders and messages in order of arrival.
    mailboxes: Vec<Vec<(u32, Vec<u64>)>>,
    gone: Vec<u32>,
}

impl Threads {
    /// The ranks of a new group, one for each thread.
    pub fn group(ranks: u32) -> Vec<Self> {
        let state = Mutex::new(State { mailboxes: (0..ranks).map(|_| Vec::new()).collect(), ..State::default() });
        let mail = (0..ranks).map(|_| Condvar::new()).collect();
        let group = Arc::new(Group { state, reduced: Condvar::new(), mail });
        (0..ranks).map(|rank| Self { rank, group: Arc::clone(&group) }).collect()
    }

    /// Runs `job` on a thread for each rank, and returns the results by rank. A panic in one is passed on.
    pub fn run<R: Send>(ranks: u32, job: impl Fn(Self) -> R + Sync) -> Vec<R> {
        std::thread::scope(|scope| {
            let threads: Vec<_> = Self::group(ranks).into_iter().map(|rank| scope.spawn(|| job(rank))).collect();
            threads
                .into_iter()
                .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.group.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Collectives for Threads {
    fn rank(&self) -> u32 {
        self.rank
    }

    fn ranks(&self) -> u32 {
        self.group.mail.len() as u32
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        let mut guard = self.lock();
        let state = &mut *guard;
        let before = state.reductions;
        if state.arrived == 0 {
            send.clone_into(&mut state.partial);
        } else {
            merge(send, &mut state.partial);
        }
        state.arrived += 1;
        if state.arrived == self.group.mail.len() {
            std::mem::swap(&mut state.partial, &mut state.result);
            state.arrived = 0;
            state.reductions = before + 1;
            self.group.reduced.notify_all();
        }
        let waiting = |state: &mut State| state.reductions == before && state.gone.is_empty();
        let state = self.group.reduced.wait_while(guard, waiting).map_err(|_| FAILED)?;
        if state.reductions == before || state.result.len() != receive.len() {
            return Err(FAILED);
        }
        receive.copy_from_slice(&state.result);
        Ok(())
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError> {
        let mut state = self.lock();
        if let Some((to, words)) = send {
            state.mailboxes.get_mut(to as usize).ok_or(FAILED)?.push((self.rank, words.to_vec()));
            self.group.mail[to as usize].notify_one();
        }
        let Some((from, buffer)) = receive else { return Ok(()) };
        let own = self.rank as usize;
        let find = |state: &State| state.mailboxes[own].iter().position(|&(sender, _)| sender == from);
        let waiting = |state: &mut State| find(state).is_none() && from < self.ranks() && !state.gone.contains(&from);
        let mut state = self.group.mail[own].wait_while(state, waiting).map_err(|_| FAILED)?;
        let index = find(&state).ok_or(FAILED)?;
        let (_, words) = state.mailboxes[own].remove(index);
        buffer.get_mut(..words.len()).ok_or(FAILED)?.copy_from_slice(&words);
        Ok(())
    }

    fn can_send_receive(&self) -> bool {
        true
    }

    fn max_message_words(&self) -> usize {
        usize::MAX
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.lock().gone.push(self.rank);
        self.group.reduced.notify_all();
        self.group.mail.iter().for_each(Condvar::notify_all);
    }
}
