//! The text of a value whose type the printer cannot see into, and the test for other texts of it.

use std::fmt::Display;
use std::ops::Deref;

type Check<'v> = Box<dyn Fn(&str) -> bool + 'v>;

/// A value as `Display` or a function of the user's shows it.
pub struct Shown<'v> {
    pub(super) text: String,
    /// Whether a text converts to the value. `None` where an action converts, which only a parse can run.
    pub(super) converts_back: Option<Check<'v>>,
}

/// Applies a user's function that prints. The bound tells a closure the type of its argument.
pub fn show<'v, T, D: Display>(
    value: &'v T,
    function: impl FnOnce(&'v T) -> D,
) -> Option<Shown<'v>> {
    Some(Shown {
        text: function(value).to_string(),
        converts_back: None,
    })
}

/// Shows a value that `read` made of a text, if it is not that text itself. `equal` compares two, if their type can.
pub fn show_parsed<'v, T>(
    value: &'v T,
    read: Option<fn(&str) -> Option<T>>,
    function: impl Fn(&T) -> Option<Shown<'_>> + 'v,
    equal: fn(&T, &T) -> Option<bool>,
) -> Option<Shown<'v>> {
    let text = function(value)?.text;
    let Some(read) = read else {
        return Some(Shown {
            text,
            converts_back: None,
        });
    };
    let shown = text.clone();
    let converts_back = move |candidate: &str| {
        let Some(parsed) = read(candidate) else {
            return false;
        };
        let shows_alike = || function(&parsed).is_some_and(|other| other.text == shown);
        // A NaN is not equal to itself, so `==` says nothing about it.
        match equal(value, &parsed).filter(|_| equal(value, value) == Some(true)) {
            // Equal values may still differ, as 0.0 and -0.0 do.
            Some(is_equal) => is_equal && (candidate == shown || shows_alike()),
            None => shows_alike(),
        }
    };
    Some(Shown {
        text,
        converts_back: Some(Box::new(converts_back)),
    })
}

/// Two values, whose `equal` uses `PartialEq` if their type has it.
///
/// Method resolution passes over an `impl` whose bounds fail, and goes on through `Deref`. So
/// generated code, which knows the type, can compare values without asking for a trait.
pub struct Compare<'a, T>(pub &'a T, pub &'a T);

/// What [`Compare`] falls back to.
pub struct Incomparable;

impl<T: PartialEq> Compare<'_, T> {
    /// Whether they are equal.
    pub fn equal(&self) -> Option<bool> {
        Some(self.0 == self.1)
    }
}

impl Incomparable {
    /// There is no telling.
    pub fn equal(&self) -> Option<bool> {
        None
    }
}

impl<T> Deref for Compare<'_, T> {
    type Target = Incomparable;

    fn deref(&self) -> &Incomparable {
        &Incomparable
    }
}
