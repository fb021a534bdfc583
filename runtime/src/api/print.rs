//! From a tree back to text.

use crate::print::PrintError;
use crate::print::generated::{Data, Datum, Printers};
use std::rc::Rc;
use std::sync::Arc;

/// A type of a grammar that says `#![print]`. The macros implement it; you never do.
///
/// ```
/// use derivant::{Parse, Print, grammar};
///
/// grammar! {
///     #![print]
///     skip " +";
///     token Name = "[a-z]+";
///     enum Expr {
///         #[left(1)] Or = Expr "or" Expr,
///         #[left(2)] Times = Expr "*" Expr,
///         Name = Name,
///         _ = "(" Expr ")",
///     }
/// }
/// assert_eq!(Expr::parse("((a * b) or c) * (d)")?.print()?, "(a*b or c)*d");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be printed",
    note = "put `#![print]` at the top of its grammar, or `#[print]` on a type or a module of your own"
)]
pub trait Print {
    /// A text that parses back to an equal value, spans aside.
    ///
    /// It has the fewest tokens, so brackets only where they are needed, and a space only between
    /// two words or where tokens would run together. If the parser would misread that text, it has
    /// more: brackets against a preferred reading, or the point that a float's token needs.
    ///
    /// # Errors
    ///
    /// If no text gives this value, as when a name is a keyword or a `+` repetition is empty. Also
    /// if a search of limited length finds none.
    fn print(&self) -> Result<String, PrintError>;

    #[doc(hidden)]
    fn __printers() -> Printers
    where
        Self: Sized,
    {
        unreachable!("only a rule is used by another")
    }

    #[doc(hidden)]
    fn __describe<'v>(_data: &mut Data<'v>, _value: &'v Self) -> Datum
    where
        Self: Sized,
    {
        unreachable!("only a rule is used by another")
    }
}

macro_rules! pointers {
    ($($pointer:ident)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Print> Print for $pointer<T> {
            fn print(&self) -> Result<String, PrintError> {
                T::print(self)
            }

            fn __printers() -> Printers {
                T::__printers()
            }

            fn __describe<'v>(data: &mut Data<'v>, value: &'v Self) -> Datum {
                T::__describe(data, value)
            }
        }
    )*};
}

pointers!(Box Rc Arc);
