//! Peer parsers that do the same work, and a harness that times them side by side.
//!
//! Each job lists its peers as [`Contender`]s. Push another onto the list and pass it to
//! [`race`]:
//!
//! ```
//! use peers::{contender, json, race};
//!
//! let mut all = json::contenders();
//! all.push(contender("mine", |text| json::handwritten::parse(text).is_some()));
//! for timing in race(&mut all, &["[1, 2, 3]"], 5) {
//!     println!("{}: {:?}", timing.name, timing.median);
//! }
//! ```

pub mod ambiguous;
mod arena;
pub mod c;
mod harness;
pub mod java;
pub mod json;
pub mod lua;
pub mod python;
pub mod sitter;
pub mod small;
pub mod sql;

pub use bumpalo::Bump;
pub use harness::{Contender, Timing, consume, contender, race, rejecters};
