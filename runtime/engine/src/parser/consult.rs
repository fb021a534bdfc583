//! Asks the guards what may come next, by trying tokens, and lets recovery overrule them.

use super::collect::Ignore;
use super::drive::{Driver, Stop};
use super::plain::Waiver;
use crate::grammar::terminals::Terminal;
use crate::memo::{Change, State};
use crate::support::set::Set;

impl Driver<'_> {
    /// Whether the guards let some reading take an acceptable terminal next. If not, it says why. The parse
    /// stays where it is, and may be in the middle of a run.
    pub fn try_guards(&mut self, terminal: Terminal) -> Result<(), Stop> {
        if self.memo().grammar.hook_code.is_none() {
            return Ok(());
        }
        let was_pinned = self.graph.get_or_insert_default().pin(true);
        let (checkpoint, goal) = (self.checkpoint(), self.machine.goal);
        self.machine.waiver = Waiver::Nowhere;
        self.machine.pending = Some(self.machine.lexer.invent(terminal));
        let result = self.advance(&mut Ignore, 1);
        self.restore(&checkpoint);
        self.machine.goal = goal;
        self.graph.get_or_insert_default().pin(was_pinned);
        match result {
            Err(stop @ Stop::Guard(_)) => Err(stop),
            _ => Ok(()),
        }
    }

    /// The tokens that `start` tries, and that the guards would let come next. If they let none, it says why.
    pub(super) fn next_tokens(&mut self, start: State) -> Result<Set, Stop> {
        let memo = self.memo();
        let terminals = &memo.bnf.terminals;
        let (mut tokens, mut failure) = (Set::default(), None);
        let acceptable = start.acceptable(terminals.len(), memo.view());
        for terminal in acceptable.filter(|terminal| !memo.bnf.markers.contains(terminal.index())) {
            match self.try_guards(terminal) {
                Ok(()) => tokens.insert(terminals.token(terminal).index()),
                Err(stop) => _ = failure.get_or_insert(stop),
            }
        }
        failure
            .filter(|_| tokens.is_empty())
            .map_or(Ok(tokens), Err)
    }

    /// The lexer state that tries what can come next, less the tokens that need context and that the guards
    /// would not let come. If that left nothing, it tries them all, so that a guard gets the blame.
    pub(super) fn start_past_guards(&mut self) -> Result<State, Stop> {
        let (memo, all) = (self.memo(), self.start()?);
        let is_waived =
            [Waiver::After(self.machine.tokens), Waiver::Everywhere].contains(&self.machine.waiver);
        let mut start = all;
        for &token in memo.bnf.hooks.asked_first.iter().filter(|_| !is_waived) {
            let roles = memo
                .bnf
                .terminals
                .of(token)
                .iter()
                .map(|role| Terminal(role as u32));
            let mut acceptable = roles
                .filter(|&role| all.accepts(role, memo.view()))
                .peekable();
            if acceptable.peek().is_some() && acceptable.all(|role| self.try_guards(role).is_err())
            {
                start = memo.change(start, Change::Without(token))?;
            }
        }
        let is_empty = start != all
            && start
                .acceptable(memo.bnf.terminals.len(), memo.view())
                .next()
                .is_none();
        Ok(if is_empty { all } else { start })
    }

    /// Lets the next token pass as if every guard held, should they drop all the readings.
    pub fn waive_guards(&mut self) {
        if self.machine.waiver != Waiver::Everywhere {
            self.machine.waiver = Waiver::After(self.machine.tokens);
        }
    }

    /// Lets no guard drop a reading for the rest of this run.
    pub fn ignore_guards(&mut self) {
        self.machine.waiver = Waiver::Everywhere;
    }
}
