//! Prints a value as a text that parses back to it.
//!
//! Finding the derivation of a value is tree parsing, as in a compiler's instruction selector, and
//! it is done the same way: by a bottom-up tree automaton that is built on demand (Pelegrí-Llopart
//! and Graham's BURS). It runs on the engine's own form of the grammar. Precedence and lookaheads
//! hold there, so brackets come only where they must.
//!
//! 1. Generated code describes the value to [`data`], which copies it into compact [`terms`] and
//!    labels each with a state of the [`automaton`]. [`places`] says which tokens a text may be,
//!    [`lexicon`] whether it is, and [`respell`] finds other texts for a value where it is not.
//! 2. A state says which rules derive a term, at what cost. [`solve`] computes that from each
//!    production's [`recipe`]: its reduction, backwards.
//! 3. [`walk`] yields the tokens and reductions of the cheapest derivation. It is never stored.
//! 4. The tokens are joined, and [`verify`] parses the text beside a second walk.
//! 5. Where the parser reads something else, [`repair`] tries other derivations.
//!
//! No step recurses on the value without bound, or keeps more than a few bytes for each part of it.

mod answer;
mod automaton;
mod data;
mod lexicon;
mod linked;
mod matcher;
mod pack;
mod places;
mod plan;
mod printer;
mod recipe;
mod repair;
mod respell;
mod segments;
mod shape;
mod shown;
mod solve;
mod states;
mod terms;
mod verify;
mod walk;

pub use printer::PrintError;

/// What generated code calls.
pub(crate) mod generated {
    pub use super::data::Data;
    pub use super::linked::Printers;
    pub use super::places::{FieldPath, Selector};
    pub use super::printer::Printer;
    pub use super::recipe::{Layout, Recipe};
    pub use super::shown::{Compare, Shown, show, show_parsed};
    pub use super::terms::Datum;
}
