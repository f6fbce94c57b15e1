//! The sampling law. An item of the weight w gets the key E / w, with E exponential, and the sample is the items whose
//! keys lie below a threshold τ. Given τ, an item's inclusion is 1 - exp(-τw). docs/law.md has the arguments.

pub mod by_id;
pub mod filter;
pub mod inclusion;
pub mod key;
pub mod rate;
