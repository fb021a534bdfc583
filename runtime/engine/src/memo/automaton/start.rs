//! The automaton's start states: one for each set of tokens that is tried.

use super::{Automaton, Key, Vector};
use crate::grammar::TokenId;
use crate::grammar::terminals::Terminal;
use crate::memo::state::{Change, Column, Probe, State};
use crate::memo::table::Writer;
use crate::support::set::Set;

impl Automaton {
    /// The state that tries the terminals of `acceptable`, and the skips if one of them may come later.
    pub(in crate::memo) fn start(&mut self, acceptable: &Set, table: &mut Writer<'_>) -> State {
        let gaps = self.gaps(&self.after_skip(acceptable));
        let holds = |&skip: &usize| gaps.contains(self.grammar.tokens[skip].owner.index());
        let skips: Set = self.skips.iter().filter(holds).collect();
        self.start_wanting(acceptable.union(&skips), table)
    }

    /// The state that tries these terminals, and the skips of all the linked grammars.
    pub(in crate::memo) fn start_after_any_skip(
        &mut self,
        terminals: &Set,
        table: &mut Writer<'_>,
    ) -> State {
        self.start_wanting(terminals.union(&self.skips), table)
    }

    pub(in crate::memo) fn change(
        &mut self,
        start: State,
        change: Change,
        table: &mut Writer<'_>,
    ) -> State {
        let wanted = &self.key(start, table).wanted;
        let wanted = match change {
            Change::With(other) => wanted.union(&self.key(other, table).wanted),
            Change::Without(token) => wanted.difference(self.bnf.terminals.of(token)),
        };
        let changed = self.start_wanting(wanted, table);

        let mut link = start.index() + Column::CHANGES.index();
        while let entry @ 1.. = table.view().get(link) {
            link = entry as usize + 2;
        }
        let entry = table.append(&[change.encode(), changed.0, 0]);
        table.set(link, entry);
        changed
    }

    pub(in crate::memo) fn probe(
        &mut self,
        probe: Probe,
        token: TokenId,
        table: &mut Writer<'_>,
    ) -> State {
        // The plain role of a token has the token's own number.
        let alone = Set::from_iter([token.index()]);
        match probe {
            Probe::Alone => self.start_wanting(alone, table),
            Probe::Followers => {
                let followers = self.followers_after_space(token);
                self.start_wanting(followers, table)
            }
            Probe::Unrestricted => {
                let entry = (token, self.unrestricted(token));
                let vector = self.vector([entry].into());
                self.state(
                    Key {
                        vector,
                        wanted: alone,
                        start: true,
                        unrestricted: true,
                    },
                    table,
                )
            }
        }
    }

    fn start_wanting(&mut self, wanted: Set, table: &mut Writer<'_>) -> State {
        let acceptable = wanted.difference(&self.skips);
        let key = Key {
            vector: Vector::WHOLE,
            wanted,
            start: true,
            unrestricted: false,
        };
        if let Some(&known) = self.rows.get(&key) {
            return known;
        }
        let state = self.state(key, table);
        let bitmap: Vec<u32> = acceptable.cells(self.bnf.terminals.len()).collect();
        let bitmap = table.append(&bitmap);
        table.set(state.index() + Column::ACCEPTABLE.index(), bitmap);
        let later = self.after_skip(&acceptable);
        let after_skip = if later == acceptable {
            state
        } else {
            self.start(&later, table)
        };
        table.set(state.index() + Column::AFTER_SKIP.index(), after_skip.0);

        let gaps = self.gaps(&acceptable);
        if gaps.len() > 1 {
            let bnf = self.bnf.clone();
            let of_gap = |gap: usize| {
                let has_it =
                    |&terminal: &usize| bnf.terminals.gap(Terminal(terminal as u32)).index() == gap;
                self.start(&acceptable.iter().filter(has_it).collect(), table)
                    .0
            };
            let states: Vec<u32> = gaps.iter().map(of_gap).collect();
            let list = table.append_list(&states);
            table.set(state.index() + Column::GAPS.index(), list);
        }
        state
    }

    /// The numbers of the grammars whose skips may stand before one of the terminals.
    fn gaps(&self, terminals: &Set) -> Set {
        let gap = |terminal: usize| self.bnf.terminals.gap(Terminal(terminal as u32)).index();
        terminals.iter().map(gap).collect()
    }

    /// Those of the terminals that may come after skipped text.
    fn after_skip(&self, terminals: &Set) -> Set {
        terminals.difference(&self.immediate)
    }
}
