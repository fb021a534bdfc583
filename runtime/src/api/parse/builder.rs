//! One way to combine options, state and a mode. Every `parse*` method of [`Parse`] ends here.

use super::{Derivative, Each, Forest, Parse};
use crate::api::arena::InArena;
use crate::api::context::Guarded;
use crate::api::input::{Input, Streamable};
use crate::chunks::{Recovered, retrace};
use crate::recover::too_many;
use crate::values::{Ops, Repaired, Source};
use derivant_engine::error::{Compose, Error};
use derivant_engine::grammar::hooks::UserContext;
use derivant_engine::lexer::{Foreign, Subject};
use derivant_engine::parser::Forks;
use derivant_engine::support::options::{Limits, Options};
use std::fmt;
use std::io::Read;
use std::marker::PhantomData;

/// A parse of the rule `R` that is being set up. [`Parse::parse_builder`] makes it.
///
/// Give it [`options`](Self::options), a [`context`](Self::context) and a [`state`](Self::state) if you
/// need them, in any order. Then call one mode:
///
/// | Mode | Gives | After `state` |
/// | --- | --- | --- |
/// | [`parse`](Self::parse) | the value | yes |
/// | [`parse_prefix`](Self::parse_prefix) | the value of a start of the input, and its end | yes |
/// | [`parse_recovering`](Self::parse_recovering) | what can be built, and all the errors | yes |
/// | `parse_parallel`, with the feature `parallel` | the value, on several cores | yes |
/// | [`recognize`](Self::recognize) | only whether the input is a sentence | no: it runs no action |
/// | [`forks`](Self::forks) | where the grammar is slow | no: it runs no action |
/// | [`parse_all`](Self::parse_all) | every reading | no: see [`Forest::iter_with_state`] |
/// | [`derivative`](Self::derivative) | a parse to feed in pieces | no: see [`Derivative::parse_with_state`] |
/// | [`parse_each`](Self::parse_each) | the values of a stream | no: see [`Each::next_with_state`] |
///
/// `S` is `()` until a state is given, and then the reference to it. An [`arena`](Self::arena)
/// takes the place of a state.
///
/// ```
/// # use derivant::{ErrorKind, Options, Parse, grammar};
/// grammar! {
///     #![state(Vec<&'src str>)]
///     token Name = "[a-z]+";
///     rule Id -> usize { name:Name => { state.push(name); state.len() - 1 } }
///     struct List = "[" ids:Id* % "," "]";
/// }
/// let options = Options::new().max_errors(10);
/// let mut names = Vec::new();
/// let (list, errors) = List::parse_builder()
///     .options(&options)
///     .state(&mut names)
///     .parse_recovering("[a,b");
/// assert_eq!(list.unwrap().ids, [0, 1]);
/// assert_eq!(errors[0].kind(), ErrorKind::Syntax);
/// assert_eq!(names, ["a", "b"]);
/// ```
///
/// A state is never ignored. A mode that would not use it does not compile:
///
/// ```compile_fail,E0599
/// # use derivant::{Parse, grammar};
/// grammar! {
///     #![state(u32)]
///     rule Tick { "." => *state += 1 }
/// }
/// let _ = Tick::parse_builder().state(&mut 0).recognize(".");
/// ```
#[must_use = "nothing is parsed until a mode is called"]
pub struct ParseBuilder<R, I: ?Sized = str, S = ()> {
    options: Options,
    context: Option<UserContext>,
    state: S,
    rule: PhantomData<fn(&I) -> R>,
}

impl<R, I: ?Sized, S> ParseBuilder<R, I, S> {
    /// Sets the limits, in place of those of [`Options::new`].
    ///
    /// ```
    /// # use derivant::{ErrorKind, Options, Parse, grammar};
    /// grammar! { struct Nest = "(" Nest* ")"; }
    /// let shallow = Nest::parse_builder().options(&Options::new().max_depth(2));
    /// assert_eq!(shallow.parse("((()))").unwrap_err().kind(), ErrorKind::DepthLimit);
    /// ```
    #[inline]
    pub fn options(mut self, options: &Options) -> Self {
        self.options = options.clone();
        self
    }

    /// Sets what guards see as `context` before the first token, in place of its default.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     context bool;
    ///     struct List = "[" "1"+ % "," ("," if { *context })? "]";
    /// }
    /// assert!(List::parse("[1,]").is_err());
    /// assert!(List::parse_builder().context(true).parse("[1,]").is_ok());
    /// ```
    pub fn context(self, context: R::Context) -> Self
    where
        R: Guarded,
    {
        self.erased_context(Some(UserContext::new(context)))
    }

    #[inline]
    pub(crate) fn erased_context(self, context: Option<UserContext>) -> Self {
        Self { context, ..self }
    }
}

/// Without a state. The modes that run actions give them a default one.
impl<R: Parse<I>, I: Input + ?Sized> ParseBuilder<R, I> {
    #[inline]
    pub(super) fn new() -> Self {
        Self {
            options: Options::new(),
            context: None,
            state: (),
            rule: PhantomData,
        }
    }

    /// Sets what actions get as `state`. It may borrow from the input.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     #![state(u32)]
    ///     rule Tick { "." => *state += 1 }
    /// }
    /// let mut ticks = 41;
    /// Tick::parse_builder().state(&mut ticks).parse(".")?;
    /// assert_eq!(ticks, 42);
    /// # Ok::<(), derivant::Error>(())
    /// ```
    #[inline]
    pub fn state<'s, 'src>(
        self,
        state: &'s mut R::State<'src>,
    ) -> ParseBuilder<R, I, &'s mut R::State<'src>> {
        ParseBuilder {
            options: self.options,
            context: self.context,
            state,
            rule: PhantomData,
        }
    }

    /// Sets where a grammar with `#![arena(…)]` builds its value. Actions get a default state; for
    /// another, pass an [`InArena`] to [`state`](Self::state) instead.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     #![arena(Nodes)]
    ///     struct Nest = "(" Nest* ")";
    /// }
    /// let nodes = Nodes::default();
    /// let (nest, errors) = Nest::parse_builder().arena(&nodes).parse_recovering("(()");
    /// assert_eq!((nest, errors.len()), (Some(Nest(&[Nest(&[])])), 1));
    /// ```
    #[inline]
    pub fn arena<'src, A, S: Default>(
        self,
        arena: &'src A,
    ) -> ParseBuilder<R, I, InArena<'src, A, S>>
    where
        I: 'src,
        R: Parse<I, State<'src> = InArena<'src, A, S>>,
    {
        ParseBuilder {
            options: self.options,
            context: self.context,
            state: InArena::new(arena),
            rule: PhantomData,
        }
    }

    /// Parses all of `input` and builds its value, as [`Parse::parse`] does.
    ///
    /// # Errors
    ///
    /// As for `Parse::parse`.
    #[inline]
    pub fn parse<'src>(self, input: &'src I) -> Result<R::Output<'src>, Error>
    where
        R::State<'src>: Default,
    {
        self.state(&mut Default::default()).parse(input)
    }

    /// Parses the longest start of `input` that is a sentence, as [`Parse::parse_prefix`] does.
    ///
    /// # Errors
    ///
    /// As for `Parse::parse_prefix`.
    pub fn parse_prefix<'src>(self, input: &'src I) -> Result<(R::Output<'src>, usize), Error>
    where
        I: Streamable,
        R::State<'src>: Default,
    {
        self.state(&mut Default::default()).parse_prefix(input)
    }

    /// Parses `input` past its errors and builds what it can, as [`Parse::parse_recovering`] does.
    pub fn parse_recovering<'src>(self, input: &'src I) -> (Option<R::Output<'src>>, Vec<Error>)
    where
        R::State<'src>: Default,
    {
        self.state(&mut Default::default()).parse_recovering(input)
    }

    /// Parses `input` on the rayon pool, as [`Parse::parse_parallel`] does.
    ///
    /// # Errors
    ///
    /// As for [`Parse::parse`].
    #[cfg(feature = "parallel")]
    pub fn parse_parallel<'src>(self, input: &'src I) -> Result<R::Output<'src>, Error>
    where
        R::State<'src>: Default,
    {
        self.state(&mut Default::default()).parse_parallel(input)
    }

    /// Checks `input` without building a value, as [`Parse::recognize`] does.
    ///
    /// # Errors
    ///
    /// The syntax or ambiguity error that [`parse`](Self::parse) would give.
    pub fn recognize(self, input: &I) -> Result<(), Error> {
        with_subject::<R, I, _>(input, self.context.as_ref(), |subject| {
            let result = R::__entry().parse(subject, &self.options, None);
            result.map_err(|error| retrace(error, R::__entry(), subject, &self.options))
        })
    }

    /// Finds every reading of `input`, as [`Parse::parse_all`] does.
    ///
    /// # Errors
    ///
    /// If `input` is no sentence of the rule, or the forest passes its limit.
    pub fn parse_all(self, input: &I) -> Result<Forest<'_, R, I>, Error> {
        let readings = with_subject::<R, I, _>(input, self.context.as_ref(), |subject| {
            let result = R::__entry().parse_all(subject, &self.options);
            result.map_err(|error| retrace(error, R::__entry(), subject, &self.options))
        })?;
        Ok(Forest::new(input, readings, self.options))
    }

    /// Finds where several readings of `input` are open at once, as [`Parse::forks`] does.
    ///
    /// # Errors
    ///
    /// If `input` is no sentence of the rule, or the forest passes its limit.
    pub fn forks(self, input: &I) -> Result<Forks, Error> {
        with_subject::<R, I, _>(input, self.context.as_ref(), |subject| {
            let result = R::__entry().forks(subject, &self.options);
            result.map_err(|error| retrace(error, R::__entry(), subject, &self.options))
        })
    }

    /// A parse to be fed piece by piece, as from [`Parse::derivative`]. It keeps the options.
    #[must_use]
    pub fn derivative(self) -> Derivative<R, I>
    where
        I: Streamable,
    {
        Derivative::new(self.options, self.context)
    }

    /// Reads one value after another, as [`Parse::parse_each`] does. The options hold for each value.
    pub fn parse_each<Reader: Read>(self, reader: Reader) -> Each<R, Reader, I>
    where
        I: Streamable,
    {
        Each::new(reader, self.options, self.context)
    }
}

/// With a state. Only the modes that hand it to actions are left.
impl<'src, R: Parse<I>, I: Input + ?Sized + 'src> ParseBuilder<R, I, &mut R::State<'src>> {
    /// Parses all of `input` and builds its value, as [`Parse::parse`] does.
    ///
    /// # Errors
    ///
    /// As for `Parse::parse`. Actions for the text before the error may have run.
    #[inline]
    pub fn parse(self, input: &'src I) -> Result<R::Output<'src>, Error> {
        with_subject::<R, I, _>(input, self.context.as_ref(), |subject| {
            let source = Source::new(subject, &self.options, Ops::Parse(R::__entry()));
            R::__build(input, self.state, source)
        })
    }

    /// Parses the longest start of `input` that is a sentence, as [`Parse::parse_prefix`] does.
    ///
    /// # Errors
    ///
    /// As for `Parse::parse_prefix`.
    pub fn parse_prefix(self, input: &'src I) -> Result<(R::Output<'src>, usize), Error>
    where
        I: Streamable,
    {
        let longest = with_subject::<R, I, _>(input, self.context.as_ref(), |subject| {
            R::__entry().longest_prefix(subject, &self.options)
        })?;
        // If there is none, the whole input is no sentence either, and has the error.
        let end = longest.unwrap_or(input.bytes().len());
        Ok((self.parse(I::from_bytes(&input.bytes()[..end]))?, end))
    }

    /// Parses `input` past its errors and builds what it can, as [`Parse::parse_recovering`] does.
    ///
    /// Actions may have run for parts that are then dropped.
    pub fn parse_recovering(self, input: &'src I) -> (Option<R::Output<'src>>, Vec<Error>) {
        let options = &self.options;
        with_subject::<R, I, _>(input, self.context.as_ref(), |subject| {
            let Recovered {
                memo,
                tape,
                logged_errors,
                mut errors,
            } = Recovered::new(R::__entry(), subject, options);
            let Some(tape) = &tape else {
                return (None, errors);
            };
            let repaired = Repaired {
                memo: &memo,
                tape,
                logged_errors: &logged_errors,
            };
            let source = Source::new(subject, options, Ops::Repaired(repaired, &mut errors));
            let value = R::__build(input, self.state, source).ok();
            // Failed actions may have filled the list.
            if let Some(last) = errors.get_mut(options.error_limit() - 1) {
                *last = too_many(last.span(), options).within(subject.bytes);
            }
            (value, errors)
        })
    }

    /// Parses `input` on the rayon pool, as [`Parse::parse_parallel`] does.
    ///
    /// Actions run in order on this thread, so the state need not be `Send`.
    ///
    /// # Errors
    ///
    /// As for [`Parse::parse`].
    #[cfg(feature = "parallel")]
    pub fn parse_parallel(self, input: &'src I) -> Result<R::Output<'src>, Error> {
        use crate::chunks::{build::Parallel, parallel::Division};

        let Some(text) = input.as_str() else {
            return self.parse(input);
        };
        let Some(division) = Division::of(R::__entry(), text) else {
            return self.parse(input);
        };
        let parse = Parallel {
            entry: R::__entry(),
            text,
            options: &self.options,
            division,
        };
        R::__build(input, self.state, parse.source())
    }
}

/// With an arena. The modes are those that build a value.
impl<'src, R, I: Input + ?Sized + 'src, A, S> ParseBuilder<R, I, InArena<'src, A, S>>
where
    R: Parse<I, State<'src> = InArena<'src, A, S>>,
{
    /// Parses all of `input` and builds its value, as [`Parse::parse`] does.
    ///
    /// # Errors
    ///
    /// As for `Parse::parse`. What was built before the error stays in the arena.
    #[inline]
    pub fn parse(mut self, input: &'src I) -> Result<R::Output<'src>, Error> {
        self.lend().parse(input)
    }

    /// Parses the longest start of `input` that is a sentence, as [`Parse::parse_prefix`] does.
    ///
    /// # Errors
    ///
    /// As for `Parse::parse_prefix`.
    pub fn parse_prefix(mut self, input: &'src I) -> Result<(R::Output<'src>, usize), Error>
    where
        I: Streamable,
    {
        self.lend().parse_prefix(input)
    }

    /// Parses `input` past its errors and builds what it can, as [`Parse::parse_recovering`] does.
    pub fn parse_recovering(mut self, input: &'src I) -> (Option<R::Output<'src>>, Vec<Error>) {
        self.lend().parse_recovering(input)
    }

    /// Parses `input` on the rayon pool, as [`Parse::parse_parallel`] does.
    ///
    /// # Errors
    ///
    /// As for [`Parse::parse`].
    #[cfg(feature = "parallel")]
    pub fn parse_parallel(mut self, input: &'src I) -> Result<R::Output<'src>, Error> {
        self.lend().parse_parallel(input)
    }

    #[inline]
    fn lend(&mut self) -> ParseBuilder<R, I, &mut R::State<'src>> {
        R::parse_builder()
            .options(&self.options)
            .erased_context(self.context.take())
            .state(&mut self.state)
    }
}

/// Only a builder without a state can be cloned, since a state is borrowed exclusively.
impl<R, I: ?Sized> Clone for ParseBuilder<R, I> {
    fn clone(&self) -> Self {
        Self {
            options: self.options.clone(),
            context: self.context.clone(),
            state: (),
            rule: PhantomData,
        }
    }
}

impl<R, I: ?Sized, S> fmt::Debug for ParseBuilder<R, I, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParseBuilder")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

/// Lends `input` in the engine's form. That borrows a closure, so it cannot be returned.
#[inline(always)]
fn with_subject<R: Parse<I>, I: Input + ?Sized, T>(
    input: &I,
    context: Option<&UserContext>,
    parse: impl FnOnce(Subject<'_>) -> T,
) -> T {
    let is = |index, token| R::__is(input, index, token);
    parse(Subject {
        bytes: input.bytes(),
        foreign: input.spans().map(|spans| Foreign { spans, is: &is }),
        starts_input: true,
        context,
    })
}
