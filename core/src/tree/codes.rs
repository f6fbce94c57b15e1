//! Sorts the entries of a bucket. Their keys are spread almost evenly, so a few leading bits tell most of them apart,
//! and there is no branch to mispredict.

/// A *code* stands for an entry of a bucket: the leading bits in which the bucket's keys differ, and then its place.
pub type Code = i32;

/// The bits of a place, and those that are left for the key. The largest code is left for padding.
pub const PLACE_BITS: u32 = 10;
pub const CODE_BITS: u32 = 20;

/// With more codes than this in one bin, comparing is quicker than so many rounds of swaps. Even keys all but never
/// fill a bin that far.
const FULLEST_BIN: u16 = 12;

/// Sorts the first `len` codes. `MOST` is a power of two, and `HALF` one more than half of it. The caller lends
/// room for the `counts`, since the stack is short.
///
/// A counting sort puts them into about as many bins as there are codes. Then only neighbours in a bin are out of
/// order. A bin of n codes needs n rounds of swaps: of the pairs (0, 1), (2, 3), ... and of (1, 2), (3, 4), ... in
/// turn. With the even and the odd positions in arrays of their own, a round is a loop that the compiler vectorizes.
#[inline(always)]
pub fn sort_codes<const MOST: usize, const HALF: usize>(
    codes: &mut [Code; MOST],
    len: usize,
    counts: &mut [u16; MOST],
) {
    let bins = len.next_power_of_two().clamp(4, MOST);
    let shift = CODE_BITS + PLACE_BITS - bins.ilog2();
    let bin_of = |code: Code| (code >> shift) as usize % MOST;
    counts.fill(0);
    // They are used only if no bin is fuller than `FULLEST_BIN`.
    let mut offsets = [0u8; MOST];
    for (&code, offset) in codes[..len].iter().zip(&mut offsets) {
        *offset = counts[bin_of(code)] as u8;
        counts[bin_of(code)] += 1;
    }
    let fullest = counts[..bins].iter().fold(0, |fullest, &count| fullest.max(count as i16)) as u16;
    if fullest > FULLEST_BIN {
        return codes[..len].sort_unstable();
    }
    let starts = counts;
    let mut before = 0;
    for start in &mut starts[..bins] {
        before += core::mem::replace(start, before);
    }

    let mut halves = [[Code::MAX; HALF]; 2];
    for (&code, &offset) in codes[..len].iter().zip(&offsets) {
        let position = (usize::from(starts[bin_of(code)]) + usize::from(offset)) % MOST;
        halves[position % 2][position / 2] = code;
    }
    let [even, odd] = &mut halves;
    // Whole vectors. The padding stays at the end.
    let pairs = len.div_ceil(2).next_multiple_of(8).min(MOST / 2);
    for _ in 0..fullest.div_ceil(2) {
        order_pairs(&mut even[..pairs], &mut odd[..pairs]);
        order_pairs(&mut odd[..pairs], &mut even[1..=pairs]);
    }
    for (index, pair) in codes.as_chunks_mut().0[..pairs].iter_mut().enumerate() {
        *pair = [even[index], odd[index]];
    }
}

#[inline(always)]
fn order_pairs(lower: &mut [Code], upper: &mut [Code]) {
    for (lower, upper) in lower.iter_mut().zip(upper) {
        (*lower, *upper) = (Code::min(*lower, *upper), Code::max(*lower, *upper));
    }
}
