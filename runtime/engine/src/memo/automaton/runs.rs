//! Finds the states that stay the same on a [`Run`] of bytes, which the lexer then skips with SIMD.

use super::{Automaton, Key, Vector};
use crate::grammar::{TokenClass, Unit};
use crate::memo::run::Run;
use crate::memo::state::{State, Transition};
use crate::memo::table::Writer;
use crate::pattern::alphabet::Class;

impl Automaton {
    /// Whether `next` is the loop of a skip such as `\s+`, which may be cut anywhere: nothing else
    /// goes on from it, and each of its characters leads there from `start` too.
    pub(super) fn is_blank(
        &mut self,
        state: State,
        start: &Key,
        next: &Key,
        table: &Writer<'_>,
    ) -> bool {
        let skips = self.wanted(next).all(|entry| {
            self.grammar.tokens[entry.0.index()].class == TokenClass::Skip && self.ends(&entry)
        });
        if !skips || state.after_skip(table.view()) != state {
            return false;
        }
        let classes = (0..self.alphabet.len() as u32).map(Class);
        if !self.blanks.contains_key(&next.vector) {
            let onward: Vec<_> = classes
                .filter_map(|class| Some((class, self.successor(next, class)?)))
                .collect();
            let loops = onward.iter().all(|(_, key)| key == next);
            let run = self
                .run(next.vector)
                .filter(|run| loops && table.runs.blank.get_or_init(|| *run) == run);
            self.blanks.insert(
                next.vector,
                run.map(|_| onward.iter().map(|(class, _)| *class).collect()),
            );
        }
        let classes = self.blanks[&next.vector].clone();
        classes.is_some_and(|all| {
            all.into_iter()
                .all(|class| self.successor(start, class).as_ref() == Some(next))
        })
    }

    /// A transition to a state, with the run on which that state stays the same.
    pub(super) fn enter(&mut self, key: Key, table: &mut Writer<'_>) -> Transition {
        // Such a state drops its skips with the next character.
        let changes = self
            .wanted(&key)
            .any(|entry| self.grammar.tokens[entry.0.index()].immediate)
            && self.skips.meets(&key.wanted);
        let run = match self.loops.get(&key.vector) {
            _ if changes => None,
            Some(&known) => known,
            None => {
                let run = self.run(key.vector).and_then(|run| table.runs.number(run));
                *self.loops.entry(key.vector).or_insert(run)
            }
        };
        Transition::to(self.state(key, table), run)
    }

    fn run(&mut self, vector: Vector) -> Option<Run> {
        let (alphabet, entries) = (self.alphabet.clone(), self.vectors[vector].clone());
        if entries
            .iter()
            .any(|entry| self.grammar.tokens[entry.0.index()].class.is_literal())
        {
            return None;
        }
        let mut stays = |&c: &char| {
            entries
                .iter()
                .all(|&(_, re)| self.regexes.derive(re, c) == re)
        };
        // Nearly every run worth having holds one of these, and most states have no run.
        if !['a', 'A', '0', ' '].iter().any(&mut stays) {
            return None;
        }
        let stays: Vec<bool> = alphabet.samples().iter().map(stays).collect();
        let wide = alphabet
            .samples()
            .iter()
            .zip(&stays)
            .all(|(c, &stays)| c.is_ascii() || stays);
        Run::new(|byte| match self.grammar.unit {
            Unit::Char if !byte.is_ascii() => wide,
            _ => stays[alphabet.class(byte.into()).index()],
        })
    }
}
