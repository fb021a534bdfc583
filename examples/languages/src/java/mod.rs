//! Java 17, after chapters 3 and 19 of its specification.
//!
//! Only syntax is checked, and that no modifier is repeated: not whether a number fits its type, or
//! a constructor has the name of its class. Literals are kept as they are written.

mod grammar;
mod source;

pub use grammar::*;
pub use source::decode;
