//! Derived types that hold each other, each with a derive of its own.

use derivant::{ErrorKind, Parse, Print, Span};
use expr::{Call, Expr};
use statement::Statement;

mod expr {
    use super::statement::Statement;
    use derivant::{Parse, Span};

    #[derive(Debug, PartialEq, Parse)]
    #[print]
    #[skip(r"\s+")]
    #[reserved("let")]
    #[parse("(" Self ")")]
    pub enum Expr<'a> {
        #[left(1)]
        #[parse(_ "+" _)]
        Add(Box<Expr<'a>>, Box<Expr<'a>>),
        #[postfix(2)]
        Call(Box<Call<'a>>),
        #[parse("{" _* "}")]
        Block(Vec<Statement<'a>>),
        Name(#[token("[a-z]+")] &'a str),
        #[error]
        Invalid(Span),
    }

    #[derive(Debug, PartialEq, Parse)]
    #[print]
    #[skip(r"\s+")]
    #[parse(callee "(" arguments* % "," ")")]
    pub struct Call<'a> {
        pub callee: Expr<'a>,
        pub arguments: Vec<Expr<'a>>,
    }
}

mod statement {
    use super::expr::Expr;

    #[derive(Debug, PartialEq, derivant::Parse)]
    #[print]
    #[skip(r"\s+" | "#[^\n]*")]
    pub enum Statement<'a> {
        #[parse("let" name "=" value ";")]
        Let {
            #[token("[a-z]+")]
            name: &'a str,
            value: Expr<'a>,
        },
        #[parse(_ ";")]
        Evaluate(Expr<'a>),
    }
}

fn call<'a>(callee: Expr<'a>, arguments: Vec<Expr<'a>>) -> Expr<'a> {
    Expr::Call(Box::new(Call { callee, arguments }))
}

#[test]
fn each_type_is_an_entry_point() {
    let block = Expr::Block(vec![Statement::Evaluate(Expr::Name("a"))]);
    let value = call(Expr::Name("f"), vec![block]);
    assert_eq!(Expr::parse("f({ a; })").as_ref(), Ok(&value));
    assert_eq!(
        Statement::parse("let x = f({ a; }); # done"),
        Ok(Statement::Let { name: "x", value })
    );
    assert_eq!(Call::parse("f()").unwrap().callee, Expr::Name("f"));
}

#[test]
fn precedence_and_left_recursion_cross_the_seam() {
    let calls = call(call(Expr::Name("f"), vec![]), vec![Expr::Name("x")]);
    let sum = Expr::Add(Box::new(Expr::Name("a")), Box::new(calls));
    assert_eq!(Expr::parse("a + f()(x)"), Ok(sum));
}

#[test]
fn the_printer_puts_brackets_across_the_seam() {
    let text = "{let x=(a+b)(c,{d;});}";
    assert_eq!(Expr::parse(text).unwrap().print().unwrap(), text);
}

#[test]
fn random_sentences_print_and_parse_back() {
    for text in derivant::sentences::<Statement<'_>>(3, 40).take(300) {
        let tree = Statement::parse(&text).unwrap();
        assert_eq!(Statement::parse(&tree.print().unwrap()), Ok(tree), "{text}");
    }
}

#[test]
fn recovery_keeps_what_is_sound() {
    let (tree, errors) = Expr::parse_recovering("{ let a = ; f(b c); let = d; e; }");
    let Some(Expr::Block(statements)) = tree else {
        panic!("{errors:?}")
    };
    assert_eq!(errors.len(), 3, "{errors:?}");
    assert_eq!(
        statements[0],
        Statement::Let {
            name: "a",
            value: Expr::Invalid(Span::new(9, 9))
        }
    );
    assert_eq!(
        statements.last(),
        Some(&Statement::Evaluate(Expr::Name("e")))
    );
}

#[test]
fn deep_nesting_is_a_value_or_an_error_and_no_overflow() {
    let nested = |depth| format!("{}a{}", "{".repeat(depth), ";}".repeat(depth));
    assert!(Expr::parse(&nested(1000)).is_ok());
    assert_eq!(
        Expr::parse(&nested(50_000)).unwrap_err().kind(),
        ErrorKind::DepthLimit
    );
}

#[test]
fn a_text_may_take_many_different_paths() {
    let path = |bits: u32| {
        (0..12).fold("a".to_owned(), |inner, bit| match bits >> bit & 1 {
            0 => format!("{{{inner};}}"),
            _ => format!("f({inner})"),
        })
    };
    let text = format!(
        "{{{};}}",
        (0..1024)
            .map(|at| path(at * 4))
            .collect::<Vec<_>>()
            .join(";")
    );
    assert_eq!(Expr::parse(&text).unwrap().print().unwrap(), text);
}
