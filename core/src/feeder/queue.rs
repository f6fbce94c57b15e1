//! Candidates from offers, which wait to enter the reservoir together.
//!
//! Early in a stream every few offers bring a candidate. Taken one by one, each would pay for closing and opening the
//! head and for a change of the floating-point mode, and the work on one could not overlap with that on the next. So a
//! candidate is only noted, with integer operations, and the head gets the next allowance from a list that was made
//! when it was opened.

use super::head::{NO_HASH, OfferHead};
use super::unit::Unit;
use crate::base::float::MANTISSA_BITS;
use crate::law::key::Key;
use crate::reservoir::Aligned;
use crate::scan::Outlook;
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

/// The most candidates that wait: as many as jumps are drawn at once.
pub const QUEUE: usize = 32;

/// The bytes for their payloads. Where those are longer than 32 bytes, fewer wait.
const PAYLOAD_BYTES: usize = 1024;

/// At most this part of the sample's size waits, since the threshold stands still meanwhile.
const PART_OF_SAMPLE: u64 = 8;

#[derive(Clone, Copy, Default)]
pub struct Waiting {
    pub weight: f64,
    pub id: u64,
    /// The units that have passed between the candidate before and this one.
    pub passed: u64,
}

pub struct Queue {
    len: usize,
    /// The candidates that may wait until the head is next opened, and ever.
    room: usize,
    capacity: usize,
    /// That of the unit.
    threshold: Key,
    payload_size: usize,
    /// The head's `left` after so many candidates.
    allowances: [u64; QUEUE + 1],
    waiting: [Waiting; QUEUE],
    /// All zero behind those of the waiting candidates.
    payloads: [Aligned; PAYLOAD_BYTES / size_of::<Aligned>()],
}

impl Queue {
    pub fn new(keep: u64, payload_size: usize) -> Self {
        let fit = PAYLOAD_BYTES.checked_div(stride(payload_size)).unwrap_or(QUEUE);
        Self {
            len: 0,
            room: 0,
            capacity: (keep / PART_OF_SAMPLE).min(fit.min(QUEUE) as u64) as usize,
            threshold: Key::INFINITE,
            payload_size,
            allowances: [0; _],
            waiting: [Waiting::default(); _],
            payloads: [Aligned::zeroed(); _],
        }
    }

    /// Lists the allowances of the empty queue, and returns the first.
    pub fn open(&mut self, outlook: Outlook<'_>, unit: &Unit) -> u64 {
        self.threshold = unit.threshold;
        match outlook {
            Outlook::Jump { ahead, later } if unit.threshold != Key::INFINITE => {
                let per_length = 1.0 / unit.length;
                let allowance = |jump: f64| unit.most.min((jump * per_length) as i64 as u64);
                self.allowances[0] = allowance(ahead);
                self.room = 0;
                // An allowance that is cut short does not end in a candidate.
                while self.room < self.capacity.min(later.len()) && self.allowances[self.room] < unit.most {
                    self.allowances[self.room + 1] = allowance(later[self.room]);
                    self.room += 1;
                }
            }
            _ => {
                self.allowances[..=self.capacity].fill(unit.most);
                self.room = self.capacity;
            }
        }
        self.allowances[0]
    }

    /// Takes an offer that has not passed the head, and tells whether it is a candidate. With `None` nothing has
    /// changed, and the offer must go the plain way. It uses no floating-point arithmetic, and cannot panic.
    #[inline(always)]
    pub fn push(&mut self, head: &mut OfferHead, weight: f64, id: u64) -> Option<bool> {
        if self.len >= self.room || head.bound == 0 {
            return None;
        }
        let bits = head.bits(weight);
        match head.units(bits) {
            _ if self.threshold == Key::INFINITE && (1..f64::INFINITY.to_bits()).contains(&bits) => {}
            Some(units) if head.hash_shift == NO_HASH && units > head.left => {}
            Some(units) if head.hash_shift != NO_HASH && (1..=head.left).contains(&units) => {
                if head.leading_bits(id) > self.narrow(units >> head.hash_shift) {
                    head.pass(units);
                    return Some(false);
                }
            }
            _ => return None,
        }
        self.waiting[self.len] = Waiting { weight: f64::from_bits(bits), id, passed: self.passed(head) };
        self.len += 1;
        head.left = self.allowances[self.len];
        Some(true)
    }

    /// The zeroed place for the payload of the last candidate.
    #[inline(always)]
    pub fn last_place(&mut self) -> &mut [u8] {
        &mut cast_slice_mut(&mut self.payloads)[(self.len - 1) * stride(self.payload_size)..][..self.payload_size]
    }

    /// The head tests hashes with the power of two above τ. This scales its `limit` back to τ, rounding up.
    #[inline(always)]
    fn narrow(&self, limit: u64) -> u64 {
        let mantissa = self.threshold.to_bits() % (1 << MANTISSA_BITS) + (1 << MANTISSA_BITS);
        ((u128::from(limit + 1) * u128::from(mantissa)) >> (MANTISSA_BITS + 1)) as u64 + 1
    }

    /// The units that have passed the head since the last candidate.
    #[inline(always)]
    pub fn passed(&self, head: &OfferHead) -> u64 {
        // Only threads that share a feeder can leave more than there was.
        self.allowances[self.len].saturating_sub(head.left)
    }

    pub fn waiting(&self) -> &[Waiting] {
        &self.waiting[..self.len]
    }

    pub fn payload(&self, place: usize) -> &[u8] {
        &cast_slice(&self.payloads)[place * stride(self.payload_size)..][..self.payload_size]
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.len > 0 {
            cast_slice_mut::<_, u8>(&mut self.payloads)[..self.len * stride(self.payload_size)].fill(0);
            self.len = 0;
        }
    }
}

/// From one payload to the next.
#[inline(always)]
fn stride(payload_size: usize) -> usize {
    payload_size.next_multiple_of(size_of::<Aligned>())
}
