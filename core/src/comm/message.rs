//! The one kind of message that is all-reduced, and how two are merged.
//!
//! A message describes itself, because an MPI user operation is given no context. In 64-bit words:
//!
//! ```text
//! | layout | fault | sums ... | minima ... | list length | list ... | padding to a power of two |
//!   equal    min     added      min          the smallest entries of all ranks, in order
//! ```
//!
//! Every section is merged exactly, so the result does not depend on the order. For reals see [`super::ExactSum`].

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use core::cmp::Ordering;
use core::hint::select_unpredictable;

/// The length of the longest message in 64-bit words, 8 KiB, unless the transport
/// [takes more](super::Collectives::max_message_words).
pub const MAX_MESSAGE_WORDS: usize = 1024;

/// The longest message on any transport: 64 KiB. Two of them are half of the memory that a sampler may take whatever k.
pub const LONG_MESSAGE_WORDS: usize = 8192;

const MIN_MESSAGE_WORDS: usize = 8;

/// The words besides sums, minima and list.
const OVERHEAD: usize = 3;

/// The lengths of a message's sections.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Layout {
    pub sums: usize,
    pub minima: usize,
    /// The most entries of the list.
    pub entries: usize,
    /// Entries have four words, compared in order, and not one.
    pub wide: bool,
    /// Another message comes in place of the padding: see [`super::chain`].
    pub followed: bool,
}

impl Layout {
    /// The words that the sections can have together, on any transport.
    pub const ROOM: usize = MAX_MESSAGE_WORDS - OVERHEAD;
    pub const WIDE: usize = 4;

    pub const fn of(sums: usize, minima: usize) -> Self {
        Self { sums, minima, entries: 0, wide: false, followed: false }
    }

    /// The entries that fill the padding too, within the longest message.
    pub fn entries_that_fit(self) -> usize {
        let words = Self { entries: self.entries.min(MAX_MESSAGE_WORDS), ..self }.words().min(MAX_MESSAGE_WORDS);
        (words - Self { entries: 0, ..self }.used_words()) / self.width()
    }

    pub fn words(self) -> usize {
        padded(self.used_words())
    }

    pub(super) fn used_words(self) -> usize {
        OVERHEAD + self.sums + self.minima + self.entries * self.width()
    }

    fn width(self) -> usize {
        if self.wide { Self::WIDE } else { 1 }
    }

    fn encode(self) -> u64 {
        let flags = 1 | usize::from(self.wide) << 1 | usize::from(self.followed) << 2;
        [self.sums, self.minima, self.entries, flags].iter().fold(0, |word, &field| word << 16 | field as u64)
    }

    fn decode(word: u64) -> Self {
        let field = |index: u32| usize::from((word >> (16 * index)) as u16);
        Self { sums: field(3), minima: field(2), entries: field(1), wide: word & 2 != 0, followed: word & 4 != 0 }
    }
}

/// The length that is sent for `used` words.
pub(super) fn padded(used: usize) -> usize {
    used.next_power_of_two().max(MIN_MESSAGE_WORDS)
}

/// The sections of a message.
pub struct Message<'a> {
    pub fault: &'a mut u64,
    pub sums: &'a mut [u64],
    pub minima: &'a mut [u64],
    /// The entries in use.
    pub len: &'a mut u64,
    pub list: &'a mut [u64],
}

impl<'a> Message<'a> {
    /// A message that changes nothing when merged.
    pub fn neutral(layout: Layout, words: &'a mut [u64]) -> Self {
        words[0] = layout.encode();
        let message = Self::sections(layout, words);
        *message.fault = u64::MAX;
        *message.len = 0;
        message.sums.fill(0);
        message.minima.fill(u64::MAX);
        message
    }

    /// The message in `words`, if it is sound and has this layout.
    pub fn open(layout: Layout, words: &'a mut [u64]) -> Option<Self> {
        (check(cast_slice(words))? == layout).then(|| Self::sections(layout, words))
    }

    #[inline]
    fn sections(layout: Layout, words: &'a mut [u64]) -> Self {
        let (fault, rest) = words[1..layout.used_words()].split_at_mut(1);
        let (sums, rest) = rest.split_at_mut(layout.sums);
        let (minima, rest) = rest.split_at_mut(layout.minima);
        let (len, list) = rest.split_at_mut(1);
        Self { fault: &mut fault[0], sums, minima, len: &mut len[0], list }
    }

    /// The entries in use of a list that is not wide.
    pub fn keys(&self) -> &[u64] {
        &self.list[..*self.len as usize]
    }
}

/// A word of a message in a transport's buffer, which need not be aligned.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
struct Word([u8; 8]);

// SAFETY: bytes without padding.
unsafe impl Zeroable for Word {}
// SAFETY: as above.
unsafe impl Pod for Word {}

impl Word {
    fn new(value: u64) -> Self {
        Self(value.to_ne_bytes())
    }

    fn get(self) -> u64 {
        u64::from_ne_bytes(self.0)
    }
}

impl Ord for Word {
    fn cmp(&self, other: &Self) -> Ordering {
        self.get().cmp(&other.get())
    }
}

impl PartialOrd for Word {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The layout of a sound message.
fn check(words: &[Word]) -> Option<Layout> {
    let layout = Layout::decode(words.first().map(|word| word.get()).filter(|word| word & 1 == 1)?);
    let sound =
        layout.used_words() <= words.len() && words[2 + layout.sums + layout.minima].get() <= layout.entries as u64;
    sound.then_some(layout)
}

/// The operation of [`Collectives::all_reduce`](super::Collectives::all_reduce). It is commutative and associative, to
/// the last bit.
///
/// It never panics. If the two messages do not belong together, the sampler that receives the result reports an error.
pub fn merge(from: &[u64], into: &mut [u64]) {
    merge_bytes(cast_slice(from), cast_slice_mut(into));
}

/// [`merge`] for messages at any alignment.
pub fn merge_bytes(from: &[u8], into: &mut [u8]) {
    let mut from: &[Word] = cast_slice(from.as_chunks::<8>().0);
    let mut into: &mut [Word] = cast_slice_mut(into.as_chunks_mut::<8>().0);
    while let Some(layout) = check(from).filter(|&layout| check(into) == Some(layout)) {
        let used = layout.used_words();
        merge_sections(layout, &from[..used], &mut into[..used]);
        if !layout.followed {
            return;
        }
        from = &from[used..];
        into = &mut into[used..];
    }
    into.fill(Word::new(0));
}

/// For two sound messages of this layout, without their padding.
fn merge_sections(layout: Layout, from: &[Word], into: &mut [Word]) {
    let fault = 1;
    let sums = fault + 1..fault + 1 + layout.sums;
    let minima = sums.end..sums.end + layout.minima;
    let len = minima.end;
    let list = len + 1;

    into[fault] = from[fault].min(into[fault]);
    for (into, from) in into[sums.clone()].iter_mut().zip(&from[sums]) {
        *into = Word::new(into.get().wrapping_add(from.get()));
    }
    for (into, from) in into[minima.clone()].iter_mut().zip(&from[minima]) {
        *into = *from.min(into);
    }

    let theirs = &from[list..][..from[len].get() as usize * layout.width()];
    let own_len = into[len].get() as usize;
    let merged = if layout.wide {
        merge_smallest::<[Word; Layout::WIDE]>(theirs.as_chunks().0, into[list..].as_chunks_mut().0, own_len)
    } else {
        merge_smallest(theirs, &mut into[list..], own_len)
    };
    into[len] = Word::new(merged as u64);
}

/// Merges the sorted `from` with the sorted `into[..len]` in place. Keeps as many of the smallest as `into` has room
/// for, and returns how many that is.
pub fn merge_smallest<T: Copy + Ord>(from: &[T], into: &mut [T], len: usize) -> usize {
    let total = into.len().min(len + from.len());
    // How many of the result come from `from`.
    let mut taken = total - len;
    let mut most = from.len().min(total);
    while taken < most {
        let middle = taken + (most - taken) / 2;
        (taken, most) = if from[middle] < into[total - middle - 1] { (middle + 1, most) } else { (taken, middle) };
    }
    let mut own = total - taken;
    while taken > 0 && own > 0 {
        let (theirs, ours) = (from[taken - 1], into[own - 1]);
        let larger = theirs >= ours;
        into[own + taken - 1] = select_unpredictable(larger, theirs, ours);
        taken -= usize::from(larger);
        own -= usize::from(!larger);
    }
    into[..taken].copy_from_slice(&from[..taken]);
    total
}
