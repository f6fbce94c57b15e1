//! Picks the way of gathering that the transport allows.

use super::merge::merge_to;
use super::rounds::merge_everywhere;
use super::stream::{Shape, Sink};
use crate::base::error::Result;
use crate::comm::Peers;
use crate::law::inclusion::Item;
use crate::reservoir::Reservoir;

/// Collective: shows the sink of `root` the `own` items of all ranks in draw order. The sinks of other ranks see
/// nothing. It allocates nothing, and only the transport can make it fail.
pub fn stream_to(
    peers: &mut Peers<'_>,
    root: u32,
    shape: Shape,
    own: &Reservoir<'_>,
    sink: &mut impl Sink,
) -> Result<()> {
    if peers.can_send_receive() || peers.ranks == 1 {
        merge_to(peers, root, shape, own.records(false), sink)
    } else if peers.rank == root {
        merge_everywhere(peers, shape, &mut own.records(true), sink)
    } else {
        merge_everywhere(peers, shape, &mut own.records(true), &mut Ignored)
    }
}

struct Ignored;

impl Sink for Ignored {
    fn item(&mut self, _: Item) {}

    fn payload(&mut self, _: &[u8]) {}
}
