//! Small things that every stage uses. None of them knows about grammars.

pub mod buffer_pool;
pub mod intern;
pub mod list;
pub mod options;
pub mod segmented;
pub mod set;
pub mod span;
pub mod text;
pub mod unit;
pub mod words;
