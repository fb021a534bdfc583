//! The engine against oracles, on grammars and patterns made at run time from a seed.

mod ambiguity;
mod grammars;
mod limits;
mod oracle;
mod patterns;
mod precedence;
mod prediction;
mod random;
mod support;
