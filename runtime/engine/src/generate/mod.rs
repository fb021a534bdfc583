//! The way back from a grammar to texts: sentences as tokens, a text for each token, and the spaces between them.

mod containing;
mod random;
mod samples;
mod sentences;
mod spacing;

pub use random::Generator;
pub(crate) use samples::Planted;
pub use samples::Samples;
pub use sentences::{Context, Sentence, Sentences};
pub use spacing::{Joined, Joiner, Word, separators};
