//! Which token wins.

use crate::failure;
use derivant::{Parse, grammar};

grammar! {
    skip r"\s+" | r"(?s)/\*.*?\*/";
    soft "match";
    token Name = r"\w+" & !r"[0-9].*";
    token Int = r"[0-9]+";
    token Rest = r"[^\n]+";
    #[unreserved] token Member = r"[a-z]+";
    #[immediate] token Suffix = r"[a-z]+";
    #[immediate] token Chars = r#"[^"]+"#;

    pub enum Line {
        Let = "let" Name,
        Select = "select"i Name,
        Match = "match" Name ":",
        Assign = Name "=" Int Suffix?,
        Call = Name Name,
        Field = "." Member,
        Note = "#" Rest,
        Text = "\"" Chars? "\"",
    }
    pub struct Slashes = ("/" | "*")*;
}

#[test]
fn only_acceptable_tokens_are_tried() {
    assert_eq!(Line::parse("#let x"), Ok(Line::Note("let x")));
    assert_eq!(Line::parse("#let"), Ok(Line::Note("let")));
}

#[test]
fn keywords_end_at_a_word_boundary_and_are_reserved() {
    assert_eq!(Line::parse("leté letter"), Ok(Line::Call("leté", "letter")));
    assert_eq!(Line::parse("let/**/größe"), Ok(Line::Let("größe")));
    assert_eq!(failure(Line::parse("let let")), 4..7);
    assert_eq!(failure(Line::parse("let 1x")), 4..5);
    assert_eq!(Line::parse(".let"), Ok(Line::Field("let")));
}

#[test]
fn a_keyword_in_any_case_is_reserved_in_every_case() {
    assert_eq!(Line::parse("SELECT selected"), Ok(Line::Select("selected")));
    assert_eq!(failure(Line::parse("let Select")), 4..10);
    assert_eq!(Line::parse("let LET"), Ok(Line::Let("LET")));
}

#[test]
fn a_soft_keyword_is_read_both_ways() {
    assert_eq!(Line::parse("match match:"), Ok(Line::Match("match")));
    assert_eq!(Line::parse("match match"), Ok(Line::Call("match", "match")));
    assert_eq!(
        Line::parse("match = 1"),
        Ok(Line::Assign("match", "1", None))
    );
    assert_eq!(
        crate::expected(&Line::parse("match x y").unwrap_err()),
        [r#"":""#, "end of input"]
    );
}

#[test]
fn an_immediate_token_has_nothing_before_it_and_beats_a_skip() {
    assert_eq!(
        Line::parse("x = 1px "),
        Ok(Line::Assign("x", "1", Some("px")))
    );
    let error = Line::parse("x = 1 px").unwrap_err();
    assert_eq!(
        (error.span().range(), crate::expected(&error)),
        (6..8, vec!["end of input".into()])
    );
    assert_eq!(Line::parse(r#"" ""#), Ok(Line::Text(Some(" "))));
    assert_eq!(Line::parse(r#""/*" /* */"#), Ok(Line::Text(Some("/*"))));
}

#[test]
fn a_long_match_that_fails_falls_back_to_a_short_one() {
    // Were each `/*` read to the end of the text, this would take ten billion steps.
    assert_eq!(
        Slashes::parse(&"/* ".repeat(80_000)).unwrap().0.len(),
        160_000
    );
}

#[test]
fn bytes_need_not_be_utf8() {
    grammar! {
        #![input([u8])]
        token Size: usize = "[0-9]+";
        token Data = r"[^;]+";
        struct Record = b"\xFF\x00" size:Size ":" data:Data ";";
    }
    assert_eq!(
        Record::parse(b"\xFF\x002:\xC3\x28;"),
        Ok(Record {
            size: 2,
            data: b"\xC3\x28"
        })
    );
    let error = Record::parse(b"\xFF\x00\xFE").unwrap_err();
    assert_eq!(error.to_string(), r#"1:3: expected Size, found "\xFE""#);
}

#[test]
fn a_token_can_refuse_what_comes_right_after_it() {
    grammar! {
        #![allow(deprecated, reason = "`1 .. 2` is lost")]
        skip " ";
        #[not_before(r"[\w.]")] token Real = r"[0-9]+(\.[0-9]+)?";
        token Whole = "[0-9]";
        token Name = r"\p{L}+";
        enum Item { Real = Real, Range = Whole ".." Whole, Name = Name }
        struct Items = Item*;
    }
    for _ in 0..2 {
        assert_eq!(
            Items::parse("1.5 a 1..2 3"),
            Ok(Items(vec![
                Item::Real("1.5"),
                Item::Name("a"),
                Item::Range("1", "2"),
                Item::Real("3")
            ]))
        );
        assert!(Items::parse("1.5a").is_err() && Items::parse("12é").is_err());
    }
}

#[test]
fn an_immediate_text_and_its_literal_are_both_read() {
    grammar! {
        skip r"\s+";
        #[immediate] token Adjacent = ">";
        enum Line { Closed = "a" ">" ">" "!", Shift = "a" ">" Adjacent "?" }
    }
    assert_eq!(Line::parse("a>>!"), Ok(Line::Closed));
    assert_eq!(Line::parse("a> >!"), Ok(Line::Closed));
    assert_eq!(Line::parse("a>>?"), Ok(Line::Shift(">")));
    assert_eq!(Line::parse("a> >?").unwrap_err().span().start, 4);
}

#[test]
fn tokens_share_named_patterns() {
    grammar! {
        pattern Digits = "[0-9]"+;
        pattern Exponent = ("e"i "[+-]"? Digits)?;
        pattern Letter = "[a-z]";
        #[not_before(Letter)]
        token Float: f64 = Digits r"\." Digits Exponent;
        token Name = Letter (Letter | Digits)* & !"x"+;
        struct Pair = Float ","? Name;
    }
    assert_eq!(Pair::parse("1.5E+2,a12b"), Ok(Pair(150.0, true, "a12b")));
    for (text, column) in [("1.,a", 1), ("1.5a", 1), ("1.5,xx", 5)] {
        assert_eq!(Pair::parse(text).unwrap_err().column(), column, "{text}");
    }
}

#[test]
fn an_error_does_not_quote_an_immediate_token_out_of_its_place() {
    grammar! {
        #[immediate] token Raw = "[^{]+";
        token Name = "[a-z]+";
        struct Page = (Raw | "{" Name "}")*;
    }
    assert_eq!(
        Page::parse("{1} and more").unwrap_err().message(),
        r#"expected Name, found "1""#
    );
}
