//! The engine against oracles, on grammars and patterns made at run time from a seed.

mod combinators;
mod grammars;
mod limits;
mod oracle;
mod overlapping;
mod patterns;
mod pieces;
mod precedence;
mod printing;
mod random;
mod support;
