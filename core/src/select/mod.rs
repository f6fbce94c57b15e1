//! Finds the global threshold among keys spread over the ranks. It sees ordered keys and the peers, and nothing of
//! items.

mod census;
mod forecast;
mod goal;
mod paper;
mod rounds;
mod search;
mod selector;
mod ties;

pub use census::Census;
pub use forecast::MessageSharing;
pub use goal::{Goal, Outcome};
pub use rounds::Rounds;
pub use selector::Selector;
