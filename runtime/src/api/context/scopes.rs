//! A value that is put back at the end of each scope.

use derivant_engine::support::list::List;
use std::fmt;
use std::ops::{Deref, DerefMut};

/// A value for each open scope, as a part of a grammar's context. It dereferences to that of the innermost.
///
/// Cloning it clones only that one, however deep the scopes nest.
///
/// ```
/// # use derivant::{Scopes, SymbolTable};
/// let mut is_type = Scopes::<SymbolTable<bool>>::default();
/// is_type.insert("T", true);
///
/// is_type.enter();
/// is_type.insert("T", false);
/// assert_eq!(is_type.get("T"), Some(&false));
///
/// is_type.leave();
/// assert_eq!(is_type.get("T"), Some(&true));
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Scopes<T> {
    innermost: T,
    outer: List<T>,
}

impl<T: Clone> Scopes<T> {
    /// Opens a scope, whose value starts as that of the one around it.
    pub fn enter(&mut self) {
        self.outer.push(self.innermost.clone());
    }

    /// Closes the innermost scope, and returns its value. In the outermost it does nothing, and returns `None`.
    pub fn leave(&mut self) -> Option<T> {
        let outer = self.outer.pop()?;
        Some(std::mem::replace(&mut self.innermost, outer))
    }
}

impl<T> Deref for Scopes<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.innermost
    }
}

impl<T> DerefMut for Scopes<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.innermost
    }
}

/// The innermost comes first.
impl<T: fmt::Debug> fmt::Debug for Scopes<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = f.debug_list();
        list.entry(&self.innermost)
            .entries(self.outer.iter())
            .finish()
    }
}
