//! The stream of items from a rank to its parent, cut into messages.
//!
//! ```text
//! | words in use | key | id | weight | inclusion | payload, padded to words | key | id | ... | END |
//! ```
//!
//! A payload may go on in the next parcel, so that it can be of any size. The four words before it are never cut.

use super::rows::Row;
use crate::comm::{Courier, out_of_step};
use crate::cpu::copy_payload;
use crate::error::Result;
use crate::key;
use bytemuck::{cast_slice, cast_slice_mut};

/// An item without its payload: its key, its ID, and the bits of its weight and its inclusion. The root could work out
/// the last, but all other ranks have more time for that.
pub type Head = [u64; HEAD];

pub const HEAD: usize = 4;

/// Ends a stream. No item has this key, and it comes after all that do.
pub const END: Head = [key::INFINITE, 0, 0, 0];

/// Where items start in a parcel.
const START: usize = 1;

/// A parcel that is being filled.
struct Parcel<'a> {
    words: &'a mut [u64],
    len: usize,
}

impl<'a> Parcel<'a> {
    fn new(words: &'a mut [u64]) -> Self {
        Self { words, len: START }
    }

    #[inline(always)]
    fn has_room_for_head(&self) -> bool {
        self.len + HEAD <= self.words.len()
    }

    #[inline(always)]
    fn put_head(&mut self, head: Head) {
        self.words[self.len..][..HEAD].copy_from_slice(&head);
        self.len += HEAD;
    }

    /// Returns what has not fitted. Only the last piece of a payload may end within a word.
    #[inline(always)]
    fn put_payload<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let room: &mut [u8] = cast_slice_mut(&mut self.words[self.len..]);
        let (piece, rest) = bytes.split_at(bytes.len().min(room.len()));
        copy_payload(&mut room[..piece.len()], piece);
        self.len += piece.len().div_ceil(8);
        rest
    }

    /// Returns the words in use, and begins anew.
    fn seal(&mut self) -> &[u64] {
        let len = core::mem::replace(&mut self.len, START);
        self.words[0] = len as u64;
        &self.words[..len]
    }
}

/// Fills parcels, and delivers each when it is full.
pub struct Outbox<'a> {
    to: u32,
    parcel: Parcel<'a>,
}

impl<'a> Outbox<'a> {
    pub fn new(to: u32, words: &'a mut [u64]) -> Self {
        Self { to, parcel: Parcel::new(words) }
    }

    #[inline]
    pub fn put_head(&mut self, courier: &mut Courier<'_>, head: Head) -> Result<()> {
        if !self.parcel.has_room_for_head() {
            self.deliver(courier)?;
        }
        self.parcel.put_head(head);
        Ok(())
    }

    #[inline]
    pub fn put_payload(&mut self, courier: &mut Courier<'_>, bytes: &[u8]) -> Result<()> {
        let mut rest = self.parcel.put_payload(bytes);
        while !rest.is_empty() {
            self.deliver(courier)?;
            rest = self.parcel.put_payload(rest);
        }
        Ok(())
    }

    pub fn close(mut self, courier: &mut Courier<'_>) -> Result<()> {
        self.put_head(courier, END)?;
        self.deliver(courier)
    }

    #[cold]
    fn deliver(&mut self, courier: &mut Courier<'_>) -> Result<()> {
        courier.deliver(self.to, self.parcel.seal())
    }
}

/// Fills parcels with a rank's own rows, one on each demand.
pub struct Packer<'a, I> {
    rows: I,
    with_payloads: bool,
    /// What is left of the last row's payload.
    rest: &'a [u8],
}

impl<'a, I: Iterator<Item = Row<'a>>> Packer<'a, I> {
    pub fn new(rows: I, with_payloads: bool) -> Self {
        Self { rows, with_payloads, rest: &[] }
    }

    #[inline(never)]
    pub fn pack(&mut self, words: &mut [u64]) {
        let mut parcel = Parcel::new(words);
        let mut rest = parcel.put_payload(self.rest);
        while rest.is_empty() && parcel.has_room_for_head() {
            let Some(Row { key, item, payload }) = self.rows.next() else {
                parcel.put_head(END);
                break;
            };
            parcel.put_head([key, item.id, item.weight.to_bits(), item.inclusion.to_bits()]);
            if self.with_payloads {
                rest = parcel.put_payload(payload);
            }
        }
        self.rest = rest;
        parcel.seal();
    }
}

/// Where parcels come from.
pub trait Supply {
    /// Writes the next parcel of the rank `from` to the start of `words`.
    fn fetch(&mut self, from: u32, words: &mut [u64]) -> Result<()>;
}

/// Reads parcels, and fetches the next when one is used up.
#[derive(Default)]
pub struct Inbox<'a> {
    from: u32,
    words: &'a mut [u64],
    /// The words from `next` to `len` have not been read.
    next: usize,
    len: usize,
}

impl<'a> Inbox<'a> {
    pub fn new(from: u32, words: &'a mut [u64]) -> Self {
        Self { from, words, next: 0, len: 0 }
    }

    /// The next head, which stays the next.
    #[inline]
    pub fn peek_head(&mut self, supply: &mut impl Supply) -> Result<&Head> {
        self.unread(supply)?.first_chunk().ok_or_else(out_of_step)
    }

    #[inline]
    pub fn take_head(&mut self, supply: &mut impl Supply) -> Result<Head> {
        let head = *self.peek_head(supply)?;
        self.next += HEAD;
        Ok(head)
    }

    /// The next piece of a payload of which `missing` bytes are left.
    #[inline]
    pub fn take_payload(&mut self, supply: &mut impl Supply, missing: usize) -> Result<&[u8]> {
        let len = missing.min(size_of_val(self.unread(supply)?));
        let piece = &cast_slice(&self.words[self.next..])[..len];
        self.next += len.div_ceil(8);
        Ok(piece)
    }

    /// The rest of the parcel at hand.
    #[inline]
    pub fn at_hand(&self) -> &[u64] {
        &self.words[self.next..self.len]
    }

    /// Passes over what is [at hand](Self::at_hand), but for this many words.
    #[inline]
    pub fn leave(&mut self, words: usize) {
        self.next = self.len - words;
    }

    /// At least one word.
    #[inline]
    fn unread(&mut self, supply: &mut impl Supply) -> Result<&[u64]> {
        if self.next == self.len {
            self.fetch(supply)?;
        }
        Ok(&self.words[self.next..self.len])
    }

    #[cold]
    fn fetch(&mut self, supply: &mut impl Supply) -> Result<()> {
        supply.fetch(self.from, self.words)?;
        let len = self.words[0];
        if len <= START as u64 || len > self.words.len() as u64 {
            return Err(out_of_step());
        }
        self.next = START;
        self.len = len as usize;
        Ok(())
    }
}
