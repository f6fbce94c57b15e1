//! The one error state of a rank.

use crate::base::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub enum Health {
    Sound,
    /// An error of this rank that the others have not heard of.
    Unreported(Error),
    /// The error that ended the stream. All ranks know it, unless it is one of the transport.
    Lost(Error),
}

impl Health {
    /// Keeps an error for the next collective call.
    pub fn note(&mut self, error: Error) {
        match self {
            Self::Sound => *self = Self::Unreported(error),
            Self::Unreported(earlier) => *earlier = earlier.and(error),
            Self::Lost(_) => {}
        }
    }

    #[inline]
    pub fn unreported(&self) -> Option<&Error> {
        if let Self::Unreported(error) = self { Some(error) } else { None }
    }

    /// Fails if the stream is lost.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if let Self::Lost(error) = self { Err(*error) } else { Ok(()) }
    }

    /// Fails if the transport has failed.
    #[inline]
    pub fn check_transport(&self) -> Result<()> {
        match self {
            Self::Lost(error) if error.kind() == ErrorKind::Transport => Err(*error),
            _ => Ok(()),
        }
    }
}
