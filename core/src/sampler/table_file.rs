//! Streams the sample to rank 0 as the rows of a table.

use super::handle::Sampler;
use super::state::State;
use crate::base::error::Result;
use crate::comm::{Collectives, Peers};
use crate::file::{Block, Field, Format, OnRoot, Slab, Table, TableFile};
use crate::gather::{Sink, stream_to};
use crate::law::inclusion::Item;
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
        self.collective(|state, peers| {
            state.open_reading(peers, plan.map(drop), [])?;
            let (table, format) = plan?;
            let file =
                write_blocks(state, peers, &table, |_| TableFile::create(path, format, table), TableFile::append)?;
            peers.agree(file.finish(|(_, file)| file.finish()))
        })
    }

    /// Collective: shows `take` on rank 0 all columns of one block of rows after another, and of an empty one if the
    /// sample is empty. For `tarn_hdf5.h`. Not stable.
    #[doc(hidden)]
    pub fn write_slabs(&mut self, fields: &[Field<'_>], take: &mut dyn FnMut(Slab<'_>) -> Result<()>) -> Result<()> {
        let table = Table::new(fields, self.payload_size(), self.size());
        self.collective(|state, peers| {
            state.open_reading(peers, table.map(drop), [])?;
            let table = table?;
            write_blocks(state, peers, &table, Block::room_for_a_column, |room, block| {
                block.slabs(&table, room, take)
            })?;
            Ok(())
        })
    }
}

/// Collective: on rank 0, opens an output and appends the whole sample to it, block by block. There is at least
/// one block. If this succeeds, it has on all ranks.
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
