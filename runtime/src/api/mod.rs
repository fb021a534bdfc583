//! The typed entry points.

mod input;
mod parse;

pub use input::Input;
pub use parse::{Forest, Parse, Trees};
