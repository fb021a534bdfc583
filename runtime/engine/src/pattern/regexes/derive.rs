//! The derivative of a regular expression by a character.
//!
//! One derivative can take time quadratic in its expression, so work is counted as it is done, and
//! [`Regexes::derive_within`] can give up in the middle. Nothing is remembered from then on.

use super::{INSERTION, LOOKUP, Ranges, Re, ReKind, Regexes, reachable};

/// Below this many levels, `derive` keeps a stack of its own.
const MAX_RECURSION: usize = 200;

impl Regexes {
    /// The derivative, unless it takes [`work`](Self::work) past `limit`.
    pub(in crate::pattern) fn derive_within(&mut self, re: Re, c: char, limit: u64) -> Option<Re> {
        self.work_limit = limit;
        let derivative = self.derive(re, c);
        let result = (!self.is_exhausted()).then_some(derivative);
        self.work_limit = u64::MAX;
        result
    }

    /// What may follow `c` in a text that `re` matches.
    pub fn derive(&mut self, re: Re, c: char) -> Re {
        self.spend(1);
        if self.is_exhausted() {
            return Re::EMPTY;
        }
        // Literals are most of a lexer, and not worth remembering.
        match self.nodes[re] {
            ReKind::Empty | ReKind::Epsilon => return Re::EMPTY,
            ReKind::Class(ranges) => return self.after(ranges, c, Re::EPSILON),
            ReKind::Concat(head, tail) => {
                if let ReKind::Class(ranges) = self.nodes[head] {
                    return self.after(ranges, c, tail);
                }
            }
            // Neither are these, which make up much of a search.
            ReKind::Not(inner) => {
                let derivative = self.derive(inner, c);
                return self.not(derivative);
            }
            ReKind::Repeat(inner, ..) => {
                if let ReKind::Class(ranges) = self.nodes[inner]
                    && self.after(ranges, c, inner) == Re::EMPTY
                {
                    return Re::EMPTY;
                }
            }
            _ => {}
        }
        self.spend(LOOKUP);
        if let Some(&known) = self.derivatives.get(&(re, c)) {
            return known;
        }
        if self.depth == MAX_RECURSION {
            return self.derive_bottom_up(re, c);
        }
        let work_before = self.work;
        self.depth += 1;
        let derivative = self.derive_compound(re, c);
        self.depth -= 1;
        // Most characters of a search lead nowhere, which is often quicker to see than to store.
        if derivative != Re::EMPTY || self.work - work_before > INSERTION as u64 {
            self.remember(re, c, derivative);
        }
        derivative
    }

    fn remember(&mut self, re: Re, c: char, derivative: Re) {
        if !self.is_exhausted() {
            self.derivatives.insert((re, c), derivative);
            self.spend(INSERTION);
        }
    }

    /// Derives the parts first, so that `derive_compound` finds each in the memo.
    #[cold]
    fn derive_bottom_up(&mut self, re: Re, c: char) -> Re {
        let exposed = |part: Re| match self.nodes[part] {
            _ if self.derivatives.contains_key(&(part, c)) => Vec::new(),
            ReKind::Concat(head, _) if !self.nullable(head) => vec![head],
            ref node => node.children(),
        };
        let parts = reachable(re, exposed);
        self.spend(INSERTION * parts.len());
        for part in parts {
            if !self.is_exhausted() && !self.derivatives.contains_key(&(part, c)) {
                let derivative = self.derive_compound(part, c);
                self.remember(part, c, derivative);
            }
        }
        self.derive(re, c)
    }

    fn derive_compound(&mut self, re: Re, c: char) -> Re {
        match self.nodes[re].clone() {
            ReKind::Empty | ReKind::Epsilon | ReKind::Class(_) | ReKind::Not(_) => {
                self.derive(re, c)
            }
            ReKind::Concat(..) => {
                let (mut sum, mut rest) = (Vec::new(), re);
                while let ReKind::Concat(head, tail) = self.nodes[rest] {
                    let front = self.derive(head, c);
                    sum.push(self.concat(front, tail));
                    rest = if self.nullable(head) { tail } else { Re::EMPTY };
                }
                sum.push(self.derive(rest, c));
                self.or(sum)
            }
            ReKind::Or(choices) => {
                let sum = choices
                    .iter()
                    .map(|&choice| self.derive(choice, c))
                    .collect();
                self.or(sum)
            }
            ReKind::And(conditions) => {
                let all = conditions
                    .iter()
                    .map(|&condition| self.derive(condition, c))
                    .collect();
                self.and(all)
            }
            ReKind::Repeat(inner, min, max) => {
                let front = self.derive(inner, c);
                let tail = self.repeat(inner, min.saturating_sub(1), max.map(|max| max - 1));
                self.concat(front, tail)
            }
        }
    }

    fn after(&self, ranges: Ranges, c: char, rest: Re) -> Re {
        let ranges = &self.classes[ranges];
        let range = ranges.get(ranges.partition_point(|range| range.1 < c));
        if range.is_some_and(|range| range.0 <= c) {
            rest
        } else {
            Re::EMPTY
        }
    }
}
