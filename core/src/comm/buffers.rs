//! A sampler's message buffers, and what the transports of all its ranks can do.

use super::collectives::Collectives;
use super::link::Traffic;
use super::message::{LONG_MESSAGE_WORDS, MAX_MESSAGE_WORDS};
use super::peers::{Abilities, Peers, Words};
use crate::base::error::{Result, error};
use crate::base::memory::{Buffer, Memory, OutOfMemory};

/// Smaller samples keep to short messages. Buffers for long ones would be many times the size of such a sampler.
const FEWEST_FOR_LONG_MESSAGES: usize = 128;

/// A sampler's message buffers and counters.
pub struct MessageBuffers<'m> {
    /// Room for two of the longest messages.
    words: Buffer<'m, u64>,
    abilities: Abilities,
    pub traffic: Traffic,
}

impl<'m> MessageBuffers<'m> {
    /// For samples of at most `keep` items.
    pub fn new(memory: &mut Memory<'m>, keep: usize) -> Self {
        let max_words = if keep < FEWEST_FOR_LONG_MESSAGES { MAX_MESSAGE_WORDS } else { LONG_MESSAGE_WORDS };
        let abilities = Abilities { max_words, send_receive: false, all_gather: false };
        Self { words: memory.buffer(2 * max_words as u64), abilities, traffic: Traffic::default() }
    }

    /// Must succeed before the first [`Self::connect`].
    pub fn prepare(&mut self) -> core::result::Result<(), OutOfMemory> {
        self.words.reserve(2 * MAX_MESSAGE_WORDS)
    }

    /// Collective, after [`Self::prepare`]: settles on what the transports of all ranks can do, and makes room for
    /// that.
    pub fn negotiate(&mut self, transport: &mut dyn Collectives) -> Result<()> {
        let offered = transport.max_message_words();
        let most = offered.min(self.abilities.max_words);
        let mut least = [most as u64, transport.can_send_receive().into(), transport.can_all_gather().into()];
        let mut peers = self.connect(transport);
        peers.take_minima(&mut least)?;
        let words = most.min(least[0] as usize);

        // A single rank sends nothing.
        let max_words = if peers.ranks == 1 { MAX_MESSAGE_WORDS } else { 1 << words.max(MAX_MESSAGE_WORDS).ilog2() };
        self.abilities = Abilities { max_words, send_receive: least[1] != 0, all_gather: least[2] != 0 };
        let ready = if offered < MAX_MESSAGE_WORDS {
            let (offered, least) = (8 * offered, 8 * MAX_MESSAGE_WORDS);
            Err(error!(Argument, "the transport takes messages of {offered} bytes, but must take {least}"))
        } else {
            self.words.reserve(2 * max_words).map_err(Into::into)
        };
        self.connect(transport).agree(ready)
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes()
    }

    pub fn connect<'a>(&'a mut self, transport: &'a mut dyn Collectives) -> Peers<'a> {
        Peers::new(transport, &mut self.words, &mut self.traffic, self.abilities)
    }
}

/// Words are first written when a message needs them. A sampler that sends only short ones never touches the other
/// pages.
impl Words for Buffer<'_, u64> {
    fn first(&mut self, len: usize) -> &mut [u64] {
        self.resize(len.max(self.len()), 0);
        &mut self[..len]
    }
}
