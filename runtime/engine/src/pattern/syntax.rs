//! A pattern as a tree: what the macros emit, and what the lexer starts from.

/// A regular expression.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub enum Pattern {
    /// Exactly this text.
    Text(String),
    /// One character from these inclusive ranges, which ascend and do not overlap.
    Class(Vec<(char, char)>),
    /// Each in turn.
    Concat(Vec<Pattern>),
    /// Any of them.
    Or(Vec<Pattern>),
    /// All of them at once.
    And(Vec<Pattern>),
    /// Every text that it does not match.
    Not(Box<Pattern>),
    /// At least so many times, and at most so many.
    Repeat(Box<Pattern>, u32, Option<u32>),
}

impl Pattern {
    /// Exactly `text`.
    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// A class, from the first and the last character of each range: `"09az"`.
    pub fn class(bounds: &str) -> Self {
        let mut bounds = bounds.chars();
        Self::Class(std::iter::from_fn(|| bounds.next().zip(bounds.next())).collect())
    }

    /// Each in turn.
    pub fn concat(parts: impl Into<Vec<Self>>) -> Self {
        Self::Concat(parts.into())
    }

    /// Any of them.
    pub fn or(choices: impl Into<Vec<Self>>) -> Self {
        Self::Or(choices.into())
    }

    /// All of them at once.
    pub fn and(conditions: impl Into<Vec<Self>>) -> Self {
        Self::And(conditions.into())
    }

    /// Every text that `self` does not match.
    #[must_use]
    pub fn complement(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// From `min` to `max` times.
    #[must_use]
    pub fn repeat(self, min: u32, max: Option<u32>) -> Self {
        Self::Repeat(Box::new(self), min, max)
    }

    /// Any text.
    pub fn anything() -> Self {
        Self::Class(Vec::new()).complement()
    }

    /// The matches of `self` that no shorter match starts: what a lazy repetition leaves.
    pub(crate) fn shortest(self) -> Self {
        let more = Self::text("").complement();
        Self::and([self.clone(), Self::concat([self, more]).complement()])
    }

    /// Whether some part of it has an `& !…`.
    pub(crate) fn has_exclusions(&self) -> bool {
        match self {
            Self::Text(_) | Self::Class(_) | Self::Not(_) => false,
            Self::And(parts) if is_shortest(parts) => false,
            Self::And(parts) => parts
                .iter()
                .any(|part| matches!(part, Self::Not(_)) || part.has_exclusions()),
            Self::Concat(parts) | Self::Or(parts) => parts.iter().any(Self::has_exclusions),
            Self::Repeat(inner, ..) => inner.has_exclusions(),
        }
    }

    /// The same pattern with every `& !…` left out.
    pub(crate) fn without_exclusions(&self) -> Self {
        let each = |parts: &[Self]| {
            parts
                .iter()
                .map(Self::without_exclusions)
                .collect::<Vec<_>>()
        };
        match self {
            Self::And(parts) if !is_shortest(parts) => {
                let positive = parts.iter().filter(|part| !matches!(part, Self::Not(_)));
                Self::And(positive.map(Self::without_exclusions).collect())
            }
            Self::Concat(parts) => Self::Concat(each(parts)),
            Self::Or(parts) => Self::Or(each(parts)),
            Self::Repeat(inner, min, max) => inner.without_exclusions().repeat(*min, *max),
            _ => self.clone(),
        }
    }

    /// Visits each text and each class.
    pub(crate) fn for_each_leaf(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Text(_) | Self::Class(_) => visit(self),
            Self::Concat(parts) | Self::Or(parts) | Self::And(parts) => {
                parts.iter_mut().for_each(|part| part.for_each_leaf(visit));
            }
            Self::Not(inner) | Self::Repeat(inner, ..) => inner.for_each_leaf(visit),
        }
    }

    /// Whether a match can start with `c`. It errs towards yes.
    pub(crate) fn may_start_with(&self, c: char) -> bool {
        match self {
            Self::Text(text) => text.starts_with(c),
            Self::Class(ranges) => ranges.iter().any(|&(from, to)| (from..=to).contains(&c)),
            Self::Concat(parts) => {
                let consuming = parts.iter().position(|part| !part.nullable());
                let mut exposed = parts.iter().take(consuming.map_or(usize::MAX, |at| at + 1));
                exposed.any(|part| part.may_start_with(c))
            }
            Self::Or(any) => any.iter().any(|part| part.may_start_with(c)),
            Self::And(all) => all.iter().all(|part| part.may_start_with(c)),
            Self::Not(_) => true,
            Self::Repeat(inner, ..) => inner.may_start_with(c),
        }
    }

    /// Whether it matches the empty text.
    pub fn nullable(&self) -> bool {
        match self {
            Self::Text(text) => text.is_empty(),
            Self::Class(_) => false,
            Self::Concat(all) | Self::And(all) => all.iter().all(Self::nullable),
            Self::Or(any) => any.iter().any(Self::nullable),
            Self::Not(inner) => !inner.nullable(),
            Self::Repeat(inner, min, _) => *min == 0 || inner.nullable(),
        }
    }
}

/// Whether [`Pattern::shortest`] made this intersection. The user wrote no `& !…` there.
fn is_shortest(conditions: &[Pattern]) -> bool {
    let [whole, Pattern::Not(excluded)] = conditions else {
        return false;
    };
    matches!(&**excluded, Pattern::Concat(parts) if parts.first() == Some(whole))
}
