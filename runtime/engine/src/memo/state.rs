//! The lexer's states as they lie in the table.
//!
//! A state is a row: a header, then one [`Transition`] for each column. The columns are [`Column::WIDE`],
//! [`Column::END`], [`Column::INCOMPLETE`], and the classes of the alphabet.

use crate::grammar::TokenId;
use crate::grammar::terminals::Terminal;
use crate::memo::table::TableView;
use crate::pattern::alphabet::Class;
use crate::support::intern::id;

id! {
    /// What is left of each token that is still in the running, as the offset of its row.
    pub State
}
id! {
    /// A cell's offset within a state's row.
    pub Column
}

impl Column {
    pub(super) const NUMBER: Self = Self(0);
    pub(super) const MATCH: Self = Self(1);
    /// A list of guards, for a match that depends on the next character. A guard is a match,
    /// whether it holds only before a letter, a digit or `_`, and the bitmap of its classes.
    pub(super) const GUARDS: Self = Self(2);
    /// In a start state: the start state for after skipped text.
    pub(super) const AFTER_SKIP: Self = Self(3);
    /// In a start state: a list of (change, the start state that it gives, next entry).
    pub(super) const CHANGES: Self = Self(4);
    /// In a start state: the bitmap of the acceptable terminals.
    pub(super) const ACCEPTABLE: Self = Self(5);
    /// The list of the scanners whose opening ends here.
    pub(super) const SCANNERS: Self = Self(6);
    /// A bitmap of where the match is doubtful: at the end of the input, and before each class.
    pub(super) const DOUBTS: Self = Self(7);
    /// In a start state whose terminals have several [gaps](crate::grammar::Token::gap): a list of the start
    /// states for those of each.
    pub(super) const GAPS: Self = Self(8);
    /// Any byte of a character outside ASCII, before it is decoded.
    pub(crate) const WIDE: Self = Self(9);
    pub const END: Self = Self(10);
    /// The end of a text that may go on. Its transitions stay unknown.
    pub(crate) const INCOMPLETE: Self = Self(11);

    const FIRST_CLASS: u32 = 12;

    #[inline]
    pub fn of(class: Class) -> Self {
        Self(Self::FIRST_CLASS + class.0)
    }

    #[inline]
    pub fn class(self) -> Option<Class> {
        self.0.checked_sub(Self::FIRST_CLASS).map(Class)
    }
}

/// The tokens to try, beside the skips, where the parser does not say.
#[derive(Clone, Copy)]
pub(crate) enum Tried {
    Skips,
    /// Literals, and the patterns that give way to keywords.
    Narrow,
    NarrowOrScanned,
    /// The other patterns, but for immediate ones, which mean nothing out of their place.
    /// One such as "the rest of the line" matches anywhere.
    Wide,
    /// All that do not [need context](crate::grammar::Token::needs_context).
    WithoutContext,
}

/// A question about one token, which a start state of its own answers. None tries the skips.
#[derive(Clone, Copy)]
pub enum Probe {
    /// Does it match, if it has no rival?
    Alone,
    /// Does its pattern match, without `& !…`, `#[not_before]` and reserved words?
    Unrestricted,
    /// Which of the tokens that can follow it match?
    Followers,
}

/// A change to the tokens that a start state tries.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// It also tries those of this start state.
    With(State),
    /// It does not try this token.
    Without(TokenId),
}

impl Change {
    pub(super) fn encode(self) -> u32 {
        match self {
            Self::With(state) => state.0 << 1,
            Self::Without(token) => token.0 << 1 | 1,
        }
    }
}

impl State {
    /// A start state that is not known yet. It has no row.
    pub(crate) const UNKNOWN: Self = Self(0);

    #[inline(always)]
    pub(super) fn cell(self, column: Column, view: TableView<'_>) -> u32 {
        view.get(self.index() + column.index())
    }

    #[inline(always)]
    pub fn next(self, column: Column, view: TableView<'_>) -> Transition {
        Transition(self.cell(column, view))
    }

    #[inline(always)]
    pub(crate) fn after_skip(self, view: TableView<'_>) -> Self {
        Self(self.cell(Column::AFTER_SKIP, view))
    }

    pub fn accepts(self, terminal: Terminal, view: TableView<'_>) -> bool {
        view.bit(
            self.cell(Column::ACCEPTABLE, view) as usize,
            terminal.index(),
        )
    }

    /// For a start state: the terminals that it tries, of the `count` that there are.
    pub fn acceptable(self, count: usize, view: TableView<'_>) -> impl Iterator<Item = Terminal> {
        let bitmap = self.cell(Column::ACCEPTABLE, view) as usize;
        (0..count.div_ceil(32) as u32).flat_map(move |cell| {
            let first = Some(view.get(bitmap + cell as usize)).filter(|&bits| bits != 0);
            let rests = std::iter::successors(first, |bits| {
                Some(bits & (bits - 1)).filter(|&rest| rest != 0)
            });
            rests.map(move |bits| Terminal(32 * cell + bits.trailing_zeros()))
        })
    }

    #[inline]
    pub(crate) fn scanners(self, view: TableView<'_>) -> impl Iterator<Item = TokenId> {
        view.list(self.cell(Column::SCANNERS, view)).map(TokenId)
    }

    /// For a start state: those for each of its gaps. There are none if it has only one.
    #[inline]
    pub(crate) fn by_gap(self, view: TableView<'_>) -> impl Iterator<Item = Self> {
        view.list(self.cell(Column::GAPS, view)).map(Self)
    }

    /// The start state that a change to this one gives, if it is known.
    pub(super) fn changed(self, change: Change, view: TableView<'_>) -> Option<Self> {
        let mut entry = self.cell(Column::CHANGES, view) as usize;
        while entry != 0 && view.get(entry) != change.encode() {
            entry = view.get(entry + 2) as usize;
        }
        (entry != 0).then(|| Self(view.get(entry + 1)))
    }

    /// Whether the match before `next` depends on more text than that one character.
    #[inline]
    pub(crate) fn is_doubtful(self, next: Option<Class>, view: TableView<'_>) -> bool {
        let bitmap = self.cell(Column::DOUBTS, view) as usize;
        bitmap != 0 && view.bit(bitmap, next.map_or(0, |class| class.index() + 1))
    }

    /// Whether the text so far is several tokens, and nothing that `column` stands for puts that in doubt or
    /// rules one out.
    pub(crate) fn is_plain_tie(self, column: Column, view: TableView<'_>) -> bool {
        let class = column.class();
        let may_hold =
            |guard: u32| class.is_some_and(|class| view.bit(guard as usize + 2, class.index()));
        matches!(self.matched(None, view), Match::Several(_))
            && column != Column::WIDE
            && !self.is_doubtful(class, view)
            && !view.list(self.cell(Column::GUARDS, view)).any(may_hold)
    }

    /// What the text so far is, if `next` comes after it.
    #[inline]
    pub(crate) fn matched(self, next: Option<(char, Class)>, view: TableView<'_>) -> Match {
        let holds = |&guard: &usize| {
            next.is_some_and(|(c, class)| {
                view.bit(guard + 2, class.index())
                    && (view.get(guard + 1) == 0 || c == '_' || c.is_alphanumeric())
            })
        };
        let guard = view
            .list(self.cell(Column::GUARDS, view))
            .map(|guard| guard as usize)
            .find(holds);
        Match::decode(view.get(guard.unwrap_or(self.index() + Column::MATCH.index())))
    }
}

/// What a piece of text is to the parser.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Match {
    Nothing,
    /// A keyword that is not acceptable here, and that no name may match.
    Reserved,
    Skip,
    One(Terminal),
    /// A list of terminals.
    Several(u32),
}

impl Match {
    pub(super) fn encode(self) -> u32 {
        match self {
            Self::Nothing => 0,
            Self::Reserved => 1,
            Self::Skip => 2,
            Self::One(terminal) => terminal.0 << 3 | 3,
            Self::Several(list) => list << 3 | 4,
        }
    }

    #[inline]
    fn decode(cell: u32) -> Self {
        match cell & 7 {
            0 => Self::Nothing,
            1 => Self::Reserved,
            2 => Self::Skip,
            3 => Self::One(Terminal(cell >> 3)),
            _ => Self::Several(cell >> 3),
        }
    }
}

/// What the next character does: it leads to a state, or it ends the token.
#[derive(Clone, Copy, Eq, PartialEq)]
pub struct Transition(pub(super) u32);

/// With the top bit clear, a transition is a run's number from 1 in five bits, and a row in 26. With it
/// set, it is flags and a terminal.
impl Transition {
    pub(crate) const UNKNOWN: Self = Self(0);
    /// No token goes on, and the match is not simply the text so far.
    pub(crate) const STOP: Self = Self(Self::ENDS);

    /// The byte is skipped by itself, and so is every byte of the grammar's blank run after it.
    pub(crate) const BLANK: Self = Self(Self::ENDS | Self::SKIP | Self::INCLUSIVE | 1);

    const ENDS: u32 = 1 << 31;
    const TOKEN: u32 = 1 << 30;
    const SKIP: u32 = 1 << 29;
    const INCLUSIVE: u32 = 1 << 28;
    const OPENS: u32 = 1 << 27;
    const CLOSES: u32 = 1 << 26;
    const OPERAND_BITS: u32 = 26;
    const OPERAND: u32 = (1 << Self::OPERAND_BITS) - 1;

    pub(super) fn to(state: State, run: Option<usize>) -> Self {
        Self(state.0 | run.map_or(0, |run| run as u32 + 1) << Self::OPERAND_BITS)
    }

    /// Leads to a state, but only in the slow path.
    pub(super) fn by_slow_path_to(state: State) -> Self {
        Self(Self::ENDS | state.0)
    }

    /// Ends the token before the character or, if `inclusive`, after it.
    pub(super) fn finish(matched: Match, inclusive: bool) -> Option<Self> {
        let flags = Self::ENDS | if inclusive { Self::INCLUSIVE } else { 0 };
        match matched {
            Match::One(terminal) => Some(Self(flags | Self::TOKEN | terminal.0)),
            Match::Skip => Some(Self(flags | Self::SKIP)),
            _ => None,
        }
    }

    /// Marks the token as a bracket that suspends indentation.
    pub(super) fn bracket(self, opens: bool, closes: bool) -> Self {
        Self(self.0 | if opens { Self::OPENS } else { 0 } | if closes { Self::CLOSES } else { 0 })
    }

    #[inline(always)]
    pub fn state(self) -> Option<State> {
        (self.0.cast_signed() > 0).then_some(State(self.0 & Self::OPERAND))
    }

    /// For a transition to a state: the run on which that state stays the same.
    #[inline(always)]
    pub fn run(self) -> Option<usize> {
        (self.0 as usize >> Self::OPERAND_BITS).checked_sub(1)
    }

    /// The state that it leads to, for the slow path.
    #[inline]
    pub(crate) fn slow_path_state(self) -> Option<State> {
        let row = self.0 ^ Self::ENDS;
        self.state()
            .or((1..=Self::OPERAND).contains(&row).then_some(State(row)))
    }

    /// For a transition that leads to no state: the token that it ends.
    #[inline(always)]
    pub fn token(self) -> Option<Terminal> {
        (self.0 & Self::TOKEN != 0).then_some(Terminal(self.0 & Self::OPERAND))
    }

    /// For a transition that ends a token: whether that opens a bracket, and whether it closes one.
    #[inline(always)]
    pub fn brackets(self) -> Option<(bool, bool)> {
        (self.0 & (Self::OPENS | Self::CLOSES) != 0)
            .then_some((self.0 & Self::OPENS != 0, self.0 & Self::CLOSES != 0))
    }

    /// For a transition that leads to no state: whether it ends skipped text.
    #[inline(always)]
    pub(crate) fn is_skip(self) -> bool {
        self.0 & Self::SKIP != 0
    }

    /// For a transition that leads to no state: whether the character is the token's last.
    #[inline(always)]
    pub(crate) fn is_inclusive(self) -> bool {
        self.0 & Self::INCLUSIVE != 0
    }
}

#[cfg(test)]
mod tests {
    use super::{Match, State, Terminal, Transition};

    #[test]
    fn a_match_survives_its_cell() {
        let (one, several) = (Match::One(Terminal(70_000)), Match::Several(1 << 25));
        for matched in [Match::Nothing, Match::Reserved, Match::Skip, one, several] {
            assert_eq!(Match::decode(matched.encode()), matched);
        }
    }

    #[test]
    fn the_fast_path_does_not_follow_a_transition_of_the_slow_path() {
        let state = State(Transition::OPERAND);
        let fast = Transition::to(state, Some(30));
        assert_eq!((fast.state(), fast.run()), (Some(state), Some(30)));

        let slow = Transition::by_slow_path_to(state);
        assert_eq!((slow.state(), slow.token()), (None, None));
        assert_eq!(slow.slow_path_state(), Some(state));
        assert_eq!(Transition::STOP.slow_path_state(), None);
    }
}
