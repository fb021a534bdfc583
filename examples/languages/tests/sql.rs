//! The trees of the SQL example. The corpus test compares only verdicts.

use derivant::Parse;
use languages::sql::{Alteration, Bound, Column, Expr, Extent, Name, Script, Window};

#[test]
fn operators_group_as_in_sqlite() {
    for (bare, grouped) in [
        ("a or b and not c = d", "a or (b and (not (c = d)))"),
        (
            "a = b < c & d + e * f || g",
            "a = (b < (c & (d + (e * (f || g)))))",
        ),
        ("-a collate b || c", "((-a) collate b) || c"),
        (
            "a between b = c and d and e",
            "(a between (b = c) and d) and e",
        ),
        ("a like b + c escape d = e", "(a like (b + c) escape d) = e"),
        (
            "a like not b like c escape d",
            "a like (not (b like c escape d))",
        ),
        ("a = b not null + c", "((a = b) not null) + c"),
        ("a IS NOT b", "a is distinct from b"),
    ] {
        assert_eq!(
            Expr::parse(bare),
            Ok(Expr::parse(grouped).unwrap()),
            "{bare}"
        );
    }
}

#[test]
fn a_fallback_keyword_is_a_name_only_if_it_cannot_be_the_keyword() {
    for (text, name) in [("add column c", "c"), ("add column", "column")] {
        let Ok(Alteration::AddColumn { column }) = Alteration::parse(text) else {
            panic!("{text}");
        };
        assert_eq!((column.name, column.type_name), (Name::Word(name), None));
    }

    let column = Column::parse("key int generated always as (1)").unwrap();
    assert_eq!(column.type_name.unwrap().words, [Name::Word("int")]);

    let window = Window::parse("rows unbounded preceding").unwrap();
    assert_eq!(window.frame.unwrap().extent, Extent::From(Bound::Unbounded));
}

#[test]
fn tokens_end_where_they_do_in_sqlite() {
    for right in [
        "select x'0aF1', 'it''s', [a b], $a::b(c), 1.e3",
        ";; select 1 /* open",
    ] {
        assert!(Script::parse(right).is_ok(), "{right}");
    }
    for wrong in [
        "select x'1'",
        "select 1a",
        "select #1",
        "select [a] [b] [c]",
        "select table",
    ] {
        assert!(Script::parse(wrong).is_err(), "{wrong}");
    }
}
