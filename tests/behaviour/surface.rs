//! The language at a glance, in all three forms.

use derivant::{Parse, grammar};

grammar! {
    skip r"\s+" | r"//[^\n]*";
    token Name = r"[a-z_]\w*";                        // value: &'src str
    token Number: f64 = r"[0-9]+(\.[0-9]+)?";         // value: by FromStr
    token Text: String = r#""[^"]*""# => |text| text.trim_matches('"').to_owned();

    pub struct Program = statements:Statement*;

    /// Doc comments and other attributes pass through to the type.
    pub enum Statement {
        Let = "let" mutable:"mut"? name:Name "=" value:Expr ";" span:@,
        If = "if" test:Expr "then" then:Statement "else" otherwise:Statement,
        When = "if" test:Expr "then" then:Statement !"else",
        Print = "print" Expr ";",
    }

    pub enum Expr {
        #[nonassoc(1)] Less = Expr "<" Expr,
        #[left(2)]     Sum = left:Expr op:("+" | "-") right:Expr,
        #[prefix(3)]   Negate = "-" Expr,
        #[right(4)]    Power = Expr "^" Expr,
        #[postfix(5)]  Call = callee:Expr "(" arguments:Expr* % "," ")",
        Number = Number,
        Text = Text,
        Variable = Name,
        Nil = "nil",
        _ = "(" Expr ")",                             // no variant: hands its one value on
    }

    pub rule Total -> f64 {                           // a rule with actions, of any type
        #[left(1)] a:Total "+" b:Total => a + b,
        #[left(2)] a:Total "/" b:Total =>? if b == 0.0 { Err("division by zero") } else { Ok(a / b) },
        n:Bracketed<Total> => n,
        n:Number => n,
    }

    rule Bracketed<T> -> T { "[" inner:T "]" => inner }
}

#[derive(Debug, PartialEq, derivant::Parse)] // one type that stands alone
#[skip(r"\s+")]
enum Sum {
    #[left(1)]
    #[parse(_ "+" _)]
    Add(Box<Sum>, Box<Sum>),
    #[parse(_)]
    Number(#[token(r"[0-9]+")] u64),
}

#[derivant::syntax] // types that name each other
#[skip(r"\s+")]
mod config {
    #[derive(Debug, PartialEq)]
    #[parse("[" name "]" entries*)]
    pub struct Section {
        #[token(r"[a-z]+")]
        pub name: String,
        pub entries: Vec<Entry>,
    }

    #[derive(Debug, PartialEq)]
    #[parse(key ("=" value)? ";")]
    pub struct Entry {
        #[token(r"[a-z]+")]
        pub key: String,
        #[token(r"[0-9]+")]
        pub value: Option<u32>,
    }
}

#[test]
fn the_grammar_builds_typed_trees() -> Result<(), derivant::Error> {
    let program: Program<'_> = Program::parse("let x = 2 ^ -y; print f(x, 1);")?;
    let [
        Statement::Let {
            mutable: false,
            name: "x",
            value,
            span,
        },
        Statement::Print(call),
    ] = &program.statements[..]
    else {
        panic!("{program:?}")
    };
    let negated = Expr::Negate(Box::new(Expr::Variable("y")));
    assert_eq!(
        *value,
        Expr::Power(Box::new(Expr::Number(2.0)), Box::new(negated))
    );
    assert_eq!(span.range(), 0..15);
    let arguments = vec![Expr::Variable("x"), Expr::Number(1.0)];
    assert_eq!(
        *call,
        Expr::Call {
            callee: Box::new(Expr::Variable("f")),
            arguments
        }
    );
    assert_eq!(Expr::parse(r#"("a") // note"#)?, Expr::Text("a".into()));
    Ok(())
}

#[test]
fn rules_run_their_actions() {
    assert_eq!(Total::parse("1 + [4 / 2]"), Ok(3.0));
    assert_eq!(
        Total::parse("1 + 4 / 0").unwrap_err().to_string(),
        "1:5: division by zero"
    );
}

#[test]
fn own_types_are_grammars() {
    let number = |n| Box::new(Sum::Number(n));
    assert_eq!(
        Sum::parse("1 + 2 + 3"),
        Ok(Sum::Add(
            Box::new(Sum::Add(number(1), number(2))),
            number(3)
        ))
    );
    let entry = |key: &str, value| config::Entry {
        key: key.into(),
        value,
    };
    let section = config::Section {
        name: "main".into(),
        entries: vec![entry("a", Some(1)), entry("b", None)],
    };
    assert_eq!(config::Section::parse("[main] a = 1; b;"), Ok(section));
    assert_eq!(
        config::Section::parse("[main] =").unwrap_err().to_string(),
        r#"1:8: expected name or end of input, found "=""#
    );
}

#[test]
fn entry_points_take_strings_and_work_in_generic_code() {
    fn accepts<R: Parse>(text: &str) -> bool {
        R::recognize(text).is_ok()
    }
    let owned = String::from("nil");
    assert_eq!(Expr::parse(&owned), Ok(Expr::Nil));
    assert!(accepts::<Expr<'_>>(&owned) && !accepts::<Total>(&owned));
}

#[test]
fn threads_share_one_grammar() {
    std::thread::scope(|scope| {
        for thread in 1..=8 {
            scope.spawn(move || {
                for n in 0..200 {
                    assert_eq!(
                        Total::parse(&format!("{n} + [{thread} / 1]")),
                        Ok(f64::from(n + thread))
                    );
                }
            });
        }
    });
}
