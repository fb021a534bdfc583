//! The mistakes that span grammars, and that no macro can see.

use crate::data;
use derivant::{Document, ErrorKind, Parse, Verdict, check, grammar};

#[derive(Clone, Debug, PartialEq, Parse)]
struct Many<T>(Vec<T>);

#[derive(Clone, Debug, PartialEq, Parse)]
#[parse(_:"x"?)]
struct Flag(bool);

#[test]
fn an_empty_repetition_is_an_error_of_every_call() {
    type Flags = Many<Flag>;
    let error = Flags::parse("x").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Grammar);
    assert!(
        error
            .message()
            .contains("this repeats something that can be empty"),
        "{error}"
    );

    assert_eq!(Flags::recognize("").unwrap_err(), error);
    assert_eq!(Flags::parse_prefix("x").unwrap_err(), error);
    assert_eq!(Flags::parse_all("x").unwrap_err(), error);
    assert_eq!(Flags::parse_recovering("x"), (None, vec![error.clone()]));
    assert_eq!(Flags::derivative().feed("x").unwrap_err(), error);
    assert_eq!(
        Flags::parse_each(&b"x"[..]).next(),
        Some(Err(error.clone()))
    );
    assert_eq!(Document::<Flags>::new("x").parse().unwrap_err(), error);
    assert_eq!(derivant::sentences::<Flags>(0, 10).next(), None);
    assert_eq!(check::<Flags>().unwrap_err().to_string(), error.message());
}

#[test]
fn types_that_only_hold_each_other_match_nothing() {
    #[derive(Debug, Parse)]
    #[parse("a" _)]
    struct A(#[expect(dead_code, reason = "none is ever made")] Box<B>);
    #[derive(Debug, Parse)]
    #[parse("b" _)]
    struct B(#[expect(dead_code, reason = "none is ever made")] A);

    assert!(
        A::parse("ab")
            .unwrap_err()
            .message()
            .contains("`A` can match nothing at all")
    );
}

#[test]
fn a_long_cycle_is_found_at_first_use() {
    #[derive(Debug, PartialEq, Parse)]
    struct Same<T>(T);
    #[derive(Debug, PartialEq, Parse)]
    enum A {
        Again(Box<Same<Same<Same<Same<A>>>>>),
        #[parse("a")]
        Letter,
    }
    let message = A::parse("a").unwrap_err().to_string();
    assert!(
        message.contains("`A` can match itself and nothing else")
            && message.contains("Same<A> → A"),
        "{message}"
    );
}

#[test]
fn an_operator_needs_its_own_rule_as_its_operand() {
    #[derive(Debug, PartialEq, Parse)]
    enum Sum<'a> {
        #[left(1)]
        #[parse(_ "+" _)]
        Add(data::Value<'a>, data::Value<'a>),
    }
    assert!(
        Sum::parse("1+1")
            .unwrap_err()
            .message()
            .contains("an infix operator must start and end with `Sum`")
    );
}

#[test]
fn a_text_has_one_indentation() {
    grammar! {
        indentation Newline Indent Dedent;
        struct Line = "a" Newline;
    }
    grammar! {
        use Line;
        indentation Newline Indent Dedent;
        struct Block = "b" Newline Indent Line Dedent;
    }
    assert!(
        Block::parse("b\n a\n")
            .unwrap_err()
            .message()
            .contains("can have only one")
    );
}

#[test]
fn check_finds_an_ambiguity_across_the_seam() {
    grammar! {
        use data::Value<'src>;
        token Count = "[0-9][0-9]";
        enum Item { Value = Value, Count = Count }
    }
    let found = check::<Item<'_>>().unwrap_err();
    assert_eq!(
        Item::parse(found.text()).unwrap_err().kind(),
        ErrorKind::Ambiguous
    );
}

#[test]
fn check_finds_a_sentence_that_is_lost_at_the_seam() {
    grammar! {
        enum Expr { #[left(1)] Shift = Expr ">>" Expr, One = "1" }
    }
    grammar! {
        use Expr;
        struct Twice = "<" "<" Expr ">" ">";
    }
    let found = check::<Twice>().unwrap_err();
    assert_eq!(found.text(), "<<1>>");
    assert!(found.to_string().contains("loses the sentence"), "{found}");
    assert_eq!(
        Twice::parse(found.text()).unwrap_err().kind(),
        ErrorKind::Syntax
    );
}

#[test]
fn check_passes_a_sound_link() {
    grammar! {
        use data::Value<'src>;
        skip " +";
        struct Call = "(" Value* % ";" ")";
    }
    assert!(matches!(
        check::<Call<'_>>(),
        Ok(Verdict::Proved | Verdict::NoneFound)
    ));
}

#[test]
fn either_grammar_can_mend_a_lost_sentence() {
    grammar! {
        enum Plain { #[left(1)] Shift = Plain ">>" Plain, One = "1" }
    }
    grammar! {
        fallback ">>";
        enum Soft { #[left(1)] Shift = Soft ">>" Soft, One = "1" }
    }
    grammar! {
        use Plain;
        use Soft;
        struct Inner = "<" "<" Soft ">" ">";
        struct Outer = "<" "<" Plain ">>";
    }
    Inner::parse("<<1>>1>>").unwrap();
    Outer::parse("<<1>>1>>").unwrap();
    check::<Outer>().unwrap();
    check::<Inner>().unwrap();
}
