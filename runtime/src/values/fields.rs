//! What generated code asks of the user's types, which may be aliases that a macro cannot see through.

use std::borrow::Cow;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

/// A type that holds a token's text as it is, and has no `FromStr`.
pub trait Text<'src>: From<&'src str> {}

impl<'src> Text<'src> for &'src str {}
impl<'src> Text<'src> for Cow<'src, str> {}
impl Text<'_> for Box<str> {}
impl Text<'_> for Rc<str> {}
impl Text<'_> for Arc<str> {}

/// Makes a `T` of a text. Method resolution takes the inherent method where its bound holds, and else
/// that of [`ByFromStr`].
pub struct Convert<T>(pub PhantomData<T>);

impl<'src, T: Text<'src>> Convert<T> {
    /// The value for a text.
    #[inline]
    pub fn read(self, text: &'src str) -> Result<T, Infallible> {
        Ok(text.into())
    }

    /// What the printer tries other texts with. A text has no other.
    pub fn reader(self) -> Option<fn(&str) -> Option<T>> {
        None
    }
}

/// The methods of [`Convert`] for all other types.
pub trait ByFromStr<T>: Sized {
    /// The value for a text.
    #[inline]
    fn read(self, text: &str) -> Result<T, T::Err>
    where
        T: FromStr,
    {
        text.parse()
    }

    /// What the printer tries other texts with.
    fn reader(self) -> Option<fn(&str) -> Option<T>>
    where
        T: FromStr,
    {
        Some(|text| text.parse().ok())
    }
}

impl<T> ByFromStr<T> for Convert<T> {}

/// An alias of a `Vec`.
#[diagnostic::on_unimplemented(
    message = "the pattern repeats this field, so its type must be a `Vec`"
)]
pub trait Repeated {
    /// What it holds.
    type Item;
}

impl<T> Repeated for Vec<T> {
    type Item = T;
}

/// An alias of an `Option`.
#[diagnostic::on_unimplemented(
    message = "the pattern may leave out this field, so its type must be an `Option`"
)]
pub trait Optional {
    /// What it holds.
    type Item;
}

impl<T> Optional for Option<T> {
    type Item = T;
}
