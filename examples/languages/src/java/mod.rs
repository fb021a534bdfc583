//! Java 17, after chapters 3 and 19 of its specification.
//!
//! Only the syntax of those chapters is checked: not whether a modifier is repeated, a number fits
//! its type, or a constructor has the name of its class. Literals are kept as they are written.

mod grammar;
mod source;

pub use grammar::*;
pub use source::decode;
