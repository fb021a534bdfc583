//! A rule of another grammar: a `use`, or the type of a derived field.

use crate::rust::arguments;
use syn::{GenericArgument, Path, PathArguments, Type};

pub struct UseDef {
    /// The type that implements `Parse`.
    pub rule: Type,
    pub value: UsedValue,
}

pub enum UsedValue {
    /// The rule is the type of its value.
    Itself,
    /// The rule may stand for another type, which borrows nothing.
    Output,
    /// The type after `->`.
    Written(Box<Type>),
}

impl UseDef {
    /// The path that its name stands for in Rust code. `None` if it has types as arguments.
    pub fn path(&self) -> Option<Path> {
        let Type::Path(ty) = &self.rule else {
            return None;
        };
        let is_lifetime =
            |argument: &&GenericArgument| matches!(argument, GenericArgument::Lifetime(_));
        if ty.qself.is_some() || !arguments(&self.rule).iter().all(is_lifetime) {
            return None;
        }
        let mut path = ty.path.clone();
        path.segments.last_mut()?.arguments = PathArguments::None;
        Some(path)
    }
}
