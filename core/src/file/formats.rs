//! A table as a file in one of the formats.

use super::block::Block;
use super::replacement::Replacement;
use super::table::Table;
use super::{csv, npy, vtp};
use crate::base::error::{Result, ensure, error};
use std::path::Path;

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

    pub fn append(&mut self, block: &Block) -> Result<()> {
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
