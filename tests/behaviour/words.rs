//! No word is split, and `!X` looks at the text.

use crate::failure;
use derivant::{Parse, Scanner, grammar};

#[test]
fn the_last_word_of_a_phrase_has_a_boundary() {
    grammar! {
        skip " +";
        fallback "is not";
        token Id = "[a-z]+";
        enum Test { Is = Id "is" Id, IsNot = Id "is not" Id }
    }
    assert_eq!(Test::parse("a is nothing"), Ok(Test::Is("a", "nothing")));
    assert_eq!(Test::parse("a is not hing"), Ok(Test::IsNot("a", "hing")));
    assert_eq!(Test::parse("a is not"), Ok(Test::Is("a", "not")));

    grammar! {
        #![allow(deprecated, reason = "`a is not` is lost")]
        skip " +";
        token Word = r"\p{L}+";
        enum Plain { Is = Word "is"i Word, IsNot = Word "is not"i Word }
    }
    assert_eq!(Plain::parse("a IS NOThing"), Ok(Plain::Is("a", "NOThing")));
    assert_eq!(Plain::parse("a is noté"), Ok(Plain::Is("a", "noté")));
}

#[test]
fn so_has_that_of_a_literal_with_signs_in_it() {
    grammar! {
        skip " +";
        token Id = "[a-z]+";
        enum Line { Import = "@import" Id, Open = "non-sealed" Id, Url = "url(" Id }
    }
    assert_eq!(Line::parse("@import foo"), Ok(Line::Import("foo")));
    assert_eq!(Line::parse("url(foo"), Ok(Line::Url("foo")));
    assert_eq!(failure(Line::parse("non-sealedfoo")), 0..13);
    let error = Line::parse("@importfoo").unwrap_err();
    assert!(
        error
            .message()
            .ends_with(r#"found "@importfoo", which is one word"#),
        "{error}"
    );
}

#[test]
fn no_boundary_holds_where_no_space_can_be_written() {
    grammar! {
        skip " +";
        token Id = "[a-z]+";
        #[immediate] token Chars = r#"[^"\\]+"#;
        struct Text = Id "\"" (Chars | "\\n")* "\"";
    }
    assert_eq!(
        Text::parse(r#"say "a\nb""#),
        Ok(Text("say", vec!["a", "\\n", "b"]))
    );

    grammar! { token Name = "[a-z]+"; struct Flag = "-l" Name; }
    assert_eq!(Flag::parse("-lm"), Ok(Flag("m")));
}

#[test]
fn a_keyword_is_not_cut_from_a_name_that_has_signs() {
    grammar! {
        skip " +";
        reserved "$";
        token V = "[a-z$]+";
        token N = "[0-9]+";
        enum Line { Var = "var" V, Field = "@get" V, Place = "at" "$" N, Named = "at" V }
    }
    assert_eq!(failure(Line::parse("var$x")), 0..5);
    assert_eq!(failure(Line::parse("@get$x")).start, 0);
    assert_eq!(Line::parse("var $x"), Ok(Line::Var("$x")));
    assert_eq!(Line::parse("at$1"), Ok(Line::Place("1")));

    grammar! { skip " +"; token Dashed = "[a-z][a-z-]*"; struct Return = "return" "-" Dashed; }
    assert_eq!(Return::parse("return-x"), Ok(Return("x")));
}

#[test]
fn an_excluded_word_is_no_match_at_all() {
    grammar! {
        skip " +";
        token Id = "[a-z]+" & !"const";
        struct Let = Id Id "=" Id;
        struct Constant = "const" Id;
    }
    assert_eq!(failure(Let::parse("const = x")), 0..5);
    assert_eq!(Let::parse("constant t = x"), Ok(Let("constant", "t", "x")));
    assert_eq!(failure(Constant::parse("constx")), 0..6);

    grammar! { token Short = "[a-z]+" & !".{4,}"; struct Two = Short Short; }
    assert_eq!(failure(Two::parse("abcde")), 0..5);
}

#[test]
fn a_token_does_not_back_off_from_what_it_may_not_stand_before() {
    grammar! {
        #[not_before("[a-z]")] token N = r"[0-9]+(\.[0-9]*)?";
        token W = r"\w+";
        struct Size = N "."? W?;
    }
    assert_eq!(failure(Size::parse("123px")).start, 0);
    assert_eq!(failure(Size::parse("1.5px")).start, 0);
    assert_eq!(Size::parse("1.max"), Ok(Size("1", true, Some("max"))));
}

#[test]
fn a_token_may_give_back_signs_and_raw_text_may_stop_short() {
    grammar! {
        skip " +";
        token Url = r"\S+" & !".*[,.]";
        #[immediate] token Raw = r"[a-z ]+" & !".*z.*";
        struct Link = Url ",";
        struct Upto = Raw "z";
    }
    assert_eq!(Link::parse("a.b/c,"), Ok(Link("a.b/c")));
    assert_eq!(Upto::parse("a bz"), Ok(Upto("a b")));
}

#[test]
fn a_refused_match_is_not_read_again_from_each_of_its_characters() {
    grammar! {
        #![ambiguous]
        #![allow(deprecated)]
        #[not_before("x")] token Number = "[0-9]+";
        token Digit = "[0-9]";
        struct Digits = (Number | Digit)* "x";
    }
    // Quadratic lexing would take forty billion steps.
    assert_eq!(
        Digits::parse(&("1".repeat(200_000) + "x")).unwrap().0.len(),
        200_000
    );
}

#[test]
fn only_ascii_white_space_makes_a_token_raw_text() {
    grammar! {
        skip " +";
        token Id = r"[a-z\x{80}-\x{10FFFF}]+";
        struct Select = "select" Id+ % "," ("from" Id)?;
    }
    assert_eq!(failure(Select::parse("select a, from")), 10..14);
    assert_eq!(
        Select::parse("select a\u{A0}b from c"),
        Ok(Select(vec!["a\u{A0}b"], Some("c")))
    );
}

#[test]
fn a_lookahead_sees_a_soft_keyword_in_a_name() {
    grammar! {
        skip " +";
        soft "like";
        token Id = "[a-z]+";
        struct Name = !"like" Id;
        struct Column = Id (!"like" Id)? ("like" Id)?;
    }
    assert_eq!(failure(Name::parse("like")), 0..4);
    assert_eq!(Name::parse("likely"), Ok(Name("likely")));
    assert_eq!(
        Column::parse("like like like"),
        Ok(Column("like", None, Some("like")))
    );
    assert_eq!(failure(Column::parse("a like")), 6..6);
}

#[test]
fn a_lookahead_sees_a_token_that_is_not_acceptable_there() {
    grammar! {
        skip " +";
        token Id = "[a-zA-Z]+";
        token Upper = "[A-Z][a-z]*";
        token Label = "[a-z]+:";
        #[unreserved] token Member = "[a-z]+";
        struct Lower = !Upper Id;
        struct Unlabelled = !Label Id ":"?;
        struct Field = !"if" Member;
        struct Less = !"<=" "<" "="?;
        struct NoAssignment = !"=" "==";
    }
    assert!(
        Lower::parse("Ab").is_err() && Lower::parse("ab").is_ok() && Lower::parse("AB").is_ok()
    );
    assert!(Unlabelled::parse("a:").is_err() && Unlabelled::parse("a :").is_ok());
    assert!(Field::parse("if").is_err() && Field::parse("iffy").is_ok());
    assert!(Less::parse("<=").is_err() && Less::parse("< =").is_ok());
    assert!(NoAssignment::parse("==").is_ok());
}

#[test]
fn a_lookahead_passes_a_token_that_beats_what_it_forbids() {
    grammar! {
        #![allow(deprecated, reason = "`;` is no `Word`")]
        skip " +";
        token Word = r"\S+";
        struct Command = Word+ !Word ";";
    }
    assert_eq!(Command::parse("ls -l ;"), Ok(Command(vec!["ls", "-l"])));
}

#[test]
fn a_lookahead_and_a_scanner_see_each_other() {
    fn digits(scanner: &mut Scanner<'_>) -> bool {
        std::iter::from_fn(|| scanner.eat("1").then_some(())).count() > 0
    }
    grammar! {
        token Ones = scan(digits, "1");
        token Number = "[0-9]+";
        struct NoEleven = !"11" Ones;
        struct NoOnes = !Ones Number;
    }
    assert!(NoEleven::parse("11").is_err() && NoEleven::parse("111").is_ok());
    assert!(NoOnes::parse("11").is_err() && NoOnes::parse("12").is_ok());
}

#[test]
fn a_literal_in_any_case_works_over_bytes() {
    grammar! {
        #![input([u8])]
        token Same = "thé"i;
        struct Cafe = "café"i;
        struct Tea = Same;
        struct Binary = b"\xFFa"i;
    }
    for text in ["café", "CAFÉ"] {
        assert_eq!(Cafe::parse(text.as_bytes()), Ok(Cafe));
    }
    assert!(Cafe::parse("cafÃ©".as_bytes()).is_err() && Tea::parse("THÉ".as_bytes()).is_ok());
    assert_eq!(Binary::parse(b"\xFFA"), Ok(Binary));
    assert!(Binary::parse("ÿa".as_bytes()).is_err());
}

#[test]
fn a_pattern_and_a_literal_in_any_case_agree() {
    grammar! { token K = "ask"i; token Long = "aſ"i; struct ByToken = K; struct Written = Long; }
    grammar! { struct ByLiteral = "ask"i; }
    for (text, matches) in [("aSk", true), ("aſk", false), ("as\u{212A}", false)] {
        assert_eq!(
            [ByToken::parse(text).is_ok(), ByLiteral::parse(text).is_ok()],
            [matches; 2]
        );
    }
    assert!(Written::parse("Aſ").is_ok());
}

#[test]
fn a_marked_letter_is_a_prefix_of_the_token_after_it() {
    grammar! {
        skip " +";
        token Id = r"[a-z]\w*";
        token Hex = "[0-9a-f]{4}";
        enum Escape { Code = "\\u" Hex, Macro = "\\" Id, Entity = "&#x" Hex ";", Tag = "@x" Id }
    }
    assert_eq!(Escape::parse(r"\u00e9"), Ok(Escape::Code("00e9")));
    assert_eq!(Escape::parse("&#x00e9;"), Ok(Escape::Entity("00e9")));
    assert_eq!(Escape::parse(r"\user"), Ok(Escape::Macro("user")));
    // One token matches both `xy` and `y`, so that is a word.
    assert_eq!(failure(Escape::parse("@xy")), 0..3);
}

#[test]
fn the_error_names_the_word_that_hides_a_literal() {
    grammar! {
        skip " +";
        token Id = "[a-z-]+";
        enum Line { Media = "@media" Id, Group = "group by" Id }
    }
    for (text, ending) in [
        ("@media-x", r#"found "@media-x", which is one word"#),
        (
            "group byx",
            r#"found "group byx", in which "byx" is one word; did you mean "group by"?"#,
        ),
    ] {
        let error = Line::parse(text).unwrap_err();
        assert!(error.message().ends_with(ending), "{error}");
    }
}
