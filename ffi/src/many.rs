//! One select for several samplers.

use crate::barrier::{catch, standalone};
use crate::handle::{Sampler, check_running, tarn_sampler};
use crate::siblings::Sibling;
use crate::status::{LastError, TARN_OK, error, status_of, tarn_status};
use crate::{float_mode, pointers};
use tarn_core::for_ffi::Others;
use tarn_core::{Error, Result, Share};

/// The caller's list. Each handle is null or a live sampler.
#[derive(Clone, Copy)]
struct Handles<'a>(&'a [*mut tarn_sampler]);

impl Handles<'_> {
    fn last_error(&self, index: usize) -> Option<&LastError> {
        let handle = self.0[index];
        // SAFETY: the invariant of the type, and this field is only ever borrowed shared.
        (!handle.is_null()).then(|| unsafe { &(*handle).last_error })
    }

    fn last_errors(&self) -> impl Iterator<Item = &LastError> {
        (0..self.0.len()).filter_map(|index| self.last_error(index))
    }

    fn tell(&self, index: usize, error: &Error) {
        self.last_error(index).inspect(|last_error| last_error.set(error));
    }

    fn tell_all(&self, error: &Error) {
        self.last_errors().for_each(|last_error| last_error.set(error));
    }
}

/// Samplers that this thread has entered, and leaves on drop. So none is null or there twice.
struct EnteredAll<'a>(&'a [*mut tarn_sampler]);

impl<'a> EnteredAll<'a> {
    /// Enters the samplers from the first that is not null, up to any fault of the list.
    fn new(Handles(handles): Handles<'a>) -> (Self, Result<()>) {
        let null = |index| error!(Argument, "sampler {index} is null");
        let start = handles.iter().take_while(|handle| handle.is_null()).count();
        let mut end = start;
        let entered = handles[start..].iter().try_for_each(|&handle| {
            if handle.is_null() {
                return Err(null(end));
            }
            // SAFETY: the invariant of `Handles`, and this field is only ever borrowed shared.
            match unsafe { (*handle).feeders.enter() } {
                Ok(()) => end += 1,
                Err(_) if handles[..end].contains(&handle) => {
                    return Err(error!(Argument, "sampler {end} is listed twice"));
                }
                Err(error) => return Err(error),
            }
            Ok(())
        });
        (Self(&handles[start..end]), if start > 0 { Err(null(0)) } else { entered })
    }

    fn split_first(&mut self) -> Option<(&mut Sampler, Rest<'_>)> {
        let (&first, rest) = self.0.split_first()?;
        // SAFETY: the invariant of the type, and the result borrows all of them from `self`.
        Some((unsafe { &mut (*first).sampler }, Rest(rest)))
    }
}

impl Drop for EnteredAll<'_> {
    fn drop(&mut self) {
        // SAFETY: this thread has entered each, and no reference to one is left.
        self.0.iter().for_each(|&handle| unsafe { (*handle).feeders.leave() });
    }
}

/// Samplers borrowed from [`EnteredAll`].
struct Rest<'a>(&'a [*mut tarn_sampler]);

impl Others<'static, Share<Sibling>> for Rest<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn get(&mut self, index: usize) -> &mut Sampler {
        // SAFETY: the invariant of the type.
        unsafe { &mut (*self.0[index]).sampler }
    }
}

/// Selects, and gives each sampler the text of its own error.
fn select_all(handles: Handles<'_>) -> Result<()> {
    let (mut entered, check) = EnteredAll::new(handles);
    // Without a sampler there is no way to the other ranks.
    let Some((first, mut rest)) = entered.split_first() else {
        return check.inspect_err(|error| handles.tell_all(error));
    };
    check_running(first).inspect_err(|error| handles.tell_all(error))?;
    if check.is_err() {
        return first.select_beside(&mut Rest(&[]), check, &mut |_, error| handles.tell_all(&error));
    }

    let attempt = |first: &mut Sampler, rest: &mut Rest<'_>| {
        first.select_beside(rest, Ok(()), &mut |index, error| handles.tell(index, &error))
    };
    let sent = first.collectives_so_far();
    catch(|| attempt(first, &mut rest)).unwrap_or_else(|panic| {
        // It may have left any of them in any state.
        let panic = first.report(panic);
        (0..rest.count()).for_each(|index| _ = rest.get(index).report(panic));
        handles.tell_all(&panic);
        // Before the first message, the other ranks still wait for this one. A second try tells them.
        if first.collectives_so_far() == sent { attempt(first, &mut rest) } else { Err(panic) }
    })
}

/// Collective: as `tarn_select` on each sampler, in shared messages. All ranks list the same samplers in the same
/// order, and these share a transport through `tarn_init_beside`. Otherwise all get TARN_ERR_MISMATCH or
/// TARN_ERR_ARGUMENT, and nothing changes.
///
/// Returns the first error in the order given. An error of one sampler leaves the others whole. Afterwards
/// `tarn_last_error` of each has its own error, or "" if it had none. The stats of the first count all messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_select_many(samplers: *const *mut tarn_sampler, count: usize) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    let handles = match unsafe { pointers::slice("samplers", samplers, count) } {
        Ok([]) => return TARN_OK,
        Ok(handles) => Handles(handles),
        Err(error) => return standalone(|| Err(error)),
    };
    if handles.last_errors().next().is_none() {
        return standalone(|| Err(error!(Argument, "all samplers are null")));
    }
    handles.last_errors().for_each(LastError::clear);
    let result = float_mode::with_default(|| catch(|| select_all(handles)).flatten());
    result.map_or_else(|error| status_of(&error), |()| TARN_OK)
}
