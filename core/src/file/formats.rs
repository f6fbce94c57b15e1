//! A table as a file in one of the formats.

use super::block::Block;
use super::facts::Fact;
use super::points::Points;
use super::replacement::Replacement;
use super::table::Table;
use super::vtp::Vtp;
use super::{csv, npy};
use crate::base::error::{Result, error};
use std::path::Path;

/// The kinds of file that hold a sample.
#[derive(Clone, Copy)]
pub enum Format<'a> {
    Csv,
    Npy(npy::Header),
    Vtp(Points<'a>),
}

impl<'a> Format<'a> {
    /// The format that the path's ending names, if it can hold the table.
    pub fn choose(path: &Path, table: &Table<'a>, position: Option<&str>) -> Result<Self> {
        let named = position.map(|position| Points::named(table, position)).transpose()?;
        let name = path.as_os_str().as_encoded_bytes();
        let ends_in = |ending: &[u8; 4]| name.last_chunk::<4>().is_some_and(|end| end.eq_ignore_ascii_case(ending));
        if ends_in(b".csv") {
            csv::check_names(table).map(|()| Self::Csv)
        } else if ends_in(b".npy") {
            npy::Header::new(table).map(Self::Npy)
        } else if ends_in(b".vtp") {
            named.map_or_else(|| Points::guess(table), Ok).map(Self::Vtp)
        } else {
            Err(error!(Argument, "the path must end in .csv, .npy or .vtp, but is {}", path.display()))
        }
    }
}

/// A file that takes the rows of a table, block by block.
pub struct TableFile<'a> {
    writer: Writer<'a>,
    table: Table<'a>,
    out: Replacement<'a>,
}

enum Writer<'a> {
    Csv,
    Npy,
    Vtp(Vtp<'a>),
}

impl<'a> TableFile<'a> {
    pub fn create(path: &'a Path, format: Format<'a>, table: Table<'a>, facts: &[Fact]) -> Result<Self> {
        let mut out = Replacement::create(path)?;
        let (written, writer) = match format {
            Format::Csv => (csv::write_head(&mut out, &table), Writer::Csv),
            Format::Npy(header) => (header.write(&mut out, &table), Writer::Npy),
            Format::Vtp(points) => {
                let mut vtp = Vtp::new(&table, points)?;
                (vtp.write_frame(&mut out, &table, facts), Writer::Vtp(vtp))
            }
        };
        out.explain(written)?;
        Ok(Self { writer, table, out })
    }

    pub fn append(&mut self, block: &Block) -> Result<()> {
        let written = match &mut self.writer {
            Writer::Csv => csv::write_rows(&mut self.out, &self.table, block),
            Writer::Npy => npy::write_rows(&mut self.out, &self.table, block),
            Writer::Vtp(vtp) => vtp.write_rows(&mut self.out, &self.table, block),
        };
        self.out.explain(written)
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.out.commit()
    }
}
