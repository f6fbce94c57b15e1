//! Carries long streams between two ranks, piece by piece.
//!
//! A send may return before its message is received. A fast sender would then pile up pieces in the transport's memory
//! at the receiver. So each piece is swapped for a request: the sender waits for that in the same call, and is never
//! more than one piece ahead. It still prepares the next piece while the receiver works on this one. Both ranks send
//! and receive at once, so this also works on a transport that buffers nothing.

use super::collectives::Collectives;
use crate::base::error::{Error, Result};

/// What a rank has sent.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub collectives: u64,
    pub messages: u64,
    pub bytes: u64,
}

/// A transport without its buffers, which the caller divides as it needs.
pub struct Link<'a> {
    pub(super) transport: &'a mut dyn Collectives,
    pub(super) traffic: &'a mut Traffic,
}

impl Link<'_> {
    /// Returns once the rank `to` has called [`Self::fetch`].
    pub fn deliver(&mut self, to: u32, piece: &[u64]) -> Result<()> {
        self.send_receive(Some((to, piece)), Some((to, &mut [0])))
    }

    /// Takes the next piece that the rank `from` delivers. It may be shorter than `room`.
    pub fn fetch(&mut self, from: u32, room: &mut [u64]) -> Result<()> {
        self.send_receive(Some((from, &[0])), Some((from, room)))
    }

    /// Both at once, and without waiting for a request.
    pub fn send_receive(&mut self, send: Option<(u32, &[u64])>, receive: Option<(u32, &mut [u64])>) -> Result<()> {
        self.traffic.messages += 1;
        self.traffic.bytes += send.map_or(0, |(_, words)| size_of_val(words) as u64);
        self.transport.send_receive(send, receive).map_err(|error| Error::from(error).on_rank(self.transport.rank()))
    }
}
