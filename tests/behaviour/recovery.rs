//! `parse_recovering`.

use derivant::{Error, ErrorKind, Options, Parse, Span, Tokens, grammar};

grammar! {
    skip r"\s+";
    token Name = "[a-z]+";
    token Number: u8 = "[0-9]+";
    token Text = r#""([^"\\\n]|\\n)*""#;

    pub struct Program = Statement*;
    pub enum Statement {
        Let = "let" Name "=" Expr ";",
        If = "if" Expr "then" Statement* "end",
        Use = "use" $(Name+ % ".") ("as" Name)? ";",
        Call = Name "(" Expr* % "," ")" ";",
    }
    pub enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        Number = Number,
        Text = Text,
        Nil = "nil",
        _ = "(" Expr ")",
        #[error] Invalid = @,
    }
}

#[track_caller]
fn check(text: &str, wanted: &str, messages: &[&str]) {
    let (program, errors) = Program::parse_recovering(text);
    assert_eq!(
        errors.iter().map(Error::to_string).collect::<Vec<_>>(),
        messages
    );
    assert_eq!(format!("{:?}", program.unwrap().0), wanted);
    assert_eq!(
        errors.first().map(Error::span),
        Program::parse(text).err().map(|own| own.span())
    );
}

#[test]
fn a_valid_text_has_no_errors() {
    check("let a = 1;", r#"[Let("a", Number(1))]"#, &[]);
    check("", "[]", &[]);
}

#[test]
fn errors_say_what_was_assumed() {
    check(
        "f((1);",
        r#"[Call("f", [Number(1)])]"#,
        &[r#"1:6: missing ")""#],
    );
    check(
        "f(); end g();",
        r#"[Call("f", []), Call("g", [])]"#,
        &[r#"1:6: unexpected "end""#],
    );
    check(
        "let a : 1;",
        r#"[Let("a", Number(1))]"#,
        &[r#"1:7: unexpected ":", missing "=""#],
    );
    check(
        "if 1 then f(",
        r#"[If(Number(1), [Call("f", [])])]"#,
        &[r#"1:13: missing ")" then ";" then "end""#],
    );
    check(
        "f() g(); let a = 1 h();",
        r#"[Call("f", []), Call("g", []), Let("a", Number(1)), Call("h", [])]"#,
        &[r#"1:5: missing ";""#, r#"1:20: missing ";""#],
    );
    check(
        "f(); ? ? ? ? ? g();",
        r#"[Call("f", []), Call("g", [])]"#,
        &[r#"1:6: unexpected "? ? ? ? ?""#],
    );
}

#[test]
fn errors_that_are_close_together_keep_the_text_between_them() {
    check(
        "let a = ; let = 3;",
        r#"[Let("a", Invalid(7..7))]"#,
        &["1:9: missing Number", "1:15: missing Name"],
    );
    let (program, errors) = Program::parse_recovering("f(1 2 3 4);");
    assert_eq!(
        (
            format!("{program:?}").matches("Number").count(),
            errors.len()
        ),
        (3, 2)
    );
}

#[test]
fn a_repair_may_lie_before_the_error() {
    grammar! {
        skip " +";
        token Name = "[a-z]+";
        struct Block = Line*;
        enum Line { If = "if" Name "then" Block "else" Block "end", Call = Name "!" }
    }
    let (block, errors) = Block::parse_recovering("a! b then c! d! else e! f! end");
    assert_eq!(
        block,
        Block::parse("a! if b then c! d! else e! f! end").ok()
    );
    assert_eq!(
        errors.iter().map(Error::to_string).collect::<Vec<_>>(),
        [r#"1:6: missing "if" further back, noticed at "then""#]
    );
    assert_eq!(
        errors[0].related().collect::<Vec<_>>(),
        [(Span::new(2, 2), r#"missing "if" here"#)]
    );
}

#[test]
fn an_unclosed_bracket_points_at_its_opening() {
    let text = "f(1,\n  (2) + 3;";
    let wanted = r#"error: missing ")"
 --> a:2:10
  |
2 |   (2) + 3;
  |          ^
  |
  = note: expected ")", "+" or ",", found ";"
note: this "(" is not closed
 --> a:1:2
  |
1 | f(1,
  |  ^"#;
    assert_eq!(
        Program::parse_recovering(text).1[0].report("a", text),
        wanted
    );
    let (_, errors) = Program::parse_recovering("if 1 then if 2 then end f();");
    assert_eq!(errors[0].related().next().unwrap().0, Span::new(0, 2));
}

#[test]
fn no_value_is_invented() {
    check(
        "let a = ;",
        r#"[Let("a", Invalid(7..7))]"#,
        &["1:9: missing Number"],
    );
    check(
        "let a = 1 + ?;",
        r#"[Let("a", Add(Number(1), Invalid(12..13)))]"#,
        &[r#"1:13: unexpected "?", missing Number"#],
    );
    check(
        r#"f("a\qb", 1);"#,
        r#"[Call("f", [Invalid(2..8), Number(1)])]"#,
        &[r"1:3: invalid escape \q in a text"],
    );
    // With no `#[error]`, a repetition does without its item: the first, a later one, or all.
    check(
        "let = 1; f(); let = 2; g();",
        r#"[Call("f", []), Call("g", [])]"#,
        &["1:5: missing Name", "1:19: missing Name"],
    );
    check("let = 1;", "[]", &["1:5: missing Name"]);
    check(
        "use a.b as ;",
        r#"[Use("a.b", None)]"#,
        &["1:12: missing Name"],
    );
    check(
        "use a ? .b; f();",
        r#"[Call("f", [])]"#,
        &[r#"1:7: unexpected "?""#],
    );
    check(
        "use ? a.b;",
        r#"[Use("a.b", None)]"#,
        &[r#"1:5: unexpected "?""#],
    );
    assert_eq!(Statement::parse_recovering("let = 1;").0, None);

    grammar! {
        struct Flags = "<" Flag* % "," ">";
        enum Flag { On = "on", Off = "off" }
    }
    assert_eq!(
        Flags::parse_recovering("<off,").0,
        Some(Flags(vec![Flag::Off]))
    );
    assert_eq!(Flag::parse_recovering("").0, None);
}

#[test]
fn a_failed_conversion_breaks_only_its_node() {
    let (program, errors) = Program::parse_recovering("f(300 + 1, 2) g();");
    assert_eq!(
        format!("{:?}", program.unwrap().0),
        r#"[Call("f", [Add(Invalid(2..5), Number(1)), Number(2)]), Call("g", [])]"#
    );
    assert_eq!(
        errors.iter().map(Error::kind).collect::<Vec<_>>(),
        [ErrorKind::Syntax, ErrorKind::Conversion]
    );

    grammar! {
        #![state(Vec<u8>)]
        token Byte: u8 = "[0-9]+";
        struct Bytes = Byte+ % ",";
        rule Odd -> u8 { n:Byte =>? { state.push(n); if n % 2 == 1 { Ok(n) } else { Err("even") } } }
        struct Odds = Odd+ % ",";
    }
    assert_eq!(
        Bytes::parse_recovering("300,1,400,2,500").0,
        Some(Bytes(vec![1, 2]))
    );
    assert_eq!(Bytes::parse_recovering("300").0, None);
    let mut ran = Vec::new();
    let (odds, errors) = Odds::parse_recovering_with_state("2,3,4,5", &mut ran);
    assert_eq!(
        (odds, errors.len(), ran),
        (Some(Odds(vec![3, 5])), 2, vec![2, 3, 4, 5])
    );
}

#[test]
fn the_errors_have_a_limit() {
    let text = "f(1 + 2 + 3 + 4)\n".repeat(300);
    let (program, errors) = Program::parse_recovering(&text);
    assert_eq!(
        (program.unwrap().0.len(), errors.len(), errors[99].kind()),
        (100, 100, ErrorKind::ErrorLimit)
    );
    let (program, errors) = Program::parse_recovering_with(&text, &Options::new().max_errors(1000));
    assert_eq!((program.unwrap().0.len(), errors.len()), (300, 300));
}

#[test]
fn deep_text_is_closed_and_then_refused() {
    let text = format!("let a = {}1", "(".repeat(100_000));
    let (program, errors) = Program::parse_recovering(&text);
    assert_eq!(program, Program::parse("let a = 1;").ok());
    assert_eq!(
        errors[0].message(),
        r#"missing ")" then ")" then ")" then ")" then ")" and 99996 more"#
    );
    let text = "if 1 then ".repeat(100_000);
    let (program, errors) = Program::parse_recovering(&text);
    assert_eq!((program, errors[1].kind()), (None, ErrorKind::DepthLimit));
}

#[test]
fn an_ambiguity_is_the_error_that_parse_gives() {
    grammar! { #![ambiguous] enum Sum { Add = Sum "+" Sum, One = "1" } }
    let (sum, errors) = Sum::parse_recovering("1+1+1");
    assert_eq!(
        (sum.is_some(), errors),
        (true, vec![Sum::parse("1+1+1").unwrap_err()])
    );
}

#[test]
fn a_derived_enum_takes_an_error_variant() {
    #[derive(Debug, PartialEq, Parse)]
    enum Nest {
        #[parse("(" _ ")")]
        Inner(Box<Nest>),
        #[parse("x")]
        X,
        #[error]
        Invalid(Span),
    }
    assert_eq!(
        Nest::parse_recovering("()").0,
        Some(Nest::Inner(Nest::Invalid(Span::new(1, 1)).into()))
    );
}

#[test]
fn tokens_of_another_lexer_are_repaired() {
    grammar! { #![input(Tokens<char>)] token Digit = '0'..='9'; struct List = "[" Digit* "]"; }
    let text = "[1?2";
    let tokens = Tokens::new(text, text.char_indices().map(|(at, c)| (c, at..at + 1))).unwrap();
    let (list, errors) = List::parse_recovering(&tokens);
    assert_eq!(
        (list, errors.is_empty()),
        (Some(List(vec!["1", "2"])), false)
    );
}

#[test]
fn an_error_variant_stands_for_the_first_item_of_a_list() {
    grammar! {
        token Name = "[a-z]+";
        struct Row = "(" Cell+ % "," ")";
        enum Cell { Name = Name, #[error] Invalid = @ }
    }
    for (text, span) in [("()", Span::new(1, 1)), ("($)", Span::new(1, 2))] {
        assert_eq!(
            Row::parse_recovering(text).0,
            Some(Row(vec![Cell::Invalid(span)]))
        );
    }
}

#[test]
fn an_operand_is_assumed_before_a_delimiter_is_deleted() {
    grammar! {
        skip " +";
        token Name = "[a-z]+";
        struct Lines = (Set ";")*;
        enum Set { #[error] Invalid = (), #[right(1)] To = Set "=" Set, Name = Name }
    }
    let tree = |text| format!("{:?}", Lines::parse_recovering(text).0.unwrap().0);
    assert_eq!(tree("x = ; y;"), r#"[To(Name("x"), Invalid), Name("y")]"#);
    assert_eq!(tree("x ; ; y;"), r#"[Name("x"), Name("y")]"#);
}

#[test]
fn a_misspelt_keyword_is_mended() {
    grammar! {
        skip " +";
        token Name = "[a-z]+";
        enum Line { Return = "return" Name, Set = Name "=" Name }
    }
    for slip in ["retrun", "retun", "returnn", "eturn", "reterm"] {
        let text = format!("{slip} x");
        let wanted = if slip == "reterm" {
            Line::Set(slip, "x")
        } else {
            Line::Return("x")
        };
        let (line, errors) = Line::parse_recovering(&text);
        assert_eq!((line, errors.len()), (Some(wanted), 1));
    }
}

#[test]
fn no_quote_is_invented_that_would_turn_the_rest_into_text() {
    derivant::grammar! {
        skip r"\s+";
        token Name = "[a-z]+";
        #[immediate] token Letters = "[^`{]+";
        struct Lines = Line*;
        struct Line = Name "=" Value ";";
        enum Value { Name = Name, Template = "`" Part* "`" }
        enum Part { Letters = Letters, Value = "{" Value "}" }
    }
    let (lines, errors) = Lines::parse_recovering("a = b c; d = e; f = g h; i = j;");
    let places = Vec::from_iter(errors.iter().map(|error| error.span().start));
    assert_eq!(places, [6, 22]);
    assert_eq!(lines.unwrap().0.len(), 4);

    // A quote that closes a template may still be missing.
    let (lines, errors) = Lines::parse_recovering("a = `b{c}");
    assert_eq!((lines.unwrap().0.len(), errors.len()), (1, 1));
}
