//! Streams the sample to rank 0 as the rows of a table.

use super::Sampler;
use super::checkpoint_file::OnRoot;
use crate::comm::Collectives;
use crate::error::Result;
use crate::file::{Block, Field, Format, Slab, Table, TableFile, room_for};
use std::path::Path;

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: writes the sample in draw order, with the columns `id`, `weight`, `inclusion` and the fields. Rank 0
    /// writes it, to its `path` and with its `fields`. After an error any old file is still there.
    ///
    /// The ending picks the format, in any letter case: `.csv`, `.npy` for a structured array, or `.vtp` for points,
    /// which lie at the first field of three reals.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Field, FieldType, Sampler};
    ///
    /// let mut sampler = Sampler::new(Config::new(5, 1).payload_size(2))?;
    /// sampler.process_batch(&Batch::weighted(&[0.0, 2.5]).payloads(&[1, 2, 3, 4]))?;
    /// let path = std::env::temp_dir().join(format!("sample-{}.csv", std::process::id()));
    /// sampler.write_file(&path, &[Field::new("cell", 0, FieldType::U8, 2)])?;
    /// assert_eq!(std::fs::read_to_string(&path).unwrap(), "id,weight,inclusion,cell_0,cell_1\n1,2.5,1.0,3,4\n");
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn write_file(&mut self, path: impl AsRef<Path>, fields: &[Field<'_>]) -> Result<()> {
        let path = path.as_ref();
        let table = Table::new(fields, self.payload_size(), self.size());
        let plan = table.and_then(|table| Ok((table, Format::choose(path, &table)?)));
        self.collective(|state, link| state.open_reading(link, plan.map(drop), []))?;
        let (table, format) = plan?;

        let mut file = OnRoot::open(self.rank(), || TableFile::create(path, format, table));
        self.stream_blocks(&table, &mut file, TableFile::append)?;
        self.agree(file.finish(TableFile::finish))
    }

    /// Collective: shows `take` on rank 0 all columns of one block of rows after another, and of an empty one if the
    /// sample is empty. For `tarn_hdf5.h`. Not stable.
    #[doc(hidden)]
    pub fn write_slabs(&mut self, fields: &[Field<'_>], take: &mut dyn FnMut(Slab<'_>) -> Result<()>) -> Result<()> {
        let table = Table::new(fields, self.payload_size(), self.size());
        self.collective(|state, link| state.open_reading(link, table.map(drop), []))?;
        let table = table?;

        let words = (self.payload_size() * self.size() as usize).max(8 * self.size() as usize).div_ceil(8);
        let mut scratch = OnRoot::open(self.rank(), || {
            let mut scratch = room_for(words)?;
            scratch.resize(words, 0u64);
            Ok(scratch)
        });
        self.stream_blocks(&table, &mut scratch, |scratch, block| {
            block.slabs(&table, bytemuck::cast_slice_mut(scratch), take)
        })
    }

    fn stream_blocks<F>(
        &mut self,
        _table: &Table<'_>,
        out: &mut OnRoot<F>,
        mut append: impl FnMut(&mut F, &Block<'_>) -> Result<()>,
    ) -> Result<()> {
        self.agree(out.status())?;
        let sample = self.gather(super::Root::Rank(0))?;
        out.with(|out| append(out, &Block { first: 0, items: &sample.items, payloads: &sample.payloads }));
        self.agree(out.status())
    }
}
