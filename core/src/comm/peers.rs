//! Exchanges messages over a transport, counts them, and makes one rank's error everybody's.

use super::collectives::Collectives;
use super::link::{Link, Traffic};
use super::message::{Layout, MAX_MESSAGE_WORDS, Message, padded};
use crate::base::error::{Error, ErrorKind, Result, ensure, error};

/// What the transports of all ranks can do.
#[derive(Clone, Copy)]
pub(super) struct Abilities {
    /// The longest message, a power of two.
    pub max_words: usize,
    pub send_receive: bool,
    pub all_gather: bool,
}

/// Room for messages.
pub(super) trait Words {
    /// Panics unless there is room for `len`.
    fn first(&mut self, len: usize) -> &mut [u64];
}

impl<const N: usize> Words for [u64; N] {
    fn first(&mut self, len: usize) -> &mut [u64] {
        &mut self[..len]
    }
}

/// The ranks of a sampler as one of them talks to them: a transport with buffers, for the length of one collective
/// call.
pub struct Peers<'a> {
    transport: &'a mut dyn Collectives,
    words: &'a mut dyn Words,
    traffic: &'a mut Traffic,
    abilities: Abilities,
    pub rank: u32,
    pub ranks: u32,
}

/// Collective: turns the results of all ranks into one. That is the gravest error, from the lowest rank that has it.
///
/// Use it for work of your own that may fail on some ranks only, before they enter a collective call.
pub fn agree(collectives: &mut impl Collectives, result: Result<()>) -> Result<()> {
    /// Enough for the cause of an error.
    const WORDS: usize = 32;
    let abilities = Abilities { max_words: WORDS, send_receive: false, all_gather: false };
    Peers::new(collectives, &mut [0; 2 * WORDS], &mut Traffic::default(), abilities).agree(result)
}

impl<'a> Peers<'a> {
    /// The [`fault`](Self::fault) of a rank without an error.
    const NO_FAULT: u64 = u64::MAX;

    pub(super) fn new(
        transport: &'a mut dyn Collectives,
        words: &'a mut dyn Words,
        traffic: &'a mut Traffic,
        abilities: Abilities,
    ) -> Self {
        Self { rank: transport.rank(), ranks: transport.ranks(), transport, words, traffic, abilities }
    }

    /// The longest message that all ranks take: a power of two, and at least [`MAX_MESSAGE_WORDS`].
    pub fn max_words(&self) -> usize {
        self.abilities.max_words
    }

    /// Whether all ranks have [`Collectives::can_send_receive`].
    pub fn can_send_receive(&self) -> bool {
        self.abilities.send_receive
    }

    /// Merges what every rank's `fill` writes into a neutral message, of at most [`Self::max_words`].
    pub fn all_reduce(&mut self, layout: Layout, fill: impl FnOnce(Message<'_>)) -> Result<Message<'_>> {
        let reply = self.all_reduce_words(layout.used_words(), |words| fill(Message::neutral(layout, words)))?;
        Message::open(layout, reply).ok_or_else(out_of_step)
    }

    /// Merges the `used` words of messages that every rank's `fill` writes. The reply is not checked.
    pub(super) fn all_reduce_words(&mut self, used: usize, fill: impl FnOnce(&mut [u64])) -> Result<&mut [u64]> {
        let len = padded(used);
        let (send, receive) = self.words.first(2 * len).split_at_mut(len);
        fill(send);
        if self.ranks == 1 {
            return Ok(send);
        }
        self.traffic.collectives += 1;
        self.traffic.bytes += size_of_val(send) as u64;
        self.transport.all_reduce(send, receive).map_err(|error| Error::from(error).on_rank(self.rank))?;
        Ok(receive)
    }

    /// The wrapping sums of all ranks' values, or the error that they [`agree`] on.
    pub fn sum<const N: usize>(&mut self, result: Result<()>, mut values: [u64; N]) -> Result<[u64; N]> {
        let own = result.as_ref().err();
        let fault = self.fault(own);
        let reply = self.all_reduce(Layout::of(N, 0), |message| {
            *message.fault = fault;
            message.sums.copy_from_slice(&values);
        })?;
        values.copy_from_slice(reply.sums);
        let fault = *reply.fault;
        self.explain(fault, own)?.map_or(Ok(values), Err)
    }

    /// Replaces each value by its wrapping sum over all ranks, in as many messages as that takes.
    pub fn take_sums(&mut self, values: &mut [u64]) -> Result<()> {
        for piece in values.chunks_mut(self.room()) {
            let reply = self.all_reduce(Layout::of(piece.len(), 0), |message| message.sums.copy_from_slice(piece))?;
            piece.copy_from_slice(reply.sums);
        }
        Ok(())
    }

    /// Likewise by its least on any rank.
    pub fn take_minima(&mut self, values: &mut [u64]) -> Result<()> {
        for piece in values.chunks_mut(self.room()) {
            let reply = self.all_reduce(Layout::of(0, piece.len()), |message| message.minima.copy_from_slice(piece))?;
            piece.copy_from_slice(reply.minima);
        }
        Ok(())
    }

    /// The values that the longest message holds.
    fn room(&self) -> usize {
        self.max_words() - Layout::of(0, 0).used_words()
    }

    /// Lays the few words of each rank end to end in `all`, which has just that length.
    pub fn all_gather(&mut self, own: &[u64], all: &mut [u64]) -> Result<()> {
        if self.abilities.all_gather && self.ranks > 1 {
            self.traffic.collectives += 1;
            self.traffic.bytes += size_of_val(own) as u64;
            return self.transport.all_gather(own, all).map_err(|error| Error::from(error).on_rank(self.rank));
        }
        // Each word is 0 on all ranks but one, so a sum copies it.
        all.fill(0);
        all[self.rank as usize * own.len()..][..own.len()].copy_from_slice(own);
        self.take_sums(all)
    }

    /// 1, 2, 4 and so on, below the number of ranks.
    pub fn doubling_distances(&self) -> impl Iterator<Item = u32> + use<> {
        (0..self.ranks.next_power_of_two().ilog2()).map(|level| 1 << level)
    }

    /// Sends what `fill` writes, whose length it returns, and gives the buffer with the message received. Both buffers
    /// have [`MAX_MESSAGE_WORDS`].
    pub fn send_receive(
        &mut self,
        to: Option<u32>,
        from: Option<u32>,
        fill: impl FnOnce(&mut [u64]) -> usize,
    ) -> Result<&[u64]> {
        let (mut link, words) = self.link(2 * MAX_MESSAGE_WORDS);
        let (outbox, inbox) = words.split_at_mut(MAX_MESSAGE_WORDS);
        let len = to.map_or(0, |_| fill(outbox));
        link.send_receive(to.map(|to| (to, &outbox[..len])), from.map(|from| (from, &mut *inbox)))?;
        Ok(inbox)
    }

    /// For messages between two ranks, with `words` of room: at most twice [`Self::max_words`].
    pub fn link(&mut self, words: usize) -> (Link<'_>, &mut [u64]) {
        (Link { transport: self.transport, traffic: self.traffic }, self.words.first(words))
    }

    /// The word for a message's fault, whose minimum names the gravest error on the lowest rank.
    pub fn fault(&self, error: Option<&Error>) -> u64 {
        error.map_or(Self::NO_FAULT, |error| (error.kind().precedence() as u64) << 32 | u64::from(self.rank))
    }

    /// The kind of the error that a fault stands for.
    #[inline]
    pub fn kind_of(fault: u64) -> Option<ErrorKind> {
        ErrorKind::BY_GRAVITY.get((fault >> 32) as usize).copied()
    }

    /// Fetches the error that a merged `fault` names, if any. Only an error costs a collective.
    #[inline]
    pub fn explain(&mut self, fault: u64, own: Option<&Error>) -> Result<Option<Error>> {
        let Some(kind) = Self::kind_of(fault) else { return Ok(None) };
        let named = self.fault(own) == fault;
        let reply = self.all_reduce(Layout::of(1 + Error::WORDS, 0), |message| {
            message.sums[0] = own.map_or(0, Error::left_out);
            if let Some(error) = own.filter(|_| named) {
                message.sums[1..].copy_from_slice(&error.to_words());
            }
        })?;
        let error = Error::from_words(kind, &reply.sums[1..], reply.sums[0]);
        Ok(Some(error.on_rank(fault as u32)))
    }

    /// See [`agree`].
    pub fn agree(&mut self, result: Result<()>) -> Result<()> {
        self.sum(result, []).map(drop)
    }

    /// The least and the largest of each value on all ranks, or the error that they [`agree`] on.
    pub fn ranges<const N: usize>(&mut self, result: Result<()>, values: [u64; N]) -> Result<[[u64; 2]; N]> {
        let own = result.as_ref().err();
        let fault = self.fault(own);
        // The minimum of complements is the maximum.
        let mut minima = values.map(|value| [value, !value]);
        let reply = self.all_reduce(Layout::of(0, 2 * N), |message| {
            *message.fault = fault;
            message.minima.copy_from_slice(minima.as_flattened());
        })?;
        minima.as_flattened_mut().copy_from_slice(reply.minima);
        let fault = *reply.fault;
        self.explain(fault, own)?.map_or(Ok(minima.map(|[least, not_largest]| [least, !not_largest])), Err)
    }

    /// As [`Self::agree`], and fails unless the named values are the same on all ranks.
    pub fn agree_on<const N: usize>(&mut self, result: Result<()>, values: [(&str, u64); N]) -> Result<()> {
        let ranges = self.ranges(result, values.map(|(_, value)| value))?;
        for ((name, _), [low, high]) in values.into_iter().zip(ranges) {
            ensure!(low == high, Mismatch, "the ranks disagree on {name}: {low} and {high}");
        }
        Ok(())
    }
}

/// A reply that cannot be right.
pub fn out_of_step() -> Error {
    error!(Transport, "the ranks are in different calls, or the transport has damaged a message")
}
