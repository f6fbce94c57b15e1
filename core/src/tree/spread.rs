//! Orders and medians of the keys of a leaf or a pile. They are spread almost evenly, so a few leading bits tell most
//! of them apart, and there is no branch to mispredict.

use super::{Entry, LEAF};

/// The smallest key, the distance of the largest from it in at most `bits` bits, and the bits dropped for that.
fn scale_to<V>(entries: &[Entry<V>], bits: u32) -> (u64, u64, u32) {
    let (low, high) =
        entries.iter().fold((u64::MAX, 0), |(low, high), entry| (low.min(entry.key), high.max(entry.key)));
    let shift = (u64::BITS - (high - low).leading_zeros()).saturating_sub(bits);
    (low, (high - low) >> shift, shift)
}

/// A key that exactly half of the entries are below, unless the two in the middle are very close.
pub fn median<V>(entries: &[Entry<V>; LEAF]) -> Option<u64> {
    let (low, span, shift) = scale_to(entries, 15);
    let codes: [i16; LEAF] = core::array::from_fn(|index| ((entries[index].key - low) >> shift) as i16);
    let (mut too_low, mut too_high) = (0, span as u16 + 1);
    while too_low + 1 < too_high {
        let middle = too_low.midpoint(too_high);
        let below: i16 = codes.iter().map(|&code| i16::from(code < middle as i16)).sum();
        if below as usize == LEAF / 2 {
            return Some(low + (u64::from(middle) << shift));
        }
        (too_low, too_high) =
            core::hint::select_unpredictable((below as usize) < LEAF / 2, (middle, too_high), (too_low, middle));
    }
    None
}

/// A stable counting sort into 256 even buckets.
pub fn rough_order<V>(entries: &[Entry<V>]) -> [u8; LEAF] {
    let (low, span, shift) = scale_to(entries, 24);
    let scale = u32::MAX / (span as u32 + 1);

    let mut counts = [0u8; 256];
    let mut places = [(0u8, 0u8); LEAF];
    for (entry, place) in entries.iter().zip(&mut places) {
        let bucket = ((((entry.key - low) >> shift) as u32 * scale) >> 24) as u8;
        *place = (bucket, counts[usize::from(bucket)]);
        counts[usize::from(bucket)] += 1;
    }

    // Eight exclusive prefix sums at once. No sum passes `LEAF`, so no byte carries.
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let mut before = 0;
    for word in counts.as_chunks_mut::<8>().0 {
        let sums = u64::from_le_bytes(*word).wrapping_mul(EACH_BYTE);
        *word = ((sums << 8) + before * EACH_BYTE).to_le_bytes();
        before += sums >> 56;
    }

    let mut order = [0; LEAF];
    for (index, &(bucket, offset)) in places[..entries.len()].iter().enumerate() {
        order[usize::from(counts[usize::from(bucket)] + offset) % LEAF] = index as u8;
    }
    order
}

/// Writes the indices of the first `len` codes in the order of their last two digits, and stably. `MOST` and `RADIX`
/// are powers of two.
#[inline(always)]
pub fn sort_two_digits<const MOST: usize, const RADIX: usize>(codes: &[u16; MOST], len: usize, out: &mut [u16; MOST]) {
    let low_digit = |code: u16| usize::from(code) % RADIX;
    let high_digit = |code: u16| usize::from(code) / RADIX % RADIX;
    let (mut low_starts, mut high_starts) = ([0u16; RADIX], [0u16; RADIX]);
    for &code in &codes[..len] {
        low_starts[low_digit(code)] += 1;
        high_starts[high_digit(code)] += 1;
    }
    counts_to_starts(&mut low_starts);
    counts_to_starts(&mut high_starts);

    let mut by_low_digit = [0u16; MOST];
    for (index, &code) in (0..).zip(&codes[..len]) {
        let start = &mut low_starts[low_digit(code)];
        by_low_digit[usize::from(*start) % MOST] = index;
        *start += 1;
    }
    for &index in &by_low_digit[..len] {
        let start = &mut high_starts[high_digit(codes[usize::from(index) % MOST])];
        out[usize::from(*start) % MOST] = index;
        *start += 1;
    }
}

/// Replaces each count by the sum of those before it, four at once. No sum passes 16 bits, so none carries.
#[inline(always)]
fn counts_to_starts(counts: &mut [u16]) {
    const EACH_QUARTER: u64 = 0x0001_0001_0001_0001;
    let mut before = 0;
    for four in counts.as_chunks_mut::<4>().0 {
        let word = four.iter().rfold(0, |word, &count| word << 16 | u64::from(count));
        let sums = word.wrapping_mul(EACH_QUARTER);
        let starts = (sums << 16) + before * EACH_QUARTER;
        *four = [0, 16, 32, 48].map(|shift| (starts >> shift) as u16);
        before += sums >> 48;
    }
}
