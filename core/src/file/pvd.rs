//! The text of a series' index: ParaView's XML list of files and their times, with a line for each frame.
//!
//! Tarn rewrites an index, and would lose whatever it did not understand. So it takes back only the lines that it
//! writes itself, and needs no XML parser.

use super::room::room_for;
use crate::base::error::{Result, ensure, error};
use crate::sample::Moment;
use alloc::vec::Vec;
use core::fmt;
use std::io::{self, Write};

const HEAD: [&str; 4] = [
    r#"<?xml version="1.0"?>"#,
    "<!-- Tarn extends this series. You may delete the lines of frames, but change nothing else. -->",
    r#"<VTKFile type="Collection" version="0.1">"#,
    "<Collection>",
];
const TAIL: [&str; 2] = ["</Collection>", "</VTKFile>"];

/// A frame's line has these around its time and its file's name.
const BEFORE_TIME: &str = r#"<DataSet timestep=""#;
const BEFORE_FILE: &str = r#"" part="0" file=""#;
const AFTER_FILE: &str = r#""/>"#;

/// With zeros in front, a listing of the folder shows the first million steps in order.
const LEAST_DIGITS: usize = 6;

/// What follows NAME in the name of this step's frame.
pub struct FrameEnding(pub u64);

impl FrameEnding {
    pub const LONGEST: usize = "_18446744073709551615.vtp".len();

    fn parse(text: &[u8]) -> Option<Self> {
        let digits = text.strip_prefix(b"_")?.strip_suffix(b".vtp")?;
        let padded = digits.len() == LEAST_DIGITS || (digits.len() > LEAST_DIGITS && digits[0] != b'0');
        let step = str::from_utf8(digits).ok()?.parse().ok()?;
        (padded && digits[0] != b'+').then_some(Self(step))
    }
}

impl fmt::Display for FrameEnding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_{:0LEAST_DIGITS$}.vtp", self.0)
    }
}

/// The NAME of NAME.pvd, which XML can hold and ParaView can open.
#[derive(Clone, Copy)]
pub struct Name<'a>(&'a str);

impl<'a> Name<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let name = str::from_utf8(bytes);
        let name = name.map_err(|_| error!(Argument, "the name of a series must be UTF-8, since it stands in XML"))?;
        for letter in name.chars() {
            let in_xml = matches!(letter, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
            ensure!(in_xml, Argument, "the name of a series has the character {letter:?}, which XML cannot hold");
        }
        let has_backslash = name.contains('\\');
        ensure!(!has_backslash, Argument, "the name of a series has a backslash, which ParaView takes for a slash");
        Ok(Self(name))
    }

    pub fn as_str(self) -> &'a str {
        self.0
    }

    /// As the value of an attribute, in which a parser would turn a plain tab or line break into a space.
    fn escaped(self) -> Result<Vec<u8>> {
        let mut text = room_for("&quot;".len() * self.0.len())?;
        // ParaView would take it for a home folder. There is room, since a tilde needs no escape.
        if self.0.starts_with('~') {
            text.extend_from_slice(b"./");
        }
        for byte in self.0.as_bytes() {
            text.extend_from_slice(match byte {
                b'&' => b"&amp;",
                b'<' => b"&lt;",
                b'>' => b"&gt;",
                b'"' => b"&quot;",
                b'\'' => b"&apos;",
                b'\t' => b"&#9;",
                b'\n' => b"&#10;",
                b'\r' => b"&#13;",
                _ => core::slice::from_ref(byte),
            });
        }
        Ok(text)
    }
}

/// Why a text is not the index of this series.
pub enum Flaw {
    Foreign,
    /// With the number of the line, from 1.
    Edited(usize),
    CutShort,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Foreign => f.write_str("it is not an index as Tarn writes them; move it away"),
            Self::Edited(line) => write!(f, "line {line} is not as Tarn writes it for this name"),
            Self::CutShort => f.write_str("the index is cut short"),
        }
    }
}

/// The frames of one series, by rising step.
pub struct Index {
    escaped_name: Vec<u8>,
    pub frames: Vec<Moment>,
}

impl Index {
    /// The frames that a text lists, with room for one more. An empty text lists none.
    pub fn parse(name: Name<'_>, text: &[u8]) -> Result<core::result::Result<Self, Flaw>> {
        let mut index = Self { escaped_name: name.escaped()?, frames: room_for(text.len() / BEFORE_TIME.len() + 1)? };
        Ok(index.take_in(text).map(|()| index))
    }

    fn take_in(&mut self, text: &[u8]) -> core::result::Result<(), Flaw> {
        // An editor may have added a byte order mark, and changed the indentation or the ends of lines.
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let mut lines = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).peekable();
        if lines.peek().is_none() {
            return Ok(());
        }
        if !HEAD.iter().all(|expected| lines.next().is_some_and(|(_, line)| line == expected.as_bytes())) {
            return Err(Flaw::Foreign);
        }
        while let Some(frame) = lines.peek().and_then(|(_, line)| self.next_frame(line)) {
            self.frames.push(frame);
            lines.next();
        }
        for expected in TAIL {
            match lines.next() {
                Some((_, line)) if line == expected.as_bytes() => {}
                Some((number, _)) if lines.peek().is_some() => return Err(Flaw::Edited(number)),
                _ => return Err(Flaw::CutShort),
            }
        }
        lines.next().map_or(Ok(()), |(number, _)| Err(Flaw::Edited(number)))
    }

    /// The frame of a line, if it can follow those so far.
    fn next_frame(&self, line: &[u8]) -> Option<Moment> {
        let rest = line.strip_prefix(BEFORE_TIME.as_bytes())?.strip_suffix(AFTER_FILE.as_bytes())?;
        let (time, rest) = rest.split_at(rest.iter().position(|&byte| byte == b'"')?);
        let time: f64 = str::from_utf8(time).ok()?.parse().ok()?;
        let file = rest.strip_prefix(BEFORE_FILE.as_bytes())?;
        let FrameEnding(step) = FrameEnding::parse(file.strip_prefix(&self.escaped_name[..])?)?;
        let in_order = self.frames.last().is_none_or(|last| last.step < step);
        (in_order && time.is_finite()).then_some(Moment { step, time })
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        HEAD.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        for frame in &self.frames {
            write!(out, "  {BEFORE_TIME}{}{BEFORE_FILE}", zmij::Buffer::new().format(frame.time))?;
            out.write_all(&self.escaped_name)?;
            writeln!(out, "{}{AFTER_FILE}", FrameEnding(frame.step))?;
        }
        TAIL.iter().try_for_each(|line| writeln!(out, "{line}"))
    }
}
