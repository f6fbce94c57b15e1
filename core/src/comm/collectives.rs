//! What a transport must offer, and the one of a single process.

use super::message::MAX_MESSAGE_WORDS;
use crate::base::error::{Error, ErrorKind};

/// A failure of the transport, with its own error code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TransportError(pub i32);

impl TransportError {
    /// The transport has been shut down, as MPI is by `MPI_Finalize`.
    pub const NOT_RUNNING: Self = Self(i32::MIN);
}

impl core::fmt::Display for TransportError {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match *self {
            Self::NOT_RUNNING => f.write_str("MPI or the transport is no longer running"),
            Self(code) => write!(f, "the transport failed with code {code}"),
        }
    }
}

impl core::error::Error for TransportError {}

impl From<TransportError> for Error {
    fn from(error: TransportError) -> Self {
        Self::new(ErrorKind::Transport, error)
    }
}

/// The communication that a sampler or a resampler needs. Implement it to run over MPI or any other transport.
pub trait Collectives {
    /// This rank, below [`ranks`](Self::ranks).
    fn rank(&self) -> u32;

    /// The number of ranks, from 1 to 2^31 - 1.
    fn ranks(&self) -> u32;

    /// Combines the `send` of all ranks with [`merge`](crate::merge), in any order and grouping, into `receive` on
    /// every rank.
    ///
    /// Messages must be merged whole. Their length is the same on all ranks: a power of two from 8 to
    /// [`max_message_words`](Self::max_message_words).
    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError>;

    /// Sends to one rank and receives from one at the same time, as `MPI_Sendrecv` does. Messages between two ranks
    /// stay in order. One that arrives may be shorter than the buffer, and tells its own length.
    ///
    /// [`Gather`](crate::Selection::Gather) and [`Shuffled`](crate::Selection::Shuffled) need this. Nothing else calls
    /// it unless [`can_send_receive`](Self::can_send_receive).
    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError>;

    /// Whether [`send_receive`](Self::send_receive) works. If it does on all ranks, gathering uses it, and is much
    /// faster.
    fn can_send_receive(&self) -> bool {
        false
    }

    /// The longest message that this transport takes, at least [`MAX_MESSAGE_WORDS`]. A sampler keeps to the least of
    /// all ranks, and never uses more than 8,192 words.
    fn max_message_words(&self) -> usize {
        MAX_MESSAGE_WORDS
    }

    /// Lays the `send` of all ranks end to end in rank order, in `receive` on every rank, as `MPI_Allgather` does. Each
    /// rank sends the same few words. It is called only if all ranks [`can_all_gather`](Self::can_all_gather).
    fn all_gather(&mut self, _send: &[u64], _receive: &mut [u64]) -> Result<(), TransportError> {
        Err(TransportError(-1))
    }

    /// Whether [`all_gather`](Self::all_gather) works. Without it a resampler uses all-reductions, of which it then
    /// needs more where there are hundreds of ranks.
    fn can_all_gather(&self) -> bool {
        false
    }
}

impl<C: Collectives + ?Sized> Collectives for &mut C {
    fn rank(&self) -> u32 {
        (**self).rank()
    }

    fn ranks(&self) -> u32 {
        (**self).ranks()
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        (**self).all_reduce(send, receive)
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError> {
        (**self).send_receive(send, receive)
    }

    fn can_send_receive(&self) -> bool {
        (**self).can_send_receive()
    }

    fn max_message_words(&self) -> usize {
        (**self).max_message_words()
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        (**self).all_gather(send, receive)
    }

    fn can_all_gather(&self) -> bool {
        (**self).can_all_gather()
    }
}

/// One process by itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Local;

impl Collectives for Local {
    fn rank(&self) -> u32 {
        0
    }

    fn ranks(&self) -> u32 {
        1
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        receive.copy_from_slice(send);
        Ok(())
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError> {
        match (send, receive) {
            (None, None) => {}
            (Some((0, words)), Some((0, buffer))) if words.len() <= buffer.len() => {
                buffer[..words.len()].copy_from_slice(words);
            }
            _ => return Err(TransportError(1)),
        }
        Ok(())
    }
}
