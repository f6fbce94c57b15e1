//! A sample as a table: a row for each item, and the columns id, weight, inclusion and the caller's fields.

use crate::base::error::{Result, ensure};
use crate::law::inclusion::Item;
use bytemuck::pod_read_unaligned as number;

/// The type of the numbers in a [`Field`], in the machine's byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is Rust's type of that name")]
pub enum FieldType {
    F64,
    F32,
    I64,
    U64,
    I32,
    U32,
    U8,
}

impl FieldType {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::F64 | Self::I64 | Self::U64 => 8,
            Self::F32 | Self::I32 | Self::U32 => 4,
            Self::U8 => 1,
        }
    }

    pub(super) fn is_real(self) -> bool {
        matches!(self, Self::F64 | Self::F32)
    }

    /// The double nearest to the number in these bytes.
    pub(super) fn to_f64(self, bytes: &[u8]) -> f64 {
        match self {
            Self::F64 => number(bytes),
            Self::F32 => number::<f32>(bytes).into(),
            Self::I64 => number::<i64>(bytes) as f64,
            Self::U64 => number::<u64>(bytes) as f64,
            Self::I32 => number::<i32>(bytes).into(),
            Self::U32 => number::<u32>(bytes).into(),
            Self::U8 => bytes[0].into(),
        }
    }
}

/// Numbers inside the payload that become a column of a file. See [`Sampler::write_file`](crate::Sampler::write_file).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<'a> {
    pub(super) name: &'a str,
    offset: usize,
    pub(super) kind: FieldType,
    pub(super) count: u32,
}

impl<'a> Field<'a> {
    /// `count` numbers from the byte `offset` on, at any alignment. A name is ASCII letters, digits and underscores,
    /// and starts with a letter.
    pub const fn new(name: &'a str, offset: usize, kind: FieldType, count: u32) -> Self {
        Self { name, offset, kind, count }
    }

    /// The bytes in one row.
    pub(super) fn bytes(&self) -> u64 {
        u64::from(self.count) * self.kind.bytes() as u64
    }

    /// Its part of a record that it has been checked against.
    #[inline]
    pub(super) fn of<'r>(&self, record: &'r [u8]) -> &'r [u8] {
        &record[self.offset..][..self.bytes() as usize]
    }

    fn check(&self, payload_size: usize) -> Result<()> {
        let Self { name, offset, count, .. } = *self;
        let allowed = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let valid = allowed && name.starts_with(|first: char| first.is_ascii_alphabetic());
        ensure!(valid, Argument, "the field name {name:?} is not a letter followed by letters, digits and underscores");
        ensure!(count > 0, Argument, "the field {name} has a count of 0");
        let end = offset as u128 + u128::from(self.bytes());
        let inside = end <= payload_size as u128;
        ensure!(inside, Argument, "the field {name} ends at byte {end}, outside the payload of {payload_size} bytes");
        Ok(())
    }
}

/// The columns that every table has, as fields of what [`item_bytes`] gives.
pub(super) static ITEM_COLUMNS: [Field<'static>; 3] = [
    Field::new("id", 0, FieldType::U64, 1),
    Field::new("weight", 8, FieldType::F64, 1),
    Field::new("inclusion", 16, FieldType::F64, 1),
];

#[inline]
pub(super) fn item_bytes(item: &Item) -> [u8; 24] {
    bytemuck::cast([item.id, item.weight.to_bits(), item.inclusion.to_bits()])
}

/// The shape of a table, whose fields have been checked.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub fields: &'a [Field<'a>],
    pub rows: u64,
}

impl<'a> Table<'a> {
    pub fn new(fields: &'a [Field<'a>], payload_size: usize, rows: u64) -> Result<Self> {
        for (index, field) in fields.iter().enumerate() {
            field.check(payload_size)?;
            let repeated = ITEM_COLUMNS.iter().chain(&fields[..index]).any(|earlier| earlier.name == field.name);
            ensure!(!repeated, Argument, "the name {} is repeated: another column has it", field.name);
        }
        Ok(Self { fields, rows })
    }

    pub fn columns(&self) -> impl Iterator<Item = &'a Field<'a>> + use<'a> {
        ITEM_COLUMNS.iter().chain(self.fields)
    }
}
