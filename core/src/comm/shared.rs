//! One transport for several samplers.

use super::collectives::{Collectives, TransportError};
use core::cell::{Cell, Ref, RefCell};
use core::ops::Deref;

/// A transport that several samplers use, so that [`select_many`](crate::select_many) can serve them together. Each
/// gets a [`Share`] of it.
#[derive(Debug)]
pub struct Shared<C> {
    transport: RefCell<C>,
    /// The shares made so far.
    shares: Cell<u64>,
    /// After a failure the ranks may be in different calls, so no sampler may use the transport again.
    failure: Cell<Option<TransportError>>,
}

impl<C> Shared<C> {
    /// Not collective.
    pub fn new(transport: C) -> Self {
        Self { transport: RefCell::new(transport), shares: Cell::new(0), failure: Cell::new(None) }
    }

    /// The transport. A collective call panics while this is held.
    pub fn transport(&self) -> Ref<'_, C> {
        self.transport.borrow()
    }

    fn communicate(&self, call: impl FnOnce(&mut C) -> Result<(), TransportError>) -> Result<(), TransportError> {
        if let Some(failure) = self.failure.get() {
            return Err(failure);
        }
        call(&mut self.transport.borrow_mut()).inspect_err(|&failure| self.failure.set(Some(failure)))
    }
}

/// One sampler's use of a [`Shared`] transport, through a pointer `P` such as `&Shared<C>` or `Rc<Shared<C>>`.
#[derive(Debug)]
pub struct Share<P> {
    pointer: P,
    /// Tells the samplers of a transport apart, alike on all ranks.
    pub(crate) number: u64,
    // Copies, so that only collective calls follow the pointer.
    rank: u32,
    ranks: u32,
}

impl<C: Collectives, P: Deref<Target = Shared<C>>> Share<P> {
    /// All ranks must make the shares of a transport in the same order.
    pub fn new(pointer: P) -> Self {
        let number = pointer.shares.get();
        pointer.shares.set(number + 1);
        let rank = pointer.transport().rank();
        let ranks = pointer.transport().ranks();
        Self { pointer, number, rank, ranks }
    }

    /// The pointer that it was made with.
    pub fn shared(&self) -> &P {
        &self.pointer
    }
}

impl<C: Collectives, P: Deref<Target = Shared<C>>> Collectives for Share<P> {
    fn rank(&self) -> u32 {
        self.rank
    }

    fn ranks(&self) -> u32 {
        self.ranks
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        self.pointer.communicate(|transport| transport.all_reduce(send, receive))
    }

    fn send_receive(
        &mut self,
        send: Option<(u32, &[u64])>,
        receive: Option<(u32, &mut [u64])>,
    ) -> Result<(), TransportError> {
        self.pointer.communicate(|transport| transport.send_receive(send, receive))
    }

    fn can_send_receive(&self) -> bool {
        self.pointer.transport().can_send_receive()
    }

    fn max_message_words(&self) -> usize {
        self.pointer.transport().max_message_words()
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Result<(), TransportError> {
        self.pointer.communicate(|transport| transport.all_gather(send, receive))
    }

    fn can_all_gather(&self) -> bool {
        self.pointer.transport().can_all_gather()
    }
}
