//! How the engine calls a grammar's reductions.

use super::children::Children;
use super::failure::Failure;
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
    /// The value is built.
    Accepted,
    /// The engine must do the rest.
    Stopped(Handover),
    /// A reduction has failed.
    Failed(Failure),
}
