//! Which fields of a table say where its items lie.

use super::table::{Field, FieldType, Table};
use crate::base::error::{Result, ensure, error};

// What programs call a position, in any letter case. docs/files.md has the same list.
/// An axis may follow these, as in `pos_x`.
const STEMS: [&str; 8] = ["position", "positions", "pos", "coordinates", "coords", "coord", "location", "loc"];
/// With an axis these are something else: `xx` is part of a tensor, and `rx` may be a radius or a rotation.
const SHORT_NAMES: [&str; 4] = ["r", "x", "xy", "xyz"];

/// Fields with two or three numbers in all: x, y and perhaps z.
#[derive(Clone, Copy)]
pub struct Points<'a>([Option<&'a Field<'a>>; 3]);

impl<'a> Points<'a> {
    /// The fields in a list such as "x,y".
    pub fn named(table: &Table<'a>, position: &str) -> Result<Self> {
        let mut fields = [None; 3];
        let mut numbers = 0;
        for (index, name) in position.split(',').map(str::trim).enumerate() {
            let field = table.fields.iter().find(|field| field.name == name);
            let field = field.ok_or_else(|| error!(Argument, "the position names {name:?}, which is not a field"))?;
            ensure!(!fields.contains(&Some(field)), Argument, "the position names {name} twice");
            numbers += u64::from(field.count);
            ensure!(numbers <= 3, Argument, "a position needs 2 or 3 numbers, but there are more in {position}");
            fields[index] = Some(field);
        }
        ensure!(numbers >= 2, Argument, "a position needs 2 or 3 numbers, but there is one in {position}");
        Ok(Self(fields))
    }

    /// The first field of three reals, unless the names show that the position is not among such fields.
    pub fn guess(table: &Table<'a>) -> Result<Self> {
        let reals = |count| table.fields.iter().filter(move |field| field.count == count && field.kind.is_real());
        let vector = |field| Self([Some(field), None, None]);
        let first_triple = reals(3).next().map(vector);
        let pair = reals(2).find(|field| is_position(field.name)).map(vector);
        let scalars_after = |stem: &str| {
            let axes = [['x', 'X'], ['y', 'Y'], ['z', 'Z']];
            let [x, y, z] = axes.map(|axis| reals(1).find(|field| field.name.strip_suffix(axis) == Some(stem)));
            x.and(y).map(|_| Self([x, y, z]))
        };
        let stems = reals(1).filter_map(|field| field.name.strip_suffix(['x', 'X']));
        let known_stems = stems.filter(|stem| is_among(&STEMS, stem.trim_end_matches('_')));
        let scalars = [""].into_iter().chain(known_stems).find_map(scalars_after);

        let among_triples = reals(3).any(|field| is_position(field.name));
        let points = if among_triples { first_triple } else { pair.or(scalars).or(first_triple) };
        points.ok_or_else(|| {
            error!(Argument, "a .vtp file needs a field of three reals, or x and y; or name its points in write_points")
        })
    }

    /// Floats stay floats. All else becomes doubles.
    pub(super) fn kind(&self) -> FieldType {
        let floats = self.0.iter().flatten().all(|field| field.kind == FieldType::F32);
        if floats { FieldType::F32 } else { FieldType::F64 }
    }

    /// The point of the item with this payload. In two dimensions z is 0.
    pub(super) fn of(&self, payload: &[u8]) -> [f64; 3] {
        let mut point = [0.0; 3];
        let mut axis = 0;
        for field in self.0.iter().flatten() {
            for bytes in field.of(payload).chunks_exact(field.kind.bytes()) {
                point[axis] = field.kind.to_f64(bytes);
                axis += 1;
            }
        }
        point
    }
}

fn is_position(name: &str) -> bool {
    is_among(&STEMS, name) || is_among(&SHORT_NAMES, name)
}

fn is_among(names: &[&str], name: &str) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}
