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

/// The code of the entry at this place, in a bucket whose keys differ in their lowest `bits` bits only.
#[inline(always)]
pub fn code_of(key: u64, bits: u32, place: usize) -> Code {
    let leading = (key >> (bits - CODE_BITS)) % (1 << CODE_BITS);
    (leading << PLACE_BITS) as Code | place as Code
}

/// Writes the `places` of `len` codes in their order. Those that differ in nothing but the place are left to
/// `order_ties`. `MOST` is a power of two, and `HALF` one more than half of it.
///
/// A counting sort puts the codes into about as many bins as there are codes. Then only neighbours in a bin are out of
/// order. A bin of n codes needs n rounds of swaps: of the pairs (0, 1), (2, 3), ... and of (1, 2), (3, 4), ... in
/// turn. With the even and the odd positions in arrays of their own, a round is a loop that the compiler vectorizes.
///
/// This runs below a scan, where the stack is short. So the codes are made twice, and `places` first holds the counts.
#[inline(always)]
pub fn sort_codes<const MOST: usize, const HALF: usize>(
    codes: impl Iterator<Item = Code> + Clone,
    len: usize,
    places: &mut [u16; MOST],
    order_ties: impl FnMut(&mut [u16]),
) {
    let bins = len.next_power_of_two().clamp(4, MOST);
    let shift = CODE_BITS + PLACE_BITS - bins.ilog2();
    let bin_of = |code: Code| (code >> shift) as usize % MOST;
    let counts = &mut *places;
    counts.fill(0);
    codes.clone().for_each(|code| counts[bin_of(code)] += 1);
    let fullest = counts[..bins].iter().fold(0, |fullest, &count| fullest.max(count as i16)) as u16;
    let mut halves = [[Code::MAX; HALF]; 2];
    if fullest > FULLEST_BIN {
        let all = &mut halves.as_flattened_mut()[..len];
        codes.for_each(|code| all[usize::from(place_of(code))] = code);
        all.sort_unstable();
        return write_places(|position| all[position], &mut places[..len], order_ties);
    }
    let starts = counts;
    let mut before = 0;
    for start in &mut starts[..bins] {
        before += core::mem::replace(start, before);
    }

    codes.for_each(|code| {
        let position = usize::from(starts[bin_of(code)]) % MOST;
        starts[bin_of(code)] += 1;
        halves[position % 2][position / 2] = code;
    });
    let [even, odd] = &mut halves;
    // Whole vectors. The padding stays at the end.
    let pairs = len.div_ceil(2).next_multiple_of(8).min(MOST / 2);
    for _ in 0..fullest.div_ceil(2) {
        order_pairs(&mut even[..pairs], &mut odd[..pairs]);
        order_pairs(&mut odd[..pairs], &mut even[1..=pairs]);
    }
    write_places(|position| halves[position % 2][position / 2], &mut places[..len], order_ties);
}

#[inline(always)]
fn place_of(code: Code) -> u16 {
    code as u16 % (1 << PLACE_BITS)
}

/// For codes that are in order.
#[inline(always)]
fn write_places(code_at: impl Fn(usize) -> Code, places: &mut [u16], mut order_ties: impl FnMut(&mut [u16])) {
    // The first position of the codes that are tied with the last one, and what they share.
    let mut first = 0;
    let mut leading = Code::MAX;
    for position in 0..places.len() {
        let code = code_at(position);
        places[position] = place_of(code);
        if code >> PLACE_BITS != leading {
            if position > first + 1 {
                order_ties(&mut places[first..position]);
            }
            (first, leading) = (position, code >> PLACE_BITS);
        }
    }
    order_ties(&mut places[first..]);
}

#[inline(always)]
fn order_pairs(lower: &mut [Code], upper: &mut [Code]) {
    for (lower, upper) in lower.iter_mut().zip(upper) {
        (*lower, *upper) = (Code::min(*lower, *upper), Code::max(*lower, *upper));
    }
}
