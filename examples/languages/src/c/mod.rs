//! C11 after the preprocessor, with the extensions of GCC that real headers and programs use.
//!
//! Whether `T * p;` declares `p` depends on what `T` is in that scope. The grammar asks its `Context`,
//! which follows §6.2.1 of the standard. Jourdan and Pottier, "A simple, possibly correct LR parser
//! for C11" (2017), list the traps.
//!
//! It checks syntax, and not the constraints of the standard: `long char x;` parses. Like `gcc -std=gnu17`, it takes
//! a declaration with no type for an `int`, and declarations after a label. Unlike gcc, it does not read
//! `[[attributes]]` or raw strings, it takes `0xe+1` for a sum, and it gives `__auto_type` the scopes of any other type.

mod context;
mod declarator;
mod grammar;

pub use context::Context;
pub use declarator::Declarator;
pub use grammar::*;

use derivant::Error;
use std::borrow::Cow;

/// Reads a file as UTF-8 if it is that, and otherwise as Latin-1, since a string may hold any bytes.
///
/// # Errors
///
/// If it is UTF-16.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    crate::utf8_or_latin1(bytes, "GCC")
}
