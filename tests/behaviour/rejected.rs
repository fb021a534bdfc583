//! `#[reject]`.

use derivant::{Document, Error, ErrorKind, Parse, Print, Problem, grammar};

grammar! {
    #![print]
    skip r"\s+";
    token Name = "[a-zA-Z]+";
    pub struct Lines = Line*;
    pub enum Line {
        Let = "let" Name "=" Expr ";",
        #[reject("write let to declare")] "var" Name "=" Expr ";",
        #[reject("a variable needs a value")] "let" Name ";",
    }
    pub enum Expr {
        #[nonassoc(1)] Less = Expr "<" Expr,
        #[nonassoc(1)] Differs = Expr "!=" Expr,
        #[left(2)] Add = Expr "+" Expr,
        #[reject("write != to compare")] Expr "<>" Expr,
        #[reject("comparisons cannot be chained")] Expr "<" Expr "<" Expr,
        #[reject("a list has no comma at its end")] "[" Expr+ % "," "," "]",
        #[reject("write true")] "True",
        Name = Name,
        True = "true",
        List = List,
        #[error] Invalid = @,
    }
    pub struct List = "[" Expr* % "," "]";
}

#[test]
fn a_known_mistake_is_a_syntax_error_with_its_message() {
    let long = format!("let a = [{}];", "b, ".repeat(500));
    for (text, message, marked) in [
        ("let a = b + c <> d;", "write != to compare", "<>"),
        ("var a = b;", "write let to declare", "var"),
        ("let a;", "a variable needs a value", ";"),
        (
            "let a = b < c < d;",
            "comparisons cannot be chained",
            "< c <",
        ),
        ("let a = True;", "write true", "True"),
        (&long, "a list has no comma at its end", ", ]"),
    ] {
        let error = Lines::parse(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.message(), &text[error.span()]),
            (ErrorKind::Syntax, message, marked)
        );
        assert_eq!(
            error.diagnosis().unwrap().problem,
            Problem::Refused(message.into())
        );
        assert_eq!(Lines::derivative().feed(text), Err(error.clone()));
        assert_eq!(Lines::parse_recovering(text).1, [error]);
    }
}

#[test]
fn what_lacks_one_of_its_literals_is_an_ordinary_error() {
    for text in ["let a = [b, ;", "var a b;", "var a = b"] {
        let error = Lines::parse(text).unwrap_err();
        assert!(error.message().starts_with("expected"), "{error}");
    }
}

#[test]
fn a_further_mistake_does_not_hide_it() {
    let (compare, declare) = ("write != to compare", "write let to declare");
    for (text, messages) in [
        ("let a = b <> c <> d;", [compare, compare]),
        ("var a = True;", [declare, "write true"]),
        ("let a = b <> ;", [compare, "missing Name"]),
        ("var a = b;\n?", [declare, r#"unexpected "?""#]),
    ] {
        assert_eq!(Lines::parse(text).unwrap_err().message(), messages[0]);
        let errors = Lines::parse_recovering(text).1;
        assert_eq!(Vec::from_iter(errors.iter().map(Error::message)), messages);
    }
}

#[test]
fn it_is_never_expected_generated_or_printed() {
    let error = Lines::parse("let a = b ?").unwrap_err();
    assert_eq!(
        crate::expected(&error),
        [r#""!=""#, r#""+""#, r#"";""#, r#""<""#]
    );
    let mut derivative = Lines::derivative();
    derivative.feed("let a ").unwrap();
    assert_eq!(
        Vec::from_iter(derivative.expected().map(|token| token.to_string())),
        [r#""=""#]
    );
    for text in derivant::sentences::<Lines<'_>>(1, 30).take(200) {
        let lines = Lines::parse(&text).unwrap();
        assert_eq!(Lines::parse(&lines.print().unwrap()), Ok(lines));
    }
    assert!(derivant::check::<Lines<'_>>().is_ok());
}

#[test]
fn recovery_breaks_only_the_mistake() {
    let text = "let a = [b <> c, d];\nvar e = f;\nlet g = h;";
    let (lines, errors) = Lines::parse_recovering(text);
    assert_eq!(
        Vec::from_iter(errors.iter().map(Error::message)),
        ["write != to compare", "write let to declare"]
    );
    assert_eq!(
        format!("{:?}", lines.unwrap().0),
        r#"[Let("a", List(List([Invalid(9..15), Name("d")]))), Let("g", Name("h"))]"#
    );
    let document = Document::<Lines<'_>>::new(text);
    let mistake = document.node_at(11).unwrap().parent().unwrap();
    assert_eq!(
        (mistake.alternative(), mistake.is_broken()),
        (Some("Invalid"), true)
    );
    assert_eq!(
        Vec::from_iter(mistake.children().map(|node| node.text())),
        ["b", " ", "<>", " ", "c"]
    );
}

#[test]
fn rules_with_actions_arenas_and_derives_have_them_too() {
    grammar! {
        #![arena(Nodes)]
        token Digit: u8 = "[0-9]";
        rule Sum -> u8 { Digit, a:Sum "+" b:Digit => a + b, #[reject("no minus")] Sum "-" Digit }
        enum Nest { In = "(" Nest ")", Sum = Sum, #[reject("empty")] "(" ")" }
    }
    let nodes = Nodes::default();
    assert_eq!(Nest::parse_in(&nodes, "(1+2)"), Ok(Nest::In(&Nest::Sum(3))));
    assert_eq!(
        Nest::parse_in(&nodes, "(1-2)").unwrap_err().message(),
        "no minus"
    );
    assert_eq!(
        Nest::parse_in(&nodes, "(())").unwrap_err().message(),
        "empty"
    );

    #[derive(Debug, PartialEq, Parse)]
    #[print]
    pub enum Switch {
        #[parse("on")]
        On,
        #[parse("yes")]
        #[reject("write on")]
        Yes,
    }
    assert_eq!(Switch::parse("on"), Ok(Switch::On));
    assert_eq!(Switch::parse("yes").unwrap_err().message(), "write on");
    assert!(Switch::Yes.print().is_err());
}

mod twin {
    derivant::grammar! {
        skip r"\s+";
        reserved "var" "True";
        token Name = "[a-zA-Z]+";
        pub struct Lines = Line*;
        pub enum Line { Let = "let" Name "=" Expr ";" }
        pub enum Expr {
            #[nonassoc(1)] Less = Expr "<" Expr,
            #[nonassoc(1)] Differs = Expr "!=" Expr,
            #[left(2)] Add = Expr "+" Expr,
            Name = Name,
            True = "true",
            List = List,
        }
        pub struct List = "[" Expr* % "," "]";
    }
}

#[test]
fn it_changes_no_other_error_and_makes_no_fork() {
    let tokens = [
        "a", "b", "c", "<", "<", "!=", "+", "[", "]", ",", ";", "let", "true",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let tail = Vec::from_iter((0..rng.usize(..7)).map(|_| tokens[rng.usize(..tokens.len())]));
        let text = format!("let a = b {} ;", tail.join(" "));
        match (Lines::forks(&text), twin::Lines::forks(&text)) {
            (Ok(forks), Ok(plain)) => assert_eq!(forks.forked(), plain.forked()),
            (Err(error), Err(plain)) => match error.diagnosis().unwrap().problem {
                Problem::Refused(_) => {
                    assert!(error.span().range().contains(&plain.span().start), "{text}")
                }
                _ => assert!(
                    error == plain && error.expected().eq(plain.expected()),
                    "{text}"
                ),
            },
            _ => panic!("{text}"),
        }
    }
}
