//! Copies an array from one rank to all others, in bounded memory.
//!
//! The ranks form a binary tree, and pieces follow each other down it. So no rank sends the array more than twice, and
//! a long one takes about the same time on any number of ranks.

use super::peers::Peers;
use crate::base::error::Result;
use core::ops::Range;

impl Peers<'_> {
    /// Collective, and needs `send_receive`: passes on `len` elements of `N` words each.
    ///
    /// `visit` gets the indices of each piece and its elements: on `root` to write them, and elsewhere to read them.
    pub fn broadcast<const N: usize>(
        &mut self,
        root: u32,
        len: usize,
        mut visit: impl FnMut(Range<usize>, &mut [[u64; N]]),
    ) -> Result<()> {
        // Nodes are numbered from the root, as in a heap.
        let ranks = u64::from(self.ranks);
        let node = (u64::from(self.rank) + ranks - u64::from(root)) % ranks;
        let rank_of = |node: u64| ((node + u64::from(root)) % ranks) as u32;
        let parent = node.checked_sub(1).map(|before| rank_of(before / 2));
        let children = 2 * node + 1..ranks.min(2 * node + 3);

        let longest = len.clamp(1, self.max_words() / N);
        let (mut link, room) = self.link(longest * N);
        for start in (0..len).step_by(longest) {
            let indices = start..len.min(start + longest);
            let piece = &mut room[..indices.len() * N];
            match parent {
                Some(parent) => link.fetch(parent, piece)?,
                None => visit(indices.clone(), piece.as_chunks_mut().0),
            }
            children.clone().try_for_each(|child| link.deliver(rank_of(child), piece))?;
            if parent.is_some() {
                visit(indices, piece.as_chunks_mut().0);
            }
        }
        Ok(())
    }
}
