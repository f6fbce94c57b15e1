//! Errors that need no allocator and can travel between ranks.

use core::fmt::{self, Write};

/// The result of a fallible call.
pub type Result<T> = core::result::Result<T, Error>;

/// What went wrong, and with that, what state the sampler is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument was refused, and the call or the batch had no effect.
    Argument,
    /// NaN, infinite or negative weights. A sampler has left them out and taken in all other items. A resampler has
    /// done nothing.
    Weight,
    /// The ranks disagree on a value that they must share. Nothing changed.
    Mismatch,
    /// Memory ran out. If that was in `insert` or `select`, the stream is lost until a reset or a load.
    Memory,
    /// The call is not allowed now, such as reading the sample between `insert` and `select`. Nothing changed.
    State,
    /// Communication failed. The sampler can only be dropped.
    Transport,
    /// A checkpoint was refused. Nothing changed.
    Checkpoint,
    /// A panic was caught. The stream is lost until a reset or a load.
    Internal,
    /// A file could not be read or written. The sampler and any old file are intact.
    File,
}

impl ErrorKind {
    /// Gravest first. Where errors meet, the gravest is the one reported.
    pub(crate) const BY_GRAVITY: [Self; 9] = [
        Self::Transport,
        Self::Internal,
        Self::Memory,
        Self::State,
        Self::File,
        Self::Checkpoint,
        Self::Mismatch,
        Self::Argument,
        Self::Weight,
    ];

    /// The place in [`Self::BY_GRAVITY`].
    pub(crate) fn precedence(self) -> usize {
        Self::BY_GRAVITY.iter().take_while(|&&kind| kind != self).count()
    }

    /// Whether items of the stream may be unaccounted for after `insert` or `select` failed in this way.
    pub(crate) fn loses_stream(self) -> bool {
        matches!(self, Self::Transport | Self::Internal | Self::Memory)
    }
}

/// The weights behind an [`ErrorKind::Weight`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct InvalidWeights {
    /// How many were left out: of the batch for `insert`, on all ranks for `select`.
    pub count: u64,
    /// The index of the first one in its batch, or among its feeder's offers since the last select.
    pub index: u64,
    /// The ID of the first one.
    pub id: u64,
    /// The value of the first one.
    pub value: f64,
}

/// A kind, a cause and the rank where it arose. A collective call returns the same error on every rank.
#[derive(Clone, Copy)]
pub struct Error {
    kind: ErrorKind,
    rank: u32,
    /// UTF-8 padded with zeros, or [`WEIGHT_TAG`] with the index, the bits and the ID of the first invalid weight.
    cause: [u64; Self::WORDS],
    /// The invalid weights, which a graver error must not hide.
    left_out: u64,
}

const NO_RANK: u32 = u32::MAX;

/// Bytes that UTF-8 never has.
const WEIGHT_TAG: u64 = u64::MAX;

/// The room that is left for a text. What does not fit is dropped.
struct Room<'a>(&'a mut [u8]);

impl Write for Room<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let used = self.0.split_off_mut(..text.len().min(self.0.len())).unwrap_or_default();
        used.copy_from_slice(&text.as_bytes()[..used.len()]);
        Ok(())
    }
}

impl Error {
    /// The length of a cause. With one more word, clippy would call every user's `Result` too large.
    pub(crate) const WORDS: usize = 13;

    /// An error with the given cause, of which about the first 100 bytes are kept.
    #[cold]
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        let mut words = [0; Self::WORDS];
        // `Room` accepts everything, and a `Display` that fails has written all that there is to say.
        let _ = write!(Room(bytemuck::cast_slice_mut(&mut words)), "{cause}");
        Self::from_words(kind, &words, 0)
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The rank where the error arose, if it was on one in particular. Of several, the lowest.
    pub fn rank(&self) -> Option<u32> {
        (self.rank != NO_RANK).then_some(self.rank)
    }

    /// The details of an [`ErrorKind::Weight`].
    pub fn invalid_weights(&self) -> Option<InvalidWeights> {
        let [tag, index, bits, id, ..] = self.cause;
        (tag == WEIGHT_TAG).then_some(InvalidWeights { count: self.left_out, index, id, value: f64::from_bits(bits) })
    }

    pub(crate) fn left_out(&self) -> u64 {
        self.left_out
    }

    pub(crate) fn on_rank(self, rank: u32) -> Self {
        Self { rank, ..self }
    }

    /// The error to report for `self` and a `later` one: the graver, with invalid weights counted together.
    pub(crate) fn and(self, later: Self) -> Self {
        let graver = if later.kind.precedence() < self.kind.precedence() { later } else { self };
        Self { left_out: self.left_out.saturating_add(later.left_out), ..graver }
    }

    /// The cause without its count of invalid weights, which is summed over the ranks separately.
    pub(crate) fn to_words(self) -> [u64; Self::WORDS] {
        self.cause
    }

    pub(crate) fn from_words(kind: ErrorKind, words: &[u64], left_out: u64) -> Self {
        let mut cause = [0; Self::WORDS];
        cause[..words.len()].copy_from_slice(words);
        Self { kind, rank: NO_RANK, cause, left_out }
    }
}

impl From<InvalidWeights> for Error {
    fn from(InvalidWeights { count, index, id, value }: InvalidWeights) -> Self {
        Self::from_words(ErrorKind::Weight, &[WEIGHT_TAG, index, value.to_bits(), id], count)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rank) = self.rank() {
            write!(f, "rank {rank}: ")?;
        }
        if let Some(InvalidWeights { index, value, .. }) = self.invalid_weights() {
            write!(f, "the weight at index {index} is {value:?}")?;
        } else {
            let text = bytemuck::cast_slice::<_, u8>(&self.cause).split(|&byte| byte == 0).next().unwrap_or_default();
            f.write_str(text.utf8_chunks().next().map_or("", |chunk| chunk.valid()))?;
        }
        match self.left_out {
            0 => {}
            1 => f.write_str("; 1 invalid weight was left out")?,
            count => write!(f, "; {count} invalid weights were left out")?,
        }
        match self.invalid_weights() {
            Some(InvalidWeights { count: 1, id, .. }) => write!(f, ", with the ID {id}"),
            Some(InvalidWeights { id, .. }) => write!(f, ", the first with the ID {id}"),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.kind)
    }
}

impl core::error::Error for Error {}

/// `error!(Kind, "format", arguments..)`
macro_rules! error {
    ($kind:ident, $($format:tt)+) => {
        $crate::Error::new($crate::ErrorKind::$kind, format_args!($($format)+))
    };
}

/// Returns `error!(..)` unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::base::error::error!($($error)+));
        }
    };
}

pub(crate) use {ensure, error};
