//! The lexer's automaton, byte by byte.
//!
//! Its first start state tries the skips and every token that needs no context. Compiled steps may add
//! others, for the frames that accept the remaining tokens. Only the transitions of the lexer's fast
//! path are listed, so a token is found only where the longest match ends exactly where the automaton
//! stops.

use crate::grammar::compiled::{ByteSet, Found};
use crate::grammar::{Grammar, Token, TokenClass, TokenId};
use crate::memo::{Column, Full, Match, Memo, State, Transition, Tried};
use crate::support::intern::{Interner, id};

/// The most states that are explored. A token that passes any other is read at run time.
pub const MAX_STATES: usize = 3000;

id! {
    /// An index into [`Automaton::states`].
    pub StateId
}

id!(TieId);

impl StateId {
    pub const START: Self = Self(0);
}

/// What a byte, or the end of the input, does in a state.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Edge {
    To(StateId),
    /// The match ends before it.
    Before(Found),
    /// The match ends with it.
    With(Found),
    /// It is skipped by itself. Only the start state has these.
    Blank,
}

impl Edge {
    pub const NOTHING: Self = Self::Before(Found::NOTHING);
}

pub struct Edges {
    pub bytes: [Edge; 256],
    pub end: Edge,
}

impl Edges {
    /// Each edge but [`end`](Self::end), with its bytes.
    pub fn grouped(&self) -> Vec<(Edge, Vec<u8>)> {
        let mut groups: Vec<(Edge, Vec<u8>)> = Vec::new();
        for (byte, &edge) in (0..=u8::MAX).zip(&self.bytes) {
            match groups.iter_mut().find(|group| group.0 == edge) {
                Some(group) => group.1.push(byte),
                None => groups.push((edge, vec![byte])),
            }
        }
        groups
    }
}

pub struct Automaton {
    /// In breadth-first order.
    pub states: Vec<Edges>,
    /// How many of them are start states.
    pub starts: usize,
    /// See [`CompiledLexer::ties`](crate::grammar::compiled::CompiledLexer::ties).
    pub ties: Vec<Vec<TokenId>>,
}

impl Automaton {
    /// `in_context` are the other start states. They are distinct, and none is the first.
    pub fn new(memo: &Memo, in_context: &[State]) -> Result<Self, Full> {
        let mut known = Interner::<StateId, State>::default();
        known.intern(memo.start_with(Tried::WithoutContext)?);
        in_context.iter().for_each(|&start| _ = known.intern(start));
        let starts = known.len();
        debug_assert_eq!(starts, 1 + in_context.len());
        let mut states = Vec::new();
        let mut ties = Interner::<TieId, Vec<TokenId>>::default();
        while states.len() < known.len() {
            let state = known[StateId(states.len() as u32)];
            let mut by_column = Vec::new();
            let tie = tie(state, &mut ties, memo)?;
            let mut edge = |column: Column| -> Result<Edge, Full> {
                by_column.resize(by_column.len().max(column.index() + 1), None);
                if let Some(edge) = by_column[column.index()] {
                    return Ok(edge);
                }
                let edge = match (memo.next(state, column)?, tie) {
                    (Transition::STOP, Some(tie)) if state.is_plain_tie(column, memo.view()) => {
                        Edge::Before(tie)
                    }
                    (transition, _) => edge(transition, &mut known, memo),
                };
                Ok(*by_column[column.index()].insert(edge))
            };
            let mut bytes = [Edge::NOTHING; 256];
            for (byte, slot) in (0..=u8::MAX).zip(&mut bytes) {
                *slot = edge(memo.byte_column(byte))?;
            }
            let end = edge(Column::END)?;
            states.push(Edges { bytes, end });
        }
        if memo.grammar.indentation.is_some() {
            let start = &mut states[StateId::START.index()];
            start.end = Edge::Before(Found::LINE_END);
            for byte in [b'\n', b'\r'] {
                if memo.next(known[StateId::START], memo.byte_column(byte))? == Transition::STOP {
                    start.bytes[usize::from(byte)] = start.end;
                }
            }
        }
        let ties = (0..ties.len() as u32).map(|at| ties[TieId(at)].clone());
        Ok(Self {
            states,
            starts,
            ties: ties.collect(),
        })
    }
}

impl std::ops::Index<StateId> for Automaton {
    type Output = Edges;

    fn index(&self, state: StateId) -> &Edges {
        &self.states[state.index()]
    }
}

/// What is found in a state in which several tokens are read.
fn tie(
    state: State,
    ties: &mut Interner<TieId, Vec<TokenId>>,
    memo: &Memo,
) -> Result<Option<Found>, Full> {
    if !matches!(state.matched(None, memo.view()), Match::Several(_)) {
        return Ok(None);
    }
    let mut tokens = memo.endings(state)?;
    memo.grammar.rank(&mut tokens);
    // A bracket that suspends indentation has to be counted.
    let layout = memo.grammar.indentation.as_ref();
    let is_bracket =
        |&token: &TokenId| layout.is_some_and(|rules| rules.bracket(token) != (false, false));
    Ok((!tokens.iter().any(is_bracket)).then(|| Found::tie(ties.intern(tokens).index())))
}

fn edge(transition: Transition, known: &mut Interner<StateId, State>, memo: &Memo) -> Edge {
    if transition == Transition::BLANK {
        return Edge::Blank;
    }
    if let Some(state) = transition.state() {
        let has_room = known.len() < MAX_STATES;
        let id = known
            .get(&state)
            .or_else(|| has_room.then(|| known.intern(state)));
        return id.map_or(Edge::NOTHING, Edge::To);
    }
    let found = match transition.token() {
        Some(terminal) => {
            let token = memo.bnf.terminals.token(terminal);
            let brackets = transition.brackets().unwrap_or_default();
            let has_roles = memo.bnf.terminals.without_lookalikes(token).len() > 1;
            Found::new(token, has_roles, brackets)
        }
        None if transition.is_skip() => Found::SKIP,
        None => return Edge::NOTHING,
    };
    if transition.is_inclusive() {
        Edge::With(found)
    } else {
        Edge::Before(found)
    }
}

/// See [`CompiledLexer::contested`](crate::grammar::compiled::CompiledLexer::contested).
pub fn contested(grammar: &Grammar) -> ByteSet {
    // An immediate token competes only at the first byte. Any other may also start after skipped text.
    let left_out = grammar.tokens.iter().filter(|token| token.needs_context());
    ByteSet::of(|byte| {
        left_out
            .clone()
            .any(|token| !token.immediate || may_start(token, byte))
    })
}

/// See [`CompiledLexer::skippable`](crate::grammar::compiled::CompiledLexer::skippable).
pub fn skippable(grammar: &Grammar) -> ByteSet {
    let skips = grammar
        .tokens
        .iter()
        .filter(|token| token.class == TokenClass::Skip);
    ByteSet::of(|byte| b"\n\r".contains(&byte) || skips.clone().any(|skip| may_start(skip, byte)))
}

fn may_start(token: &Token, byte: u8) -> bool {
    !byte.is_ascii() || token.pattern.nullable() || token.pattern.may_start_with(byte.into())
}
