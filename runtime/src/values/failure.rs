//! Why a value could not be built, and the error that says so.

use derivant_engine::error::cause::Cause;
use derivant_engine::error::{Compose, Error, ErrorKind};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use derivant_engine::support::text::quote_start;

/// Why a value could not be built. It is boxed, so that a reduction's result fits in a register.
#[derive(Debug)]
pub struct Failure(Box<(Span, Reason)>);

#[derive(Debug)]
enum Reason {
    Action(Cause),
    Conversion { token: &'static str, cause: Cause },
    TooDeep,
}

impl Failure {
    /// An action failed.
    #[cold]
    pub fn action(span: Span, cause: Cause) -> Self {
        Self(Box::new((span, Reason::Action(cause))))
    }

    /// A token did not convert.
    #[cold]
    pub fn conversion(token: &'static str, span: Span, cause: Cause) -> Self {
        Self(Box::new((span, Reason::Conversion { token, cause })))
    }

    #[cold]
    pub(super) fn too_deep(span: Span) -> Self {
        Self(Box::new((span, Reason::TooDeep)))
    }

    #[cold]
    pub(super) fn too_many_items(span: Span) -> Self {
        let message = "a repetition cannot have more than 4,294,967,295 items";
        Self::action(span, Cause::message(&message))
    }

    pub(super) fn is_too_deep(&self) -> bool {
        matches!(*self.0, (_, Reason::TooDeep))
    }

    /// The error for users. Its line and column are not set.
    #[cold]
    pub(super) fn into_error(self, text: &[u8], options: &Options) -> Error {
        let (span, reason) = *self.0;
        match reason {
            Reason::Action(cause) => Error::caused(ErrorKind::Action, span, "", cause),
            Reason::Conversion { token, cause } => {
                let lead = format!("invalid {token} {}: ", quote_start(&text[span]));
                Error::caused(ErrorKind::Conversion, span, &lead, cause)
            }
            Reason::TooDeep => {
                let limit = options.depth_limit();
                let message = format!(
                    "nested deeper than {limit} levels, the limit set by `Options::max_depth`"
                );
                Error::unplaced(ErrorKind::DepthLimit, span, message)
            }
        }
    }
}
