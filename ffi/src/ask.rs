//! Questions about the stream.

use crate::barrier::standalone;
use crate::config::option;
use crate::constants::TARN_UNIFORM;
use crate::handle::{collective, tarn_sampler};
use crate::pointers::{Versioned, slice, slice_mut};
use crate::sample::tarn_item;
use crate::status::tarn_status;
use crate::summary::tarn_summary;
use core::mem::offset_of;
use tarn_core::for_ffi::{Arrays, Known, Statistic, ask_sample, ask_sampler};
use tarn_core::{Answer, Item, Query, Result, Sampling};

/// `statistic`: the sum of `values`. It uses the stream's weight where `weight_complete` of the summary is 1, and is
/// otherwise the plain estimate of `tarn_estimate_total`. So it is where a few giants outweigh the rest so far that
/// the weight has no digits left for those. `measure` is not read.
pub const TARN_TOTAL: u32 = 0;
/// `statistic`: the mean of `values`, in which each item counts `measure` times.
pub const TARN_MEAN: u32 = 1;
/// `statistic`: the sum of `values` over that of `measure`, which may be negative only here.
pub const TARN_RATIO: u32 = 2;
/// `statistic`: the least of `values` with at least the share `probability` of `measure` at or below it.
pub const TARN_QUANTILE: u32 = 3;

/// The largest `group_count`.
pub const TARN_MAX_GROUPS: u32 = 1000000;

// cbindgen needs the literal.
const _: () = assert!(TARN_MAX_GROUPS == tarn_core::MAX_GROUPS);

/// A question about all items of positive weight in the stream. Start from `tarn_query_of`. Each array has an entry for
/// each of this rank's items in draw order. `statistic`, `group_count` and `probability` are the same on all ranks.
#[repr(C)]
pub struct tarn_query {
    /// `sizeof(tarn_query)`.
    pub struct_size: usize,
    /// The length of the arrays: `tarn_local_size`.
    pub count: usize,
    /// Finite numbers, also for items in no group. Null: all are 1.
    pub values: *const f64,
    /// Finite numbers, such as masses or volumes. Null: all are 1.
    pub measure: *const f64,
    /// Each item's bin, region or species, from 0 and below `group_count`. Negative: in none. Null: all in group 0.
    pub groups: *const i32,
    /// The number of answers. 0 means 1. Above 100, a call allocates memory for the time that it runs.
    pub group_count: u32,
    /// TARN_TOTAL, TARN_MEAN, TARN_RATIO or TARN_QUANTILE.
    pub statistic: u32,
    /// From 0 to 1. Only TARN_QUANTILE reads it.
    pub probability: f64,
}

// SAFETY: numbers and pointers, after the size and without padding.
unsafe impl Versioned for tarn_query {
    const NAME: &str = "query";
    const LEAST_SIZE: usize = offset_of!(Self, probability) + size_of::<f64>();
}

/// The answer for one group. If the sample holds the whole stream, it is exact.
#[repr(C)]
pub struct tarn_answer {
    /// The estimate. A mean, ratio or quantile is NaN if the group's sampled `measure` adds up to 0, and so are its
    /// standard error and interval.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// The lower end of a 95% interval, which need not be symmetric.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// How many equal contributions the answer is worth.
    pub effective_items: f64,
    /// The sampled items in the group, on all ranks.
    pub items: u64,
    /// Not 0: too few items carry the answer for its interval to be trusted.
    pub doubtful: u32,
    /// 0.
    pub reserved: u32,
}

impl From<Answer> for tarn_answer {
    fn from(Answer { value, standard_error, low, high, effective_items, items, doubtful, .. }: Answer) -> Self {
        Self { value, standard_error, low, high, effective_items, items, doubtful: doubtful.into(), reserved: 0 }
    }
}

/// The caller's query, and what writes its answers one after the other.
///
/// # Safety
/// The header's rule for pointers.
unsafe fn arguments<'a>(
    query: *const tarn_query,
    answers: *mut tarn_answer,
) -> Result<(Query<'a>, impl FnMut(Answer))> {
    /// # Safety
    /// As [`slice`].
    unsafe fn optional<'a, T>(name: &str, start: *const T, len: usize) -> Result<Option<&'a [T]>> {
        // SAFETY: the caller vouches for it.
        (!start.is_null()).then(|| unsafe { slice(name, start, len) }).transpose()
    }

    // SAFETY: the caller vouches for all of them.
    unsafe {
        let tarn_query { count, values, measure, groups, group_count, statistic, probability, .. } =
            tarn_query::read(query)?;
        let statistics = [
            (TARN_TOTAL, Statistic::Total),
            (TARN_MEAN, Statistic::Mean),
            (TARN_RATIO, Statistic::Ratio),
            (TARN_QUANTILE, Statistic::Quantile(probability)),
        ];
        let arrays = Arrays {
            statistic: option("statistic", statistic, statistics)?,
            count,
            values: optional("values", values, count)?,
            measure: if statistic == TARN_TOTAL { None } else { optional("measure", measure, count)? },
            groups: optional("groups", groups, count)?,
            group_count: group_count.max(1) as usize,
        };
        let query = arrays.query()?;
        let mut places = slice_mut("answers", answers, query.group_count())?.iter_mut();
        Ok((query, move |answer: Answer| places.next().into_iter().for_each(|place| *place = answer.into())))
    }
}

/// Collective: writes an answer for each group, with the same bits on all ranks. After an error
/// nothing is written. TARN_ERR_STATE between insert and select.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_ask(
    sampler: *mut tarn_sampler,
    query: *const tarn_query,
    answers: *mut tarn_answer,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| match arguments(query, answers) {
            Ok((query, mut answers)) => ask_sampler(sampler, Ok(&query), &mut answers),
            Err(error) => ask_sampler(sampler, Err(error), &mut drop),
        })
    }
}

/// As `tarn_ask` and with the same bits, from a whole sample that the caller holds and its summary. `query->count` is
/// the number of `items`, and must be the summary's `size`. Of the summary it also reads `k`, `items_seen`,
/// `weight_seen`, `weight_complete` and `sampling`. Not collective. Its errors go to `tarn_last_error(NULL)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_ask_sample(
    summary: *const tarn_summary,
    items: *const tarn_item,
    query: *const tarn_query,
    answers: *mut tarn_answer,
) -> tarn_status {
    standalone(|| {
        // SAFETY: the header's rule for pointers.
        let (summary, count) = unsafe { (tarn_summary::read(summary)?, tarn_query::read(query)?.count) };
        // SAFETY: as above.
        let (items, (query, mut answers)) =
            unsafe { (slice("items", items.cast::<Item>(), count)?, arguments(query, answers)?) };
        let known = Known {
            k: summary.k,
            size: summary.size,
            items: summary.items_seen,
            weight: summary.weight_seen,
            weight_complete: summary.weight_complete != 0,
            sampling: if summary.sampling == TARN_UNIFORM { Sampling::Uniform } else { Sampling::Weighted },
        };
        ask_sample(known, (items, &[]), &query, &mut answers)
    })
}
