//! The context of guards, and types to make one of.

mod scopes;
mod symbols;

pub use scopes::Scopes;
pub use symbols::SymbolTable;

/// A rule of a grammar that declares a `context` for its guards. The macros implement it; you never do.
///
/// It lets [`ParseBuilder::context`](crate::ParseBuilder::context) and
/// [`Document::new_with_context`](crate::Document::new_with_context) take a value of that type.
#[diagnostic::on_unimplemented(
    message = "the grammar of `{Self}` has no context",
    note = "declare one with `context Type;`, or with `#[context(Type)]` on a derive"
)]
pub trait Guarded {
    /// What guards read and effects change. Each reading has a clone of its own once it changes it.
    type Context: Clone + Default + PartialEq + Send + Sync + 'static;
}
