//! A table as a file in one of the formats.

use super::block::Block;
use super::facts::Fact;
use super::points::Points;
use super::pvd::Name;
use super::replacement::Replacement;
use super::series::{self, Extension};
use super::table::Table;
use super::vtp::Vtp;
use super::{csv, npy};
use crate::base::error::{Result, error};
use crate::sample::Moment;
use std::path::Path;

/// The kinds of file that hold a sample.
#[derive(Clone, Copy)]
pub enum Format<'a> {
    Csv,
    Npy(npy::Header),
    /// With a name, it is a frame of that series.
    Vtp(Points<'a>, Option<Name<'a>>),
}

impl<'a> Format<'a> {
    /// The format that the path's ending names, if it can hold the table.
    pub fn choose(path: &'a Path, table: &Table<'a>, position: Option<&str>) -> Result<Self> {
        let named = position.map(|position| Points::named(table, position)).transpose()?;
        let name = path.as_os_str().as_encoded_bytes();
        let ends_in = |ending: &[u8; 4]| name.last_chunk::<4>().is_some_and(|end| end.eq_ignore_ascii_case(ending));
        let points = || named.map_or_else(|| Points::guess(table), Ok);
        if ends_in(b".csv") {
            csv::check_names(table).map(|()| Self::Csv)
        } else if ends_in(b".npy") {
            npy::Header::new(table).map(Self::Npy)
        } else if ends_in(b".vtp") {
            Ok(Self::Vtp(points()?, None))
        } else if ends_in(b".pvd") {
            Ok(Self::Vtp(points()?, Some(series::name_of(path)?)))
        } else {
            Err(error!(
                Argument,
                "the path must end in .csv, .npy or .vtp, or in .pvd for a series, but is {}",
                path.display()
            ))
        }
    }
}

/// A file that takes the rows of a table, block by block.
pub struct TableFile<'a> {
    writer: Writer<'a>,
    table: Table<'a>,
    out: Replacement<'a>,
    series: Option<Extension<'a>>,
}

enum Writer<'a> {
    Csv,
    Npy,
    Vtp(Vtp<'a>),
}

impl<'a> TableFile<'a> {
    pub fn create(
        path: &'a Path,
        format: Format<'a>,
        table: Table<'a>,
        facts: &[Fact],
        moment: Option<Moment>,
    ) -> Result<Self> {
        let (series, path) = match format {
            Format::Vtp(_, Some(name)) => {
                let (series, frame) = Extension::prepare(path, name, moment)?;
                (Some(series), frame.into())
            }
            _ => (None, path.into()),
        };
        let mut out = Replacement::create(path)?;
        let (written, writer) = match format {
            Format::Csv => (csv::write_head(&mut out, &table), Writer::Csv),
            Format::Npy(header) => (header.write(&mut out, &table), Writer::Npy),
            Format::Vtp(points, _) => {
                let mut vtp = Vtp::new(&table, points)?;
                (vtp.write_frame(&mut out, &table, facts), Writer::Vtp(vtp))
            }
        };
        out.explain(written)?;
        Ok(Self { writer, table, out, series })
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
        let file = self.out.stage()?;
        match self.series {
            Some(series) => series.commit(file),
            None => file.commit(),
        }
    }
}
