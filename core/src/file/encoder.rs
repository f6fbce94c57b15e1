//! Base64 that is written piece by piece into a gap of a file. Every three bytes become four characters.

use super::replacement::Replacement;
use base64::{Engine, engine::general_purpose::STANDARD};
use std::io::{self, Write};

/// The bytes that are encoded at once: a multiple of three, and little for a stack.
const BATCH: usize = 768;

/// The part of a file that still waits for its text.
pub struct Gap {
    offset: u64,
    /// The bytes that have yet to become text, with those in `rest`.
    missing: u64,
    /// The last bytes of the piece before, which did not make a group of three.
    rest: [u8; 2],
    rest_len: usize,
}

impl Gap {
    /// At `offset`, for the text of so many bytes.
    pub fn new(offset: u64, bytes: u64) -> Self {
        Self { offset, missing: bytes, rest: [0; 2], rest_len: 0 }
    }

    pub fn end(&self) -> u64 {
        self.offset + self.missing.div_ceil(3) * 4
    }

    /// Writes the next piece, which is all that `push` gives to the encoder.
    pub fn fill(
        &mut self,
        out: &mut Replacement<'_>,
        push: impl FnOnce(&mut Encoder<'_, '_>) -> io::Result<()>,
    ) -> io::Result<()> {
        out.move_to(self.offset)?;
        let mut encoder = Encoder { out, bytes: [0; BATCH], len: self.rest_len, gap: self };
        encoder.bytes[..2].copy_from_slice(&encoder.gap.rest);
        push(&mut encoder)?;

        // Only the end of the text may be padded.
        let Encoder { len, .. } = encoder;
        let whole = if len as u64 == encoder.gap.missing { len } else { len - len % 3 };
        encoder.encode(whole)?;
        encoder.gap.rest[..len - whole].copy_from_slice(&encoder.bytes[whole..len]);
        self.rest_len = len - whole;
        Ok(())
    }
}

pub struct Encoder<'a, 'p> {
    out: &'a mut Replacement<'p>,
    gap: &'a mut Gap,
    bytes: [u8; BATCH],
    len: usize,
}

impl Encoder<'_, '_> {
    #[inline]
    pub fn push(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while let Some(fitting) = bytes.split_off(..BATCH - self.len) {
            self.bytes[self.len..].copy_from_slice(fitting);
            self.encode(BATCH)?;
            self.len = 0;
        }
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
        Ok(())
    }

    fn encode(&mut self, len: usize) -> io::Result<()> {
        let mut text = [0; BATCH / 3 * 4];
        let written = STANDARD.encode_slice(&self.bytes[..len], &mut text).map_err(|_| io::ErrorKind::WriteZero)?;
        self.gap.offset += written as u64;
        self.gap.missing -= len as u64;
        self.out.write_all(&text[..written])
    }
}
