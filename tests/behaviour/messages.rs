//! What the message of a syntax error says, in a grammar of ordinary size.

use derivant::{Document, Error, Expected, Parse, Problem, grammar};

grammar! {
    skip r"\s+" | r"(?s)/\*.*?\*/";
    token Name = "[a-zA-Z_]+";
    token Number = "[0-9]+";
    token Text = r#""([^"\\\n]|\\[n"\\])*""#;
    token LongText = r#"(?s)""".*?""""#;

    pub struct Program = BlockStmt*;
    pub enum BlockStmt { Let = "let" Name "=" Initializer ";", Other = Stmt }
    pub enum Initializer { One = Expr, Many = "[" Expr* % "," "]" }
    pub enum Stmt {
        If = "if" "(" Expr ")" Block ("else" Block)?,
        While = "while" "(" Expr ")" Block,
        For = "for" "(" Expr ";" Expr ";" Expr? ")" Stmt,
        Return = "return" Expr ";",
        Block = Block,
        Expr = Expr ";",
    }
    pub struct Block = "{" BlockStmt* "}";
    pub enum Expr { Assign = Name "=" Expr, Or = Conjunction ("or" Conjunction)* }
    pub struct Conjunction = Comparison ("and" Comparison)*;
    pub struct Comparison = Sum (("<" | ">" | "==") Sum)?;
    pub enum Sum { More = Sum ("+" | "-") Product, One = Product }
    pub enum Product { More = Product ("*" | "/") Unary, One = Unary }
    pub enum Unary {
        Sign = ("-" | "!") Unary,
        Call = Name "(" Expr* % "," ")",
        Atom = (Name | Number | Text | LongText | "true" | "false" | "null"),
        Group = "(" Expr ")",
    }
}

fn error(text: &str) -> Error {
    Program::parse(text).unwrap_err()
}

/// The message, and each label with the text that it points at.
#[track_caller]
fn check(text: &str, message: &str, labels: &[(&str, &str)]) {
    let error = error(text);
    assert_eq!(error.to_string(), message);
    let found = error.related().map(|(span, label)| (&text[span], label));
    assert_eq!(Vec::from_iter(found), labels);
}

#[test]
fn a_long_list_is_named_by_the_most_used_rule() {
    let let_label = [("let", "in the block statement starting here")];
    check(
        "let y = ;",
        r#"1:9: expected an expression or "[", found ";""#,
        &let_label,
    );
    assert_eq!(error("let y = ;").expected().len(), 11);
    check(
        "y = 1 * ;",
        r#"1:9: expected an expression, found ";""#,
        &[("1", "in the product starting here")],
    );
}

#[test]
fn what_closes_comes_first_and_its_bracket_has_a_label() {
    check(
        "f(1 2);",
        r#"1:5: expected ")", "," or an operator, found "2""#,
        &[("(", r#"this "(" is still open"#)],
    );
    check(
        "{ f(); else g(); }",
        r#"1:8: expected "}", a statement or "let", found the keyword "else""#,
        &[("{", r#"this "{" is still open"#)],
    );
    let text = "f(g(1), (2 +";
    let (span, label) = error(text)
        .related()
        .map(|(span, label)| (span.start, label.to_owned()))
        .next()
        .unwrap();
    assert_eq!((span, &*label), (8, r#"this "(" is not closed"#));
}

#[test]
fn an_operator_that_cannot_stand_there_is_not_called_for() {
    let error = error("f(a < b < c);");
    assert_eq!(
        error.message(),
        r#"expected ")", "," or a different operator, found "<""#
    );
}

#[test]
fn a_bracket_is_found_however_far_back_it_opens() {
    let text = format!("f();\n{{\n{}", "  g(1, (2));\n".repeat(2000));
    assert_eq!(error(&text).related().next().unwrap().0.range(), 5..6);
}

#[test]
fn a_missing_terminator_is_shown_on_the_line_that_lacks_it() {
    let text = "f(a, b) /* c */\n  g();";
    let wanted = r#"error: missing ";" at the end of the line
 --> a:1:8
  |
1 | f(a, b) /* c */
  |        ^
  |
  = note: expected ";" or an operator, found "g"
note: noticed here
 --> a:2:3
  |
2 |   g();
  |   ^"#;
    let error = error(text);
    assert_eq!(error.report("a", text), wanted);
    assert_eq!((&text[error.span()], error.focus().range()), ("g", 7..7));
}

#[test]
fn what_is_unclosed_is_reported_at_its_opening() {
    for (text, wanted) in [
        ("s = \"abc;\nf();", "1:5: unclosed text"),
        ("s = \"", "1:5: unclosed text"),
        ("f() \"abc", "1:5: unclosed text"),
        ("/* open", "1:1: unclosed comment"),
        // These start with other tokens: a division, and an empty text.
        ("x = a /* b;\nf();", "1:7: unclosed comment"),
        ("x = \"\"\"abc\n;", "1:5: unclosed long text"),
    ] {
        assert_eq!(error(text).to_string(), wanted);
    }
    assert!(error("/ 2").message().starts_with("expected a statement"));
}

#[test]
fn a_bad_escape_is_shown_where_it_stands() {
    let text = r#"s = "a\nb\qc";"#;
    let error = error(text);
    assert_eq!(error.message(), r"invalid escape \q in a text");
    assert_eq!((&text[error.focus()], error.span().start), (r"\q", 4));
    assert!(error.report("a", text).contains("--> a:1:10"));
}

#[test]
fn a_misspelt_keyword_counts_only_if_it_would_fit() {
    for (text, word, keyword) in [
        ("retrun 1;", "retrun", "return"),
        ("whlie (a < 1) { }", "whlie", "while"),
        ("If (a) { }", "If", "if"),
        ("if (a) { } esle { }", "esle", "else"),
    ] {
        let error = error(text);
        let wanted = format!("misspelt keyword {word:?}; did you mean {keyword:?}?");
        assert_eq!((error.message(), &text[error.focus()]), (&*wanted, word));
    }
    assert!(error("x = whale 1;").message().starts_with("expected"));
}

#[test]
fn a_keyword_as_a_name_is_called_that() {
    check(
        "let for = 1;",
        r#"1:5: expected Name, found "for", which is a keyword"#,
        &[],
    );
    check(
        "while = 1;",
        r#"1:7: expected "(", found "=""#,
        &[("while", r#""while" is a keyword, and cannot be a name"#)],
    );
}

#[test]
fn the_parts_of_a_message_are_data() {
    let text = "f(1 2);";
    let error = error(text);
    let diagnosis = error.diagnosis().unwrap();
    let literal = |text: &'static str| Expected::Literal(text.into());
    assert_eq!(
        (&diagnosis.problem, &diagnosis.found),
        (&Problem::Unexpected, &literal("2"))
    );
    let operator = Expected::Part("an operator".into());
    assert_eq!(diagnosis.expected, [literal(")"), literal(","), operator]);
    let (bracket, span) = diagnosis.open.clone().unwrap();
    assert_eq!((bracket, span.range()), (literal("("), 1..2));

    let text = "f()\ng(); ? h();";
    let (_, errors) = Program::parse_recovering(text);
    let [first, second] = [0, 1].map(|at| errors[at].diagnosis().unwrap());
    assert_eq!(
        (&first.problem, &first.missing[..]),
        (&Problem::Unterminated, &[literal(";")][..])
    );
    assert_eq!(&text[second.skipped.unwrap()], "?");
}

#[test]
fn expected_names_a_rule_or_a_token_even_in_a_short_list() {
    grammar! {
        skip " +";
        #[expected("a whole number")] token Int = "[0-9]+";
        #[expected("a formula")]
        enum Sum { More = Sum "+" Term, One = Term }
        enum Term { Int = Int, Group = "(" Sum ")" }
        struct Repeat = "repeat" Int ":" Sum;
    }
    let error = |text| Repeat::parse(text).unwrap_err();
    assert_eq!(
        error("repeat :").message(),
        r#"expected a whole number, found ":""#
    );
    assert_eq!(
        error("repeat 1: +").message(),
        r#"expected a formula, found "+""#
    );
    assert_eq!(
        error("repeat 1: 2 + )").message(),
        r#"expected a formula, found ")""#
    );
    assert_eq!(crate::expected(&error("repeat 1: +")), [r#""(""#, "Int"]);
    assert_eq!(
        Repeat::parse_recovering("repeat 1:").1[0].message(),
        "missing a formula"
    );

    #[derive(Debug, Parse)]
    #[expected("a size")]
    #[parse(_ "x" _)]
    struct Size(
        #[token("[0-9]+")] u8,
        #[token("[0-9]+")]
        #[expected("a length")]
        u8,
    );
    assert_eq!(
        Size::parse("?").unwrap_err().message(),
        r#"expected a size, found "?""#
    );
    assert_eq!(
        Size::parse("1x").unwrap_err().message(),
        "expected a length, found end of input"
    );
    assert!(matches!(Size::parse("1x2"), Ok(Size(1, 2))));
}

#[test]
fn a_message_is_short_however_many_and_long_the_tokens() {
    grammar! {
        skip " +";
        struct Command = "do" ("alpha" | "bravo" | "charlie" | "delta" | "echo" | "foxtrot" | "golf" | "hotel"
            | "india" | "juliett" | "kilo" | "lima");
        struct Long = ("a_keyword_that_is_a_great_deal_longer_than_any_message_could_ever_have_the_room_for_1"
            | "a_keyword_that_is_a_great_deal_longer_than_any_message_could_ever_have_the_room_for_2");
    }
    assert_eq!(
        Command::parse("do ?").unwrap_err().message(),
        r#"expected "alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf" or one of 5 other tokens, found "?""#
    );
    let invisible = "\u{200b}".repeat(100);
    let long = format!("f(1 \"{invisible}\");");
    for error in [Long::parse("?").unwrap_err(), error(&long)] {
        assert!(error.message().chars().count() <= 120, "{error}");
    }
}

/// Seeded damage to a text that is several chunks long.
#[test]
fn every_way_to_parse_words_an_error_alike() {
    let sound =
        "if (a < 1) {\n  f(a, \"b\");\n} else {\n  let c = [1, 2];\n}\nwhile (c) { return 3; }\n"
            .repeat(12);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut errors = 0;
    for _ in 0..300 {
        let (mut text, at) = (sound.clone(), rng.usize(..sound.len() - 8));
        text.replace_range(
            at..at + rng.usize(..8),
            ["", "(", ";", "\"", " x ", "}"][rng.usize(..6)],
        );
        let Err(error) = Program::parse(&text) else {
            continue;
        };
        errors += 1;
        assert!(error.to_string().chars().count() <= 120, "{error}");
        assert_eq!(Program::recognize(&text).unwrap_err(), error);
        let mut derivative = Program::derivative();
        let fed = text
            .split_inclusive('\n')
            .try_for_each(|line| derivative.feed(line));
        assert_eq!(
            fed.and_then(|()| derivative.parse().map(drop)),
            Err(error.clone())
        );

        let (_, recovered) = Program::parse_recovering(&text);
        assert_eq!(recovered[0].span(), error.span());
        let document = Document::<Program<'_>>::new(&text);
        assert_eq!(document.errors(), recovered);
        for (one, other) in document.errors().iter().zip(&recovered) {
            assert!(one.related().eq(other.related()), "{one:?}");
            assert_eq!(one.diagnosis(), other.diagnosis());
        }
    }
    assert!(errors > 200);
}

#[test]
fn a_long_stream_words_one_error_after_another() {
    let mut derivative = Program::derivative();
    for round in 1..=3 {
        derivative.feed(&"f(1, 2);\n".repeat(1000)).unwrap();
        derivative.feed("retrun ").unwrap();
        let error = derivative.feed("1;").unwrap_err();
        assert_eq!(error, self::error(&format!("{}1;", derivative.text())));
        assert_eq!(
            (error.line(), &derivative.text()[error.focus()]),
            (1001 * round, "retrun")
        );
        derivative.feed(";\n").unwrap();
    }
}
