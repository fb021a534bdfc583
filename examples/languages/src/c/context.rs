//! Which identifiers are typedef names, at one place in a text.

use derivant::{Scopes, SymbolTable};
use std::sync::Arc;

/// The types that GCC declares before the first line.
const BUILT_IN: [&str; 7] = [
    "__builtin_va_list",
    "__builtin_ms_va_list",
    "__builtin_sysv_va_list",
    "__int128_t",
    "__uint128_t",
    "__float80",
    "__float128",
];

/// What the grammar's guards know of the declarations so far.
#[derive(Clone, Debug, PartialEq)]
pub struct Context(Scopes<Scope>);

#[derive(Clone, Debug, Default, PartialEq)]
struct Scope {
    /// An identifier that has never been a type is left out.
    is_type: SymbolTable<bool>,
    /// Whether the declaration that is being read says `typedef`.
    is_typedef: bool,
    /// The name in the declarator that is being read. Its scope starts only where that ends.
    name: Option<Arc<str>>,
    /// What that declarator makes of its name first.
    first: Option<Derived>,
}

#[derive(Clone, Debug, PartialEq)]
enum Derived {
    /// With the scope at the end of its parameters, which its body continues.
    Function(SymbolTable<bool>),
    Pointer,
}

impl Default for Context {
    fn default() -> Self {
        let mut context = Self(Scopes::default());
        for name in BUILT_IN {
            context.declare(name, true);
        }
        context
    }
}

impl Context {
    /// Whether a name is a typedef name.
    #[must_use]
    pub fn is_type(&self, name: &str) -> bool {
        self.0.is_type.get(name) == Some(&true)
    }

    /// Declares a typedef name, or any other ordinary identifier, in the innermost scope.
    pub fn declare(&mut self, name: &str, is_type: bool) {
        if is_type != self.is_type(name) {
            self.0.is_type.insert(name, is_type);
        }
    }

    /// `enumerator` is all of one, with its value.
    pub(super) fn declare_enumerator(&mut self, enumerator: &str) {
        let ends_name = |c: char| c.is_ascii_whitespace() || matches!(c, '=' | '/' | '\x0B');
        self.declare(
            enumerator.split(ends_name).next().unwrap_or_default(),
            false,
        );
    }

    pub(super) fn set_typedef(&mut self, is_typedef: bool) {
        self.0.is_typedef = is_typedef;
    }

    pub(super) fn begin_declarator(&mut self, name: &str) {
        (self.0.name, self.0.first) = (Some(name.into()), None);
    }

    pub(super) fn end_declarator(&mut self) {
        if let Some(name) = self.0.name.take() {
            self.declare(&name, self.0.is_typedef);
        }
    }

    pub(super) fn enter(&mut self) {
        self.0.enter();
        let scope = &mut *self.0;
        (scope.is_typedef, scope.name, scope.first) = (false, None, None);
    }

    pub(super) fn leave(&mut self) {
        self.0.leave();
    }

    pub(super) fn leave_parameters(&mut self) {
        if let Some(inner) = self.0.leave() {
            self.0.first.get_or_insert(Derived::Function(inner.is_type));
        }
    }

    /// A struct's members are no ordinary identifiers, but an enumerator among them belongs to the scope around it.
    pub(super) fn leave_members(&mut self) {
        if let Some(inner) = self.0.leave() {
            self.0.is_type = inner.is_type;
        }
    }

    pub(super) fn end_pointer(&mut self) {
        self.0.first.get_or_insert(Derived::Pointer);
    }

    pub(super) fn has_parameters(&self) -> bool {
        matches!(self.0.first, Some(Derived::Function(_)))
    }

    /// Opens the scope of a function's body, after its declarator.
    pub(super) fn enter_function(&mut self) {
        let first = self.0.first.take();
        self.enter();
        if let Some(Derived::Function(parameters)) = first {
            self.0.is_type = parameters;
        }
    }
}
