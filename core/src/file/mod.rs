//! Files, as rank 0 sees them. Nothing here communicates.

mod container;
mod csv;
mod failure;
mod npy;
mod replacement;
mod table;
mod vtp;

pub use container::{PartsIn, PartsOut};
pub use table::{Block, Field, FieldType, Slab, Table};

use crate::error::{Result, ensure, error};
use crate::memory::OutOfMemory;
use alloc::vec::Vec;
use replacement::Replacement;
use std::path::Path;

/// An empty vector with room for `len` values. Unlike `Vec::with_capacity`, it does not abort.
pub fn room_for<T>(len: usize) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    vec.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
    Ok(vec)
}

/// The kinds of file that hold a sample.
#[derive(Clone, Copy)]
pub enum Format {
    Csv,
    Npy,
    Vtp,
}

impl Format {
    /// The format that the path's ending names, if it can hold the table.
    pub fn choose(path: &Path, table: &Table<'_>) -> Result<Self> {
        let name = path.as_os_str().as_encoded_bytes();
        let ends_in = |ending: &[u8; 4]| name.last_chunk::<4>().is_some_and(|end| end.eq_ignore_ascii_case(ending));
        if ends_in(b".csv") {
            csv::check_names(table).map(|()| Self::Csv)
        } else if ends_in(b".npy") {
            Ok(Self::Npy)
        } else if ends_in(b".vtp") {
            ensure!(vtp::points(table).is_some(), Argument, "a .vtp file needs a field of three reals for its points");
            Ok(Self::Vtp)
        } else {
            Err(error!(Argument, "the path must end in .csv, .npy or .vtp, but is {}", path.display()))
        }
    }
}

/// A file that takes the rows of a table, block by block.
pub struct TableFile<'a> {
    format: Format,
    table: Table<'a>,
    out: Replacement<'a>,
}

impl<'a> TableFile<'a> {
    pub fn create(path: &'a Path, format: Format, table: Table<'a>) -> Result<Self> {
        let mut out = Replacement::create(path)?;
        let written = match format {
            Format::Csv => csv::write_head(&mut out, &table),
            Format::Npy => npy::write_head(&mut out, &table),
            Format::Vtp => vtp::write_frame(&mut out, &table),
        };
        out.explain(written)?;
        Ok(Self { format, table, out })
    }

    pub fn append(&mut self, block: &Block<'_>) -> Result<()> {
        let written = match self.format {
            Format::Csv => csv::write_rows(&mut self.out, &self.table, block),
            Format::Npy => npy::write_rows(&mut self.out, &self.table, block),
            Format::Vtp => vtp::write_rows(&mut self.out, &self.table, block),
        };
        self.out.explain(written)
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.out.commit()
    }
}

/// The bytes that `write` would write.
fn measure(write: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> std::io::Result<u64> {
    struct Counter(u64);

    impl std::io::Write for Counter {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0 += bytes.len() as u64;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    let mut counter = Counter(0);
    write(&mut counter)?;
    Ok(counter.0)
}
