//! What is built on the engine against a plain parse, on grammars made at run time from a seed.

mod ahead;
mod combinators;
mod guards;
mod overlapping;
mod pieces;
mod printing;

// The engine's tests make the grammars.
#[allow(dead_code, reason = "the engine's tests use the rest")]
#[path = "../../engine/tests/oracles/random.rs"]
mod random;
#[allow(dead_code, reason = "the engine's tests use the rest")]
#[path = "../../engine/tests/oracles/support.rs"]
mod support;
