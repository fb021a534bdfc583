//! The values of a stream.

use super::Parse;
use crate::api::input::Streamable;
use crate::stream::Splitter;
use crate::values::{Ops, Source};
use derivant_engine::error::Error;
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::support::options::{Limits, Options};
use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;
use std::marker::PhantomData;

/// The values of a stream. [`Parse::parse_each`] makes it.
///
/// It goes on after a sentence that has no value, as when an action fails. It ends after a syntax
/// error, after bytes that are not UTF-8, and after an error of the kind [`Io`](crate::ErrorKind::Io).
#[must_use = "iterators are lazy"]
pub struct Each<R, S, I: ?Sized = str> {
    reader: S,
    /// `None` once it has ended.
    splitter: Option<Splitter<'static>>,
    options: Options,
    rule: PhantomData<fn(&I) -> R>,
}

impl<R: Parse<I>, S: Read, I: Streamable + ?Sized> Each<R, S, I> {
    pub(super) fn new(reader: S, options: Options, context: Option<UserContext>) -> Self {
        Self {
            reader,
            splitter: Some(Splitter::new(R::__entry(), context)),
            options,
            rule: PhantomData,
        }
    }

    /// Sets other limits. They hold for each value.
    pub fn with_options(self, options: &Options) -> Self {
        Self {
            options: options.clone(),
            ..self
        }
    }

    /// The next value, with the state that actions get. It may borrow from the iterator's buffer.
    pub fn next_with_state<'src>(
        &'src mut self,
        state: &mut R::State<'src>,
    ) -> Option<Result<R::Output<'src>, Error>> {
        let splitter = self.splitter.as_mut()?;
        let place = match splitter.next(&mut self.reader, self.options.forest_limit()) {
            Ok(Some(place)) => place,
            last => {
                self.splitter = None;
                return last.err().map(Err);
            }
        };
        let sentence = self.splitter.as_mut()?.sentence(place);
        let mut source = Source::new(sentence.subject, &self.options, Ops::Parse(R::__entry()));
        source.origin = sentence.offset;
        let value = R::__build(I::from_bytes(sentence.subject.bytes), state, source);
        Some(value.map_err(|error| sentence.locate(error)))
    }
}

impl<R, S: Read, I: Streamable + ?Sized, T> Iterator for Each<R, S, I>
where
    R: for<'src> Parse<I, Output<'src> = T, State<'src>: Default>,
{
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_with_state(&mut Default::default())
    }
}

impl<R, S, I: ?Sized> FusedIterator for Each<R, S, I> where Self: Iterator {}

impl<R, S, I: ?Sized> fmt::Debug for Each<R, S, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Each").finish_non_exhaustive()
    }
}
