//! Finds the states that only tell keywords from names, so that a hash table can replace them.
//!
//! In the automaton, keywords are a trie whose every node falls back to the loop of a name. As
//! branches, that is a mispredicted jump for each letter. But all those states read the same bytes
//! as the loop does, so it is enough to run the loop and then look up the word.
//!
//! A state is *plain* if it goes on with exactly the loop's bytes, to the loop or to plain states, and
//! any other byte ends the same token there. Where the loop gives up or is left, a plain state may do anything.

use super::lexer::{Automaton, Edge, StateId};
use crate::grammar::compiled::Found;
use crate::lexer::keywords::{ANY_CASE, Keyword, LONGEST, slot};

/// The most words that go on from one plain state.
const MAX_WORDS: usize = 4096;

/// The loop of a name, and the states around it.
pub struct Names {
    /// The bytes that a name goes on with.
    pub bytes: Vec<u8>,
    /// The other bytes that may not end it. Before one of these, the word is left to the engine.
    pub undecided: Vec<u8>,
    /// The state that loops on them.
    pub state: StateId,
    /// What a word is, unless it is a keyword.
    pub found: Found,
    /// For each plain state, the rests of words that are something else.
    rests: Vec<Option<Vec<Keyword>>>,
}

/// A hash table of keywords. See [`Keywords`](crate::lexer::keywords::Keywords).
pub struct Table {
    pub seed: u64,
    pub slots: Vec<u16>,
    pub keywords: Vec<Keyword>,
}

impl Names {
    /// The loop that has the most plain states, if any has one besides itself.
    ///
    /// A name may also leave its loop and go on, as at an escape. With a table, such a name is left to the engine. So
    /// that loop is taken only for the sake of keywords, and if there are more than `room` states, of which some would be left to it anyway.
    pub fn find(automaton: &Automaton, room: usize) -> Option<Self> {
        let may_leave = automaton.states.len() > room;
        let states = (1..automaton.states.len() as u32).map(StateId);
        let all = states.filter_map(|state| Self::around(state, automaton, may_leave));
        let count = |names: &Self| names.rests.iter().flatten().count();
        all.filter(|names| count(names) > 1).max_by_key(count)
    }

    fn around(state: StateId, automaton: &Automaton, may_leave: bool) -> Option<Self> {
        let edges = &automaton[state];
        let Edge::Before(found) = edges.end else {
            return None;
        };
        let allowed = [Edge::To(state), Edge::Before(found), Edge::NOTHING];
        // A word is padded with zeros, so it cannot hold one.
        let bytes: Vec<u8> = (1..=u8::MAX)
            .filter(|&byte| edges.bytes[usize::from(byte)] == Edge::To(state))
            .collect();
        let is_allowed =
            |edge| allowed.contains(edge) || (may_leave && matches!(edge, Edge::To(_)));
        if bytes.is_empty() || !edges.bytes.iter().all(is_allowed) {
            return None;
        }
        let is_undecided = |&byte: &u8| {
            edges.bytes[usize::from(byte)] != Edge::Before(found) && !bytes.contains(&byte)
        };
        let mut names = Self {
            undecided: (0..=u8::MAX).filter(is_undecided).collect(),
            bytes,
            state,
            found,
            rests: vec![None; automaton.states.len()],
        };
        names.rests[state.index()] = Some(Vec::new());
        // Each round finds the states that are one byte further from the end of a keyword.
        for _ in 0..LONGEST {
            for other in (1..automaton.states.len() as u32).rev().map(StateId) {
                if !names.is_plain(other) {
                    names.rests[other.index()] = names.rests_if_plain(other, automaton);
                }
            }
        }
        let is_left = !edges.bytes.iter().all(|edge| allowed.contains(edge));
        let has_keywords = names.rests.iter().flatten().any(|rests| !rests.is_empty());
        (has_keywords || !is_left).then_some(names)
    }

    pub fn is_plain(&self, state: StateId) -> bool {
        self.rests[state.index()].is_some()
    }

    fn rests_if_plain(&self, state: StateId, automaton: &Automaton) -> Option<Vec<Keyword>> {
        let edges = &automaton[state];
        let Edge::Before(found) = edges.end else {
            return None;
        };
        let pairs = automaton[self.state].bytes.iter().zip(&edges.bytes);
        let agrees = |(&of_loop, &own): (&Edge, &Edge)| match (of_loop, own) {
            (Edge::To(next), _) if next != self.state => true,
            (Edge::To(_), Edge::To(next)) => self.is_plain(next),
            (Edge::To(_), _) => false,
            (Edge::NOTHING, _) => true,
            _ => own == edges.end,
        };
        if !pairs.into_iter().all(agrees) {
            return None;
        }
        let mut rests = Vec::from_iter((found != self.found).then_some(Keyword::empty(found)));
        for (edge, bytes) in edges.grouped() {
            let bytes: Vec<u8> = bytes
                .into_iter()
                .filter(|byte| self.bytes.contains(byte))
                .collect();
            if let Edge::To(next) = edge
                && !bytes.is_empty()
            {
                rests.extend(self.words(&bytes, next)?);
            }
        }
        // There must be room for the byte that leads here.
        let fit = rests.iter().all(|rest| rest.len() < LONGEST);
        (fit && rests.len() <= MAX_WORDS).then_some(rests)
    }

    /// The keywords that start with one of `bytes`, which lead to `state`. `None` if a table cannot
    /// hold them.
    pub fn words(&self, bytes: &[u8], state: StateId) -> Option<Vec<Keyword>> {
        let rests = self.rests[state.index()].as_ref()?;
        let (byte, mask) = match *bytes {
            _ if rests.is_empty() => return Some(Vec::new()),
            [0, ..] => return None,
            [only] => (only, u8::MAX),
            [upper, lower] if upper.is_ascii_uppercase() && lower == upper.to_ascii_lowercase() => {
                (upper, ANY_CASE)
            }
            _ => return None,
        };
        Some(rests.iter().map(|rest| rest.after(byte, mask)).collect())
    }
}

impl Table {
    /// `keywords` must not be empty.
    pub fn new(keywords: &[Keyword]) -> Self {
        const SEEDS: u64 = 200;
        let size = (keywords.len().pow(2) / 6)
            .next_power_of_two()
            .clamp(8, 1 << 16);
        let mut best = (usize::MAX, 0);
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..SEEDS {
            let seed = rng.u64(..) | 1;
            let slots = keywords
                .iter()
                .map(|keyword| slot(keyword.text, seed, size));
            let distinct: rustc_hash::FxHashSet<usize> = slots.collect();
            best = best.min((keywords.len() - distinct.len(), seed));
            if best.0 == 0 {
                break;
            }
        }
        let mut table = Self {
            seed: best.1,
            slots: vec![0; size],
            keywords: vec![Keyword::NONE],
        };
        for &keyword in keywords {
            let slot = &mut table.slots[slot(keyword.text, table.seed, size)];
            let number = u16::try_from(table.keywords.len())
                .ok()
                .filter(|_| *slot == 0);
            *slot = number.unwrap_or(u16::MAX);
            table
                .keywords
                .extend(number.filter(|&number| number < u16::MAX).map(|_| keyword));
        }
        table
    }
}
