//! Samplers that share a transport, and may be freed in any order.
//!
//! The transport cannot have an allocation of its own, since a sampler in the caller's memory makes none. So each
//! sampler has a *slot* with room for it, and one of them, the *owner*, holds it for all. The slots form a ring. When
//! the owner is freed the transport moves to another slot, and with the last one it is released.
//!
//! Only collective calls touch a slot, and those of siblings never overlap. A slot lies outside its `tarn_sampler`, to
//! which a local call on another thread may hold a `&mut` meanwhile.

use crate::transport::Transport;
use core::cell::{Cell, UnsafeCell};
use core::hash::{Hash, Hasher};
use core::ops::Deref;
use core::ptr::NonNull;
use tarn_core::Shared;

/// All its pointers lead to live slots.
pub struct Slot {
    previous: Cell<NonNull<Slot>>,
    next: Cell<NonNull<Slot>>,
    owner: Cell<NonNull<Slot>>,
    /// None except in the owner.
    transport: UnsafeCell<Option<Shared<Transport>>>,
}

/// Owns a slot, and points to the transport of its ring.
pub struct Sibling(NonNull<Slot>);

impl Sibling {
    /// Starts a ring.
    ///
    /// # Safety
    /// `place` must be room for a slot that nothing else uses until the result is dropped.
    pub unsafe fn first(place: NonNull<Slot>, transport: Transport) -> Self {
        let itself = || Cell::new(place);
        let transport = UnsafeCell::new(Some(Shared::new(transport)));
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(Slot { previous: itself(), next: itself(), owner: itself(), transport }) };
        Self(place)
    }

    /// Adds a slot to this one's ring.
    ///
    /// # Safety
    /// As [`Self::first`].
    pub unsafe fn beside(&self, place: NonNull<Slot>) -> Self {
        let next = self.slot().next.replace(place);
        self.follow(next).previous.set(place);
        let slot = Slot {
            previous: Cell::new(self.0),
            next: Cell::new(next),
            owner: self.slot().owner.clone(),
            transport: UnsafeCell::new(None),
        };
        // SAFETY: the caller vouches for the place.
        unsafe { place.write(slot) };
        Self(place)
    }

    fn slot(&self) -> &Slot {
        self.follow(self.0)
    }

    /// For a pointer of this ring.
    fn follow(&self, slot: NonNull<Slot>) -> &Slot {
        // SAFETY: a slot leaves the ring before it ends, and that does not overlap with this call.
        unsafe { slot.as_ref() }
    }

    /// The other slots of the ring.
    fn others(&self) -> impl Iterator<Item = NonNull<Slot>> {
        let around = core::iter::successors(Some(self.slot().next.get()), |&slot| Some(self.follow(slot).next.get()));
        around.take_while(|&slot| slot != self.0)
    }

    /// Moves the transport to another slot, or releases it if there is none.
    fn hand_over(&mut self) {
        // SAFETY: references to the transport last for one collective call, and this is another.
        let transport = unsafe { (*self.slot().transport.get()).take() };
        // A move visits every slot. With a successor that is as good as random, freeing n samplers takes about ln n
        // moves.
        let Some(successor) = self.others().max_by_key(|&slot| scramble(slot)) else { return };
        // SAFETY: as above.
        unsafe { *self.follow(successor).transport.get() = transport };
        self.others().for_each(|slot| self.follow(slot).owner.set(successor));
    }
}

fn scramble(slot: NonNull<Slot>) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    slot.hash(&mut hasher);
    hasher.finish()
}

impl Deref for Sibling {
    type Target = Shared<Transport>;

    fn deref(&self) -> &Shared<Transport> {
        let owner = self.follow(self.slot().owner.get());
        // SAFETY: only freeing a sibling writes there, which does not overlap with this collective call.
        unsafe { &*owner.transport.get() }.as_ref().expect("the owner has the transport")
    }
}

impl Drop for Sibling {
    fn drop(&mut self) {
        if self.slot().owner.get() == self.0 {
            self.hand_over();
        }
        let previous = self.slot().previous.get();
        let next = self.slot().next.get();
        self.follow(previous).next.set(next);
        self.follow(next).previous.set(previous);
    }
}
