//! How the engine calls a grammar's reductions.

use super::children::Children;
use super::failure::Failure;
use derivant_engine::grammar::ProductionId;

/// The typed stacks of a grammar. This is all of the parser that is compiled for each grammar.
pub trait Reduce {
    /// Replaces the children of a production with its value.
    fn reduce(
        &mut self,
        children: &mut Children,
        mask: u32,
        production: ProductionId,
    ) -> Result<(), Failure>;

    /// Drops the latest values of a stack.
    fn discard(&mut self, stack: u32, count: usize);

    /// Calls `parse` with the means to build on other threads, if the grammar and its types allow that.
    #[cfg(feature = "parallel")]
    fn lend(&mut self, _parse: &mut dyn FnMut(super::Crew<'_>)) {}
}
