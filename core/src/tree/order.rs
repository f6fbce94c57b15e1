//! Orders and medians of the keys of a leaf or a bucket. They are spread almost evenly, so a few leading bits tell most
//! of them apart, and there is no branch to mispredict.

use super::entry::{Entry, LEAF};

/// The smallest key, the distance of the largest from it in at most `bits` bits, and the bits dropped for that.
fn scale_to<V>(entries: &[Entry<V>], bits: u32) -> (u64, u64, u32) {
    let (low, high) =
        entries.iter().fold((u64::MAX, 0), |(low, high), entry| (low.min(entry.key), high.max(entry.key)));
    let shift = (u64::BITS - (high - low).leading_zeros()).saturating_sub(bits);
    (low, (high - low) >> shift, shift)
}

/// A key that exactly half of the entries are below, unless the two in the middle are very close.
pub fn median<V>(entries: &[Entry<V>; LEAF]) -> Option<u64> {
    let (low, width, shift) = scale_to(entries, 15);
    let codes: [i16; LEAF] = core::array::from_fn(|index| ((entries[index].key - low) >> shift) as i16);
    let (mut too_low, mut too_high) = (0, width as u16 + 1);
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
    let (low, width, shift) = scale_to(entries, 24);
    let scale = u32::MAX / (width as u32 + 1);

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

/// A *label* stands for an entry of a bucket: the leading bits in which the bucket's keys differ, and then its place.
pub type Label = i32;

/// The bits of a place, and those that are left for the key. The largest label is left for padding.
pub const PLACE_BITS: u32 = 10;
pub const CODE_BITS: u32 = 20;

/// With more labels than this in one bin, comparing is quicker than so many rounds of swaps. Even keys all but never
/// fill a bin that far.
const FULLEST_BIN: u16 = 12;

/// Sorts the first `len` labels. `MOST` is a power of two, and `HALF` one more than half of it. The caller lends
/// room for the `counts`, since the stack is short.
///
/// A counting sort puts them into about as many bins as there are labels. Then only neighbours in a bin are out of
/// order. A bin of n labels needs n rounds of swaps: of the pairs (0, 1), (2, 3), ... and of (1, 2), (3, 4), ... in turn.
/// With the even and the odd positions in arrays of their own, a round is a loop that the compiler vectorizes.
#[inline(always)]
pub fn sort_labels<const MOST: usize, const HALF: usize>(
    labels: &mut [Label; MOST],
    len: usize,
    counts: &mut [u16; MOST],
) {
    let bins = len.next_power_of_two().clamp(4, MOST);
    let shift = CODE_BITS + PLACE_BITS - bins.ilog2();
    let bin_of = |label: Label| (label >> shift) as usize % MOST;
    counts.fill(0);
    // They are used only if no bin is fuller than `FULLEST_BIN`.
    let mut offsets = [0u8; MOST];
    for (&label, offset) in labels[..len].iter().zip(&mut offsets) {
        *offset = counts[bin_of(label)] as u8;
        counts[bin_of(label)] += 1;
    }
    let fullest = counts[..bins].iter().fold(0, |fullest, &count| fullest.max(count as i16)) as u16;
    if fullest > FULLEST_BIN {
        return labels[..len].sort_unstable();
    }
    counts_to_starts(&mut counts[..bins]);
    let starts = counts;

    let mut halves = [[Label::MAX; HALF]; 2];
    for (&label, &offset) in labels[..len].iter().zip(&offsets) {
        let position = (usize::from(starts[bin_of(label)]) + usize::from(offset)) % MOST;
        halves[position % 2][position / 2] = label;
    }
    let [even, odd] = &mut halves;
    // Whole vectors. The padding stays at the end.
    let pairs = len.div_ceil(2).next_multiple_of(8).min(MOST / 2);
    for _ in 0..fullest.div_ceil(2) {
        order_pairs(&mut even[..pairs], &mut odd[..pairs]);
        order_pairs(&mut odd[..pairs], &mut even[1..=pairs]);
    }
    for (index, pair) in labels.as_chunks_mut().0[..pairs].iter_mut().enumerate() {
        *pair = [even[index], odd[index]];
    }
}

#[inline(always)]
fn order_pairs(lower: &mut [Label], upper: &mut [Label]) {
    for (lower, upper) in lower.iter_mut().zip(upper) {
        (*lower, *upper) = (Label::min(*lower, *upper), Label::max(*lower, *upper));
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
