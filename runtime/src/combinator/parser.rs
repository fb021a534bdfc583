//! The typed face of the graph.

use super::derive::Path;
use super::error::Error;
use super::graph::{Graph, Kind, Ref, Test};
use super::values::{Stack, constant};
use super::{dot, parse_null};
use bumpalo::Bump;
use std::borrow::Borrow;
use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::ops::Range;

/// Makes parsers over tokens of type `T`, and holds them and all their derivatives.
///
/// Nothing is freed before the arena is. A program that parses text after text should make a new
/// arena, and its parsers, for each.
pub struct Arena<'g, T> {
    graph: Graph<'g, T>,
    /// The closures of `bind`. They may hold parsers, and so must have nothing to drop.
    continuations: Bump,
    path: RefCell<Path<'g, T>>,
}

impl<'g, T> Arena<'g, T> {
    /// An arena in which one call may make 8,000,000 nodes, of about 70 bytes each.
    #[must_use]
    pub fn new() -> Self {
        Self::with_max_nodes(8_000_000)
    }

    /// An arena with another limit on the nodes that one call makes, and on those of one result.
    #[must_use]
    pub fn with_max_nodes(max_nodes: usize) -> Self {
        Self {
            graph: Graph::new(max_nodes),
            continuations: Bump::new(),
            path: RefCell::default(),
        }
    }

    /// The number of nodes that it holds.
    #[must_use]
    pub fn nodes(&self) -> usize {
        self.graph.len()
    }

    /// Matches nothing at all: ∅.
    pub fn empty<V>(&'g self) -> Parser<'g, T, V> {
        self.parser(self.graph.empty())
    }

    /// Matches the empty input, with this value: ε.
    pub fn epsilon<V: Clone + 'static>(&'g self, value: V) -> Parser<'g, T, V> {
        self.parser(self.graph.epsilon(constant(value)))
    }

    /// Matches one token that equals this one.
    pub fn token(&'g self, token: T) -> Parser<'g, T, T>
    where
        T: Clone + Debug + PartialEq + 'static,
    {
        let shown = token.clone();
        self.test(
            move || format!("{shown:?}"),
            move |next| (*next == token).then(|| next.clone()),
        )
    }

    /// Matches one token that satisfies `test`.
    pub fn sat(&'g self, test: impl Fn(&T) -> bool + 'static) -> Parser<'g, T, T>
    where
        T: Clone + 'static,
    {
        self.test(
            || "sat".into(),
            move |next| test(next).then(|| next.clone()),
        )
    }

    /// Matches one token for which `select` gives a value. The token's type needs no trait, and may borrow.
    pub fn select<V: Clone + 'static>(
        &'g self,
        select: impl Fn(&T) -> Option<V> + 'static,
    ) -> Parser<'g, T, V> {
        self.test(|| "select".into(), select)
    }

    /// A parser that may use itself anywhere, also on its left.
    pub fn recursive<V>(
        &'g self,
        body: impl FnOnce(Parser<'g, T, V>) -> Parser<'g, T, V>,
    ) -> Parser<'g, T, V> {
        let (this, declared) = self.declare();
        declared.define(body(this));
        this
    }

    /// A parser to be defined later, for parsers that use each other.
    ///
    /// ```
    /// let arena = derivant::combinator::Arena::new();
    /// let (even, declared) = arena.declare();
    /// let odd = arena.token('x').skip_then(even);
    /// declared.define(arena.token('x').skip_then(odd).or(arena.epsilon(())));
    /// assert_eq!(odd.recognize("xxx".chars()), Ok(true));
    /// ```
    pub fn declare<V>(&'g self) -> (Parser<'g, T, V>, Declared<'g, T, V>) {
        let parser = self.parser(self.graph.node(Kind::Pending));
        (parser, Declared(parser))
    }

    fn test<V: Clone + 'static>(
        &'g self,
        label: impl Fn() -> String + 'static,
        select: impl Fn(&T) -> Option<V> + 'static,
    ) -> Parser<'g, T, V> {
        let accept = Box::new(move |token: &T| select(token).map(constant));
        self.parser(self.graph.token(Test {
            label: Box::new(label),
            accept,
        }))
    }

    fn action(&'g self, action: impl Fn(&mut Stack) + 'static) -> Ref<'g, T> {
        self.graph.epsilon(Box::new(action))
    }

    fn parser<V>(&'g self, node: Ref<'g, T>) -> Parser<'g, T, V> {
        Parser {
            arena: self,
            node,
            value: PhantomData,
        }
    }
}

impl<T> Default for Arena<'_, T> {
    fn default() -> Self {
        Self::new()
    }
}

/// The right to define a parser from [`Arena::declare`].
#[must_use = "the parser cannot run until it is defined"]
pub struct Declared<'g, T, V>(Parser<'g, T, V>);

impl<'g, T, V> Declared<'g, T, V> {
    /// Says what the parser matches.
    ///
    /// # Panics
    ///
    /// If `body` is from another arena.
    pub fn define(self, body: Parser<'g, T, V>) {
        self.0.arena.graph.tie(self.0.node, self.0.beside(body));
    }
}

/// A parser of tokens `T` whose results are `V`. It is `Copy`, and never changes.
///
/// Choices have no order, and every reading gives a result.
///
/// # Panics
///
/// Methods that take another parser panic if that is from another arena.
#[must_use]
pub struct Parser<'g, T, V> {
    arena: &'g Arena<'g, T>,
    node: Ref<'g, T>,
    value: PhantomData<fn(V) -> V>,
}

impl<T, V> Clone for Parser<'_, T, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, V> Copy for Parser<'_, T, V> {}

/// Building parsers.
impl<'g, T, V: 'static> Parser<'g, T, V> {
    /// Matches what either does.
    pub fn or(self, other: Self) -> Self {
        self.arena
            .parser(self.arena.graph.or(self.node, self.beside(other)))
    }

    /// Matches this and then `next`, and gives both values.
    pub fn then<W: 'static>(self, next: Parser<'g, T, W>) -> Parser<'g, T, (V, W)> {
        self.then_with(next, |first, second| (first, second))
    }

    /// [`then`](Self::then), with only the first value.
    pub fn then_skip<W: 'static>(self, next: Parser<'g, T, W>) -> Self {
        self.then_with(next, |first, _| first)
    }

    /// [`then`](Self::then), with only the second value.
    pub fn skip_then<W: 'static>(self, next: Parser<'g, T, W>) -> Parser<'g, T, W> {
        self.then_with(next, |_, second| second)
    }

    /// Applies `function` to each result, when that is asked for.
    pub fn map<W: 'static>(self, function: impl Fn(V) -> W + 'static) -> Parser<'g, T, W> {
        self.arena.parser(self.followed_by(move |stack| {
            let value = function(stack.pop());
            stack.push(value);
        }))
    }

    /// Matches this or the empty input.
    pub fn optional(self) -> Parser<'g, T, Option<V>> {
        self.map(Some).or(self
            .arena
            .parser(self.arena.action(|stack| stack.push(None::<V>))))
    }

    /// Matches this any number of times. If this can be empty, that has infinitely many results.
    pub fn many(self) -> Parser<'g, T, Vec<V>> {
        self.no_items().extended(self)
    }

    /// Matches this once or more.
    pub fn many1(self) -> Parser<'g, T, Vec<V>> {
        self.map(|first| vec![first]).extended(self)
    }

    /// Matches this any number of times, with `separator` in between.
    pub fn separated<W: 'static>(self, separator: Parser<'g, T, W>) -> Parser<'g, T, Vec<V>> {
        self.no_items().or(self
            .map(|first| vec![first])
            .extended(separator.skip_then(self)))
    }

    /// Matches what this does, except the empty input.
    pub fn nonempty(self) -> Self {
        self.arena
            .parser(self.arena.graph.node(Kind::NonEmpty(self.node)))
    }

    /// Matches this, and then the parser that `next` makes from its value.
    ///
    /// `next` runs for every result of every prefix that this matches, perhaps more than once. It
    /// must be `Copy`: it can hold parsers and references, and must borrow anything else.
    ///
    /// ```
    /// let arena = derivant::combinator::Arena::new();
    /// let pair = arena.sat(|_: &char| true).bind(|first| arena.token(first));
    /// assert_eq!(pair.recognize("aa".chars()), Ok(true));
    /// assert_eq!(pair.recognize("ab".chars()), Ok(false));
    /// ```
    pub fn bind<W>(self, next: impl Fn(V) -> Parser<'g, T, W> + Copy + 'g) -> Parser<'g, T, W> {
        let next = move |stack: &mut Stack| self.beside(next(stack.pop()));
        self.arena.parser(
            self.arena
                .graph
                .bind(self.node, self.arena.continuations.alloc(next)),
        )
    }

    fn then_with<W: 'static, X: 'static>(
        self,
        next: Parser<'g, T, W>,
        combine: fn(V, W) -> X,
    ) -> Parser<'g, T, X> {
        let second = next.followed_by(move |stack| {
            let second = stack.pop();
            let first = stack.pop();
            stack.push(combine(first, second));
        });
        self.beside(next);
        self.arena.parser(self.arena.graph.then(self.node, second))
    }

    fn followed_by(self, action: impl Fn(&mut Stack) + 'static) -> Ref<'g, T> {
        self.arena.graph.then(self.node, self.arena.action(action))
    }

    fn no_items(self) -> Parser<'g, T, Vec<V>> {
        self.arena
            .parser(self.arena.action(|stack| stack.push(Vec::<V>::new())))
    }
}

impl<'g, T, V: 'static> Parser<'g, T, Vec<V>> {
    /// Adds any number of items to its list: `more = ε ∪ item ∘ more`.
    fn extended(self, item: Parser<'g, T, V>) -> Self {
        let graph = &self.arena.graph;
        let item = item.followed_by(|stack| {
            let item = stack.pop();
            stack.last::<Vec<V>>().push(item);
        });
        let more = graph.node(Kind::Pending);
        more.kind
            .set(Kind::Or(graph.unit(), graph.then(item, more)));
        self.arena.parser(graph.then(self.node, more))
    }
}

/// Running parsers. Each call fails on a limit, or on a parser that is not defined.
#[allow(clippy::missing_errors_doc)]
impl<'g, T, V> Parser<'g, T, V> {
    /// The parser of what may follow `token`. Its results are those of the whole input.
    pub fn derive(self, token: &T) -> Result<Self, Error> {
        Ok(self.derive_all([token])?.0)
    }

    /// Whether it matches the empty input.
    pub fn nullable(self) -> Result<bool, Error> {
        self.recognize::<T>([])
    }

    /// The results for the empty input. It is an error if they are infinitely many.
    pub fn parse_null(self) -> Result<Parses<'g, T, V>, Error> {
        let (parser, _) = self.derive_all::<T>([])?;
        let count = parse_null::count(self.node, self.arena.graph.max_nodes)?;
        Ok(Parses {
            parser,
            numbers: 0..count,
        })
    }

    /// Whether it matches all of `tokens`. It builds no value but those that a `bind` needs.
    pub fn recognize<B: Borrow<T>>(
        self,
        tokens: impl IntoIterator<Item = B>,
    ) -> Result<bool, Error> {
        Ok(self.derive_all(tokens)?.0.node.nullable())
    }

    /// Every result for all of `tokens`. It is an error if there is none, or infinitely many.
    pub fn parse<B: Borrow<T>>(
        self,
        tokens: impl IntoIterator<Item = B>,
    ) -> Result<Parses<'g, T, V>, Error> {
        match self.derive_all(tokens)? {
            (rest, read @ 1..) if rest.node.is_empty() => Err(Error::UnexpectedToken(read - 1)),
            (rest, read) if !rest.node.nullable() => Err(Error::UnexpectedEnd(read)),
            (rest, _) => rest.parse_null(),
        }
    }

    /// Its graph in the language of Graphviz. A nullable node has two rings.
    #[must_use]
    pub fn to_dot(self) -> String {
        // What cannot be settled is drawn as far as it is known.
        _ = self.nullable();
        dot::draw(self.node)
    }

    /// Derives until the tokens end or nothing is left. Also returns how many it read.
    fn derive_all<B: Borrow<T>>(
        self,
        tokens: impl IntoIterator<Item = B>,
    ) -> Result<(Self, usize), Error> {
        let mut path = self
            .arena
            .path
            .try_borrow_mut()
            .map_err(|_| Error::Reentered)?;
        let graph = &self.arena.graph;
        let mut node = self.node;
        let mut read = 0;
        graph.made.set(0);
        graph.settle(node)?;
        for token in tokens {
            node = graph.derive(node, token.borrow(), &mut path)?;
            read += 1;
            if node.is_empty() {
                break;
            }
        }
        Ok((self.arena.parser(node), read))
    }

    /// The node of another parser. Memos are numbered for each arena, so two must not mix.
    fn beside<W>(self, other: Parser<'g, T, W>) -> Ref<'g, T> {
        assert!(
            std::ptr::eq(self.arena, other.arena),
            "these parsers are from different arenas"
        );
        other.node
    }
}

/// The results of a parse. Each is built from the shared forest when it is asked for.
#[must_use = "iterators are lazy"]
pub struct Parses<'g, T, V> {
    parser: Parser<'g, T, V>,
    numbers: Range<u64>,
}

impl<T, V> Parses<'_, T, V> {
    /// How many results there are in all, or `None` from `u64::MAX` on. It builds none of them.
    #[must_use]
    pub fn total(&self) -> Option<u64> {
        Some(self.numbers.end).filter(|&total| total != u64::MAX)
    }
}

impl<T, V: 'static> Iterator for Parses<'_, T, V> {
    type Item = V;

    fn next(&mut self) -> Option<V> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<V> {
        Some(parse_null::build(self.parser.node, self.numbers.nth(skipped)?).pop())
    }
}

macro_rules! opaque_debug {
    ($($name:ident<$($parameter:ident),*>),*) => {$(
        impl<$($parameter),*> Debug for $name<'_, $($parameter),*> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

opaque_debug!(Arena<T>, Declared<T, V>, Parser<T, V>, Parses<T, V>);
