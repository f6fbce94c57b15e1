//! Samplers that share a transport, and may be freed in any order.
//!
//! The transport cannot have an allocation of its own, since a sampler in the caller's memory makes none. So each
//! sampler has a *seat* with room for it, and one of them, the *keeper*, holds it for all. The seats form a ring. When
//! the keeper is freed the transport moves to another seat, and with the last one it is released.
//!
//! Only collective calls touch a seat, and those of siblings never overlap. A seat lies outside its `tarn_sampler`, to
//! which a local call on another thread may hold a `&mut` meanwhile.

use crate::transport::Transport;
use core::cell::{Cell, UnsafeCell};
use core::hash::{Hash, Hasher};
use core::ops::Deref;
use core::ptr::NonNull;
use tarn_core::Shared;

/// All its pointers lead to live seats.
pub struct Seat {
    previous: Cell<NonNull<Seat>>,
    next: Cell<NonNull<Seat>>,
    keeper: Cell<NonNull<Seat>>,
    /// None except in the keeper.
    transport: UnsafeCell<Option<Shared<Transport>>>,
}

/// Owns a seat, and points to the transport of its ring.
pub struct Sibling(NonNull<Seat>);

impl Sibling {
    /// Starts a ring.
    ///
    /// # Safety
    /// `place` must be room for a seat that nothing else uses until the result is dropped.
    pub unsafe fn first(place: NonNull<Seat>, transport: Transport) -> Self {
        let itself = || Cell::new(place);
        let transport = UnsafeCell::new(Some(Shared::new(transport)));
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(Seat { previous: itself(), next: itself(), keeper: itself(), transport }) };
        Self(place)
    }

    /// Adds a seat to this one's ring.
    ///
    /// # Safety
    /// As [`Self::first`].
    pub unsafe fn beside(&self, place: NonNull<Seat>) -> Self {
        let next = self.seat().next.replace(place);
        self.follow(next).previous.set(place);
        let seat = Seat {
            previous: Cell::new(self.0),
            next: Cell::new(next),
            keeper: self.seat().keeper.clone(),
            transport: UnsafeCell::new(None),
        };
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(seat) };
        Self(place)
    }

    fn seat(&self) -> &Seat {
        self.follow(self.0)
    }

    /// For a pointer of this ring.
    fn follow(&self, seat: NonNull<Seat>) -> &Seat {
        // SAFETY: a seat leaves the ring before it ends, and that does not overlap with this call.
        unsafe { seat.as_ref() }
    }

    /// The other seats of the ring.
    fn others(&self) -> impl Iterator<Item = NonNull<Seat>> {
        let around = core::iter::successors(Some(self.seat().next.get()), |&seat| Some(self.follow(seat).next.get()));
        around.take_while(|&seat| seat != self.0)
    }

    /// Moves the transport to another seat, or releases it if there is none.
    fn hand_over(&mut self) {
        // SAFETY: references to the transport last for one collective call, and this is another.
        let transport = unsafe { (*self.seat().transport.get()).take() };
        // A move visits every seat. With an heir that is as good as random, freeing n samplers takes about ln n moves.
        let Some(heir) = self.others().max_by_key(|&seat| scramble(seat)) else { return };
        // SAFETY: as above.
        unsafe { *self.follow(heir).transport.get() = transport };
        self.others().for_each(|seat| self.follow(seat).keeper.set(heir));
    }
}

fn scramble(seat: NonNull<Seat>) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    seat.hash(&mut hasher);
    hasher.finish()
}

impl Deref for Sibling {
    type Target = Shared<Transport>;

    fn deref(&self) -> &Shared<Transport> {
        let keeper = self.follow(self.seat().keeper.get());
        // SAFETY: only freeing a sibling writes there, which does not overlap with this collective call.
        unsafe { &*keeper.transport.get() }.as_ref().expect("the keeper has the transport")
    }
}

impl Drop for Sibling {
    fn drop(&mut self) {
        if self.seat().keeper.get() == self.0 {
            self.hand_over();
        }
        let previous = self.seat().previous.get();
        let next = self.seat().next.get();
        self.follow(previous).next.set(next);
        self.follow(next).previous.set(previous);
    }
}
