//! What a file says of its sample beside the rows, so that it can be understood without the program.

use super::table::FieldType;
use crate::Summary;
use crate::config::{Keys, Sampling};
use core::ffi::CStr;

/// A name, and the value if this sample has one.
pub type Fact = (&'static CStr, Option<Value>);
pub type Facts = [Fact; 10];

/// Not stable.
#[derive(Clone, Copy)]
pub enum Value {
    Integer(u64),
    Real(f64),
    Text(&'static CStr),
}

impl Value {
    /// A text counts as bytes, and ends in a zero.
    pub fn typed_bytes(&self) -> (FieldType, &[u8]) {
        match self {
            Self::Integer(number) => (FieldType::U64, bytemuck::bytes_of(number)),
            Self::Real(number) => (FieldType::F64, bytemuck::bytes_of(number)),
            Self::Text(text) => (FieldType::U8, text.to_bytes_with_nul()),
        }
    }
}

pub fn facts_of(summary: &Summary, repeats: Option<u64>) -> Facts {
    let sampling = match summary.sampling {
        Sampling::Weighted => c"weighted",
        Sampling::Uniform => c"uniform",
    };
    let keys = match summary.keys {
        Keys::Jump => c"jump",
        Keys::ById => c"by_id",
    };
    [
        (c"step", summary.step.map(Value::Integer)),
        (c"time", summary.time.map(Value::Real)),
        (c"k", Some(Value::Integer(summary.k))),
        (c"seed", Some(Value::Integer(summary.seed))),
        (c"sampling", Some(Value::Text(sampling))),
        (c"keys", Some(Value::Text(keys))),
        (c"items_seen", Some(Value::Integer(summary.items_seen))),
        (c"weight_seen", Some(Value::Real(summary.weight_seen))),
        (c"weight_complete", Some(Value::Integer(summary.weight_complete.into()))),
        (c"repeats", repeats.map(Value::Integer)),
    ]
}
