//! Produces the bytes of a part in pieces of any length, so that no one needs room for all of it.

use super::checksum::Checksum;
use super::format::{CHECKSUM_BYTES, HEADER_BYTES, Header, RECORD_BYTES, record_fields};
use crate::config::Config;
use crate::reservoir::Records;
use crate::sample::{RankSample, Words};

/// The checksum reads this many bytes at a time, while they are still in the nearest cache.
const PIECE_BYTES: usize = 16 << 10;

pub struct Encoder<'a> {
    records: Records<'a>,
    origin: Words<'a>,
    /// The fields of the header, of the present record or of the origin lie at its end. Those from `next` on are still
    /// to come.
    fields: [u8; HEADER_BYTES],
    next: usize,
    /// What is still to come of the present record's payload.
    payload: &'a [u8],
    checksum: Checksum,
    /// The bytes of the part that are still to come.
    left: u64,
}

impl<'a> Encoder<'a> {
    /// For the part of this rank. The sample must be that of all items so far.
    pub fn new(config: &Config, sample: &'a RankSample<'_>, rank: u32, ranks: u32) -> Self {
        let header = Header::new(sample, rank, ranks);
        Self {
            records: sample.reservoir().records(true),
            origin: sample.origin.words(),
            fields: header.to_bytes(config),
            next: 0,
            payload: &[],
            checksum: Checksum::new(),
            left: header.size(config.payload_size),
        }
    }

    /// Writes the next bytes of the part. Panics if it has too few left.
    pub fn fill(&mut self, out: &mut [u8]) {
        let body_left = self.left.saturating_sub(CHECKSUM_BYTES as u64);
        let (body, end) = out.split_at_mut(body_left.min(out.len() as u64) as usize);
        for piece in body.chunks_mut(PIECE_BYTES) {
            self.fill_body(piece);
            self.checksum.add(piece);
        }
        self.left -= body.len() as u64;
        if !end.is_empty() {
            let done = CHECKSUM_BYTES - self.left as usize;
            end.copy_from_slice(&self.checksum.value().to_le_bytes()[done..][..end.len()]);
            self.left -= end.len() as u64;
        }
    }

    fn hold(&mut self, fields: &[u8]) {
        self.next = HEADER_BYTES - fields.len();
        self.fields[self.next..].copy_from_slice(fields);
    }

    fn fill_body(&mut self, mut out: &mut [u8]) {
        loop {
            self.next += pour(&self.fields[self.next..], &mut out);
            self.payload = &self.payload[pour(self.payload, &mut out)..];
            // Whole records go straight to their place. The first that does not fit waits in `fields` and `payload`.
            loop {
                if out.is_empty() {
                    return;
                }
                let Some(record) = self.records.next() else {
                    let word = self.origin.next().expect("the part has as many bytes as its header says");
                    self.hold(&word.to_le_bytes());
                    break;
                };
                let Some(place) = out.split_off_mut(..RECORD_BYTES + record.payload.len()) else {
                    self.hold(&record_fields(&record));
                    self.payload = record.payload;
                    break;
                };
                place[..RECORD_BYTES].copy_from_slice(&record_fields(&record));
                place[RECORD_BYTES..].copy_from_slice(record.payload);
            }
        }
    }
}

/// Copies as many bytes as fit, moves `out` past them, and returns how many they were.
fn pour(bytes: &[u8], out: &mut &mut [u8]) -> usize {
    let place = out.split_off_mut(..bytes.len().min(out.len())).unwrap_or_default();
    place.copy_from_slice(&bytes[..place.len()]);
    place.len()
}
