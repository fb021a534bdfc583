//! A pointer to a rule is that rule, so that an alias such as `type Child = Box<Expr>` can be a field, and
//! `Box<Expr>` an argument.

use super::Parse;
use crate::api::input::Input;
use crate::link::{Facts, Nested, Outlet, Shared};
use crate::values::Source;
use derivant_engine::error::Error;
use derivant_engine::grammar::TokenId;
use derivant_engine::parser::Entry;
use std::rc::Rc;
use std::sync::Arc;

macro_rules! pointers {
    ($($pointer:ident)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<R: Parse<I>, I: Input + ?Sized> Parse<I> for $pointer<R> {
            type Output<'src> = $pointer<R::Output<'src>> where I: 'src;
            type State<'src> = R::State<'src> where I: 'src;

            const __FACTS_0: Facts = R::__FACTS_0;
            const __FACTS_1: Facts = R::__FACTS_1;
            const __FACTS_2: Facts = R::__FACTS_2;

            fn __entry() -> Entry<'static> {
                R::__entry()
            }

            fn __nested<'src: 's, 's>(
                input: &'src I,
                state: Shared<'s, Self::State<'src>>,
                outlet: Outlet<'s, Self::Output<'src>>,
            ) -> Nested<'s>
            where
                Self: 's,
            {
                R::__nested(input, state, outlet.wrapping($pointer::new))
            }

            fn __build<'src>(
                input: &'src I,
                state: &mut Self::State<'src>,
                source: Source<'_>,
            ) -> Result<Self::Output<'src>, Error> {
                R::__build(input, state, source).map($pointer::new)
            }

            fn __is(input: &I, index: usize, token: TokenId) -> bool {
                R::__is(input, index, token)
            }
        }
    )*};
}

pointers!(Box Rc Arc);
