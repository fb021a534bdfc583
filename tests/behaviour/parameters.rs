//! Parameterised rules, structs and enums.

use derivant::{Parse, Span, grammar};

grammar! {
    skip r"\s+";
    token Name = r"[a-z]+";
    token Int: u8 = r"[0-9]+";

    pub struct Spanned<T> = value:T span:@;
    pub struct Separated<T, S> = T+ % S;
    pub enum Either<A, B> { Left = A, Right = B }
    pub enum Nested<T> { One = T, Many = "[" Nested<T>* "]" }
    rule Between<L, T, R> -> T { L inner:T R => inner }
    rule Counted<T> -> (usize, Vec<T>) { all:T* => { let all: Vec<T> = all; (all.len(), all) } }
    rule OrDefault<T> -> T { value:T? => value.unwrap_or_else(T::default) }

    pub enum Expr {
        Name = Name,
        Negate = "-" Spanned<Expr>,
        List = Between<"[", Separated<Expr, ",">, "]">,
        _ = Between<"(", Expr, ")">,
    }
    pub struct All = Either<Name, Int> Nested<(Int "!")> Counted<"*"> OrDefault<Int> OrDefault<Name> Spanned<"end"?>;
}

#[test]
fn types_take_the_parameters_that_their_fields_use() {
    let inner = Spanned {
        value: Expr::Name("a"),
        span: Span::new(2, 5),
    };
    let list: Separated<Expr<'_>> = Separated(vec![Expr::Negate(Box::new(inner)), Expr::Name("b")]);
    assert_eq!(Expr::parse("[-(a), b]"), Ok(Expr::List(list)));
}

#[test]
fn any_item_can_be_an_argument() {
    let nested = Nested::Many(vec![Nested::One(2), Nested::Many(vec![])]);
    let end = Spanned {
        value: true,
        span: Span::new(15, 18),
    };
    assert_eq!(
        All::parse("1 [2! []] ** k end"),
        Ok(All(
            Either::Right(1),
            nested,
            (2, vec!["*", "*"]),
            0,
            "k",
            end
        ))
    );
}
