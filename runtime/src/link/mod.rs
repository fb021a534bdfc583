//! Builds the value of a grammar that uses others.
//!
//! The engine parses with one linked grammar, and writes one tape. But each grammar has typed stacks of its own,
//! which only its generated code can name. So a reduction is routed to the stacks of its grammar. At a seam the
//! finished value goes through a typed cell, which the user's stacks made when they opened the used ones.
//!
//! - `nested` has the stacks of one grammar, and those cells. `state` lends all of them one state.
//! - `router` finds the stacks for each reduction. `renumber` gives a part of a tape to a used grammar alone.
//! - `facts` is what constants can say about a used rule, for errors at compile time.

mod facts;
mod nested;
mod renumber;
mod router;
mod state;

pub use facts::Facts;
pub use nested::{Inlet, Nested, Outlet, uses_nothing};
pub(crate) use renumber::Renumbering;
pub use router::build_linked;
pub use state::{Shared, Shares, Stateless};
