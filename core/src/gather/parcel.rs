//! The stream of items from a rank to its parent, cut into messages.
//!
//! ```text
//! | words in use | key | id | weight | inclusion | payload, padded to words | key | id | ... | END |
//! ```
//!
//! A payload may go on in the next parcel, so that it can be of any size. The four words before it are never cut.

use super::rows::{END, FIELDS, Fields};
use crate::base::error::Result;
use crate::comm::{Link, out_of_step};
use bytemuck::{cast_slice, cast_slice_mut};

/// Where items start in a parcel.
const START: usize = 1;

/// Fills parcels, and delivers each when it is full.
pub struct Outbox<'a> {
    to: u32,
    words: &'a mut [u64],
    len: usize,
}

impl<'a> Outbox<'a> {
    pub fn new(to: u32, words: &'a mut [u64]) -> Self {
        Self { to, words, len: START }
    }

    #[inline(always)]
    pub fn put_fields(&mut self, link: &mut Link<'_>, fields: &Fields) -> Result<()> {
        if self.len + FIELDS > self.words.len() {
            self.deliver(link)?;
        }
        self.words[self.len..][..FIELDS].copy_from_slice(fields);
        self.len += FIELDS;
        Ok(())
    }

    /// Only the last piece of a payload may end within a word.
    #[inline(always)]
    pub fn put_payload(&mut self, link: &mut Link<'_>, mut bytes: &[u8]) -> Result<()> {
        loop {
            let room: &mut [u8] = cast_slice_mut(&mut self.words[self.len..]);
            let (piece, rest) = bytes.split_at(bytes.len().min(room.len()));
            room[..piece.len()].copy_from_slice(piece);
            self.len += piece.len().div_ceil(8);
            if rest.is_empty() {
                return Ok(());
            }
            self.deliver(link)?;
            bytes = rest;
        }
    }

    pub fn close(mut self, link: &mut Link<'_>) -> Result<()> {
        self.put_fields(link, &END)?;
        self.deliver(link)
    }

    #[cold]
    fn deliver(&mut self, link: &mut Link<'_>) -> Result<()> {
        let len = core::mem::replace(&mut self.len, START);
        self.words[0] = len as u64;
        link.deliver(self.to, &self.words[..len])
    }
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

    /// The fields of the next item, without moving past them.
    #[inline]
    pub fn peek_fields(&mut self, link: &mut Link<'_>) -> Result<&Fields> {
        self.unread(link)?.first_chunk().ok_or_else(out_of_step)
    }

    #[inline]
    pub fn take_fields(&mut self, link: &mut Link<'_>) -> Result<Fields> {
        let fields = *self.peek_fields(link)?;
        self.next += FIELDS;
        Ok(fields)
    }

    /// The next piece of a payload of which `missing` bytes are left.
    #[inline]
    pub fn take_payload(&mut self, link: &mut Link<'_>, missing: usize) -> Result<&[u8]> {
        let len = missing.min(size_of_val(self.unread(link)?));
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
    fn unread(&mut self, link: &mut Link<'_>) -> Result<&[u64]> {
        if self.next == self.len {
            self.fetch(link)?;
        }
        Ok(&self.words[self.next..self.len])
    }

    #[cold]
    fn fetch(&mut self, link: &mut Link<'_>) -> Result<()> {
        link.fetch(self.from, self.words)?;
        let len = self.words[0];
        if len <= START as u64 || len > self.words.len() as u64 {
            return Err(out_of_step());
        }
        self.next = START;
        self.len = len as usize;
        Ok(())
    }
}
