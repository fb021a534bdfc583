//! The derivative of a grammar expression by a terminal (Might, Darais and Spiewak 2011).
//!
//! Nothing here sees the input. Each result is taken once and remembered, and the memo turns it
//! into a step that a parse looks up.
//!
//! A derivative is a sum of terms. Each term has outputs, the ops that it writes on the tape before
//! the token, and the expression that is left after the token. A parse holds that expression as a
//! stack of frames: consecutive parts of the sequence, with the first on top.
//!
//! - [`expr`] and [`outputs`]: hash-consed expressions, and what their empty parses write.
//! - [`arden`]: the bodies of rules, with left recursion turned into loops.
//! - [`starts`], [`bans`] and [`viable`]: which terminals can come next.
//! - [`derive`]: `derive` and `parse_null`.
//! - [`wide`]: which members of a wide choice to derive.
//! - [`compact`]: merging the terms of a sum, and cutting a term into frames.
//! - [`alike`]: whether two expressions differ only in their outputs.
//! - [`length`]: how far an expression is from its end.
//! - [`corners`]: the symbols that it starts with, for messages.
//!
//! Functions here recurse along chains of rules that start each other, so the grammar bounds their
//! depth and the input does not.

mod alike;
mod arden;
mod bans;
mod compact;
mod corners;
mod derive;
mod expr;
mod length;
mod outputs;
mod starts;
mod viable;
mod wide;

pub(crate) use expr::Exprs;
pub use expr::{Expr, SetId};
pub use outputs::{Outputs, Shape};
