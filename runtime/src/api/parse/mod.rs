//! The `Parse` trait, and what its methods return.

mod builder;
mod derivative;
mod each;
mod forest;
mod pointers;

pub use builder::ParseBuilder;
pub use derivative::Derivative;
pub use each::Each;
pub use forest::{Forest, Trees};

use super::input::{Input, Streamable};
use crate::link::{Facts, Nested, Outlet, Shared};
use crate::values::Source;
use derivant_engine::error::Error;
use derivant_engine::grammar::TokenId;
use derivant_engine::parser::{Entry, Forks};
use derivant_engine::support::options::Options;
use std::io::Read;

/// A rule of a grammar, as an entry point. The macros implement it; you never do.
///
/// `I` is the input: `str`, unless the grammar says otherwise. Any number of threads can parse with
/// one grammar at once.
///
/// The plain methods, such as [`parse`](Self::parse), use the default limits and a default state. To
/// set either, start from [`parse_builder`](Self::parse_builder). The `_with` methods are short for it.
///
/// Every call finds the same error in the same text. A syntax error outranks an ambiguity, and both
/// outrank a failed action or conversion, wherever each stands.
///
/// Other grammars can [use](https://docs.rs/derivant/latest/derivant/manual/composition/) any such rule. For that, a `Box`, an `Rc` or an `Arc` of a rule is that rule too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no rule that reads `{I}`",
    note = "a rule comes from `grammar!`, `#[derive(Parse)]` or `#[syntax]`, and grammars that use each other read the same kind of input",
    note = "to read a field with `FromStr` instead, give it a `#[token(r\"…\")]`; as the argument of a generic type, use a struct with such a field"
)]
pub trait Parse<I: Input + ?Sized = str>: Sized {
    /// The rule's value. It may borrow from the input.
    type Output<'src>
    where
        I: 'src;

    /// What actions get as `state`: the type in `#![state(Type)]`, or `()`.
    ///
    /// In a grammar with an arena, it is an [`InArena`](crate::InArena) around that type.
    type State<'src>
    where
        I: 'src;

    #[doc(hidden)]
    const __FACTS_0: Facts = Facts::SOLID;
    #[doc(hidden)]
    const __FACTS_1: Facts = Self::__FACTS_0;
    #[doc(hidden)]
    const __FACTS_2: Facts = Self::__FACTS_1;

    #[doc(hidden)]
    fn __entry() -> Entry<'static>;

    #[doc(hidden)]
    fn __nested<'src: 's, 's>(
        _input: &'src I,
        _state: Shared<'s, Self::State<'src>>,
        _outlet: Outlet<'s, Self::Output<'src>>,
    ) -> Nested<'s>
    where
        Self: 's,
    {
        unreachable!("a grammar over another lexer's tokens uses no other")
    }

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

    /// Starts a parse with other limits, with a state for the actions, or with both.
    ///
    /// ```
    /// # use derivant::{Options, Parse, grammar};
    /// grammar! {
    ///     #![state(Vec<&'src str>)]
    ///     token Name = "[a-z]+";
    ///     rule Id -> usize { name:Name => { state.push(name); state.len() - 1 } }
    /// }
    /// let options = Options::new().max_depth(100);
    /// let mut names = vec!["main"];
    /// let id = Id::parse_builder().options(&options).state(&mut names).parse("helper");
    /// assert_eq!(id, Ok(1));
    /// ```
    #[inline]
    fn parse_builder() -> ParseBuilder<Self, I> {
        ParseBuilder::new()
    }

    /// Parses all of `input`, and builds its value.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     token Number: u32 = "[0-9]+";
    ///     struct Size = width:Number "x" height:Number;
    /// }
    /// assert_eq!(Size::parse("80x24"), Ok(Size { width: 80, height: 24 }));
    /// ```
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
        Self::parse_builder().parse(input)
    }

    /// [`parse`](Self::parse), with other limits. [`Options`] has an example.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    #[inline]
    fn parse_with<'src>(input: &'src I, options: &Options) -> Result<Self::Output<'src>, Error>
    where
        Self::State<'src>: Default,
    {
        Self::parse_builder().options(options).parse(input)
    }

    /// [`parse`](Self::parse), with the state that actions get.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     #![state(Vec<&'src str>)]
    ///     token Name = "[a-z]+";
    ///     rule Id -> usize { name:Name => { state.push(name); state.len() - 1 } }
    /// }
    /// let mut names = vec!["main"];
    /// assert_eq!(Id::parse_with_state("helper", &mut names), Ok(1));
    /// ```
    ///
    /// # Errors
    ///
    /// As for `parse`. Actions for the text before the error may have run.
    #[inline]
    fn parse_with_state<'src>(
        input: &'src I,
        state: &mut Self::State<'src>,
    ) -> Result<Self::Output<'src>, Error> {
        Self::parse_builder().state(state).parse(input)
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
        Self::parse_builder()
            .options(options)
            .state(state)
            .parse(input)
    }

    /// Parses the longest start of `input` that is a sentence. It also gives the end of that sentence's last token.
    ///
    /// It is for a language inside a text that something else reads. Skipped text after the last token is left,
    /// and no token is cut short.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     skip " +";
    ///     token Number: u32 = "[0-9]+";
    ///     rule Sum -> u32 { terms:Number+ % "+" => terms.iter().sum() }
    /// }
    /// assert_eq!(Sum::parse_prefix("1 + 2 + }} and so on"), Ok((3, 5)));
    /// ```
    ///
    /// # Errors
    ///
    /// If no start is a sentence, the error that [`parse`](Self::parse) gives. Otherwise any that `parse` gives
    /// for the longest one.
    fn parse_prefix<'src>(input: &'src I) -> Result<(Self::Output<'src>, usize), Error>
    where
        I: Streamable,
        Self::State<'src>: Default,
    {
        Self::parse_builder().parse_prefix(input)
    }

    /// Checks `input` without building a value. No action or conversion runs.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! { struct Nest = "(" Nest* ")"; }
    /// assert!(Nest::recognize("(()())").is_ok());
    /// assert_eq!(Nest::recognize("())").unwrap_err().column(), 3);
    /// ```
    ///
    /// # Errors
    ///
    /// The syntax or ambiguity error that [`parse`](Self::parse) would give.
    fn recognize(input: &I) -> Result<(), Error> {
        Self::parse_builder().recognize(input)
    }

    /// [`recognize`](Self::recognize), with other limits.
    ///
    /// # Errors
    ///
    /// As for `recognize`.
    fn recognize_with(input: &I, options: &Options) -> Result<(), Error> {
        Self::parse_builder().options(options).recognize(input)
    }

    /// Finds every reading of `input`, in cubic time at worst. `#[prefer]` and `#[avoid]` remove none.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     #![ambiguous]
    ///     token Number: i32 = "[0-9]+";
    ///     rule Total -> i32 { a:Total "-" b:Total => a - b, n:Number => n }
    /// }
    /// let forest = Total::parse_all("8-2-1")?;
    /// assert_eq!(forest.count(), Some(2));
    /// let mut totals = forest.iter().collect::<Result<Vec<_>, _>>()?;
    /// totals.sort();
    /// assert_eq!(totals, [5, 7]);
    /// # Ok::<(), derivant::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `input` is no sentence of the rule, or the forest passes its limit.
    fn parse_all(input: &I) -> Result<Forest<'_, Self, I>, Error> {
        Self::parse_builder().parse_all(input)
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
        Self::parse_builder().options(options).parse_all(input)
    }

    /// Parses `input` past its errors, and builds what it can.
    ///
    /// Each error says what was assumed. A broken part becomes its enum's `#[error]` variant, or is
    /// dropped from the nearest option or repetition. The value is `None` only if nothing is left.
    /// The first error is where that of [`parse`](Self::parse) is. Failed actions come last.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     skip " +";
    ///     token Number: u32 = "[0-9]+";
    ///     struct List = "[" items:Number* % "," "]";
    /// }
    /// let (list, errors) = List::parse_recovering("[1 2, 3]");
    /// assert_eq!(list.unwrap().items, [1, 2, 3]);
    /// assert_eq!(errors[0].to_string(), r#"1:4: missing ",""#);
    /// ```
    fn parse_recovering<'src>(input: &'src I) -> (Option<Self::Output<'src>>, Vec<Error>)
    where
        Self::State<'src>: Default,
    {
        Self::parse_builder().parse_recovering(input)
    }

    /// [`parse_recovering`](Self::parse_recovering), with other limits.
    fn parse_recovering_with<'src>(
        input: &'src I,
        options: &Options,
    ) -> (Option<Self::Output<'src>>, Vec<Error>)
    where
        Self::State<'src>: Default,
    {
        Self::parse_builder()
            .options(options)
            .parse_recovering(input)
    }

    /// [`parse_recovering`](Self::parse_recovering), with the state that actions get. Actions may
    /// have run for parts that are then dropped.
    fn parse_recovering_with_state<'src>(
        input: &'src I,
        state: &mut Self::State<'src>,
    ) -> (Option<Self::Output<'src>>, Vec<Error>) {
        Self::parse_builder().state(state).parse_recovering(input)
    }

    /// [`parse_recovering`](Self::parse_recovering), with other limits and the state that actions get.
    fn parse_recovering_with_options_and_state<'src>(
        input: &'src I,
        options: &Options,
        state: &mut Self::State<'src>,
    ) -> (Option<Self::Output<'src>>, Vec<Error>) {
        Self::parse_builder()
            .options(options)
            .state(state)
            .parse_recovering(input)
    }

    /// [`parse`](Self::parse), with the text divided over the rayon pool.
    ///
    /// The value and the error are those of `parse`. Workers lex and derive. If the values are `Send`
    /// and the grammar has no state, they also build the parts for which no code of yours runs. Every
    /// action that could tell the difference runs in order on this thread. A text of less than 256 KiB,
    /// input that is not text, and a grammar with guards or effects stay on this thread altogether.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     token Word = "[a-z]+";
    ///     struct Lines = (Word "\n")*;
    /// }
    /// let text = "word\n".repeat(100_000);
    /// assert_eq!(Lines::parse_parallel(&text), Lines::parse(&text));
    /// ```
    ///
    /// # Errors
    ///
    /// As for `parse`.
    #[cfg(feature = "parallel")]
    fn parse_parallel<'src>(input: &'src I) -> Result<Self::Output<'src>, Error>
    where
        Self::State<'src>: Default,
    {
        Self::parse_builder().parse_parallel(input)
    }

    /// [`parse_parallel`](Self::parse_parallel), with other limits.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    #[cfg(feature = "parallel")]
    fn parse_parallel_with<'src>(
        input: &'src I,
        options: &Options,
    ) -> Result<Self::Output<'src>, Error>
    where
        Self::State<'src>: Default,
    {
        Self::parse_builder().options(options).parse_parallel(input)
    }

    /// [`parse_parallel`](Self::parse_parallel), with the state that actions get.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    #[cfg(feature = "parallel")]
    fn parse_parallel_with_state<'src>(
        input: &'src I,
        state: &mut Self::State<'src>,
    ) -> Result<Self::Output<'src>, Error> {
        Self::parse_builder().state(state).parse_parallel(input)
    }

    /// [`parse_parallel`](Self::parse_parallel), with other limits and the state that actions get.
    ///
    /// # Errors
    ///
    /// As for `parse`.
    #[cfg(feature = "parallel")]
    fn parse_parallel_with_options_and_state<'src>(
        input: &'src I,
        options: &Options,
        state: &mut Self::State<'src>,
    ) -> Result<Self::Output<'src>, Error> {
        Self::parse_builder()
            .options(options)
            .state(state)
            .parse_parallel(input)
    }

    /// Reads one value after another, each from the longest sentence that is not empty.
    ///
    /// It needs memory only for the largest value, which must own its data. Positions count from the
    /// start of the stream. It buffers its reads.
    ///
    /// ```
    /// # use derivant::{Parse, grammar};
    /// grammar! {
    ///     skip r"\s+";
    ///     token Number: u32 = "[0-9]+";
    ///     rule Sum -> u32 { terms:Number+ % "+" => terms.iter().sum() }
    /// }
    /// let sums: Result<Vec<u32>, _> = Sum::parse_each("1 + 2\n30\n".as_bytes()).collect();
    /// assert_eq!(sums, Ok(vec![3, 30]));
    /// ```
    fn parse_each<S: Read>(reader: S) -> Each<Self, S, I>
    where
        I: Streamable,
    {
        Self::parse_builder().parse_each(reader)
    }

    /// The rule's derivative by the empty text, to be fed piece by piece. [`Derivative`] has an example.
    fn derivative() -> Derivative<Self, I>
    where
        I: Streamable,
    {
        Self::parse_builder().derivative()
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
        Self::parse_builder().forks(input)
    }
}
