//! The values of a parse, with their types erased.
//!
//! A result is a postfix list of actions on a stack. The typed constructors see to it that each
//! action finds what it expects there.

use std::any::Any;

#[derive(Default)]
pub(super) struct Stack(Vec<Box<dyn Any>>);

impl Stack {
    pub(super) fn push<V: 'static>(&mut self, value: V) {
        self.0.push(Box::new(value));
    }

    pub(super) fn pop<V: 'static>(&mut self) -> V {
        *self
            .0
            .pop()
            .and_then(|value| value.downcast().ok())
            .expect("parsers are typed")
    }

    pub(super) fn last<V: 'static>(&mut self) -> &mut V {
        self.0
            .last_mut()
            .and_then(|value| value.downcast_mut())
            .expect("parsers are typed")
    }
}

pub(super) type Action = dyn Fn(&mut Stack);

/// An action that pushes `value`.
pub(super) fn constant<V: Clone + 'static>(value: V) -> Box<Action> {
    Box::new(move |stack| stack.push(value.clone()))
}
