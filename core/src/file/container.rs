//! All parts of a checkpoint in one file, version 1. Every field has 8 bytes and is little-endian.
//!
//! ```text
//!  0 "TARNFILE"   8 version   16 parts   24 length of the file   32 CRC-64/XZ of the bytes before it
//! 40 for each part in order: its length, then the part
//! ```
//!
//! A part has a version and a checksum of its own. Every later release must read this version.

use super::failure::{failure, not_a_file};
use super::replacement::Replacement;
use crate::base::error::{Result, ensure};
use crate::checkpoint::{self, Checksum};
use crate::config::Config;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

const MAGIC: [u8; 8] = *b"TARNFILE";
const VERSION: u64 = 1;
const HEADER_BYTES: u64 = 40;
const LENGTH_BYTES: u64 = 8;

/// A checkpoint file that is being written.
pub struct PartsOut<'a>(Replacement<'a>);

impl<'a> PartsOut<'a> {
    /// For `parts` parts that have `part_bytes` together.
    pub fn create(path: &'a Path, parts: u64, part_bytes: u64) -> Result<Self> {
        let len = HEADER_BYTES + parts * LENGTH_BYTES + part_bytes;
        let fields = [MAGIC, VERSION.to_le_bytes(), parts.to_le_bytes(), len.to_le_bytes()];
        let mut out = Self(Replacement::create(path.into())?);
        out.append(fields.as_flattened())?;
        out.append(&Checksum::of(fields.as_flattened()).to_le_bytes())?;
        Ok(out)
    }

    /// Begins a part, whose bytes must be appended next.
    pub fn begin_part(&mut self, len: u64) -> Result<()> {
        self.append(&len.to_le_bytes())
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.0.write_all(bytes);
        self.0.explain(written)
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.0.stage()?.commit()
    }
}

/// The `k`, `k_max`, `seed`, `sampling`, `keys` and `payload_size` of a checkpoint file. Only a load checks them.
pub fn saved_options(path: &Path) -> Result<[u64; 6]> {
    let head = &mut [0; checkpoint::HEADER_BYTES];
    PartsIn::open(path)?.read_head(head)?;
    Ok(checkpoint::options(head))
}

/// A checkpoint file that is being read: first the lengths of some parts, then their bytes, and so on.
pub struct PartsIn<'a> {
    path: &'a Path,
    file: File,
    len: u64,
    pub parts: u64,
    /// The parts whose length is known, the items in them, and the offset after them.
    measured: (u64, u64, u64),
    /// The offset of the next byte to hand out.
    cursor: u64,
}

impl<'a> PartsIn<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let failed = |reason: io::Error| failure("read", path, reason);
        if !path.metadata().map_err(failed)?.is_file() {
            return Err(not_a_file("read", path));
        }
        let file = File::open(path).map_err(failed)?;
        let len = file.metadata().map_err(failed)?.len();
        let mut input = Self { path, file, len, parts: 0, measured: (0, 0, HEADER_BYTES), cursor: HEADER_BYTES };
        input.parts = input.read_header()?;
        Ok(input)
    }

    /// The number of parts, if the header is sound.
    fn read_header(&mut self) -> Result<u64> {
        let len = self.len;
        let mut fields = [[0; 8]; 5];
        let present = len.min(HEADER_BYTES) as usize;
        self.read_at(0, &mut fields.as_flattened_mut()[..present])?;
        let [_, version, parts, expected, checksum] = fields.map(u64::from_le_bytes);

        ensure!(fields[0] != checkpoint::MAGIC, Checkpoint, "the file is a single part, not a whole checkpoint file");
        let ours = MAGIC.starts_with(&fields[0][..present.min(MAGIC.len())]);
        ensure!(ours, Checkpoint, "the file is not a Tarn checkpoint: it has the wrong magic number");
        ensure!(len >= HEADER_BYTES, Checkpoint, "the file is cut short: it has {len} bytes");
        ensure!(version <= VERSION, Checkpoint, "the file has version {version}, newer than this library's {VERSION}");
        let intact = checksum == Checksum::of(fields[..4].as_flattened());
        ensure!(intact, Checkpoint, "the file is damaged: the checksum of its header is wrong");
        ensure!(version == VERSION, Checkpoint, "the file has the unknown version {version}");
        ensure!(len >= expected, Checkpoint, "the file is cut short: it has {len} bytes of {expected}");
        ensure!(len == expected, Checkpoint, "the file is too long: it has {len} bytes, not {expected}");
        let most = (len - HEADER_BYTES) / (LENGTH_BYTES + checkpoint::size(0, 0));
        ensure!((1..=most).contains(&parts), Checkpoint, "the file cannot have {parts} parts in {len} bytes");
        Ok(parts)
    }

    /// The length of the next part that has not been measured. The parts so far lie inside the file, and are together
    /// no larger than a sampler with these options could have saved. So it is safe to allocate them.
    pub fn measure_part(&mut self, config: &Config) -> Result<u64> {
        let (part, items, offset) = self.measured;
        let head = &mut [0; checkpoint::HEADER_BYTES];
        let (len, header) = self.read_head(head)?;
        checkpoint::check_options(head, config)?;
        let items = items + header.count;
        let end = offset + LENGTH_BYTES + len;
        ensure!(items <= config.k_max, Checkpoint, "the file is damaged: it has more items than a sample can have");
        let last = part + 1 == self.parts;
        ensure!(!last || end == self.len, Checkpoint, "the file is damaged: it goes on after its last part");
        self.measured = (part + 1, items, end);
        Ok(len)
    }

    /// Reads the start of the next part that has not been measured, and gives that part's length and header.
    fn read_head(&mut self, head: &mut [u8; checkpoint::HEADER_BYTES]) -> Result<(u64, checkpoint::Header)> {
        let (part, _, offset) = self.measured;
        let left = self.len - offset;
        let has_head = left >= LENGTH_BYTES + head.len() as u64;
        ensure!(has_head, Checkpoint, "the file is damaged: it ends before part {part}");
        let mut len = [0; LENGTH_BYTES as usize];
        self.read_at(offset, &mut len)?;
        self.read_at(offset + LENGTH_BYTES, head)?;
        let len = u64::from_le_bytes(len);
        let fits = (checkpoint::size(0, 0)..=left - LENGTH_BYTES).contains(&len);
        ensure!(fits, Checkpoint, "the file is damaged: part {part} cannot have {len} bytes");
        Ok((len, checkpoint::Header::read(head, len)?))
    }

    /// Moves on to the bytes of the next part, which must have been measured.
    pub fn begin_part(&mut self) {
        self.cursor += LENGTH_BYTES;
    }

    /// The next bytes of the present part.
    pub fn read(&mut self, out: &mut [u8]) -> Result<()> {
        self.read_at(self.cursor, out)?;
        self.cursor += out.len() as u64;
        Ok(())
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> Result<()> {
        let read = self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(out));
        read.map_err(|reason| failure("read", self.path, reason))
    }
}
