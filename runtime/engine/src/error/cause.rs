//! Turns whatever a failed action returns into a message and, if it is an error type, a source.
//!
//! The choice is made by method resolution: generated code calls `(&&&&Probe::of(&e)).cause(e)`, and
//! the impl behind the most references whose bounds hold is taken.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::sync::Arc;

pub type SharedError = Arc<dyn Error + Send + Sync>;

/// The error type of an action that fails only through `?`.
pub type AnyError = Box<dyn Error + Send + Sync>;

/// Why an action or a conversion failed.
#[derive(Debug)]
pub struct Cause {
    pub message: String,
    pub source: Option<SharedError>,
}

impl Cause {
    pub fn message(message: &dyn Display) -> Self {
        Self {
            message: message.to_string(),
            source: None,
        }
    }

    pub fn error(error: AnyError) -> Self {
        Self {
            message: error.to_string(),
            source: Some(error.into()),
        }
    }
}

/// Stands for the type of a failure.
pub struct Probe<E>(PhantomData<E>);

impl<E> Probe<E> {
    /// The probe for this failure's type.
    pub fn of(_: &E) -> Self {
        Self(PhantomData)
    }
}

/// For error types.
pub trait ViaError<E> {
    /// Describes a failure.
    fn cause(&self, failure: E) -> Cause;
}

impl<E: Error + Send + Sync + 'static> ViaError<E> for &&&Probe<E> {
    fn cause(&self, failure: E) -> Cause {
        Cause::error(Box::new(failure))
    }
}

/// For boxed errors, and those of `anyhow` and its like.
pub trait ViaBox<E> {
    /// Describes a failure.
    fn cause(&self, failure: E) -> Cause;
}

impl<E: AsRef<dyn Error + Send + Sync> + Into<AnyError>> ViaBox<E> for &&Probe<E> {
    fn cause(&self, failure: E) -> Cause {
        Cause::error(failure.into())
    }
}

/// For messages.
pub trait ViaDisplay<E> {
    /// Describes a failure.
    fn cause(&self, failure: E) -> Cause;
}

impl<E: Display> ViaDisplay<E> for &Probe<E> {
    fn cause(&self, failure: E) -> Cause {
        Cause::message(&failure)
    }
}

/// For the rest, such as `()`.
pub trait ViaDebug<E> {
    /// Describes a failure.
    fn cause(&self, failure: E) -> Cause;
}

impl<E: Debug> ViaDebug<E> for Probe<E> {
    fn cause(&self, failure: E) -> Cause {
        Cause::message(&format_args!("{failure:?}"))
    }
}
