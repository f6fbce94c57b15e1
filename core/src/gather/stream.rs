//! What a gather needs to know, and where its items go.

use crate::kernel::KernelRunner;
use crate::law::inclusion::Item;
use crate::law::rate::Rate;

/// Takes the items of a sample in draw order. It cannot end the stream, since other ranks would be left waiting.
pub trait Sink {
    fn item(&mut self, item: Item);

    /// The next bytes of the last item's payload. It comes in one or more pieces, none of them empty.
    fn payload(&mut self, bytes: &[u8]);
}

/// What all ranks know of a stream.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The items of all ranks together.
    pub items: u64,
    /// 0 leaves the payloads out.
    pub payload_size: usize,
    /// That of the threshold, from which inclusions follow.
    pub rate: Rate,
    /// This rank's own, which has no effect on the stream.
    pub runner: KernelRunner,
}
