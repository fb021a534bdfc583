//! Each grammar keeps its own tokens and keywords.

use crate::data;
use derivant::{ErrorKind, Parse, grammar};

#[derive(Clone, Debug, PartialEq, Parse)]
struct Name(#[token("[a-z][a-z0-9]*")] String);

#[test]
fn a_keyword_is_reserved_only_in_its_own_grammar() {
    grammar! {
        use data::Value<'src>;
        skip " +";
        token Word = "[a-z]+";
        struct Call = Word "with" Value "end";
    }
    assert!(Call::parse("null with {end: 1, with: 2} end").is_ok());
    assert!(Call::parse("end with 1 end").is_err());
    assert!(Call::parse("f with {null: 1} end").is_err());
}

#[test]
fn a_literal_beats_a_pattern_of_another_grammar_where_both_would_do() {
    grammar! {
        use Name;
        skip " +";
        enum Statement { Stop = "stop", Call = Name "!"? }
        struct Block = Name* "end";
    }
    assert_eq!(Statement::parse("stop"), Ok(Statement::Stop));
    assert_eq!(
        Statement::parse("stop!"),
        Ok(Statement::Call(Name("stop".into()), true))
    );
    assert_eq!(Block::parse("a end b end").unwrap().0.len(), 3);
}

#[test]
fn equal_tokens_of_two_grammars_are_both_read() {
    grammar! {
        use data::Value<'src>;
        enum Item { Value = Value, Marker = "[" "x" "]", Empty = "[" "]" }
    }
    assert_eq!(Item::parse("[x]"), Ok(Item::Marker));
    assert!(matches!(Item::parse("[1]"), Ok(Item::Value(_))));
    assert_eq!(Item::parse("[]").unwrap_err().kind(), ErrorKind::Ambiguous);
    assert_eq!(Item::parse_all("[]").unwrap().count(), Some(2));
}

#[test]
fn no_word_is_split_at_a_seam() {
    #[derive(Debug, Parse)]
    #[skip(" ")]
    #[parse("let" _)]
    struct Let(Name);

    assert_eq!(Let::parse("let x").unwrap().0, Name("x".into()));
    assert!(Let::parse("letx").is_err());
}

#[test]
fn the_names_of_a_user_take_no_sentence_from_a_used_rule() {
    #[derive(Clone, Debug, PartialEq, Parse)]
    #[parse(_ "h" (_ "m")?)]
    struct Duration(#[token("[0-9]+")] u8, #[token("[0-9]+")] Option<u8>);

    grammar! {
        use Duration;
        skip " ";
        token Label = "[a-z][a-z0-9]*";
        struct Task = Duration Label?;
    }
    assert_eq!(
        Task::parse("1h30m nap"),
        Ok(Task(Duration(1, Some(30)), Some("nap")))
    );
    assert!(Task::parse("1hnap").is_err());
}

#[test]
fn a_lookahead_sees_the_text_of_another_grammar() {
    grammar! {
        use Name;
        skip " ";
        struct Alias = !"from" Name;
    }
    assert!(Alias::parse("form").is_ok());
    assert!(Alias::parse("from").is_err());

    grammar! {
        skip " ";
        enum If { Then = "if" If !"else", Else = "if" If "else" If, Skip = "." }
    }
    grammar! {
        use If;
        skip " ";
        struct Outer = If ("else" "!")?;
    }
    assert!(Outer::parse("if . else . else !").is_ok());
    assert!(Outer::parse("if . else !").is_err());
}

#[test]
fn an_error_inside_a_word_shows_the_word() {
    grammar! {
        enum Flag { True = "true", False = "false" }
    }
    grammar! {
        use Flag;
        struct Set = "=" Flag ";";
    }
    assert_eq!(
        Set::parse("=truee;").unwrap_err().message(),
        r#"expected ";", found "e" in the word "truee""#
    );
}

#[test]
fn tokens_of_the_user_spell_a_soft_token_whatever_each_skips() {
    grammar! {
        skip r"\s+";
        fallback ">>";
        enum Expr { #[left(1)] Shift = Expr ">>" Expr, One = "1" }
    }
    grammar! {
        use Expr;
        skip " +";
        struct Twice = "<" "<" Expr ">" ">";
    }
    for text in ["<<1>>", "<< 1 >> 1 >>", "<<1\n>>1> >"] {
        let mut stream = Twice::derivative();
        text.split_inclusive(|_| true)
            .try_for_each(|piece| stream.feed(piece))
            .unwrap();
        assert!(
            stream.is_complete() && Twice::parse(text).is_ok(),
            "{text:?}"
        );
    }
    assert!(Twice::parse("<<1\n>>").is_err());
}
