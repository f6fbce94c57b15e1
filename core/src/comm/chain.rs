//! Several messages in one all-reduction.
//!
//! They lie end to end without padding. Each but the last says in its layout that another follows, which is all that
//! [`merge`](super::merge) needs to know. So a chain of one is a plain message.

use super::message::{Layout, Message};
use super::peers::{Peers, out_of_step};
use crate::base::error::Result;

/// Numbered senders, each of which may have a request to make. Their layouts must be the same on all ranks.
pub trait Requests {
    fn count(&self) -> usize;

    /// None if this sender has nothing to ask. It may change only when the sender gets a reply.
    fn layout(&mut self, sender: usize) -> Option<Layout>;

    fn fill(&mut self, sender: usize, request: Message<'_>);

    fn learn(&mut self, sender: usize, reply: &Message<'_>);
}

/// The senders `first..=last`, as far as they have a request.
struct Chain {
    first: usize,
    last: usize,
    words: usize,
}

impl Chain {
    /// The longest that starts at `from` or later and has at most `capacity` words.
    fn next(requests: &mut impl Requests, from: usize, capacity: usize) -> Option<Self> {
        let first = (from..requests.count()).find(|&sender| requests.layout(sender).is_some())?;
        let mut chain = Self { first, last: first, words: 0 };
        for sender in first..requests.count() {
            let Some(layout) = requests.layout(sender) else { continue };
            if chain.words + layout.used_words() > capacity {
                break;
            }
            chain.words += layout.used_words();
            chain.last = sender;
        }
        Some(chain)
    }

    /// Shows `visit` each sender with its layout in the chain and its words.
    fn for_each<R: Requests>(
        &self,
        requests: &mut R,
        mut words: &mut [u64],
        mut visit: impl FnMut(&mut R, usize, Layout, &mut [u64]),
    ) {
        for sender in self.first..=self.last {
            let Some(layout) = requests.layout(sender) else { continue };
            let (own, rest) = words.split_at_mut(layout.used_words());
            visit(requests, sender, Layout { followed: sender < self.last, ..layout }, own);
            words = rest;
        }
    }

    fn exchange(&self, peers: &mut Peers<'_>, requests: &mut impl Requests) -> Result<()> {
        let reply = peers.all_reduce_words(self.words, |words| {
            self.for_each(requests, words, |requests, sender, layout, words| {
                requests.fill(sender, Message::neutral(layout, words));
            });
        })?;
        let mut sound = true;
        self.for_each(requests, reply, |requests, sender, layout, words| match Message::open(layout, words) {
            Some(reply) => requests.learn(sender, &reply),
            None => sound = false,
        });
        if sound { Ok(()) } else { Err(out_of_step()) }
    }
}

/// Collective: answers requests until none is left, in as few all-reductions as their order allows.
pub fn answer_all(peers: &mut Peers<'_>, requests: &mut impl Requests) -> Result<()> {
    let mut from = 0;
    loop {
        match Chain::next(requests, from, peers.max_words()) {
            Some(chain) => {
                chain.exchange(peers, requests)?;
                from = chain.last + 1;
            }
            None if from == 0 => return Ok(()),
            None => from = 0,
        }
    }
}
