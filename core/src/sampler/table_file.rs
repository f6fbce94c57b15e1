//! Streams the sample to rank 0 as the rows of a table.

use super::handle::Sampler;
use super::state::State;
use crate::base::error::Result;
use crate::comm::{Collectives, Peers};
use crate::config::Keys;
use crate::file::{Block, Facts, Field, Format, OnRoot, Slab, Table, TableFile, facts_of};
use crate::gather::{Sink, stream_to};
use crate::law::inclusion::Item;
use std::path::Path;

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: writes the sample in draw order, with the columns `id`, `weight`, `inclusion` and the fields. Rank 0
    /// writes it, to its `path` and with its `fields`. After an error any old file is still there.
    ///
    /// The ending picks the format, in any letter case: `.csv`, `.npy` for a structured array, or `.vtp` for points.
    /// Those lie at the first field of three reals. But if no such field has a position's name, as `pos` is one, then
    /// two reals with such a name come first, and so do the reals `x`, `y` and perhaps `z`.
    ///
    /// `NAME.pvd` is a time series. The sample goes to `NAME_STEP.vtp` beside it, with the step of the last
    /// [`set_time`](Self::set_time) in six digits or more. The index then lists that frame with its time, after those
    /// of earlier steps, and drops those of later steps.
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
        self.write_table(path.as_ref(), fields, None)
    }

    /// Collective: as [`write_file`](Self::write_file), where `position` names the field or the fields of the points,
    /// as in `"pos"`, `"x,y"` or `"x,y,z"`. They have two or three numbers in all; with two, z is 0.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Field, FieldType, Sampler};
    ///
    /// let mut sampler = Sampler::new(Config::new(5, 1).payload_size(2))?;
    /// sampler.process_batch(&Batch::weighted(&[2.5]).payloads(&[3, 4]))?;
    /// let fields = [Field::new("row", 0, FieldType::U8, 1), Field::new("column", 1, FieldType::U8, 1)];
    /// let path = std::env::temp_dir().join(format!("sample-{}.vtp", std::process::id()));
    /// sampler.write_points(&path, &fields, "column,row")?;
    /// assert!(sampler.write_points(&path, &fields, "row").is_err());
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn write_points(&mut self, path: impl AsRef<Path>, fields: &[Field<'_>], position: &str) -> Result<()> {
        self.write_table(path.as_ref(), fields, Some(position))
    }

    fn write_table(&mut self, path: &Path, fields: &[Field<'_>], position: Option<&str>) -> Result<()> {
        let table = Table::new(fields, self.payload_size(), self.size());
        let plan = table.and_then(|table| Ok((table, Format::choose(path, &table, position)?)));
        self.collective(|state, peers| state.open_reading(peers, plan.map(drop), []))?;
        let (table, format) = plan?;

        // Counting repeats takes a pass over the sample, which only a format with facts is worth.
        let has_facts = self.rank() == 0 && matches!(format, Format::Vtp(..));
        let facts = if self.sum_over_ranks(Ok(()), has_facts.into())? > 0 { &self.facts()?[..] } else { &[] };
        self.collective(|state, peers| {
            let create = |_: &Block| TableFile::create(path, format, table, facts, state.sample.origin.moment);
            let file = write_blocks(state, peers, &table, create, TableFile::append)?;
            peers.agree(file.finish(|(_, file)| file.finish()))
        })
    }

    /// Collective: what a file says of the sample. For `tarn_hdf5.h`. Not stable.
    #[doc(hidden)]
    pub fn facts(&mut self) -> Result<Facts> {
        let summary = self.summary()?;
        let repeats = (summary.keys == Keys::ById).then(|| self.count_repeats()).transpose()?;
        Ok(facts_of(&summary, repeats))
    }

    /// Collective: the sum of the ranks' values, unless one has an error. For `tarn_hdf5.h`. Not stable.
    #[doc(hidden)]
    pub fn sum_over_ranks(&mut self, result: Result<()>, value: u64) -> Result<u64> {
        self.collective(|_, peers| peers.sum(result, [value])).map(|[sum]| sum)
    }

    /// Collective: whether the sample can be written with these fields now. For `tarn_hdf5.h`. Not stable.
    #[doc(hidden)]
    pub fn check_fields(&mut self, fields: &[Field<'_>]) -> Result<()> {
        let table = Table::new(fields, self.payload_size(), self.size());
        self.collective(|state, peers| state.open_reading(peers, table.map(drop), []))
    }

    /// Collective: shows `take` on rank 0 all columns of one block of rows after another, and of an empty one if the
    /// sample is empty. The fields must have passed `check_fields`. For `tarn_hdf5.h`. Not stable.
    #[doc(hidden)]
    pub fn write_slabs(&mut self, fields: &[Field<'_>], take: &mut dyn FnMut(Slab<'_>) -> Result<()>) -> Result<()> {
        let table = Table::new(fields, self.payload_size(), self.size())?;
        self.collective(|state, peers| {
            write_blocks(state, peers, &table, Block::room_for_a_column, |room, block| {
                block.slabs(&table, room, take)
            })?;
            Ok(())
        })
    }
}

/// Collective: on rank 0, opens an output and appends the whole sample to it, block by block. There is at least
/// one block. If this succeeds, it has on all ranks.
#[inline(never)] // or its frame would also lie under the counting of repeats, and exceed the limit on the stack
fn write_blocks<Out>(
    state: &State<'_>,
    peers: &mut Peers<'_>,
    table: &Table<'_>,
    open: impl FnOnce(&Block) -> Result<Out>,
    append: impl FnMut(&mut Out, &Block) -> Result<()>,
) -> Result<OnRoot<(Block, Out)>> {
    let wants_payloads = peers.rank == 0 && !table.fields.is_empty();
    let out = OnRoot::open(peers.rank, || {
        let block = Block::new(table, if wants_payloads { state.config.payload_size } else { 0 })?;
        let out = open(&block)?;
        Ok((block, out))
    });
    let with_payloads = peers.sum(out.status(), [wants_payloads.into()])? != [0];

    let mut writer = BlockWriter { out, append };
    stream_to(peers, 0, state.shape(with_payloads), state.sample.reservoir(), &mut writer)?;
    writer.flush();
    peers.agree(writer.out.status())?;
    Ok(writer.out)
}

/// Collects a stream in a block, which it appends to the output whenever a row finds it full.
struct BlockWriter<Out, Append> {
    out: OnRoot<(Block, Out)>,
    append: Append,
}

impl<Out, Append: FnMut(&mut Out, &Block) -> Result<()>> BlockWriter<Out, Append> {
    fn flush(&mut self) {
        self.out.with(|(block, out)| (self.append)(out, block).map(|()| block.advance()));
    }

    #[inline]
    fn block(&mut self) -> Option<&mut Block> {
        self.out.get().map(|(block, _)| block)
    }
}

impl<Out, Append: FnMut(&mut Out, &Block) -> Result<()>> Sink for BlockWriter<Out, Append> {
    #[inline]
    fn item(&mut self, item: Item) {
        if self.block().is_some_and(|block| block.is_full()) {
            self.flush();
        }
        if let Some(block) = self.block() {
            block.push(item);
        }
    }

    #[inline]
    fn payload(&mut self, bytes: &[u8]) {
        if let Some(block) = self.block() {
            block.extend_payload(bytes);
        }
    }
}
