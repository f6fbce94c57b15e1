//! Work that only rank 0 does, in the middle of a collective call.
//!
//! A transfer cannot be broken off. So after an error of its file, rank 0 goes through the motions until all ranks next
//! agree on a result.

use crate::base::error::Result;

/// A file on rank 0 until its first error, and nothing on other ranks.
pub struct OnRoot<F>(Result<Option<F>>);

impl<F> OnRoot<F> {
    pub fn open(rank: u32, open: impl FnOnce() -> Result<F>) -> Self {
        Self((rank == 0).then(open).transpose())
    }

    /// `None` on other ranks, or after an error.
    #[inline]
    pub fn get(&mut self) -> Option<&mut F> {
        self.0.as_mut().ok()?.as_mut()
    }

    /// Does nothing on other ranks, or after an error.
    pub fn with<T>(&mut self, work: impl FnOnce(&mut F) -> Result<T>) -> Option<T> {
        work(self.get()?).map_err(|error| self.0 = Err(error)).ok()
    }

    pub fn status(&self) -> Result<()> {
        self.0.as_ref().map(drop).map_err(|error| *error)
    }

    pub fn finish(self, finish: impl FnOnce(F) -> Result<()>) -> Result<()> {
        self.0?.map_or(Ok(()), finish)
    }
}
