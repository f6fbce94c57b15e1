//! A time series: the index NAME.pvd, and beside it a frame NAME_STEP.vtp for each step that was written.
//!
//! A kill must never leave an index that lists a missing frame, or one under another's time. So the files take their
//! places in this order: an index without the frames that go, the new frame, and an index that lists it. All three are
//! on the disk before the first rename, so that a full disk or a lack of memory changes nothing.

use super::failure::{failure, folder_failure, not_a_file};
use super::pvd::{FrameEnding, Index, Name};
use super::replacement::{Replacement, Staged};
use super::room::room_for;
use crate::base::error::{Result, ensure, error};
use crate::base::memory::OutOfMemory;
use crate::sample::Moment;
use alloc::vec::Vec;
use core::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The NAME of a path that ends in .pvd.
pub fn name_of(path: &Path) -> Result<Name<'_>> {
    let file = path.file_name().unwrap_or_default().as_encoded_bytes();
    Name::new(&file[..file.len() - ".pvd".len()])
}

/// What a new frame does to the index.
pub struct Extension<'a> {
    /// Only if frames go.
    shortened: Option<Staged<'a>>,
    /// Unless the index lists this step with this time already.
    extended: Option<Staged<'a>>,
}

impl<'a> Extension<'a> {
    /// Also gives the path of the new frame. Nothing is replaced yet.
    pub fn prepare(path: &'a Path, name: Name<'_>, moment: Option<Moment>) -> Result<(Self, PathBuf)> {
        let untimed = || error!(State, "a series needs a step and a time: call set_time, also after each reset");
        let new = moment.ok_or_else(untimed)?;
        let mut index = Index::parse(name, &read(path)?)?.map_err(|flaw| failure("extend", path, flaw))?;

        let earlier = index.frames.partition_point(|frame| frame.step < new.step);
        check_time(&index.frames[..earlier], new)?;
        let is_listed = index.frames.get(earlier) == Some(&new);
        let staying = earlier + usize::from(is_listed);

        let mut extension = Self { shortened: None, extended: None };
        if staying < index.frames.len() {
            index.frames.truncate(staying);
            extension.shortened = Some(stage(path, &index)?);
        }
        if !is_listed {
            index.frames.push(new);
            extension.extended = Some(stage(path, &index)?);
        }
        Ok((extension, frame_path(path, name, new.step)?))
    }

    /// Puts the frame and the index in their places.
    pub fn commit(self, frame: Staged<'_>) -> Result<()> {
        self.shortened.map_or(Ok(()), Staged::commit)?;
        frame.commit()?;
        self.extended.map_or(Ok(()), Staged::commit)
    }
}

/// ParaView plays frames in the order of their times, and shows those of equal times as one. So the times must rise
/// throughout, or fall throughout, as in a run backwards.
fn check_time(earlier: &[Moment], new: Moment) -> Result<()> {
    let (Some(first), Some(last)) = (earlier.first(), earlier.last()) else { return Ok(()) };
    let (time, step) = (new.time, last.step);
    ensure!(time != last.time, State, "the series has the time {time:?} already, at step {step}");
    let goes_on = earlier.len() == 1 || (time > last.time) == (last.time > first.time);
    ensure!(goes_on, State, "the series would turn back from the time {:?} to {time:?}", last.time);
    Ok(())
}

/// The text of an index, which is empty before the first frame.
fn read(path: &Path) -> Result<Vec<u8>> {
    let len = match path.metadata() {
        Ok(old) if old.is_file() => old.len(),
        Ok(_) => return Err(not_a_file("write", path)),
        Err(reason) if reason.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        Err(reason) => return Err(folder_failure(path, reason)),
    };
    let len = usize::try_from(len).unwrap_or(usize::MAX);
    let mut text = room_for(len)?;
    text.resize(len, 0);
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut text));
    read.map(|()| text).map_err(|reason| failure("read", path, reason))
}

fn stage<'a>(path: &'a Path, index: &Index) -> Result<Staged<'a>> {
    let mut out = Replacement::create(path.into())?;
    let written = index.write(&mut out);
    out.explain(written)?;
    out.stage()
}

fn frame_path(index: &Path, name: Name<'_>, step: u64) -> Result<PathBuf> {
    let mut path = PathBuf::new();
    path.try_reserve_exact(index.as_os_str().len() + FrameEnding::LONGEST).map_err(|_| OutOfMemory)?;
    path.extend(index.parent());
    path.push(name.as_str());
    let _never_fails = write!(path.as_mut_os_string(), "{}", FrameEnding(step));
    Ok(path)
}
