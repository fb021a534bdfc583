//! Tokens that a Rust function recognises, for what is not regular.

use crate::support::unit::Unit;
use std::any::Any;
use std::fmt::{self, Display};
use std::sync::Arc;

/// The input as a `scan(path)` function sees it: from the start of a possible token on.
///
/// The function consumes what it can, and returns `bool` or `Result<bool, impl Display>`:
///
/// - `true`: what it consumed is a match, which competes with the other tokens by length. A token
///   (but no skip) may be empty. It then wins outright, since it takes nothing from the others.
/// - `false`: there is no match here.
/// - `Err(message)`: a syntax error. It points at the token's opening, which is what the first
///   consuming call took.
///
/// `S` is its state. Functions with the same `S` share one, which starts as `S::default()`. A change
/// to it counts only if the match wins.
///
/// A function must depend on nothing but its scanner. All input reaches it through these methods, so
/// that the engine knows how far it looked. Over bytes, each byte is the `char` of the same number.
///
/// ```
/// # use derivant::{Parse, Scanner, grammar};
/// /// Text between two runs of backticks, which ends at the first run that is as long.
/// fn code(scanner: &mut Scanner<'_>) -> Result<bool, &'static str> {
///     let fence = "`".repeat(scanner.eat_while(|c| c == '`'));
///     if scanner.eat_through(fence) { Ok(true) } else { Err("unclosed code") }
/// }
///
/// grammar! {
///     token Code = scan(code, "`");
///     struct Quote = Code;
/// }
/// # fn main() {
/// assert_eq!(Quote::parse("``a`b``"), Ok(Quote("``a`b``")));
/// assert_eq!(Quote::parse("``a`").unwrap_err().message(), "unclosed code");
/// # }
/// ```
pub struct Scanner<'a, S = ()> {
    view: View<'a>,
    changed: Option<S>,
    state: &'a S,
}

/// What the lexer lends to a scanner, whatever its state.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub bytes: &'a [u8],
    pub unit: Unit,
    pub start: usize,
    pub at: usize,
    /// The end of what was consumed first.
    pub opening: usize,
    /// The end of what was looked at; one past the input's if its end was seen.
    pub looked: usize,
    pub is_first: bool,
    pub accepts: &'a dyn Fn(&str) -> bool,
    pub states: &'a States,
}

impl<'a, S> Scanner<'a, S> {
    /// The next character, without consuming it.
    #[inline]
    pub fn peek(&mut self) -> Option<char> {
        self.look().map(|(c, _)| c)
    }

    /// Consumes the next character.
    #[inline]
    pub fn bump(&mut self) -> Option<char> {
        let (c, len) = self.look()?;
        self.advance(len);
        Some(c)
    }

    /// Whether `text` comes next.
    #[inline]
    pub fn starts_with(&mut self, text: impl AsRef<[u8]>) -> bool {
        let (text, rest) = (text.as_ref(), &self.view.bytes[self.view.at..]);
        let same = text.iter().zip(rest).take_while(|(a, b)| a == b).count();
        self.saw(text.len().min(same + 1));
        same == text.len() && self.is_boundary(same)
    }

    /// Consumes `text` if it comes next.
    #[inline]
    pub fn eat(&mut self, text: impl AsRef<[u8]>) -> bool {
        let found = self.starts_with(&text);
        self.advance(if found { text.as_ref().len() } else { 0 });
        found
    }

    /// Consumes characters for as long as they pass `test`, and returns how many did.
    #[inline]
    pub fn eat_while(&mut self, mut test: impl FnMut(char) -> bool) -> usize {
        let (from, mut count) = (self.view.at, 0);
        while let Some((_, len)) = self.look().filter(|&(c, _)| test(c)) {
            self.view.at += len;
            count += 1;
        }
        let len = std::mem::replace(&mut self.view.at, from) - from;
        self.advance(len);
        count
    }

    /// Consumes everything up to and including the next `text`. If there is none, consumes nothing.
    pub fn eat_through(&mut self, text: impl AsRef<[u8]>) -> bool {
        let (text, rest) = (text.as_ref(), &self.view.bytes[self.view.at..]);
        let mut ends = memchr::memmem::find_iter(rest, text).map(|at| at + text.len());
        let end = ends.find(|&end| self.is_boundary(end));
        self.saw(end.unwrap_or(rest.len() + 1));
        self.advance(end.unwrap_or(0));
        end.is_some()
    }

    /// What has been consumed.
    #[must_use]
    pub fn bytes(&self) -> &'a [u8] {
        &self.view.bytes[self.view.start..self.view.at]
    }

    /// What has been consumed, as text. Over bytes, as much of it as is UTF-8.
    #[must_use]
    pub fn text(&self) -> &'a str {
        self.bytes()
            .utf8_chunks()
            .next()
            .map_or("", |chunk| chunk.valid())
    }

    /// Whether the token would be the very first thing in the input, a byte-order mark aside.
    #[must_use]
    pub fn is_first(&self) -> bool {
        self.view.is_first
    }

    /// Whether the parser can accept the token with this name, or the literal with this text.
    ///
    /// A function is only called where its own token is acceptable.
    #[must_use]
    pub fn accepts(&self, token: &str) -> bool {
        (self.view.accepts)(token)
    }

    /// The state.
    #[must_use]
    pub fn state(&self) -> &S {
        self.changed.as_ref().unwrap_or(self.state)
    }

    /// The state, to change. The first call clones it.
    pub fn state_mut(&mut self) -> &mut S
    where
        S: Clone,
    {
        self.changed.get_or_insert_with(|| self.state.clone())
    }

    #[inline]
    fn look(&mut self) -> Option<(char, usize)> {
        let next = self.view.unit.decode(self.view.bytes, self.view.at);
        self.saw(next.map_or(1, |(_, len)| len));
        next
    }

    #[inline]
    fn saw(&mut self, len: usize) {
        self.view.looked = self.view.looked.max(self.view.at + len);
    }

    #[inline]
    fn advance(&mut self, len: usize) {
        self.view.at += len;
        if self.view.opening == self.view.start {
            self.view.opening = self.view.at;
        }
    }

    fn is_boundary(&self, ahead: usize) -> bool {
        let next = self.view.bytes.get(self.view.at + ahead);
        self.view.unit == Unit::Byte || next.is_none_or(|byte| byte & 0xC0 != 0x80)
    }
}

impl<S> fmt::Debug for Scanner<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner")
            .field("text", &self.text())
            .finish_non_exhaustive()
    }
}

/// A scan function with its state's type erased.
pub type ScanFn = fn(View<'_>) -> Scanned;

/// What a scan function found.
#[derive(Default)]
pub struct Scanned {
    /// Where its match ends, or its opening if it failed.
    pub end: Option<usize>,
    pub error: Option<String>,
    pub looked: usize,
    pub state: Option<Arc<dyn State>>,
}

/// What a scan function may return.
#[diagnostic::on_unimplemented(
    message = "a scan function returns `bool` or `Result<bool, impl Display>`"
)]
pub trait Outcome {
    /// Whether it matched, or its message.
    fn into_result(self) -> Result<bool, String>;
}

impl Outcome for bool {
    fn into_result(self) -> Result<bool, String> {
        Ok(self)
    }
}

impl<E: Display> Outcome for Result<bool, E> {
    fn into_result(self) -> Result<bool, String> {
        self.map_err(|error| error.to_string())
    }
}

/// Calls a user's scan function.
#[inline]
pub fn scan<S, R>(view: View<'_>, function: impl FnOnce(&mut Scanner<'_, S>) -> R) -> Scanned
where
    S: Clone + Default + PartialEq + Send + Sync + 'static,
    R: Outcome,
{
    let mut initial = None;
    let known = view
        .states
        .0
        .iter()
        .find_map(|state| (&**state as &dyn Any).downcast_ref());
    let state = known.unwrap_or_else(|| initial.insert(S::default()));
    let mut scanner = Scanner {
        view,
        changed: None,
        state,
    };
    let (end, error) = match function(&mut scanner).into_result() {
        Ok(matched) => (matched.then_some(scanner.view.at), None),
        Err(message) => (Some(scanner.view.opening), Some(message)),
    };
    let state = scanner
        .changed
        .filter(|changed| changed != state)
        .map(|changed| Arc::new(changed) as _);
    Scanned {
        end,
        error,
        looked: scanner.view.looked,
        state,
    }
}

/// A scanner's state.
pub trait State: Any + Send + Sync {
    fn equals(&self, other: &dyn State) -> bool;
    fn is_initial(&self) -> bool;
}

impl<S: Default + PartialEq + Send + Sync + 'static> State for S {
    fn equals(&self, other: &dyn State) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn is_initial(&self) -> bool {
        *self == S::default()
    }
}

/// The scanners' states that differ from their default, one for each type.
#[derive(Clone, Default)]
pub struct States(Vec<Arc<dyn State>>);

impl States {
    pub fn set(&mut self, state: Arc<dyn State>) {
        self.0
            .retain(|known| (**known).type_id() != (*state).type_id());
        self.0.extend((!state.is_initial()).then_some(state));
    }
}

impl PartialEq for States {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && self
                .0
                .iter()
                .all(|a| other.0.iter().any(|b| a.equals(&**b)))
    }
}
