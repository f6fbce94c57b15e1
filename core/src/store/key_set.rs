//! What selection needs of a rank's keys. It sees their bits, since it orders IDs and ranks in the same way.

/// One rank's keys in ascending order, with repeats. Methods take `&mut self` so that a set can sort on demand.
pub trait KeySet {
    fn len(&self) -> usize;

    fn count_below(&mut self, key: u64) -> usize;

    fn key_at(&mut self, position: usize) -> u64;

    fn count_through(&mut self, key: u64) -> usize {
        match key.checked_add(1) {
            Some(next) => self.count_below(next),
            None => self.len(),
        }
    }

    /// Fills `out` with the keys at the positions `end - 1`, `end - 2` and so on.
    fn copy_descending(&mut self, end: usize, out: &mut [u64]) {
        out.iter_mut().zip((0..end).rev()).for_each(|(out, position)| *out = self.key_at(position));
    }
}

/// Keys of which equal ones are in the order of their IDs.
pub trait TiedKeys: KeySet {
    fn id_at(&mut self, position: usize) -> u64;
}

/// Sorted keys.
pub struct Sorted<'a>(pub &'a [u64]);

impl KeySet for Sorted<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn count_below(&mut self, key: u64) -> usize {
        self.0.partition_point(|&held| held < key)
    }

    fn key_at(&mut self, position: usize) -> u64 {
        self.0[position]
    }
}
