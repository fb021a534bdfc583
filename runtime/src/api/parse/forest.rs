//! Every reading of an input.

use super::Parse;
use crate::api::input::Input;
use crate::values::{Ops, Source};
use derivant_engine::error::Error;
use derivant_engine::parser::{Cursor, Readings, Target};
use derivant_engine::support::options::Options;
use std::fmt;
use std::marker::PhantomData;

/// All the readings of an input, with their common parts shared. [`Parse::parse_all`] makes it.
pub struct Forest<'src, R, I: ?Sized = str> {
    input: &'src I,
    readings: Readings<'static>,
    options: Options,
    rule: PhantomData<fn() -> R>,
}

impl<'src, R: Parse<I>, I: Input + ?Sized> Forest<'src, R, I> {
    pub(super) fn new(input: &'src I, readings: Readings<'static>, options: Options) -> Self {
        Self {
            input,
            readings,
            options,
            rule: PhantomData,
        }
    }

    /// The number of readings, or `None` past `u128`. It does not list them.
    #[must_use]
    pub fn count(&self) -> Option<u128> {
        self.readings.count()
    }

    /// The value of each reading, built when it is asked for. The order is the same in every run.
    ///
    /// Each value's actions get a state of their own.
    pub fn iter(&self) -> Trees<'_, 'src, R, I>
    where
        R::State<'src>: Default,
    {
        Trees {
            forest: self,
            cursor: Cursor::default(),
        }
    }

    /// [`iter`](Self::iter), with one state for the actions of all the values.
    pub fn iter_with_state(
        &self,
        state: &mut R::State<'src>,
    ) -> impl Iterator<Item = Result<R::Output<'src>, Error>> {
        let mut cursor = Cursor::default();
        std::iter::from_fn(move || self.next(&mut cursor, state))
    }

    fn next(
        &self,
        cursor: &mut Cursor,
        state: &mut R::State<'src>,
    ) -> Option<Result<R::Output<'src>, Error>> {
        let text = self.input.bytes();
        let reading = self.readings.next(cursor, text)?;
        Some(reading.and_then(|tape| {
            let mut replay = |target: &mut dyn Target| {
                _ = target.replay(&tape.ops, &tape.tokens);
                Ok(())
            };
            let source = Source::new(text.into(), &self.options, Ops::Replay(&mut replay));
            R::__build(self.input, state, source)
        }))
    }
}

impl<R, I: ?Sized> fmt::Debug for Forest<'_, R, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest")
            .field("count", &self.readings.count())
            .finish_non_exhaustive()
    }
}

impl<'f, 'src, R: Parse<I>, I: Input + ?Sized> IntoIterator for &'f Forest<'src, R, I>
where
    R::State<'src>: Default,
{
    type Item = Result<R::Output<'src>, Error>;
    type IntoIter = Trees<'f, 'src, R, I>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The values of a [`Forest`].
#[must_use = "iterators are lazy"]
pub struct Trees<'f, 'src, R, I: ?Sized = str> {
    forest: &'f Forest<'src, R, I>,
    cursor: Cursor,
}

impl<'src, R: Parse<I>, I: Input + ?Sized> Iterator for Trees<'_, 'src, R, I>
where
    R::State<'src>: Default,
{
    type Item = Result<R::Output<'src>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.forest.next(&mut self.cursor, &mut Default::default())
    }
}

impl<R, I: ?Sized> fmt::Debug for Trees<'_, '_, R, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trees").finish_non_exhaustive()
    }
}
