//! How the engine calls a grammar's reductions.

use super::children::Children;
use super::failure::Failure;
use derivant_engine::grammar::link::Shortcut;
use derivant_engine::grammar::{OpKind, ProductionId, RuleId};
use derivant_engine::memo::OpList;

use derivant_engine::parser::compiled::Handover;
use derivant_engine::parser::{Exit, Machine};

/// What a reduction returns.
pub type Reduced = Result<(), Failure>;

/// The typed stacks of a grammar.
pub trait Reduce: Compile {
    /// Replaces the children of a production with its value.
    fn reduce(
        &mut self,
        children: &mut Children,
        mask: u32,
        production: ProductionId,
    ) -> Result<(), Failure>;

    /// Says that the tape's next reduction comes, whether or not that then runs. Only those who call
    /// [`reduce`](Self::reduce) themselves need to.
    fn advance(&mut self) {}

    /// Runs the outputs of one step. `next` is where the next token starts.
    ///
    /// Each grammar has its own copy of this loop, so a step costs one dynamic call.
    #[inline(always)]
    fn output(
        &mut self,
        children: &mut Children,
        ops: OpList<'_>,
        next: usize,
    ) -> Result<(), Failure> {
        for op in ops.iter() {
            match op.kind() {
                OpKind::Reduce(production, mask) => self.reduce(children, mask, production)?,
                _ => children.lead(next),
            }
        }
        Ok(())
    }

    /// Whether these are the stacks of linked grammars, and can [`embed`](Self::embed).
    fn takes_shortcuts(&self) -> bool {
        false
    }

    /// [`Compile::run_closed`], on the stacks of a used rule.
    fn embed(
        &mut self,
        _: &mut Children,
        _: &Shortcut,
        _: &[u8],
        _: usize,
    ) -> Result<usize, Failure> {
        unreachable!("it takes no shortcuts")
    }

    /// Drops the latest values of a stack.
    fn discard(&mut self, stack: u32, count: usize);

    /// Calls `parse` with the means to build on other threads, if the grammar and its types allow that.
    #[cfg(feature = "parallel")]
    fn lend(&mut self, _parse: &mut dyn FnMut(super::Crew<'_>)) {}
}

/// The loops of which a grammar has its own copy, in a release build.
pub trait Compile {
    /// Parses a text with the steps that the macro has compiled, for as long as they hold.
    fn run_steps(&mut self, _: &mut Children, _: RuleId, _: &[u8]) -> Progress {
        Progress::Absent
    }

    /// Builds the value of a closed rule whose sentence starts at an offset, and returns the end of that.
    ///
    /// It is in no vtable, so it is compiled only if another grammar uses this one.
    fn run_closed(
        &mut self,
        _: &mut Children,
        _: RuleId,
        _: &[u8],
        _: usize,
    ) -> Result<usize, Failure>
    where
        Self: Sized,
    {
        unreachable!("only a grammar with compiled steps has a closed rule")
    }

    /// [`Machine::run_compiled`], with the lexer and the calls of the reductions inlined.
    fn run_lexer(&mut self, _: &mut Children, _: &mut Machine<'_>) -> Ran {
        unreachable!("only a grammar with a compiled lexer is asked")
    }
}

/// How the plain loop ended, and why a reduction was refused if one was.
pub type Ran = (Option<Exit>, Option<Failure>);

/// How far compiled steps have come.
pub enum Progress {
    /// The rule has none.
    Absent,
    /// The value is built, and its last token ends here.
    Accepted(usize),
    /// The engine must do the rest.
    Stopped(Handover),
    /// A reduction has failed.
    Failed(Failure),
}
