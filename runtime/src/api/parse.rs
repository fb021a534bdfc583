//! The `Parse` trait, and the forest that it can return.

use super::input::Input;
use crate::build::{Ops, Source};
use crate::engine::{Cursor, Entry, Forks, Readings};
use crate::error::Error;
use crate::grammar::TokenId;
use crate::lexer::{Foreign, Subject};
use crate::options::Options;
use std::fmt;
use std::marker::PhantomData;

/// A rule of a grammar, as an entry point. The macros implement it; you never do.
///
/// `I` is the input: `str`, unless the grammar says otherwise. Any number of threads can parse with
/// one grammar at once.
///
/// Every call finds the same error in the same text. A syntax error outranks an ambiguity, and both
/// outrank a failed action or conversion, wherever each stands.
pub trait Parse<I: Input + ?Sized = str>: Sized {
    /// The rule's value. It may borrow from the input.
    type Output<'src>
    where
        I: 'src;

    /// What actions get as `state`: the type in `#![state(Type)]`, or `()`.
    type State<'src>
    where
        I: 'src;

    #[doc(hidden)]
    fn __entry() -> Entry<'static>;

    #[doc(hidden)]
    fn __build<'src>(
        input: &'src I,
        state: &mut Self::State<'src>,
        source: Source<'_>,
    ) -> Result<Self::Output<'src>, Error>;

    #[doc(hidden)]
    fn __is(_input: &I, _index: usize, _token: TokenId) -> bool {
        false
    }

    /// Parses all of `input`, and builds its value.
    ///
    /// # Errors
    ///
    /// If `input` is no sentence of the rule or has several best readings, if an action or a
    /// conversion fails, or if a limit of [`Options::new`] is passed.
    #[inline]
    fn parse<'src>(input: &'src I) -> Result<Self::Output<'src>, Error>
    where
        Self::State<'src>: Default,
    {
        Self::parse_with(input, &Options::new())
    }

    /// [`parse`](Self::parse), with other limits.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    #[inline]
    fn parse_with<'src>(input: &'src I, options: &Options) -> Result<Self::Output<'src>, Error>
    where
        Self::State<'src>: Default,
    {
        Self::parse_with_options_and_state(input, options, &mut Default::default())
    }

    /// [`parse`](Self::parse), with the state that actions get.
    ///
    /// # Errors
    ///
    /// As for `parse`. Actions for the text before the error may have run.
    #[inline]
    fn parse_with_state<'src>(
        input: &'src I,
        state: &mut Self::State<'src>,
    ) -> Result<Self::Output<'src>, Error> {
        Self::parse_with_options_and_state(input, &Options::new(), state)
    }

    /// [`parse`](Self::parse), with other limits and the state that actions get.
    ///
    /// # Errors
    ///
    /// As for `parse`. Actions for the text before the error may have run.
    #[inline]
    fn parse_with_options_and_state<'src>(
        input: &'src I,
        options: &Options,
        state: &mut Self::State<'src>,
    ) -> Result<Self::Output<'src>, Error> {
        let ops = Ops::Parse(Self::__entry());
        with_subject::<Self, I, _>(input, |subject| {
            Self::__build(input, state, Source { subject, options, ops })
        })
    }

    /// Checks `input` without building a value. No action or conversion runs.
    ///
    /// # Errors
    ///
    /// The syntax or ambiguity error that [`parse`](Self::parse) would give.
    fn recognize(input: &I) -> Result<(), Error> {
        Self::recognize_with(input, &Options::new())
    }

    /// [`recognize`](Self::recognize), with other limits.
    ///
    /// # Errors
    ///
    /// As for `recognize`.
    fn recognize_with(input: &I, options: &Options) -> Result<(), Error> {
        with_subject::<Self, I, _>(input, |subject| Self::__entry().parse(subject, options, None))
    }

    /// Finds every reading of `input`, in cubic time at worst. `#[prefer]` and `#[avoid]` remove none.
    ///
    /// # Errors
    ///
    /// If `input` is no sentence of the rule, or the forest passes its limit.
    fn parse_all(input: &I) -> Result<Forest<'_, Self, I>, Error> {
        Self::parse_all_with(input, &Options::new())
    }

    /// [`parse_all`](Self::parse_all), with other limits.
    ///
    /// # Errors
    ///
    /// As for `parse_all`.
    fn parse_all_with<'src>(
        input: &'src I,
        options: &Options,
    ) -> Result<Forest<'src, Self, I>, Error> {
        let readings = with_subject::<Self, I, _>(input, |subject| {
            Self::__entry().parse_all(subject, options)
        })?;
        Ok(Forest { input, readings, options: options.clone(), rule: PhantomData })
    }

    /// Counts the tokens of `input` that are read while several readings are open, and names the
    /// rules that cause it. Use it to find where a grammar is slow.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     enum Line { Label = Label ":" "!", Goto = Target ":" "?" }
    ///     struct Label = "x";
    ///     struct Target = "x";
    /// }
    /// let forks = Line::forks("x:?")?;
    /// assert_eq!((forks.forked(), forks.tokens()), (2, 4));
    /// assert_eq!(forks.causes().next(), Some((r#"at ":": end Label, or end Target"#, 2)));
    /// # Ok::<(), derivant::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `input` is no sentence of the rule, or the forest passes its limit.
    fn forks(input: &I) -> Result<Forks, Error> {
        with_subject::<Self, I, _>(input, |subject| Self::__entry().forks(subject, &Options::new()))
    }
}

#[inline(always)]
fn with_subject<R: Parse<I>, I: Input + ?Sized, T>(
    input: &I,
    parse: impl FnOnce(Subject<'_>) -> T,
) -> T {
    let is = |index, token| R::__is(input, index, token);
    parse(Subject {
        bytes: input.bytes(),
        foreign: input.spans().map(|spans| Foreign { spans, is: &is }),
    })
}

/// All the readings of an input, with their common parts shared. [`Parse::parse_all`] makes it.
pub struct Forest<'src, R, I: ?Sized = str> {
    input: &'src I,
    readings: Readings<'static>,
    options: Options,
    rule: PhantomData<fn() -> R>,
}

impl<'src, R: Parse<I>, I: Input + ?Sized> Forest<'src, R, I> {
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
        Trees { forest: self, cursor: Cursor::default() }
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
        let (text, options) = (self.input.bytes(), &self.options);
        Some(self.readings.next(cursor, text)?.and_then(|ops| {
            let ops = Ops::Recorded(&ops, self.readings.tokens());
            R::__build(self.input, state, Source { subject: text.into(), options, ops })
        }))
    }
}

impl<R, I: ?Sized> fmt::Debug for Forest<'_, R, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("count", &self.readings.count()).finish_non_exhaustive()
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
