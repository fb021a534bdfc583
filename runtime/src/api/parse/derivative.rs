//! A parse that is fed piece by piece.

use super::Parse;
use crate::api::input::Streamable;
use crate::stream::Feed;
use derivant_engine::error::{Error, Expected};
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::{fmt, vec};

/// What may still follow the text so far. [`Parse::derivative`] makes it.
///
/// A clone costs no more than the nesting, whatever has been read.
///
/// ```
/// # use derivant::{Parse, grammar};
/// grammar! {
///     skip " +";
///     token Name = "[a-z]+";
///     struct Call = Name "(" Name* % "," ")";
/// }
/// let mut call = Call::derivative();
/// call.feed("pri")?;
/// call.feed("nt(a")?;
/// assert!(!call.is_complete());
/// assert!(call.expected().map(|token| token.to_string()).eq([r#"")""#, r#"",""#]));
///
/// assert!(call.feed("(").is_err());
/// call.feed(")")?;
/// assert_eq!(call.parse()?, Call("print", vec!["a"]));
/// # Ok::<(), derivant::Error>(())
/// ```
pub struct Derivative<R, I: ?Sized = str> {
    feed: Feed<'static>,
    options: Options,
    text: OnceLock<Box<[u8]>>,
    rule: PhantomData<fn(&I) -> R>,
}

impl<R: Parse<I>, I: Streamable + ?Sized> Derivative<R, I> {
    pub(super) fn new(options: Options, context: Option<UserContext>) -> Self {
        Self {
            feed: Feed::new(R::__entry(), options.forest_limit()).starting_with(context),
            options,
            text: OnceLock::new(),
            rule: PhantomData,
        }
    }

    /// Sets other limits.
    #[must_use]
    pub fn with_options(mut self, options: &Options) -> Self {
        self.feed.max_forest = options.forest_limit();
        self.options = options.clone();
        self
    }

    /// Derives by more text, which may be cut anywhere. Time is linear however small the pieces are.
    ///
    /// # Errors
    ///
    /// As soon as no sentence starts with the text. The derivative is then as it was before the
    /// call. The error starts where that of `parse` does, and quotes as much of the token as has come.
    /// A guard fails only once the token after it has come.
    pub fn feed(&mut self, piece: &I) -> Result<(), Error> {
        self.text.take();
        self.feed.feed(piece.bytes())
    }

    /// Whether the text so far is a sentence. No action runs, and it may have several readings.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.feed.is_complete()
    }

    /// Exactly what may follow, if the text so far ends at the end of a token. If it cannot, nothing.
    pub fn expected(&self) -> vec::IntoIter<Expected> {
        self.feed.expected().into_iter()
    }

    /// The half-typed word at the end of the text, and the tokens that it can become.
    ///
    /// Between tokens the span is empty, and they are all that may come.
    #[must_use]
    pub fn completions(&self) -> (Span, Vec<Expected>) {
        self.feed.completions()
    }

    /// All the text so far, joined on demand.
    #[must_use]
    pub fn text(&self) -> &I {
        I::from_bytes(self.text.get_or_init(|| self.feed.text()))
    }

    /// The value of the text so far.
    ///
    /// # Errors
    ///
    /// As for [`Parse::parse`].
    pub fn parse<'src>(&'src self) -> Result<R::Output<'src>, Error>
    where
        R::State<'src>: Default,
    {
        self.parse_with_state(&mut Default::default())
    }

    /// [`parse`](Self::parse), with the state that actions get.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    pub fn parse_with_state<'src>(
        &'src self,
        state: &mut R::State<'src>,
    ) -> Result<R::Output<'src>, Error> {
        let builder = R::parse_builder().erased_context(self.feed.context.clone());
        builder
            .options(&self.options)
            .state(state)
            .parse(self.text())
    }
}

impl<R, I: ?Sized> Clone for Derivative<R, I> {
    fn clone(&self) -> Self {
        Self {
            feed: self.feed.clone(),
            options: self.options.clone(),
            text: OnceLock::new(),
            rule: PhantomData,
        }
    }
}

impl<R, I: ?Sized> fmt::Debug for Derivative<R, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Derivative")
            .field("bytes", &self.feed.len())
            .finish_non_exhaustive()
    }
}
